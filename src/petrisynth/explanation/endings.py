"""Reads the violation off a line of play, if it has reached one."""

from collections import Counter
from collections.abc import Hashable, Iterable
from itertools import combinations

from petrisynth.encoding.decision_set import EXCUSED, Firing
from petrisynth.explanation.standstill import standstill
from petrisynth.explanation.story import Account, Decision
from petrisynth.model import phrases
from petrisynth.model.result import Play, Violation
from petrisynth.strategies.hidden import hidden_violations
from petrisynth.strategies.history import Event, History, Token


def ending(history: History, moves: list[Firing]) -> Account | None:
    """`moves` are those that the environment has at the end of the last stage."""
    board, game, last = history.board, history.board.game, history.last
    for token in history.tokens:
        if token.place in game.bad_places:
            return _shortest(
                history, [token], Violation.BAD_PLACE, phrases.bad_place(game, token.place)
            )
    for hidden in hidden_violations(history):
        return _shortest(history, hidden.tokens, hidden.violation, hidden.detail)
    for move in moves:
        if move.transition in game.fatal_transitions:
            tokens = [last.end[slot] for slot in move.takes]
            detail = phrases.entering(game, move.transition)
            return _shortest(history, tokens, Violation.BAD_PLACE, detail, move.transition)
    for first, second in combinations(moves, 2):
        for slot in set(first.takes).intersection(second.takes):
            if (place := board.place(slot)) not in game.environment:
                tokens = [last.end[s] for s in first.takes + second.takes]
                detail = phrases.race(game, first.transition, second.transition, place)
                return _shortest(history, tokens, Violation.NONDETERMINISM, detail)
    run = last.node.run
    if moves or run.continues or EXCUSED in run.rest:
        return None
    return _deadlock(history)


def _deadlock(history: History) -> Account | None:
    standing = [token for token in history.tokens if token.consumer is None]
    end = standstill(history.board.game, [(token.place, token.commitment) for token in standing])
    if end is None:
        return None
    blamed = [standing[index] for index in end.blamed]
    play = _play(history, history.events, end.violation, end.detail, *end.forced)
    return _account(history, play, blamed + (_ancestors(history, blamed) if end.forced else []))


def _ancestors(history: History, tokens: Iterable[Token]) -> list[Token]:
    return [token for event in history.events_in(history.past(tokens)) for token in event.preset]


def _shortest(
    history: History, tokens: Iterable[Token], violation: Violation, detail: str, *more: int
) -> Account:
    """The play that consists of the causal past of the guilty tokens."""
    guilty = list(tokens)
    play = _play(history, history.events_in(history.past(guilty)), violation, detail, *more)
    return _account(history, play, guilty + _ancestors(history, guilty))


def _play(
    history: History, events: list[Event], violation: Violation, detail: str, *more: int
) -> Play:
    fired = *(event.firing.transition for event in events), *more
    return Play(tuple(history.board.game.transitions[t] for t in fired), violation, detail)


def _account(history: History, play: Play, blamed: Iterable[Token]) -> Account:
    guilty, siblings = set(blamed), Counter[tuple[Event | None, int]]()
    keys: dict[Token, Hashable] = {}
    decisions: dict[Hashable, Decision] = {}
    for token in history.tokens:
        event = token.producer
        cause = event and (event.firing.transition, frozenset(keys[t] for t in event.preset))
        siblings[event, token.place] += 1
        # Hashes keep the keys flat. A collision could spoil a sentence, but no play.
        keys[token] = hash((cause, token.place, siblings[event, token.place]))
        if token.commitment is not None:
            seen = tuple(e.firing.transition for e in history.events_in(history.past([token])))
            decisions[keys[token]] = Decision(token.place, seen, token.commitment, token in guilty)
    return Account(play, decisions)
