"""The solver finds the automata together with a proof about them: an inductive invariant.

It says which pairs of states can be marked together, as `model/concurrency.py` does for a given
net. That takes polynomially many clauses, and speaks of all plays at once. Pairs cannot say that
a message is *somewhere*, so a trap may say it: a set of states that never loses its last token.
"""

from collections.abc import Iterable
from functools import cache
from itertools import combinations, product
from typing import NamedTuple

from petrisynth.engines.planning.automata.encoding import Automata, Firing, LocalState, Restriction
from petrisynth.logic.formula import FALSE, TRUE


class Trap(NamedTuple):
    is_marked: int
    contains: dict[LocalState, int]


class Invariant:
    def __init__(self, automata: Automata) -> None:
        self._automata, self._formula, game = automata, automata.formula, automata.game
        self._crowded, self._beside = game.concurrency.crowded, game.concurrency.beside
        self._pair = cache(self._new_pair)
        self._no_traps = automata.restriction(Restriction.NO_TRAPS)
        self.fires: dict[Firing, int] = {}
        """It is allowed, and the invariant does not rule out its inputs."""
        for literal in self.together(automata.initial, automata.initial):
            self._formula.add(literal)
        for transition, firings in automata.firings.items():
            inputs = game.net.presets[transition]
            bystanders = [
                state
                for state in automata.states
                if state.place not in self._crowded
                and all(self._beside[place] >> state.place & 1 for place in inputs)
            ]
            for firing in firings:
                self._add_induction(firing, bystanders)
        for marking in (*((place,) for place in sorted(game.bad_places)), *game.bad_markings):
            if marking and self._crowded.isdisjoint(marking):
                self._add_safety(marking)

    def together(self, some: Iterable[LocalState], others: Iterable[LocalState]) -> list[int]:
        """Literals that all hold if these can be marked with those. A state pairs with itself."""
        return [self._pair(frozenset(pair)) for pair in product(some, others)]

    def excludes(self, states: Iterable[LocalState]) -> list[int]:
        """A clause which says that no reachable marking has all these states."""
        distinct = list(dict.fromkeys(states))
        pairs = combinations(distinct, min(len(distinct), 2))
        return [-self._pair(frozenset(pair)) for pair in pairs]

    def forbid_race(self, first: int, second: int) -> None:
        """No state of the system takes part in both transitions at once."""
        firings, environment = self._automata.firings, self._automata.game.environment
        for one, other in product(firings[first], firings[second]):
            if any(s in other.inputs and s.place not in environment for s in one.inputs):
                apart = self.excludes(one.inputs + other.inputs)
                self._formula.add(-self.fires[one], -self.fires[other], *apart)

    def new_trap(self, states: list[LocalState]) -> Trap:
        """Some of these states, such that whatever takes a token from them puts one back."""
        automata, formula = self._automata, self._formula
        trap = Trap(formula.variable(), {state: formula.variable() for state in states})
        inside = trap.contains
        formula.add(-trap.is_marked, -self._no_traps)
        formula.add(-trap.is_marked, *(inside[s] for s in automata.initial if s in inside))
        for firing, outputs in automata.outputs.items():
            taken = [state for state in firing.inputs if state in inside]
            for arrivals in product(*(states.items() for states in outputs)) if taken else ():
                otherwise = [-literal for _, literal in arrivals]
                returned = [inside[state] for state, _ in arrivals if state in inside]
                for state in taken:
                    formula.add(-self.fires[firing], *otherwise, -inside[state], *returned)
        return trap

    def _new_pair(self, pair: frozenset[LocalState]) -> int:
        """The invariant says nothing about a place that may hold several tokens."""
        first, *others = (state.place for state in pair)
        if first in self._crowded or not self._crowded.isdisjoint(others):
            return TRUE
        is_possible = all(self._beside[first] >> other & 1 for other in others)
        return self._formula.variable() if is_possible else FALSE

    def _add_induction(self, firing: Firing, bystanders: list[LocalState]) -> None:
        formula, allows = self._formula, self._automata.allows
        allowed = [allows[state, firing.transition] for state in firing.inputs]
        marked = [-literal for literal in self.excludes(firing.inputs)]
        fires = self.fires[firing] = formula.all_of(allowed + marked)
        outputs = self._automata.outputs[firing]
        arrivals = [arrival for states in outputs for arrival in states.items()]
        for state, arrives in arrivals:
            formula.add(-fires, -arrives, *self.together([state], [state]))
        for some, others in combinations(outputs, 2):
            for (one, first), (other, second) in product(some.items(), others.items()):
                formula.add(-fires, -first, -second, *self.together([one], [other]))
        arrivals = [(state, arrives) for state, arrives in arrivals if state not in firing.inputs]
        for bystander in bystanders if arrivals else ():
            elsewhere = [-literal for literal in self.together([bystander], firing.inputs)]
            for state, arrives in arrivals:
                formula.add(-fires, *elsewhere, -arrives, self._pair(frozenset((bystander, state))))

    def _add_safety(self, marking: tuple[int, ...]) -> None:
        if len(set(marking)) == len(marking):
            is_proved = self._automata.restriction(Restriction.SAFE_BY_PAIRS)
            for states in product(*(self._automata.on[place] for place in marking)):
                self._formula.add(-is_proved, *self.excludes(states))
