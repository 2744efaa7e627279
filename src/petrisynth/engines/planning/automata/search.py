"""Counterexample-guided search: the solver proposes automata, and each lost play adds clauses.

The search is neither complete nor trusted. It refutes nothing, and the checker judges its result.
"""

from collections.abc import Generator, Iterator
from itertools import repeat

from petrisynth.engines.planning.automata.counterexamples import Counterexamples
from petrisynth.engines.planning.automata.encoding import Automata, Candidate, Restriction, size
from petrisynth.engines.planning.automata.invariant import Invariant
from petrisynth.engines.planning.automata.restrictions import Restrictions
from petrisynth.engines.task import Task
from petrisynth.logic.formula import TRUE
from petrisynth.model.strategy import Strategy

_MEMORIES = 1, 2
"""With two values the solver often stays undecided already."""
_MOST_CLAUSES = 2_000_000
"""Writing so many takes about ten seconds."""
_CONFLICTS = 2_000
"""For one call of the solver: about a tenth of a second."""
_ROUNDS_WITHOUT_MODEL = 4
"""A call that finds no model takes about so many times as long as one that does."""
_PATIENCE = 3
"""Calls without an answer, after which like controllers may differ."""
_BRIEFLY, _THOROUGHLY = 10, 150
"""Random firings for each transition of a candidate: at first, and before the costly checker."""

_Rounds = Generator[None, None, Candidate | None]
"""Yields after each call of the solver, so that the caller can take turns with other work."""


def rounds(task: Task) -> Iterator[Strategy | None]:
    """None for each call of the solver; and last, if there is one, a net that wins."""
    game = task.game
    if game.has_one_controller or game.concurrency.crowded - game.environment - game.bad_places:
        return
    for memory in _MEMORIES:
        if size(game, memory) > _MOST_CLAUSES:
            return
        if winner := (yield from _Search(task, memory).run()):
            yield winner.strategy
            return


class _Search:
    def __init__(self, task: Task, memory: int) -> None:
        self._formula = formula = task.formula()
        self._automata = automata = Automata(task.game, formula, memory)
        invariant = Invariant(automata)
        self._restrictions = Restrictions(automata, invariant)
        self._counterexamples = Counterexamples(automata, invariant)
        self._is_used = {t: formula.variable() for t in automata.firings}
        for (_, t), allows in automata.allows.items():
            if allows != TRUE:
                formula.add(-allows, self._is_used[t])

    def run(self) -> _Rounds:
        while candidate := (yield from self._first()):
            while smaller := (yield from self._smaller(candidate)):
                candidate = smaller
            if not (
                self._counterexamples.from_random_plays(candidate, _THOROUGHLY)
                or self._counterexamples.from_checker(candidate)
            ):
                return candidate
        return None

    def _first(self) -> _Rounds:
        """A candidate that wins some random plays. None if no restriction is left to give up."""
        undecided = 0
        while True:
            answer = self._formula.solve(self._restrictions.assumed, _CONFLICTS)
            yield from repeat(None, 1 if answer else _ROUNDS_WITHOUT_MODEL)
            undecided = undecided + 1 if answer is None else 0
            if answer and (candidate := self._plausible()):
                return candidate
            if answer is False and not self._restrictions.relax():
                return None
            if undecided == _PATIENCE:
                self._restrictions.drop_all(Restriction.LIKE_TABLES)

    def _smaller(self, candidate: Candidate) -> _Rounds:
        """Likewise one that does without some transition of this one, and uses no further."""
        formula, game = self._formula, self._automata.game
        used = {t for t in candidate.strategy.transition_labels if game.system_tokens[t]}
        unused = [-literal for t, literal in self._is_used.items() if t not in used]
        fewer = formula.any_of(-self._is_used[t] for t in sorted(used))
        while formula.solve([*self._restrictions.assumed, *unused, fewer], _CONFLICTS):
            yield
            if smaller := self._plausible():
                return smaller
        return None

    def _plausible(self) -> Candidate | None:
        candidate = Candidate(self._automata, self._formula.model())
        is_refuted = self._counterexamples.from_random_plays(candidate, _BRIEFLY)
        return None if is_refuted else candidate
