"""CaDiCaL, through PySAT."""

from collections.abc import Callable, Sequence

from pysat.solvers import Cadical195


class CadicalBackend:
    def __init__(self) -> None:
        self._solver = Cadical195()
        # Trying false first keeps models sparse: few firings, few commitments.
        self._solver.configure({"phase": 0, "forcephase": 1, "lucky": 0})
        self.add: Callable[[Sequence[int]], object] = self._solver.add_clause

    def prefer(self, literals: Sequence[int]) -> None:
        self._solver.set_phases(literals)

    def solve(self, assumptions: Sequence[int], conflicts: int | None = None) -> bool | None:
        if conflicts is None:
            return bool(self._solver.solve(assumptions))
        self._solver.conf_budget(conflicts)
        answer: bool | None = self._solver.solve_limited(assumptions)
        return answer

    def model(self) -> list[int]:
        model: list[int] = self._solver.get_model()
        return model

    def core(self) -> list[int]:
        return self._solver.get_core() or []
