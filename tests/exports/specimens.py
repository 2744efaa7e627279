"""The won games of instances/ and of the small protocols, and ways to judge what is exported."""

import re
from functools import cache

import pytest

import petrisynth
from bridge import plain_strategy
from reference.plain import covers, fire
from support import CORPUS, INSTANCES, known_games, long, longest

ROWS = known_games(INSTANCES) + [
    row for row in known_games(CORPUS / "protocols") if int(re.findall(r"\d+", row["file"])[0]) <= 3
]
REACTIVE = [
    row
    for row in known_games(CORPUS / "reactive")
    if re.search(r"-[1-3](-local)?\.", row["file"]) and row["verdict"] == "realizable"
    if not row["file"].startswith(("consensus", "window"))
]


def _marks(row):
    if row["file"] == "relay.apt":
        return []
    return [longest if row["file"].endswith(("-3.apt", "-3-0.apt", "-3-1.apt")) else long]


each_won_game = pytest.mark.parametrize(
    "path",
    [
        pytest.param(row["path"], id=row["file"], marks=_marks(row))
        for row in ROWS
        if row["verdict"] == "realizable"
    ],
)


each_plant = pytest.mark.parametrize(
    "path", [pytest.param(row["path"], id=row["file"], marks=longest) for row in REACTIVE]
)


@cache
def strategy_of(path):
    return petrisynth.solve(path, timeout=60).strategy


def assert_is_play(strategy, actions, steps):
    """The actions fire in the strategy net, and stop short of `steps` only where it is stuck."""
    net = plain_strategy(strategy)
    arcs, markings = net.transitions.values(), {tuple(sorted(net.initial))}
    for action in actions:
        fitting = [(pre, post) for label, pre, post in arcs if label == action]
        markings = {fire(m, pre, post) for m in markings for pre, post in fitting if covers(m, pre)}
        assert markings, f"{action} in {actions}"
    assert len(actions) == steps or any(
        not any(covers(marking, preset) for _, preset, _ in arcs) for marking in markings
    )
