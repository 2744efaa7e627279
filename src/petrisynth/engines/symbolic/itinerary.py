"""The baton's way: a graph of firings, found greedily and with a limited amount of going back."""

from collections import defaultdict
from dataclasses import dataclass, field
from functools import cache, partial

from petrisynth.checker.cycles import Arrow, fairness, lasting
from petrisynth.engines.symbolic.baton import Baton, Outcome, State
from petrisynth.engines.symbolic.instincts import Instincts
from petrisynth.engines.symbolic.scenario import OPENING
from petrisynth.engines.symbolic.turns import Search

_MOST_STOPS = 40_000
_WORK_A_STOP = 10


@dataclass(eq=False)
class Stop:
    number: int
    state: State
    last: int
    """The latest decision on the way by which it was first reached."""
    moves: list[list[Outcome]] | None = None
    """Those not tried yet."""
    legs: list[tuple[Outcome, "Stop"]] | None = None
    """The move chosen. None while it has none."""
    is_lost: bool = False
    before: list["Stop"] = field(default_factory=list)
    """Includes those that have chosen otherwise since."""

    def leads_to(self, other: "Stop") -> bool:
        return any(target is other for _, target in self.legs or ())


def _next(stop: Stop) -> list[Stop]:
    """Where it leads; or if it is lost, the stops that have to choose again."""
    if stop.legs is not None:
        return [target for _, target in stop.legs]
    undone = [earlier for earlier in stop.before if earlier.leads_to(stop)]
    for earlier in undone:
        earlier.legs = None
    return undone


class Itinerary:
    def __init__(self, baton: Baton, opening: Outcome) -> None:
        self.baton, self.size = baton, 0
        self._instincts = Instincts(baton)
        self._stops: defaultdict[object, list[Stop]] = defaultdict(list)
        self.start: Stop = self._stop(opening, OPENING[0])
        self._fairness = cache(partial(fairness, baton.game))

    def search(self) -> Search[bool]:
        pending: list[Stop] = [self.start]
        while pending and not self.start.is_lost and self.size < _MOST_STOPS:
            stop = pending.pop()
            wanted = stop is self.start or any(earlier.leads_to(stop) for earlier in stop.before)
            if stop.legs is not None or stop.is_lost or not wanted:
                continue
            revised = self._choose(stop)
            pending += _next(stop) + revised
            yield _WORK_A_STOP
        return not pending and not self.start.is_lost

    def _choose(self, stop: Stop) -> list[Stop]:
        """Returns the other stops that have to choose again."""
        if stop.moves is None:
            stop.moves = self._instincts.moves(stop.state, stop.last)
        while stop.moves:
            outcomes = stop.moves.pop()
            stop.legs = [(outcome, self._stop(outcome, stop.last)) for outcome in outcomes]
            if any(target.is_lost for _, target in stop.legs):
                continue
            revised: list[Stop] = []
            # A stop that merely closes a cycle is not to blame while another on it has a choice.
            while (cycle := self._stagnant(stop)) and not stop.moves:
                if not (others := [other for other in cycle if other.moves]):
                    break
                revised.append(max(others, key=lambda other: other.number))
                revised[-1].legs = None
            if not cycle:
                for _, target in stop.legs:
                    target.before.append(stop)
                self._instincts.get_used_to(stop.state, stop.last, outcomes[0].instance[0])
                return revised
            if revised:
                stop.legs, stop.is_lost = None, True
                return revised
        stop.is_lost = not self.baton.is_won(stop.state)
        stop.legs = None if stop.is_lost else []
        return []

    def _stop(self, outcome: Outcome, last: int) -> Stop:
        """When a round starts anew, what works for tokens that know less will do."""
        (transition, _), _, state, anew = outcome
        slots, unaware = zip(*state.tokens, strict=True) if state.tokens else ((), ())
        similar = self._stops[slots, state.watched, state.news]
        for stop in similar:
            others = [gone for _, gone in stop.state.tokens]
            if stop.state == state or (
                anew
                and stop.legs is not None
                and not any(a & ~b for a, b in zip(unaware, others, strict=True))
            ):
                return stop
        self.size += 1
        similar.append(
            Stop(self.size, state, transition if transition in self.baton.decided else last)
        )
        return similar[-1]

    def _stagnant(self, start: Stop) -> list[Stop]:
        """The stops of a fair cycle without a breakpoint, if its legs have closed one."""
        stops, arrows = dict.fromkeys([start]), []
        for stop in (pending := [start]):
            for outcome, target in stop.legs or ():
                if not outcome.at_breakpoint:
                    t = outcome.instance[0]
                    arrows.append(
                        Arrow(stop.number, target.number, t, False, 0, *self._fairness(t))
                    )
                    pending += [target] * (target not in stops)
                    stops[target] = None
        if not any(arrow.target == start.number for arrow in arrows):
            return []
        numbers = {arrow.target for arrow in next(lasting(arrows), ())}
        return [stop for stop in stops if stop.number in numbers]
