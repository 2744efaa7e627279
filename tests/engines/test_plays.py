"""Counterexample plays. `differential.audit` replays every play that any other test is given."""

import pytest

import petrisynth
from bridge import parse, plain_game
from differential import audit
from petrisynth.engines.registry import run_engine
from petrisynth.engines.task import Task
from reference import judge
from reference.random_games import random_game
from support import INSTANCES, game_of, long, records, run

ENGINES = ["bounded", "exact"]


@pytest.mark.parametrize("engine", ENGINES)
def test_the_alarm_without_communication_names_the_location_that_cannot_know(engine):
    done = run("solve", INSTANCES / "alarm-no-communication.apt", "--engine", engine)
    story = " ".join(done.stdout.split())
    assert story.startswith("UNREALIZABLE")
    assert any(
        f"The player on '{place}' cannot tell plays 1 and 2 apart" in story
        for place in ("A", "B", "pA", "pB")
    )
    assert "cannot learn whether the environment plays 'burgle" in story


@pytest.mark.parametrize("engine", ENGINES)
def test_plays_in_json_replay_on_the_net(engine):
    path = INSTANCES / "hidden-race.apt"
    (record,) = records(run("solve", path, "--engine", engine, "--json"))
    plain = plain_game(petrisynth.load(path))
    assert "nondeterminism" in {play["violation"] for play in record["plays"]}
    for play in record["plays"]:
        assert judge.play_shows(plain, play["transitions"], play["violation"])


@pytest.mark.parametrize("engine", ENGINES)
def test_the_system_does_its_best_and_does_not_just_stand_still(engine):
    game = game_of("a: s -> m; b: m -> n; c: n -> bad; x: s -> bad", "s", bad="bad")
    (play,) = run_engine(engine, Task(game)).plays
    assert (play.transitions, play.violation) == (("a", "b", "c"), "bad-place")


@pytest.mark.parametrize("engine", ENGINES)
def test_harmless_choices_of_the_environment_are_left_out(engine):
    flows = ";".join(f"calm{i}: e -> f{i}; on{i}: f{i} -> " for i in range(5))
    game = game_of(f"{flows}; storm: e -> g; hit: g -> bad", "e", "e g f0 f1 f2 f3 f4", "bad")
    assert [play.transitions for play in run_engine(engine, Task(game)).plays] == [("storm", "hit")]


@pytest.mark.parametrize("engine", ENGINES)
@long
def test_plays_are_few_and_nearly_always_against_a_best_effort(engine):
    lost = permissive = 0
    for seed in range(2000, 2300):
        game = parse(random_game(seed).apt())
        result = run_engine(engine, Task(game))
        audit(game, result)
        assert len(result.plays) <= 3
        lost += bool(result.plays)
        permissive += "allows everything" in (result.explanation or "")
    assert lost > 50
    assert permissive <= lost // 10
