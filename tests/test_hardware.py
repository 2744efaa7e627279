"""Forgetful places, fair meetings, and several duties on a place, from file to verdict."""

from contextlib import suppress
from dataclasses import replace
from random import Random

import pytest

import petrisynth
from bridge import parse, plain_strategy, product_strategy
from differential import agree, audit, verdicts
from petrisynth.engines.registry import SOLVE_BY_ENGINE, run_engine
from petrisynth.engines.task import Task
from petrisynth.model.scrambling import scrambled
from reference import judge
from reference.featured_games import FEATURED
from reference.plain import PlainStrategy, TooLarge
from reference.won_games import random_strategy
from support import (
    CORPUS,
    example,
    game_of,
    known_games,
    long,
    longest,
    needs_corpus,
    records,
    run,
    sketch,
)

sorter = example("leaks", "sorter")


def crash(fair):
    game = petrisynth.Builder()
    balancer = game.system("Balancer", "on")
    host, client = game.environment("Host", "up down"), game.environment("Client", "idle waiting")
    game.move("crashes", host.up >> host.down)
    game.move("runs", host.up >> host.up)
    game.move("asks", client.idle >> client.waiting)
    game.meet("serve", balancer, client.waiting >> client.idle, host.up, fair=fair)
    game.meet("use_spare", balancer, client.waiting >> client.idle, host.down)
    game.duty(client.waiting)
    return game.build()


LIFT = "up: low s -> mid s; top: mid s -> high s; down: high s -> mid s; home: mid s -> low s"
BOTH_ENDS = {"env": "low mid high", "pending": "low:high mid:high,low high:low"}


@pytest.mark.parametrize("suffix", [".apt", ".pnml"])
def test_the_options_survive_a_file(suffix, tmp_path):
    game = game_of(LIFT, "low s", **BOTH_ENDS, fair="up", forgetful="mid")
    petrisynth.save(game, tmp_path / f"game{suffix}")
    assert petrisynth.load(tmp_path / f"game{suffix}") == game
    assert (game.forgetful_places, len(game.objective.duties)) == (("mid",), 4)


def test_only_the_environment_forgets(tmp_path):
    (path := tmp_path / "game.apt").write_text(sketch("t: e s -> e", "e s", "e", forgetful="s"))
    with pytest.raises(petrisynth.InputError, match=r"game.apt:\d+:\d+: place 's' is forgetful"):
        petrisynth.load(path)
    path.write_text(sketch("t: e s -> e", "e s", "e"))
    assert petrisynth.load(path, forgetful="*").forgetful_places == ("e",)
    (info,) = records(run("info", path, "--forgetful", "*", "--json"))
    assert (info["forgetful"], info["complete_engines"]) == (["e"], [])


def test_a_strategy_that_leans_on_the_environment_says_so_and_fails_if_that_forgets():
    won = petrisynth.solve(sorter(forgetful=False))
    assert won.carried_by == ("Part_moving",)
    assert "carry news on 'Part_moving'" in " ".join(str(won).split())
    with pytest.raises(petrisynth.InputError, match="only a token on a forgetful place could"):
        petrisynth.check(sorter(forgetful=True), won.strategy)
    assert petrisynth.solve(sorter(forgetful=False, wired=True)).carried_by == ()


@pytest.mark.parametrize("second", ["s3 s4", "s4 s3"])
def test_like_outputs_are_paired_whatever_their_names(second):
    flows = "a: e -> f; b: e -> f; t: f -> s s; m: s -> u; p: u -> x; q: u -> y"
    game = game_of(flows, "e", "e f", forgetful="f", bad_markings=["x x", "y y"])
    arcs = "a e f1, b e f2, t f1 s1 s2, t f2 s3 s4, m s1 u1, m s2 u2, p u1 x, q u2 y, "
    arcs += "m {} u1, m {} u2".format(*second.split())
    steps = {
        str(n): (t, (p,), tuple(q)) for n, (t, p, *q) in enumerate(map(str.split, arcs.split(",")))
    }
    places = {p: p[0] for p in sorted({p for _, pre, post in steps.values() for p in pre + post})}
    assert petrisynth.check(game, product_strategy(game, PlainStrategy(places, steps, ("e",))))


def test_a_loss_by_forgetting_is_explained_as_that():
    lost = petrisynth.solve(sorter(forgetful=True))
    assert "won if the tokens on 'Part_moving' carry news" in lost.explanation
    assert "'Ejector_ready' cannot tell plays 1 and 2 apart" in lost.explanation


@pytest.mark.parametrize("engine", SOLVE_BY_ENGINE)
def test_no_engine_ignores_forgetting(engine):
    result = run_engine(engine, Task(game := sorter(forgetful=True)))
    audit(game, result)
    assert result.verdict == ("unrealizable" if engine == "unfolding" else "unknown")


def test_the_smallest_strategy_keeps_to_forgetful_places():
    game = sorter(forgetful=True, wired=True)
    result = petrisynth.solve(game, minimize=True, timeout=30)
    assert result.minimal and petrisynth.check(game, result.strategy)


def test_an_earlier_result_that_ignored_forgetting_is_not_resumed(tmp_path):
    petrisynth.save(sorter(forgetful=True), path := tmp_path / "game.apt")
    flags = "solve", path, "--json", "--results", (results := tmp_path / "results.jsonl")
    run(*flags)
    assert records(run(*flags))[0]["resumed"]
    earlier = results.read_text().replace(', "forgetful": []', "")
    results.write_text(earlier.replace('"unrealizable"', '"realizable"'))
    assert records(run(*flags))[0]["verdict"] == "unrealizable"


