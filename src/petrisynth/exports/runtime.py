"""The part of an exported module that is the same for every game. It is copied, not imported."""

from __future__ import annotations

import argparse
import os
import random
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from queue import SimpleQueue
from typing import ClassVar, NamedTuple


class Meeting(NamedTuple):
    """An action of the game with particular players. It can happen once all `party` offer it."""

    action: str
    party: tuple[str, ...]
    wakes: tuple[str, ...] = ()  # idle players, who start if they have a move for what they hear


class Move(NamedTuple):
    meeting: str
    to: str | None  # None is idle: not born yet, or gone
    says: int | None = None
    hears: dict[str, int] | None = None


class Player:
    """Holds its own state and nothing else. Put your code in a subclass, and leave `state`."""

    name: ClassVar[str]
    state: str | None
    table: ClassVar[dict[str | None, list[Move]]]

    def choose(self, actions: list[str]) -> Iterable[str]:
        """Those of its next actions that it is ready for. Override it to connect real inputs.

        It may block, and is asked once in each state. Holding an action back is always safe,
        but may stall the play.
        """
        return actions

    def act(self, action: str) -> None:
        """Is called at each of its actions, in the new state, and calls the action's method."""
        getattr(self, HOOKS.get(action, f"on_{action}"))()

    def offers(self) -> dict[str, int | None]:
        """The meetings that it wants next, each with the signal that it gives there."""
        moves = self.table.get(self.state, []) if self.state is not None else []
        actions = list(dict.fromkeys(_action(move.meeting) for move in moves))
        answer = self.choose(list(actions)) if actions else []
        chosen = [answer] if isinstance(answer, str) or answer is None else list(answer)
        if any(action not in actions for action in chosen):
            who = type(self).__name__
            raise ValueError(f"{who} chose {chosen}, but can choose only from {actions}")
        return {m.meeting: m.says for m in moves if _action(m.meeting) in chosen}

    def step(self, meeting: str, heard: dict[str, int]) -> None:
        """Take part in a meeting, knowing only the signals that its table asks for."""
        moves = self.table[self.state]
        [self.state] = (m.to for m in moves if (m.meeting, m.hears or {}) == (meeting, heard))
        self.act(_action(meeting))

    def __init_subclass__(cls) -> None:
        hooks = {name for base in cls.__bases__ for name in dir(base) if name.startswith("on_")}
        for name in vars(cls):
            if hooks and name.startswith("on_") and name not in hooks:
                raise TypeError(f"{cls.__name__}.{name} would never be called: {sorted(hooks)}")


# <generated>
# Exports replace this block. They copy the rest word for word, so `run` keeps its shape.
# ruff: noqa: C901
MEETINGS: dict[str, Meeting] = {}
ACTIONS: dict[str, str] = {}
HOOKS: dict[str, str] = {}
PLAYERS: dict[str, type[Player]] = {}
# </generated>


def simulate(*players: Player, steps: int | None = None, seed: int = 0) -> Iterator[str]:
    """Play in one thread, against random choices. Yields each action.

    The given players stand in for the plain ones. It ends after `steps`, or when nobody can move.
    """
    team, dice, done = _team(players), random.Random(seed), 0
    waiting = {name: player.offers() for name, player in team.items()}
    while done != steps and (possible := _possible(waiting)):
        meeting, guests = dice.choice(possible)
        for name, heard in guests.items():
            team[name].step(meeting, heard)
        done += 1
        yield MEETINGS[meeting].action
        waiting.update({name: team[name].offers() for name in guests if done != steps})


