"""Limits and interrupts. The game keeps a solver busy in one call for far longer than any test."""

import os
import signal
import subprocess

import psutil
import pytest

import petrisynth
from petrisynth.running import race
from support import COMMAND, INSTANCES, is_running, pigeonhole, records, run, wait_until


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


@pytest.mark.parametrize("batch", [False, True])
@pytest.mark.parametrize("sign", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_no_process_is_left_behind(hard, sign, batch):
    if sign == signal.SIGKILL and not psutil.LINUX:
        pytest.skip("only Linux ends children whose parent is killed outright")
    command = [*COMMAND, "solve", hard.parent if batch else hard]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, start_new_session=True
    ) as process:
        parent = psutil.Process(process.pid)
        wait_until(lambda: len(parent.children(recursive=True)) >= 2 + batch)
        workers = parent.children(recursive=True)
        # A terminal sends Ctrl-C to the whole group.
        (os.killpg if sign == signal.SIGINT else os.kill)(process.pid, sign)
        _, errors = process.communicate(timeout=60)
    wait_until(lambda: not any(map(is_running, workers)))
    assert process.returncode == (-sign if sign == signal.SIGKILL else 128 + sign)
    assert "Traceback" not in errors


def test_a_failure_inside_an_engine_is_an_internal_error(monkeypatch):
    monkeypatch.setattr(race, "run_engine", lambda *_: os._exit(7))
    with pytest.raises(petrisynth.InternalError, match="exit status 7"):
        petrisynth.solve(petrisynth.load(INSTANCES / "coin.apt"))
