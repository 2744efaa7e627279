import pytest

from petrisynth.logic.backend import SOLVERS, open_backend


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_hint_holds_for_a_variable_that_no_clause_has_named_yet(solver):
    backend = open_backend(solver)
    backend.add([1])
    backend.prefer([2, 3])
    backend.add([2, 3, 4])
    assert backend.solve([])
    assert {2, 3} <= set(backend.model())
