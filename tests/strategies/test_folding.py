"""Folding with the SAT solver."""

import pytest

from petrisynth.checker.judge import Judge
from petrisynth.engines.planning import engine
from petrisynth.engines.task import Task
from petrisynth.strategies.folding import folded
from petrisynth.strategies.merging import merged
from support import member


@pytest.mark.parametrize("solver", ["cadical", "z3"])
def test_the_solver_saves_copies_that_greedy_merging_misses(solver, monkeypatch):
    monkeypatch.setattr(engine, "folded", lambda prefix, _: prefix.reachable_net())
    saved = 0
    for name in "lift-3", "yard-4", "cells-4", "factory-6":
        task = Task(member(name), solver)
        unfolded = Judge(engine.solve(task).strategy)
        assert unfolded.first_failure() is None
        small = folded(unfolded.prefix, task.formula)
        assert Judge(small, safe_only=True).first_failure() is None
        assert len(small.places) <= len(merged(unfolded.prefix).places)
        saved += len(merged(unfolded.prefix).places) - len(small.places)
    assert saved
