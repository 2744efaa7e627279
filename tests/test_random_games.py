"""Seeded samples of the comparison that `differential.py` runs at length."""

from collections import Counter

import pytest

from differential import agree, verdicts
from reference.random_games import features, random_game

BATCH = 50


@pytest.mark.parametrize("first", range(0, 600, BATCH))
def test_engines_and_oracle_agree_with_one_environment_player(first):
    for seed in range(first, first + BATCH):
        found = verdicts(random_game(seed), ["bounded", "exact"])
        assert agree(found), (seed, found)
        assert "unknown" not in (found["bounded"], found["exact"]), (seed, found)


def test_z3_agrees_too():
    for seed in range(1000, 1060):
        found = verdicts(random_game(seed), ["bounded", "exact"], solver="z3")
        assert set(found.values()) in ({"realizable"}, {"unrealizable"}), (seed, found)


def test_engines_never_guess_outside_their_class():
    for seed in range(150):
        found = verdicts(random_game(seed, environments=2), ["bounded", "exact"])
        assert agree(found), (seed, found)


def test_the_sample_covers_the_traps():
    tally = Counter(feature for seed in range(200) for feature in features(random_game(seed)))
    for trap in ("race", "bad-markings", "system-loop", "multi-token", "environment-changes"):
        assert tally[trap] >= 20
