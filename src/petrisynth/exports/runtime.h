/* Controllers that petrisynth has synthesized and checked, in C99, without heap or global state.
 *
 * Each controller is one plant_state, which starts as plant_start(PLANT_PLAYER_...). Then repeat:
 *   - if plant_command() names an event, command it, and plant_feed() it;
 *   - otherwise, when an event for which plant_awaits() holds is possible, let it happen and feed it.
 *
 * cc -std=c99 -DPETRISYNTH_DEMO -x c FILE.h  makes a program that prints a random play.
 */
#ifndef PLANT_CONTROLLERS_H
#define PLANT_CONTROLLERS_H

#include <stddef.h>
#include <stdint.h>

/* <types> */
typedef plant_number plant_state;

enum { PLANT_NONE = -1 };

/* One row of a controller's table. Its signal is 0 if nobody listens. */
typedef struct {
    plant_number event, meeting, is_command, signal, first_heard, last_heard, target;
} plant_move;

typedef struct {
    plant_number player, signal;
} plant_heard;

/* <tables> */
static inline plant_state plant_start(int player) { return plant_starts[player]; }

/* The event that the plant is sure to be ready for and that is to happen now, or PLANT_NONE. */
static inline int plant_command(plant_state state) {
    size_t row, first = plant_first_move[state], last = plant_first_move[state + 1];
    for (row = first; row < last; row++)
        if (!plant_moves[row].is_command || plant_moves[row].event != plant_moves[first].event)
            return PLANT_NONE;
    return first < last ? (int)plant_moves[first].event : PLANT_NONE;
}

/* Of a move with this event, or else of one in this meeting. `signals` may rule moves out. */
static inline const plant_move *plant_find(plant_state state, int event, int meeting,
                                           const int *signals, int listens) {
    size_t row, k;
    for (row = plant_first_move[state]; row < plant_first_move[state + 1]; row++) {
        const plant_move *move = &plant_moves[row];
        int fits = (int)move->event == event || (int)move->meeting == meeting;
        for (k = move->first_heard; fits && listens && k < move->last_heard; k++)
            fits = signals && signals[plant_hears[k].player] == (int)plant_hears[k].signal;
        if (fits) return move;
    }
    return NULL;
}

/* Whether the controller lets this event happen now. */
static inline int plant_awaits(plant_state state, int event) {
    return plant_find(state, event, PLANT_NONE, NULL, 0) != NULL;
}

/* What it tells its partners at this event, or PLANT_NONE if it does not await that. */
static inline int plant_signal(plant_state state, int event) {
    const plant_move *move = plant_find(state, event, PLANT_NONE, NULL, 0);
    return move ? (int)move->signal : PLANT_NONE;
}

/* The event has happened. `signals` has what each player has told, and may be NULL if none must.
 * Returns 0, and changes nothing, if the controller does not await it or lacks a signal. */
static inline int plant_feed(plant_state *state, int event, const int *signals) {
    const plant_move *move = plant_find(*state, event, PLANT_NONE, signals, 1);
    if (move) *state = move->target;
    return move != NULL;
}

#ifdef PETRISYNTH_DEMO
#include <stdio.h>
#include <stdlib.h>

/* Its players are those from `first` to before `last` in plant_guests. From `woken` on they are idle. */
typedef struct {
    const char *id;
    size_t first, woken, last;
} plant_meeting;

/* <demo> */
/* Whether its whole party offers the meeting. If so, `signals` has what they say. */
static int plant_is_possible(const plant_state *states, int meeting, int *signals) {
    size_t k;
    for (k = plant_meetings[meeting].first; k < plant_meetings[meeting].woken; k++) {
        const plant_move *move = plant_find(states[plant_guests[k]], PLANT_NONE, meeting, NULL, 0);
        if (!move) return 0;
        signals[plant_guests[k]] = (int)move->signal;
    }
    return 1;
}

static int plant_read_number(const char *text, long long *number) {
    char *end;
    *number = strtoll(text, &end, 10);
    return end != text && !*end;
}

int main(int count, char **arguments) {
    plant_state states[PLANT_PLAYERS + 1];
    int signals[PLANT_PLAYERS + 1] = {0}, player, meeting;
    long long seed, steps;
    uint64_t dice;
    size_t k;
    if (count != 3 || !plant_read_number(arguments[1], &seed) ||
        !plant_read_number(arguments[2], &steps) || steps < 0) {
        fputs("usage: PROGRAM SEED STEPS\n", stderr);
        return 2;
    }
    for (player = 0; player < PLANT_PLAYERS; player++) states[player] = plant_start(player);
    for (dice = (uint64_t)seed; steps > 0; steps--) {
        int chosen = PLANT_NONE;
        uint64_t possible = 0;
        for (meeting = 0; meeting < PLANT_MEETINGS; meeting++) {
            /* Knuth's linear congruential generator. The n-th candidate wins one time in n. */
            dice = dice * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
            if (plant_is_possible(states, meeting, signals) && (dice >> 33) % ++possible == 0)
                chosen = meeting;
        }
        if (chosen == PLANT_NONE) break;
        plant_is_possible(states, chosen, signals);
        for (k = plant_meetings[chosen].first; k < plant_meetings[chosen].last; k++) {
            plant_state *state = &states[plant_guests[k]];
            const plant_move *move = plant_find(*state, PLANT_NONE, chosen, signals, 1);
            if (move) *state = move->target;
        }
        puts(plant_meetings[chosen].id);
    }
    return 0;
}
#endif
#endif
