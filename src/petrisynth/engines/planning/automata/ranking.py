"""Rules out that a few players go round in a cycle, by a ranking function on their product."""

from collections import defaultdict
from itertools import product
from math import prod
from typing import NamedTuple

from petrisynth.engines.planning.automata.encoding import Automata, Firing, LocalState, Restriction
from petrisynth.engines.planning.automata.invariant import Invariant
from petrisynth.engines.planning.automata.stalls import discharges, moved_by
from petrisynth.logic.formula import FALSE, TRUE

_RANKS = 8
"""So many steps the controllers may take before a duty is done. Each costs a clause an edge."""
_MOST_NODES = 300
"""The clauses for a larger product would outweigh the rest of the formula."""

_Node = tuple[LocalState, ...]


class Cycles(NamedTuple):
    """Those in which the players move, without bad luck and without discharging the duty."""

    players: tuple[int, ...]
    owed: frozenset[int]
    resting: frozenset[int]
    """The players who do not move in them. All others may help."""
    kind: Restriction = Restriction.NO_CYCLE


class Ranking:
    def __init__(self, automata: Automata, invariant: Invariant, cycles: Cycles) -> None:
        self._automata, self._invariant, self._cycles = automata, invariant, cycles
        formula, owing = automata.formula, automata.players.on(cycles.owed)
        self._states = {
            player: [
                state
                for state in automata.of_players([player])
                if player not in owing or state.place in cycles.owed
            ]
            for player in cycles.players
        }
        if prod(map(len, self._states.values())) <= _MOST_NODES:
            holds = automata.restriction(cycles.kind)
            self._at_least = defaultdict[_Node, list[int]](
                lambda: [holds, *(formula.variable() for _ in range(_RANKS)), FALSE]
            )
            for transition in self._transitions():
                for firing in automata.firings[transition]:
                    self._add_edges(firing)

    def _transitions(self) -> list[int]:
        """Those that move the players, and could go on for ever in such a cycle."""
        game, (players, owed, resting, _) = self._automata.game, self._cycles
        moved = {t: self._automata.players.on(moved_by(game, t)) for t in self._automata.firings}
        free = (t for t in moved if moved[t].isdisjoint(resting) and t not in game.unlucky)
        recurring = game.net.self_feeding(t for t in free if not discharges(game, t, owed))
        return [t for t in sorted(recurring) if not moved[t].isdisjoint(players)]

    def _add_edges(self, firing: Firing) -> None:
        """A step of one of these controllers raises the rank, and no other step lowers it."""
        automata, formula, of_place = (
            self._automata,
            self._automata.formula,
            self._automata.players.of_place,
        )
        game, t = automata.game, firing.transition
        inputs = {of_place[state.place]: [state] for state in firing.inputs}
        places = (of_place[place] for place in game.net.postsets[t])
        outputs = dict(zip(places, automata.outputs[firing], strict=True))
        controllers = automata.players.on(set(game.net.presets[t]) - game.environment)
        gain = 0 if controllers.isdisjoint(self._states) else 1
        for node in product(*(inputs.get(p, states) for p, states in self._states.items())):
            if TRUE in (apart := self._invariant.excludes(node + firing.inputs)):
                continue
            ways = (outputs.get(of_place[state.place], {state: TRUE}).items() for state in node)
            for arrivals in product(*ways):
                is_taken, otherwise = formula.variable(), (-literal for _, literal in arrivals)
                formula.add(-self._invariant.fires[firing], *apart, *otherwise, is_taken)
                after = self._at_least[tuple(state for state, _ in arrivals)]
                for rank, literal in enumerate(self._at_least[node][:-1]):
                    formula.add(-is_taken, -literal, after[rank + gain])
