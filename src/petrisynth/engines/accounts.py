"""Tells a lost play: how it ends, what each system token decided, and which are to blame."""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass

from petrisynth.engines.causal_net import CausalNet, Event, Fault, Token
from petrisynth.model import phrases
from petrisynth.model.result import Play, Violation
from petrisynth.model.stagnation import misses_goal, no_progress


@dataclass(frozen=True)
class Decision:
    """What one system token allowed in a play."""

    place: int
    seen: tuple[int, ...]
    """The transitions in its causal past."""
    commitment: frozenset[int]
    blamed: bool
    """It led to the violation, or refuses what is enabled in the deadlock."""


@dataclass(frozen=True)
class Account:
    play: Play
    decisions: Mapping[Hashable, Decision]
    """By causal past: equal keys in two accounts are tokens that know the same."""


def of_fault(net: CausalNet, fault: Fault, *then: int) -> Account:
    """The play that consists of the causal past of the guilty tokens."""
    fired = [*(event.transition for event in net.causes(fault.tokens)), *then]
    play = Play.of(net.game, fired, fault.violation, fault.detail, fault.rivals)
    return _account(net, play, _with_ancestors(net, list(fault.tokens)))


def of_standstill(net: CausalNet) -> Account | None:
    """For a play after which nothing is firable. None if it has ended, and is won."""
    game, standing = net.game, [token for token in net.tokens if token.consumer is None]
    fired, presets = [event.transition for event in net.events], game.net.presets
    enabled = game.net.enabled(Counter(token.place for token in standing))
    if not enabled:
        return of_lasso(net, fired, [])
    # Fatal transitions are how a model states its requirements, so they tell the most.
    for fatal in (t for t in enabled if t in game.fatal_transitions):
        detail = phrases.entering(game, fatal)
        if game.system_tokens[fatal]:
            detail += f"; refusing '{game.transition_names[fatal]}' is a deadlock"
        guilty = _with_ancestors(net, [each for each in standing if each.place in presets[fatal]])
        return _account(net, Play.of(game, [*fired, fatal], Violation.BAD_PLACE, detail), guilty)
    refusers = [
        token
        for token in standing
        if token.place not in game.environment
        and any(token.place in presets[t] and t not in (token.commitment or ()) for t in enabled)
    ]
    detail = phrases.deadlock(game, enabled)
    for token in refusers:
        if awaited := [t for t in sorted(token.commitment or ()) if t not in enabled]:
            either = phrases.listing((game.transition_names[t] for t in awaited), conjunction="or")
            detail += (
                f"; the player on '{game.place_names[token.place]}' waits in vain for {either}"
            )
            break
    return _account(net, Play.of(game, fired, Violation.DEADLOCK, detail), refusers)


def of_lasso(net: CausalNet, stem: list[int], loop: list[int]) -> Account | None:
    """For a maximal play that starts as `net` does. None if it meets the goal."""
    if not misses_goal(net.game, stem, loop):
        return None
    standing = [token for token in net.tokens if token.consumer is None]
    return _account(net, no_progress(net.game, stem, loop), standing)


def _with_ancestors(net: CausalNet, tokens: list[Token]) -> list[Token]:
    return tokens + [token for event in net.causes(tokens) for token in event.preset]


def _account(net: CausalNet, play: Play, blamed: Iterable[Token]) -> Account:
    guilty, siblings = set(blamed), Counter[tuple[Event | None, int]]()
    keys: dict[Token, Hashable] = {}
    decisions: dict[Hashable, Decision] = {}
    for token in net.tokens:
        event = token.producer
        cause = event and (event.transition, frozenset(keys[t] for t in event.preset))
        siblings[event, token.place] += 1
        # Hashes keep the keys flat. A collision could spoil a sentence, but no play.
        keys[token] = hash((cause, token.place, siblings[event, token.place]))
        if token.commitment is not None:
            seen = tuple(event.transition for event in net.causes([token]))
            decisions[keys[token]] = Decision(token.place, seen, token.commitment, token in guilty)
    return Account(play, decisions)