def run(
    *players: Player, steps: int | None = None, watch: Callable[[str], object] | None = None
) -> int:
    """Like `simulate`, but each player has a thread. Returns the number of actions.

    `watch` is told of each as it begins. An action ends when the code of all its players has
    returned, and only then do they go on. An exception in a player is raised here.
    """
    team, done = _team(players), 0
    inboxes: dict[str, SimpleQueue[_Invitation | None]] = {name: SimpleQueue() for name in team}
    news: SimpleQueue[tuple[str, _Offers | BaseException | None]] = SimpleQueue()

    def live(name: str) -> None:
        try:
            while True:
                news.put((name, team[name].offers()))
                if (invitation := inboxes[name].get()) is None:
                    return
                meeting, heard, together = invitation
                team[name].step(meeting, heard)
                together.wait()
                news.put((name, None))
                if done == steps:
                    return
        except BaseException as error:
            news.put((name, error))

    waiting: dict[str, _Offers] = {}
    acting: dict[str, threading.Barrier] = {}
    try:
        for name in team:
            threading.Thread(target=live, args=(name,), name=name, daemon=True).start()
        while done != steps or acting:
            if done != steps and news.empty() and (possible := _possible(waiting)):
                meeting, guests = random.choice(possible)
                if watch:
                    watch(MEETINGS[meeting].action)
                done, together = done + 1, threading.Barrier(len(guests))
                for name, heard in guests.items():
                    del waiting[name]
                    acting[name] = together
                    inboxes[name].put((meeting, heard, together))
            elif len(waiting) == len(team):
                break
            else:
                name, message = news.get()
                if isinstance(message, BaseException):
                    raise message
                if message is None:
                    del acting[name]
                else:
                    waiting[name] = message
    finally:
        for together in acting.values():
            together.abort()
        for inbox in inboxes.values():
            inbox.put(None)
    return done


_Offers = dict[str, "int | None"]
_Invitation = tuple[str, dict[str, int], threading.Barrier]


def _action(meeting: str) -> str:
    transition = MEETINGS[meeting].action
    return ACTIONS.get(transition, transition)


def _team(players: Iterable[Player]) -> dict[str, Player]:
    given: dict[str, Player] = {}
    for player in players:
        names = [name for name, plain in PLAYERS.items() if isinstance(player, plain)]
        if len(names) != 1 or names[0] in given:
            raise TypeError(f"give at most one instance of each player's class, not {player!r}")
        given[names[0]] = player
    # Fresh players beside used ones would be in no state that the strategy knows.
    for name, player in given.items():
        if player.state != PLAYERS[name].state and len(given) < len(PLAYERS):
            raise ValueError(
                f"{name} is in the state {player.state!r}, not at its start; "
                "give a new instance, or all players of the play that is to go on"
            )
    return {name: given[name] if name in given else plain() for name, plain in PLAYERS.items()}


def _possible(waiting: dict[str, _Offers]) -> list[tuple[str, dict[str, dict[str, int]]]]:
    """The meetings that can begin, each with its players and what each of them is told."""
    found = []
    for key in dict.fromkeys(key for offers in waiting.values() for key in offers):
        _, party, wakes = MEETINGS[key]
        if all(key in waiting.get(name, ()) for name in party):
            signals = {name: waiting[name][key] for name in party}
            guests = {
                name: dict(heard)
                for name in party + wakes
                for heard in _expected(name, key)
                if heard.items() <= signals.items()
            }
            if guests.keys() <= waiting.keys():
                found.append((key, guests))
    return found


@cache
def _expected(name: str, meeting: str) -> list[dict[str, int]]:
    """All that a player is prepared to hear at a meeting."""
    moves = (move for moves in PLAYERS[name].table.values() for move in moves)
    return [move.hears or {} for move in moves if move.meeting == meeting]


def main() -> None:
    parser = argparse.ArgumentParser(description="Print the actions of a random play.")
    parser.add_argument("--seed", type=int, default=0, help="decides the random choices")
    parser.add_argument("--steps", type=int, default=100, help="the most actions (default: 100)")
    parser.add_argument("--threads", action="store_true", help="one thread a player; no seed")
    options = parser.parse_args()
    if options.steps < 0:
        parser.error("--steps must not be negative")

    def show(action: str) -> None:
        sys.stdout.buffer.write(f"{action}\n".encode(errors="replace"))
        sys.stdout.flush()

    try:
        if options.threads:
            run(steps=options.steps, watch=show)
        else:
            for action in simulate(steps=options.steps, seed=options.seed):
                show(action)
    except BrokenPipeError:
        os._exit(0)


if __name__ == "__main__":
    main()