def test_starvation_is_named_and_the_advice_wins():
    lost = petrisynth.solve(game := crash(fair=False))
    audit(game, lost)
    assert "give 'serve' the option `fair`" in lost.explanation
    won = petrisynth.solve(crash(fair=True))
    audit(crash(fair=True), won)
    assert petrisynth.check(game, won.strategy).plays[0].violation == "no-progress"


@pytest.mark.parametrize(("fair", "advised"), [("", "'keep' and 'drop'"), ("keep", "'drop'")])
def test_the_advice_names_every_meeting_that_the_loss_needs(fair, advised):
    flows = "good: new -> g; poor: new -> p; see_g: g s -> g2 s2; see_p: p s -> p2 s2; hum: b -> b;"
    flows += "keep: g2 s2 b -> out b; drop: p2 s2 b -> out b"
    game = game_of(flows, "new s b", "new g p g2 p2 b out", pending="g p g2 p2", fair=fair)
    lost = petrisynth.solve(game, engine="refutation")
    audit(game, lost)
    assert f"give {advised} the option `fair`" in lost.explanation


def test_two_restless_partners_may_miss_each_other_and_get_no_advice():
    flows = "runs: h -> h; hums: l -> l; serve: s h l w -> s h l done"
    for fair in "serve", "":
        game = game_of(flows, "s h l w", "h l w done", pending="w", fair=fair)
        result = petrisynth.solve(game, timeout=30)
        audit(game, result)
        assert result.verdict == "unrealizable" and "fair" not in result.explanation


@pytest.mark.parametrize("engine", ["exact", "bounded", "planning", "unfolding"])
def test_a_lift_must_visit_both_ends(engine):
    game = game_of(LIFT, "low s", **BOTH_ENDS)
    result = run_engine(engine, Task(game))
    audit(game, result)
    assert set(result.strategy.transitions.values()) == set(game.transitions)


@pytest.mark.parametrize("engine", ["exact", "refutation"])
def test_two_duties_may_lose_only_together(engine):
    flows = "left: mid s -> a s; right: mid s -> b s; a1: a s -> c s; a2: c s -> a s;"
    flows += "b1: b s -> d s; b2: d s -> b s"
    game = game_of(flows, "mid s", "mid a b c d", pending="mid:x,y a:y c:x,y b:x d:x,y")
    result = run_engine(engine, Task(game))
    audit(game, result)
    assert result.verdict == "unrealizable"


def test_a_machine_that_is_never_needed_is_no_empty_win():
    flows = "ask: idle -> w; serve: w s -> idle s; heat: off s -> on s"
    game = game_of(flows, "idle off s", "idle w off on", pending="w")
    result = petrisynth.solve(game, engine="planning")
    assert (result.left_waiting, result.explanation) == (("off",), None)


def judged_alike(plain, rng):
    """Whether `check` and the reference agree on a random strategy. Returns the judgement."""
    strategy, game = random_strategy(plain, rng), parse(plain.apt())
    expected = (
        "none"
        if judge.leans_on_forgetful(plain, strategy)
        else not judge.violations(plain, strategy, 2_000)
    )
    try:
        found = petrisynth.check(game, product_strategy(game, strategy))
    except petrisynth.InputError as error:
        assert (expected, "forgetful" in str(error)) == ("none", True)
        return expected
    assert found.winning == expected
    for play in found.plays:
        assert judge.play_shows(plain, play.transitions, play.violation, play.loop, strategy)
    return found.plays[0].violation if found.plays else expected


@long
@pytest.mark.parametrize("feature", FEATURED)
def test_check_and_the_engines_agree_with_the_reference(feature):
    judgements = set()
    for seed in range(25):
        plain, rng = FEATURED[feature](seed), Random(seed)
        if 0 < seed < 9:  # The oracle takes half a minute for seed 0.
            assert agree(verdicts(plain, ["planning", "unfolding"])), seed
        for _ in range(8):
            with suppress(TooLarge):
                judgements.add(judged_alike(plain, rng))
    assert {True, "none" if feature == "forgetful" else "no-progress"} <= judgements


@longest
def test_carried_by_is_enough_and_has_nothing_to_spare():
    leaning = 0
    for seed in (seed for seed in range(30) if seed % 4):
        plain = replace(FEATURED["forgetful"](seed), forgetful=frozenset())
        if strategy := (
            result := petrisynth.solve(parse(plain.apt()), engine="unfolding")
        ).strategy:
            net, others = plain_strategy(strategy), plain.environment - set(result.carried_by)
            assert not judge.leans_on_forgetful(plain, net, others)
            assert all(
                judge.leans_on_forgetful(plain, net, others | {p}) for p in result.carried_by
            )
            leaning += bool(result.carried_by)
    assert leaning >= 3


@needs_corpus
@long
def test_the_forgetful_corpus():
    for row in known_games(CORPUS / "forgetful"):
        if row["file"].startswith("rumour"):
            game = scrambled(petrisynth.load(row["path"]), 1)
            result = run_engine("unfolding", Task(game))
            audit(game, result)
            assert result.verdict == row["verdict"], row["file"]
