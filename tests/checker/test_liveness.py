"""The checker on progress: which plays are maximal and fair, and what that costs."""

from collections import Counter
from itertools import product
from random import Random

import pytest

from bridge import parse, plain_game, plain_strategy, product_strategy
from petrisynth.checker.judge import Judge
from petrisynth.checker.liveness import left_waiting
from petrisynth.checker.persistence import Persistence
from petrisynth.checker.play_graph import PlayGraph
from petrisynth.checker.single_duties import discharges_all, duty_groups
from petrisynth.model.strategy import permissive
from reference import judge
from reference.progress_games import progress_game
from reference.random_games import random_strategy
from support import game_of, long, longest

SPIN = "up: lo -> hi; down: hi -> lo"


GAMES = {
    "a loop starves no other part": (
        True,
        game_of(f"fork: s -> lo a; {SPIN}; x: a -> b; y: b -> c", "s", pending="a b"),
    ),
    "a rival may win every time": (
        False,
        game_of("spin: e -> e; serve: e w -> z", "e w", "e", pending="w"),
    ),
    "a rival that only looks, but for ever, may win every time": (
        False,
        game_of("look: e a -> e b; again: b -> a; serve: e w -> e z", "e w a", "e", pending="w"),
    ),
    "one that looks twice may not": (
        True,
        game_of("look: e a -> e b; last: e b -> e c; serve: e w -> e z", "e w a", "e", pending="w"),
    ),
    "but it may call a thief": (
        False,
        game_of("look: e a -> e b; steal: e b -> c; serve: e w -> e z", "e w a", "e", pending="w"),
    ),
    "a rival that comes late may win": (
        False,
        game_of("ready: a -> b; steal: e b -> z; serve: e w -> y", "e w a", "e", pending="w"),
    ),
    "a like token may be passed over": (
        False,
        game_of("again: e w -> e v; back: v -> w", "e w w", "e", pending="w"),
    ),
    "but not by a transition of its own": (
        True,
        game_of("again: w -> v; back: v -> w", "w w", pending="w"),
    ),
    "a fair move comes in the end": (
        True,
        game_of("spin: e -> e; go: e -> f", "e", "e f", pending="e", fair="go"),
    ),
    "another token may make the fair move": (
        False,
        game_of(
            "spin: e -> d; stay: d -> e; go: e -> f; back: f -> e",
            "e e",
            "e d f",
            pending="e d",
            fair="go",
        ),
    ),
    "a fair move binds only where the token returns": (
        False,
        game_of("go: e -> z; off: e -> f; spin: f -> f", "e", "e f z", pending="e f", fair="go"),
    ),
}


@pytest.mark.parametrize("counting", [False, True])
@pytest.mark.parametrize("name", GAMES)
def test_allowing_everything(name, counting):
    wins, game = GAMES[name]
    plain, strategy = plain_game(game), plain_strategy(permissive(game))
    assert (judge.violations(plain, strategy) == set()) == wins
    checker = Judge(permissive(game), counting=counting)
    failure = checker.first_failure()
    assert (failure is None) == wins
    if failure:
        play = checker.play(failure)
        assert judge.play_shows(plain, play.transitions, "no-progress", play.loop, strategy)


@pytest.mark.parametrize("team", ["system", "environment"])
def test_loops_that_run_side_by_side_do_not_multiply(team):
    loops = {f"p{i}_0": [f"p{i}_{k}" for k in range(2 + i % 5)] for i in range(20)}
    flows = [f"fork: s -> {' '.join(loops)}"]
    for places in loops.values():
        flows += (f"t{a}: {a} -> {b}" for a, b in zip(places, places[1:] + places[:1], strict=True))
    env = " ".join(p for places in loops.values() for p in places) * (team == "environment")
    checker = Judge(permissive(game_of(";".join(flows), "s", env, pending=" ".join(loops))))
    assert checker.first_failure() is None
    assert checker.markings < 2_000


def test_a_part_with_too_many_plays_does_not_hide_another():
    ring = ";".join(f"t{i}: p{i} -> p{(i + 1) % 40}" for i in range(40))
    game = game_of(f"{ring}; spin: s -> s; go: w d -> d", "p0 s w")
    assert left_waiting(permissive(game), effort=300) == ({game.net.place_index["w"]: True}, False)


