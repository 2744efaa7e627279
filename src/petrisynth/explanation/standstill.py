"""How to tell a marking in which nothing is firable."""

from collections import Counter
from dataclasses import dataclass

from petrisynth.model import phrases
from petrisynth.model.game import Game
from petrisynth.model.result import Violation


@dataclass(frozen=True)
class Standstill:
    violation: Violation
    detail: str
    blamed: list[int]
    """Indices of the tokens at fault."""
    forced: tuple[int, ...] = ()
    """The fatal transition with which the play goes on, if there is one."""


def standstill(game: Game, tokens: list[tuple[int, frozenset[int] | None]]) -> Standstill | None:
    """`tokens` are places with commitments. None if the game has simply ended."""
    net = game.net
    enabled = net.enabled(Counter(place for place, _ in tokens))
    if not enabled:
        return None
    # Fatal transitions are how a model states its requirements, so they tell the most.
    for fatal in (t for t in enabled if t in game.fatal_transitions):
        detail = phrases.entering(game, fatal)
        if game.system_tokens[fatal]:
            detail += f"; refusing '{net.transitions[fatal]}' is a deadlock"
        blamed = [index for index, (place, _) in enumerate(tokens) if place in net.presets[fatal]]
        return Standstill(Violation.BAD_PLACE, detail, blamed, (fatal,))
    refusers = [
        index
        for index, (place, allowed) in enumerate(tokens)
        if place not in game.environment
        and any(place in net.presets[t] and t not in (allowed or ()) for t in enabled)
    ]
    detail = phrases.deadlock(game, enabled)
    for place, allowed in map(tokens.__getitem__, refusers):
        if awaited := [net.transitions[t] for t in sorted(allowed or ()) if t not in enabled]:
            either = phrases.listing(awaited, conjunction="or")
            detail += f"; the player on '{net.places[place]}' waits in vain for {either}"
            break
    return Standstill(Violation.DEADLOCK, detail, refusers)
