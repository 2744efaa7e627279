"""CaDiCaL, through PySAT."""

from collections.abc import Callable, Sequence
from math import inf

from pysat.solvers import Cadical195

_STEADY_CONFLICTS = 500
_BREATH = 10_000
"""Conflicts in one call. Until it ends, no other thread can notice that the parent is gone."""


class CadicalBackend:
    def __init__(self) -> None:
        self._solver = Cadical195()
        # Trying false first keeps models sparse: few firings, few commitments.
        self._solver.configure({"phase": 0, "forcephase": 1, "lucky": 0})
        self._steady = False
        self.add: Callable[[Sequence[int]], object] = self._solver.add_clause

    def prefer(self, literals: Sequence[int]) -> None:
        self._solver.set_phases(literals)

    def steady(self, wanted: bool) -> None:
        self._steady = wanted
        self._solver.configure(dict.fromkeys(("bump", "score", "stabilize"), int(not wanted)))

    def solve(self, assumptions: Sequence[int], conflicts: int | None = None) -> bool | None:
        if self._steady:
            if (answer := self._search(assumptions, _STEADY_CONFLICTS)) is not None:
                return answer
            self.steady(False)
        return self._search(assumptions, conflicts)

    def _search(self, assumptions: Sequence[int], conflicts: int | None) -> bool | None:
        left = inf if conflicts is None else conflicts
        while True:
            self._solver.conf_budget(int(min(left, _BREATH)))
            answer: bool | None = self._solver.solve_limited(assumptions)
            if answer is not None or (left := left - _BREATH) <= 0:
                return answer

    def model(self) -> list[int]:
        model: list[int] = self._solver.get_model()
        return model

    def core(self) -> list[int]:
        return self._solver.get_core() or []