@pytest.mark.parametrize("environments", [1, 2])
@long
def test_the_checker_agrees_with_the_plain_search_over_all_orders(environments):
    seen = Counter()
    for seed in range(60):
        plain = progress_game(seed, environments)
        game = parse(plain.apt())
        for candidate in (random_strategy(plain, n) for n in range(20)):
            expected = judge.violations(plain, candidate)
            checker = Judge(strategy := product_strategy(game, candidate), counting=bool(seed % 2))
            failure = checker.first_failure()
            assert failure.violation in expected if failure else not expected, seed
            if failure and failure.lasso:
                play = checker.play(failure)
                assert judge.play_shows(
                    plain, play.transitions, "no-progress", play.loop, candidate
                )
            elif not failure and judge.is_safe(candidate):
                waiting = {game.places[place] for place in left_waiting(strategy).places}
                assert waiting == judge.left_waiting(plain, candidate), seed
            seen[failure and failure.violation] += 1
    assert min(seen[None], seen["no-progress"]) >= 20


@pytest.mark.parametrize("games", [150, pytest.param(3_000, marks=longest)])
def test_the_order_of_looks_is_left_out_only_where_it_does_not_matter(games):
    tally = Counter()
    for random in map(Random, range(games)):
        flows = ["flip: e -> f"] * random.randrange(2)
        for player, step in product("abc", range(2)):
            target = f"{player}{random.choice([step + 1] * 3 + [0, step])}"
            seen, left = random.choice([("e", "e")] * 5 + [("f", "f"), ("e", "f"), ("f", "e")])
            flows.append(f"t{player}{step}: {player}{step} {seen} -> {target} {left}")
        pending = " ".join(random.sample(["a0", "a1", "b0", "b1", "c0", "e"], 2))
        game = game_of(";".join(flows), "a0 b0 c0 e", "e f", pending=pending)
        expected = judge.violations(plain_game(game), plain_strategy(permissive(game)))
        failure = Judge(permissive(game)).first_failure()
        assert failure.violation in expected if failure else not expected, flows
        tally[failure and failure.violation] += 1
    assert min(tally[None], tally["no-progress"]) > games // 30


@pytest.mark.parametrize("games", [150, pytest.param(5_000, marks=longest)])
def test_where_all_plays_end_only_their_ends_are_judged(games):
    tally = Counter()
    for seed, random in enumerate(map(Random, range(games))):
        flows, places = [], [f"p{k}" for k in range(9)]
        for t in range(random.randint(3, 8)):
            cut = random.randint(2, 7)
            takes = random.sample(places[:cut], random.choice([1, 1, 2]))
            gives = random.choices(places[cut:], k=random.randrange(3))
            flows.append(f"t{t}: {' '.join(takes)} -> {' '.join(gives)}")
        initial, pending = random.choices(places[:3], k=3), random.sample(places, 2)
        game = game_of(
            ";".join(flows), " ".join(initial), " ".join(places), pending=" ".join(pending)
        )
        plain, strategy = plain_game(game), plain_strategy(permissive(game))
        checker = Judge(permissive(game), counting=bool(seed % 2))
        failure = checker.first_failure()
        assert bool(failure) == bool(judge.violations(plain, strategy)), flows
        if failure:
            play = checker.play(failure)
            assert judge.play_shows(plain, play.transitions, "no-progress", (), strategy), flows
        tally[bool(failure)] += 1
    assert min(tally[True], tally[False]) > games // 10


@pytest.mark.parametrize("games", [60, pytest.param(300, marks=longest)])
def test_duties_discharged_group_by_group_are_discharged_for_the_reference(games):
    tally = Counter()
    for plain in (progress_game(seed, 1 + seed % 2) for seed in range(games)):
        if plain.objective != "DUTIES":
            continue
        game = parse(plain.apt())
        groups = duty_groups(game)
        for candidate in (random_strategy(plain, n) for n in range(10)):
            if not candidate or len(candidate.places) >= 40:
                continue
            checker = Judge(strategy := product_strategy(game, candidate))
            if checker.first_failure_in_a_marking() is None:
                persistence = Persistence(strategy, checker.prefix.safe)
                graph = PlayGraph(persistence, strategy.net.initial, None, groups)
                tally[discharged := discharges_all(graph, groups)] += 1
                assert not (discharged and judge.violations(plain, candidate)), plain
    assert min(tally[True], tally[False]) > games // 30


@pytest.mark.parametrize("last", ["go4: w4 -> d4", "spin: w4 -> w4"])
def test_one_open_duty_among_many_groups_loses(last):
    flows = ";".join([*(f"go{i}: w{i} -> d{i}" for i in range(4)), last])
    waiting = " ".join(f"w{i}" for i in range(5))
    failure = Judge(permissive(game_of(flows, waiting, pending=waiting))).first_failure()
    assert (failure and failure.violation) == ("no-progress" if "spin" in last else None)
