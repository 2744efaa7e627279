"""Callers and platforms that users have. Other platforms are simulated, in every process."""

import os
import signal
import subprocess
import textwrap

import psutil
import pytest

from desk import Desk
from support import COMMAND, is_running, long, pigeonhole, records, script, wait_until

# They are loaded before the disguise, under which they would look for parts that are not there.
LIBRARIES = "import typer, zoneinfo\n"
HOSTS = {
    "linux": "",
    "macos": "import psutil, sys; sys.platform = 'darwin'",
    "windows": """
        import os, psutil, shutil, subprocess, sys
        sys.platform = "win32"
        del os.fork
        for module in "fcntl", "ctypes":
            sys.modules[module] = None
        real = os.replace

        def replace(source, target):
            if os.path.realpath(target) in (file.path for file in psutil.Process().open_files()):
                raise PermissionError(13, "Access is denied")
            real(source, target)

        os.replace = replace
        """,
}


@pytest.fixture
def host(request, tmp_path_factory, monkeypatch):
    folder = tmp_path_factory.mktemp("host")
    (folder / "sitecustomize.py").write_text(LIBRARIES + textwrap.dedent(HOSTS[request.param]))
    monkeypatch.setenv("PYTHONPATH", str(folder), prepend=os.pathsep)
    return request.param


def on(*hosts):
    return pytest.mark.parametrize("host", hosts, indirect=True)


@on("linux", "windows")
def test_a_script_needs_no_main_guard(host, tmp_path):
    text = """
        import sys
        print("once")
        game = petrisynth.load(sys.argv[1])
        print(petrisynth.solve(game).verdict)
        print(petrisynth.solve(game, timeout=60).strategy.game is game)
        """
    assert script(text, tmp_path) == ["once", "realizable", "True"]


@pytest.mark.parametrize("threads", [0, 1], ids=["script", "notebook"])
@long
def test_the_callers_memory_does_not_count(threads, tmp_path):
    (tmp_path / "hard.apt").write_text(pigeonhole(22))
    text = f"""
        import sys, threading
        for _ in range({threads}):
            threading.Thread(target=threading.Event().wait, daemon=True).start()
        ballast = b"x" * (300 << 20)
        print(petrisynth.solve(sys.argv[1], memory=200).verdict)
        print(petrisynth.solve("hard.apt", memory=5).reason)
        """
    assert script(text, tmp_path)[:3] == ["realizable", "memory", "limit"]


def test_an_import_that_another_thread_holds_hangs_nothing(tmp_path):
    text = """
        import sys, threading
        inside = threading.Event()

        class Slow:
            def find_spec(self, name, path, target=None):
                if name == "z3" and threading.current_thread().daemon:
                    return importlib.util.spec_from_loader(name, self)

            def create_module(self, spec):
                return None

            def exec_module(self, module):
                inside.set()
                threading.Event().wait()

        import importlib.util
        sys.meta_path.insert(0, Slow())
        threading.Thread(target=__import__, args=["z3"], daemon=True).start()
        inside.wait()
        for timeout in 60, None:
            print(petrisynth.solve(sys.argv[1], solver="z3", timeout=timeout).verdict)
        """
    assert script(text, tmp_path) == ["realizable"] * 2


def test_pools_of_threads_and_of_processes_may_call(tmp_path):
    text = """
        import multiprocessing.pool, sys
        for pool in multiprocessing.get_context("fork").Pool, multiprocessing.pool.ThreadPool:
            with pool(2) as workers:
                print(*(r.verdict for r in workers.map(petrisynth.solve, sys.argv[1:] * 2)))
        """
    assert script(text, tmp_path) == ["realizable"] * 4


@pytest.mark.parametrize("batch", [False, True])
@pytest.mark.parametrize(
    ("host", "sign"),
    [
        ("linux", signal.SIGINT),
        ("linux", signal.SIGTERM),
        ("linux", signal.SIGKILL),
        pytest.param("macos", signal.SIGKILL, marks=long),
        pytest.param("windows", signal.SIGINT, marks=long),
        pytest.param("windows", signal.SIGKILL, marks=long),
    ],
    indirect=["host"],
)
def test_no_process_is_left_behind(host, sign, batch, tmp_path):
    (tmp_path / "hard.apt").write_text(pigeonhole(22))
    command = [*COMMAND, "solve", tmp_path if batch else tmp_path / "hard.apt", "--engine=exact"]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, start_new_session=True
    ) as process:
        parent = psutil.Process(process.pid)
        wait_until(lambda: len(parent.children(recursive=True)) >= 1 + batch)
        workers = parent.children(recursive=True)
        # By then the engine is inside its solver.
        wait_until(lambda: workers[-1].cpu_times().user > 0.7)
        # A terminal sends Ctrl-C to the whole group.
        (os.killpg if sign == signal.SIGINT else os.kill)(process.pid, sign)
        _, errors = process.communicate(timeout=60)
    wait_until(lambda: not any(map(is_running, workers)))
    assert process.returncode == (-sign if sign == signal.SIGKILL else 128 + sign)
    assert "Traceback" not in errors


@on("windows")
@long
def test_windows_expands_paths_but_not_patterns_and_replaces_the_results(host, tmp_path):
    desk = Desk(tmp_path)
    (desk.path / "Elsewhere").touch()
    flags = "--json", "--env", "E*"
    found = records(desk.solve(*flags, what="games/*.apt"))
    assert [record["verdict"] for record in found] == ["realizable", "unrealizable"]
    done = desk.solve(*flags, "--out", "out")
    assert done.returncode == 0, done.stderr
    assert desk.recorded() == ["a.apt", "b.apt"]
    assert desk.lines()[0]["options"]["env"] == ["E*"]
