from dataclasses import replace
from random import Random

import pytest

import petrisynth
from bridge import parse, plain_strategy, product_strategy
from petrisynth.checker.judge import Judge
from petrisynth.checker.like_tokens import by_count
from petrisynth.model.strategy import permissive
from petrisynth.strategies.lanes import with_lanes
from reference import judge
from reference.crowds import crowded_game, uniform_strategy
from reference.plain import TooLarge
from support import game_of, long


def assert_judged_right(plain, strategy):
    """Returns whether it wins."""
    expected = judge.violations(plain, plain_strategy(strategy), limit=3_000)
    checker = Judge(strategy, counting=True)
    failure = checker.first_failure()
    assert failure.violation in expected if failure else not expected
    if failure:
        assert judge.play_shows(plain, checker.play(failure).transitions, failure.violation)
    return not failure


@pytest.mark.parametrize("seeds", [range(150), pytest.param(range(150, 1500), marks=long)])
def test_counting_agrees_with_the_plain_search_over_markings(seeds):
    wins = 0
    for seed in seeds:
        plain = crowded_game(seed)
        wins += assert_judged_right(
            plain, product_strategy(parse(plain.apt()), uniform_strategy(plain, seed))
        )
    assert len(seeds) // 10 < wins < len(seeds) * 9 // 10


@pytest.mark.parametrize("seeds", [range(40), pytest.param(range(40, 400), marks=long)])
def test_like_places_become_one_only_if_all_their_transitions_are_there(seeds):
    merged = 0
    for seed in seeds:
        plain = crowded_game(seed, stock=(2, 3))
        game = parse(plain.apt())
        laned = with_lanes(product_strategy(game, uniform_strategy(plain, seed)))
        if not laned or not 0 < len(laned.transitions) < 200:
            continue
        holed = plain_strategy(laned)
        del holed.transitions[Random(seed).choice(sorted(holed.transitions))]
        try:
            for strategy in laned, product_strategy(game, holed):
                assert_judged_right(plain, strategy)
        except TooLarge:
            continue
        merged += len(by_count(laned)[1].net.places) < len(laned.places)
    assert merged >= len(seeds) // 4


@pytest.mark.parametrize("takers", [1, 3])
def test_the_prefix_of_a_stock_is_polynomial(takers):
    names = [f"e{i}" for i in range(takers)]
    flows = ";".join(f"take{e}: {e} s -> {e} d" for e in names)
    game = game_of(flows, " ".join(names) + " s" * 20, " ".join([*names, "s"]))
    for strategy in permissive(game), with_lanes(permissive(game)):
        checker = Judge(strategy, counting=True)
        assert checker.first_failure() is None
        assert len(checker.prefix.events) == takers * 20 * 21 // 2


def test_check_takes_a_hundred_like_tokens():
    game = game_of("take: e s -> e d", "e" + " s" * 100, "e")
    assert petrisynth.check(game, permissive(game)).winning
    full = replace(game, bad_markings=((game.places.index("d"),) * 100,))
    (play,) = petrisynth.check(full, permissive(full)).plays
    assert (play.transitions, play.detail) == (
        ("take",) * 100,
        "the bad marking {100*d} is covered",
    )
