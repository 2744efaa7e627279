"""Files that a released version wrote must open in every later one."""

import pytest

import petrisynth
from support import ROOT

STORED = ROOT / "tests" / "stored"


@pytest.mark.parametrize("kind", ["strategy.apt", "controllers"])
@pytest.mark.parametrize("name", ["relay", "print-queue"])
def test_stored_strategies_and_controllers_still_win(name, kind):
    game = petrisynth.load(STORED / f"{name}.apt")
    assert petrisynth.check(game, STORED / f"{name}.{kind}").winning
