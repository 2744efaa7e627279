"""Turns a stall into clauses that rule it out in all states, however it is reached.

They ask the invariant for a proof, so they may also rule out automata that win.
"""

from collections.abc import Iterable, Iterator
from functools import cache, partial
from itertools import combinations, product

from petrisynth.engines.planning.automata.encoding import Automata, LocalState, Restriction
from petrisynth.engines.planning.automata.invariant import Invariant, Trap
from petrisynth.engines.planning.automata.ranking import Cycles, Ranking
from petrisynth.engines.planning.automata.replay import Replay
from petrisynth.engines.planning.automata.stalls import Stall, moved_by
from petrisynth.logic.formula import FALSE, TRUE

_Waiting = dict[int, LocalState]
"""The state of each controller that rests, by its place."""


class Progress:
    def __init__(self, automata: Automata, invariant: Invariant) -> None:
        self._automata, self._invariant = automata, invariant
        self._game, self._formula = automata.game, automata.formula
        self._traps: dict[tuple[frozenset[int], frozenset[LocalState]], Trap] = {}
        self._all_of = cache(self._formula.all_of)
        self._rank = cache(partial(Ranking, automata, invariant))

    def rule_out(self, stall: Stall, replay: Replay, when: int = TRUE) -> None:
        game, places = self._game, sorted(self._automata.players.places_of(stall.players))
        tokens = {place: replay.states[place] for place in places if place in replay.marking}
        fixed = game.environment.union(*(game.net.presets[t] for t in stall.loop))
        waiting = {place: state for place, state in tokens.items() if place not in fixed}
        if not game.concurrency.crowded.isdisjoint(places):
            # The invariant does not count tokens, so only this very play can be ruled out.
            otherwise = (-literal for literal in replay.past(places))
            self._formula.add(-when, *otherwise, *self._ways_out(stall, waiting))
            return
        others = [state for place, state in tokens.items() if place in fixed]
        if (key := (frozenset(waiting), frozenset(others))) not in self._traps:
            self._traps[key] = self._invariant.new_trap(self._automata.of_players(stall.players))
        trap, leaves_loop = self._traps[key], [-literal for literal in replay.cycle(stall.loop)]
        # In each variation the loop is left, a controller goes on, or the marking is never reached.
        for variation in self._variations(waiting):
            states = [*variation.values(), *others]
            if FALSE not in (pairs := self._invariant.together(states, states)):
                is_empty = self._all_of((trap.is_marked, *(-trap.contains[s] for s in states)))
                unreached = (is_empty, *{-literal for literal in pairs})
                self._formula.add(
                    -when, *leaves_loop, *self._ways_out(stall, variation), *unreached
                )
        for cycles in self._cycles_like(stall):
            self._rank(cycles)

    def _variations(self, waiting: _Waiting) -> Iterator[_Waiting]:
        """All states of any two controllers. Those of all at once would be too many."""
        for places in combinations(waiting, min(len(waiting), 2)):
            for states in product(*(self._automata.on[place] for place in places)):
                yield waiting | dict(zip(places, states, strict=True))

    def _ways_out(self, stall: Stall, waiting: _Waiting) -> list[int]:
        allows, presets = self._automata.allows, self._game.net.presets
        return [
            self._all_of(tuple(allows[waiting[p], t] for p in presets[t] if p in waiting))
            for t in stall.refused
        ]

    def _cycles_like(self, stall: Stall) -> Iterator[Cycles]:
        game, players = self._game, self._automata.players
        moving = players.on(place for t in stall.loop for place in moved_by(game, t))
        if not moving:
            return
        owing, none = players.on(stall.owed), frozenset[int]()
        # The same players go round by themselves.
        owed = none if owing.isdisjoint(moving) else stall.owed
        yield Cycles(tuple(sorted(moving)), owed, frozenset(players.places) - moving)
        controllers = stall.players - players.on(game.environment)
        resting = controllers - moving
        for controller in sorted(controllers & moving):
            partners = self._partners([controller])
            if not owing.isdisjoint(partners):
                # It passes over its client.
                yield Cycles(tuple(sorted({controller, *owing})), stall.owed, none)
            elif shared := (partners & self._partners(resting) & stall.players) - controllers:
                # It overtakes a neighbour again and again.
                movers = tuple(sorted({controller, *shared}))
                yield Cycles(movers, none, resting, Restriction.NO_OVERTAKING)

    def _partners(self, players: Iterable[int]) -> frozenset[int]:
        net, places = self._game.net, self._automata.players.places_of(players)
        meetings = (t for place in places for t in net.consumers[place])
        return self._automata.players.on(place for t in meetings for place in net.presets[t])
