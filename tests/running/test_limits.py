"""Limits. The game keeps a solver busy in one call for far longer than any test."""

import os
import shutil
import subprocess
import sys
import time

import psutil
import pytest

import petrisynth
from petrisynth.engines import registry
from petrisynth.running import submissions
from support import INSTANCES, long, member, pigeonhole, records, run

ALARM = INSTANCES / "alarm.apt"


@pytest.fixture
def hard(tmp_path):
    path = tmp_path / "hard.apt"
    path.write_text(pigeonhole(22))
    return path


@pytest.mark.parametrize("solver", ["cadical", "z3"])
def test_the_timeout_holds_inside_a_solver_call(hard, solver):
    done = run("solve", hard, "--json", "--timeout", 0.8, "--solver", solver)
    (record,) = records(done)
    assert (done.returncode, record["verdict"]) == (3, "unknown")
    assert record["reason"].startswith("timeout after 0.8 s")


def test_the_memory_limit_gives_unknown(hard):
    result = petrisynth.solve(petrisynth.load(hard), engine="bounded", memory=5)
    assert (result.verdict, result.reason) == ("unknown", "memory limit of 5 MB reached")
    assert not psutil.Process().children()


def stalling(module, function, how="time.sleep(600)"):
    """The command, with one function replaced by one that never ends."""
    patch = f"import time, petrisynth.{module} as m; m.{function} = lambda *_: {how}"
    return [sys.executable, "-c", f"{patch}; from petrisynth.cli.app import main; main()"]


LIMITS = pytest.mark.parametrize(
    ("how", "flags", "cause"),
    [
        ("time.sleep(600)", ["--timeout", "2"], "timeout after 2 s"),
        ("[b'x' * 2**28, time.sleep(600)]", ["--memory", "150"], "memory limit of 150 MB reached"),
    ],
    ids=["time", "memory"],
)


@LIMITS
@pytest.mark.parametrize("name", ["solve", "check"])
@long
def test_limits_cover_the_reading(how, flags, cause, name):
    command = [
        *stalling("running.sources", "to_game", how),
        name,
        ALARM,
        *[ALARM] * (name == "check"),
    ]
    done = subprocess.run([*command, "--json", *flags], capture_output=True, text=True, timeout=60)
    (record,) = records(done)
    assert (done.returncode, record["reason"]) == (3, f"{cause}, while reading the game")
    assert record.get("verdict", "unknown") == "unknown" and record.get("winning") is None


@LIMITS
@pytest.mark.parametrize("batch", [False, True])
@long
def test_the_verdict_and_the_outputs_so_far_survive_a_limit(how, flags, cause, batch, tmp_path):
    shutil.copy(ALARM, tmp_path)
    outputs = "--out", "out", "--controllers", "c", "--results", "r.jsonl"
    command = [*stalling("running.jobs", "distribute", how), "solve"]
    command += ["." if batch else "alarm.apt", *outputs, *flags]
    done = subprocess.run(command, capture_output=True, text=True, timeout=60, cwd=tmp_path)
    assert done.returncode == 0
    assert ("1 realizable" if batch else "it has seen burgleA") in done.stdout
    assert f"{cause}, while making the controllers; the verdict stands" in done.stderr
    assert petrisynth.check(ALARM, tmp_path / "out" / "alarm.strategy.apt")
    assert not (tmp_path / "c").exists()
    assert '"verdict": "realizable"' in (tmp_path / "r.jsonl").read_text()


@pytest.mark.parametrize("flags", [[], ["--timeout", "600"], ["--json"]])
def test_the_verdict_is_printed_before_the_outputs_are_made(flags, tmp_path):
    command = [*stalling("running.jobs", "render_report"), "solve", ALARM, *flags]
    with subprocess.Popen(
        [*command, "--report", tmp_path / "r.html"], stdout=subprocess.PIPE
    ) as process:
        assert b"realizable" in process.stdout.readline().lower()
        process.kill()


@long
def test_a_search_that_uses_up_the_time_still_gets_its_outputs(tmp_path):
    game = tmp_path / "game.apt"
    petrisynth.save(member("commit-3"), game)
    done = run("solve", game, "--minimize", "--timeout", 3, "--strategy", tmp_path / "s.apt")
    assert (done.returncode, done.stderr) == (0, "")
    assert "Not proved minimal (timeout" in done.stdout
    assert petrisynth.check(game, tmp_path / "s.apt")


def test_check_takes_limits(hard, monkeypatch):
    assert run("check", ALARM, "-", "--timeout", 60, stdin=ALARM.read_text()).returncode == 1
    with pytest.raises(petrisynth.InputError, match="no place of the game"):
        petrisynth.check(ALARM, hard, timeout=60)
    monkeypatch.setattr(submissions, "judged", lambda *_: time.sleep(600))
    result = petrisynth.check(ALARM, ALARM, timeout=0.5)
    assert (bool(result), result.winning) == (False, None)
    assert result.reason.startswith("timeout after 0.5 s")


def test_a_failure_inside_an_engine_is_an_internal_error(monkeypatch):
    monkeypatch.setattr(registry, "run_engine", lambda *_: os._exit(7))
    with pytest.raises(petrisynth.InternalError, match="exit status 7"):
        petrisynth.solve(petrisynth.load(INSTANCES / "coin.apt"))
