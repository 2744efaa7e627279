import os
import signal
import subprocess

import psutil
import pytest


def pytest_addoption(parser):
    parser.addoption(
        "--long",
        action="store_true",
        help="also run the tests marked `long`, and those in a browser",
    )


def pytest_configure():
    """A job in the background inherits Ctrl-C as ignored, and so would the commands under test."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_collection_modifyitems(config, items):
    for item in items:
        is_marked = item.get_closest_marker("long") or item.get_closest_marker("longest")
        is_long = is_marked or "browser" in item.fixturenames
        if is_long and not config.getoption("--long"):
            item.add_marker(pytest.mark.skip(reason="a long run; pass --long"))


@pytest.fixture(autouse=True, scope="session")
def forking():
    """pytest's own thread would make every call start a fresh Python, which sees no patches.

    tests/running/test_hosts.py has the other way, in processes of its own.
    """
    with pytest.MonkeyPatch.context() as patch:
        for module in "launching", "limits":
            patch.setattr(f"petrisynth.running.{module}.can_fork", lambda: hasattr(os, "fork"))
        # Engines run in this process here, where a thread for each solver call would cost minutes.
        patch.setattr("petrisynth.sat._may_be_interrupted", lambda: False)
        yield


@pytest.fixture(autouse=True)
def failures_kill_their_children(monkeypatch):
    """Leaving `with Popen()` waits without a limit, so on a failure the child is killed first."""
    leave = subprocess.Popen.__exit__

    def kill_and_leave(process, kind, *rest):
        if kind:
            process.kill()
        return leave(process, kind, *rest)

    monkeypatch.setattr(subprocess.Popen, "__exit__", kill_and_leave)


@pytest.fixture(autouse=True, scope="module")
def no_process_is_left():
    yield
    children = psutil.Process().children(recursive=True)
    _, left = psutil.wait_procs(children, timeout=5)
    for process in left:
        process.kill()
    assert not left
