"""CaDiCaL, for the engines and the checker alike.

It calls PySAT's compiled module directly. The Python layer above that takes longer to import than
a small game takes to solve, and doubles the cost of a clause.
"""

from collections.abc import Callable, Sequence
from functools import partial
from math import inf

import pysolvers

_BREATH = 10_000
"""Conflicts in one call. Until it ends, no other thread can notice that the parent is gone."""


class Cadical:
    def __init__(self) -> None:
        self._handle = pysolvers.cadical195_new()
        self._assumptions: Sequence[int] = ()
        self.add: Callable[[Sequence[int]], object] = partial(
            pysolvers.cadical195_add_cl, self._handle
        )
        # Trying false first keeps models sparse: few firings, few commitments, short plays.
        self.configure(phase=0, forcephase=1, lucky=0)

    def __del__(self, delete: Callable[..., None] = pysolvers.cadical195_del) -> None:
        delete(self._handle, None)

    def configure(self, **options: int) -> None:
        for name, number in options.items():
            pysolvers.cadical195_set(self._handle, name, number)

    def prefer(self, literals: Sequence[int]) -> None:
        pysolvers.cadical195_setphases(self._handle, literals)

    def solve(self, assumptions: Sequence[int] = (), conflicts: int | None = None) -> bool | None:
        self._assumptions, left = assumptions, inf if conflicts is None else conflicts
        while True:
            pysolvers.cadical195_cbudget(self._handle, int(min(left, _BREATH)))
            # The last argument leaves Ctrl-C to Python.
            if status := pysolvers.cadical195_solve_lim(self._handle, assumptions, 0):
                return bool(status > 0)
            if (left := left - _BREATH) <= 0:
                return None

    def model(self) -> list[int]:
        return pysolvers.cadical195_model(self._handle) or []

    def core(self) -> list[int]:
        return pysolvers.cadical195_core(self._handle, self._assumptions) or []
