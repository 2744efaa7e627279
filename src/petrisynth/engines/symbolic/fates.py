"""A first guess at a whole strategy for a game with duties: the net of the baton's itinerary.

A token remembers its *fate*: the firings of the itinerary that may take it, for all that it knows.
A meeting narrows that to what is in the fates of all who meet.
"""

from collections import defaultdict
from functools import cache, reduce
from operator import or_

from petrisynth.engines.symbolic.baton import Baton, Outcome
from petrisynth.engines.symbolic.itinerary import Itinerary, Stop
from petrisynth.engines.symbolic.scenario import Slot
from petrisynth.engines.symbolic.stage import Stage
from petrisynth.engines.symbolic.turns import Search
from petrisynth.model.concurrency import bits
from petrisynth.model.draft import Draft
from petrisynth.model.game import Game
from petrisynth.model.net import Multiset


def guessed(stage: Stage, local: bool) -> Search[Draft | None]:
    """Parts of the net that have nothing to do with each other get a baton each."""
    game, baton = stage.game, Baton(stage, local)
    net, openings = game.net, []
    dangers = (
        [*bad, *(net.presets[t][0] for p in bad for t in net.producers[p])]
        for bad in game.bad_markings
    )
    for places in net.parts(dangers):
        if not (opening := baton.opening(places)):
            return None
        itinerary = Itinerary(baton, opening)
        if not (yield from itinerary.search()):
            return None
        openings.append((places, opening, itinerary.start))
    return _Fates(game, openings).draft


class _Fates:
    def __init__(self, game: Game, openings: list[tuple[Multiset, Outcome, Stop]]) -> None:
        self.draft = Draft(game, cache(self._respond))
        self._copies: dict[tuple[int, Slot | None, int], int] = {}
        self._fate_of_copy: list[int] = []
        self._legs: list[tuple[Outcome, Stop]] = []
        self._labelled: defaultdict[int, int] = defaultdict(int)
        """For each transition, its legs as bits."""
        self._fates: defaultdict[tuple[Stop, Slot | None], int] = defaultdict(int)
        self._trace([start for _, _, start in openings])
        tokens = [
            (place, slot, self._fates[start, slot])
            for places, opening, start in openings
            for place, slot in zip(places, opening.puts, strict=True)
        ]
        self.draft.initial = [self._copy(*token) for token in sorted(tokens, key=lambda t: t[0])]

    def _trace(self, stops: list[Stop]) -> None:
        entering: dict[Stop, list[tuple[Stop, Outcome]]] = {stop: [] for stop in stops}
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
