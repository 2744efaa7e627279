"""A first guess at a whole strategy for a game with duties: the baton's way, and its net.

The way is a graph of firings, found greedily and with a limited amount of going back. In the net a
token remembers its *fate*: the firings that may take it, for all that it knows. A meeting narrows
that to what is in the fates of all who meet.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache, partial, reduce
from operator import or_

from petrisynth.checker.cycles import Arrow, fairness, lasting
from petrisynth.engines.symbolic.baton import Baton, Outcome, State
from petrisynth.engines.symbolic.scenario import OPENING, Slot
from petrisynth.engines.symbolic.stage import Stage
from petrisynth.engines.symbolic.turns import Search
from petrisynth.model.concurrency import bits
from petrisynth.model.draft import Draft
from petrisynth.model.game import Game
from petrisynth.model.net import Multiset

_MOST_STOPS = 40_000
_WORK_A_STOP = 10


@dataclass(eq=False)
class _Stop:
    number: int
    state: State
    last: int
    """The latest decision on the way by which it was first reached."""
    moves: Iterator[list[Outcome]] | None = None
    legs: list[tuple[Outcome, "_Stop"]] | None = None
    """The move chosen. None while it has none."""
    is_lost: bool = False
    before: list["_Stop"] = field(default_factory=list)
    """Includes those that have chosen otherwise since."""

    def leads_to(self, other: "_Stop") -> bool:
        return any(target is other for _, target in self.legs or ())


def guessed(stage: Stage) -> Search[Draft | None]:
    """Parts of the net that have nothing to do with each other get a baton each."""
    game, baton = stage.game, Baton(stage)
    net, openings = game.net, []
    dangers = (
        [*bad, *(net.presets[t][0] for p in bad for t in net.producers[p])]
        for bad in game.bad_markings
    )
    for places in net.parts(dangers):
        if not (opening := baton.opening(places)):
            return None
        walk = _Walk(baton, opening)
        if not (yield from walk.search()):
            return None
        openings.append((places, opening, walk.start))
    return _Fates(game, openings).draft


def _next(stop: _Stop) -> list[_Stop]:
    """Where it leads; or if it is lost, the stops that have to choose again."""
    if stop.legs is not None:
        return [target for _, target in stop.legs]
    undone = [earlier for earlier in stop.before if earlier.leads_to(stop)]
    for earlier in undone:
        earlier.legs = None
    return undone


class _Walk:
    def __init__(self, baton: Baton, opening: Outcome) -> None:
        self.baton, self.size = baton, 0
        self._stops: defaultdict[object, list[_Stop]] = defaultdict(list)
        self.start: _Stop = self._stop(opening, OPENING[0])
        self._fairness = cache(partial(fairness, baton.game))

    def search(self) -> Search[bool]:
        pending: list[_Stop] = [self.start]
        while pending and not self.start.is_lost and self.size < _MOST_STOPS:
            stop = pending.pop()
            wanted = stop is self.start or any(earlier.leads_to(stop) for earlier in stop.before)
            if stop.legs is not None or stop.is_lost or not wanted:
                continue
            self._choose(stop)
            pending += _next(stop)
            yield _WORK_A_STOP
        return not pending and not self.start.is_lost

    def _choose(self, stop: _Stop) -> None:
        stop.moves = stop.moves or self.baton.moves(stop.state, stop.last)
        for outcomes in stop.moves:
            stop.legs = [(outcome, self._stop(outcome, stop.last)) for outcome in outcomes]
            if not any(target.is_lost for _, target in stop.legs) and not self._stagnates(stop):
                for _, target in stop.legs:
                    target.before.append(stop)
                self.baton.get_used_to(stop.state, stop.last, outcomes[0].instance[0])
                return
        stop.is_lost = not self.baton.is_won(stop.state)
        stop.legs = None if stop.is_lost else []

    def _stop(self, outcome: Outcome, last: int) -> _Stop:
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
            _Stop(self.size, state, transition if transition in self.baton.decided else last)
        )
        return similar[-1]

    def _stagnates(self, start: _Stop) -> bool:
        """A fair cycle without a breakpoint goes through it."""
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
        return any(arrow.target == start.number for arrow in arrows) and any(lasting(arrows))


class _Fates:
    def __init__(self, game: Game, openings: list[tuple[Multiset, Outcome, _Stop]]) -> None:
        self.draft = Draft(game, cache(self._respond))
        self._copies: dict[tuple[int, Slot | None, int], int] = {}
        self._fate_of_copy: list[int] = []
        self._legs: list[tuple[Outcome, _Stop]] = []
        self._labelled: defaultdict[int, int] = defaultdict(int)
        """For each transition, its legs as bits."""
        self._fates: defaultdict[tuple[_Stop, Slot | None], int] = defaultdict(int)
        self._trace([start for _, _, start in openings])
        tokens = [
            (place, slot, self._fates[start, slot])
            for places, opening, start in openings
            for place, slot in zip(places, opening.puts, strict=True)
        ]
        self.draft.initial = [self._copy(*token) for token in sorted(tokens, key=lambda t: t[0])]

    def _trace(self, stops: list[_Stop]) -> None:
        entering: dict[_Stop, list[tuple[_Stop, Outcome]]] = {stop: [] for stop in stops}
        for stop in stops:
            for outcome, target in stop.legs or ():
                self._labelled[outcome.instance[0]] |= (bit := 1 << len(self._legs))
                self._legs.append((outcome, target))
                for taken in outcome.instance[1]:
                    self._fates[stop, taken] |= bit
                stops += [target] * (target not in entering)
                entering.setdefault(target, []).append((stop, outcome))
        pending = dict.fromkeys(self._fates)
        while pending:
            stop, slot = pending.popitem()[0]
            for earlier, outcome in entering[stop]:
                if (
                    slot not in outcome.puts
                    and self._fates[stop, slot] & ~self._fates[earlier, slot]
                ):
                    self._fates[earlier, slot] |= self._fates[stop, slot]
                    pending[earlier, slot] = None

    def _copy(self, place: int, slot: Slot | None, fate: int) -> int:
        if (place, slot, fate) not in self._copies:
            moves = (t for t in self.draft.game.net.consumers[place] if self._labelled[t] & fate)
            self._copies[place, slot, fate] = self.draft.add_place(place, moves)
            self._fate_of_copy.append(fate)
        return self._copies[place, slot, fate]

    def _precedence(self, place: int) -> tuple[bool, bool]:
        game = self.draft.game
        return place in game.environment, not game.concurrency.is_safe(place)

    def _respond(self, transition: int, preset: Multiset) -> list[int]:
        draft, possible = self.draft, self._labelled[transition]
        # Like tokens may come in another order than planned. Then the others keep count.
        for copy in sorted(preset, key=lambda p: self._precedence(draft.place_labels[p])):
            possible = possible & self._fate_of_copy[copy] or possible
        legs = [self._legs[leg] for leg in bits(possible)]
        return [
            self._copy(
                place,
                legs[0][0].puts[arc] if legs else None,
                reduce(
                    or_, (self._fates[target, outcome.puts[arc]] for outcome, target in legs), 0
                ),
            )
            for arc, place in enumerate(self.draft.game.net.postsets[transition])
        ]
