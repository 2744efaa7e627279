"""A solve leaves the program that calls it alone, and does not depend on that program's state."""

import os
import resource
import subprocess
import textwrap

import pytest

from support import COMMAND, INSTANCES, long, pigeonhole, records, run, script

THREADED = "import threading; threading.Thread(target=threading.Event().wait, daemon=True).start()"


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "hard.apt").write_text(pigeonhole(22))
    return tmp_path


def test_a_timeout_sends_no_signal_to_an_asyncio_host(folder):
    text = """
        import asyncio, signal, time

        async def main():
            asyncio.get_running_loop().add_signal_handler(signal.SIGTERM, print, "terminated")
            petrisynth.running.jobs.game_from = lambda _: time.sleep(600)
            print(petrisynth.solve("hard.apt", timeout=0.3).verdict)
            await asyncio.sleep(0.1)

        asyncio.run(main())
        """
    assert script(text, folder) == ["unknown"]


def test_a_timeout_spares_a_threaded_host_that_dies_of_sigpipe(folder):
    """The worker is stopped before it has read its question, which exceeds a pipe's capacity."""
    (folder / "long.apt").write_text(pigeonhole(22) + "// padding\n" * 100_000)
    text = f"""
        import signal, time
        {THREADED}
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)
        print(petrisynth.solve("long.apt", timeout=0.001).verdict)
        time.sleep(0.2)
        """
    assert script(text, folder) == ["unknown"]


def test_the_hosts_signal_handlers_do_not_run_in_workers(folder):
    text = """
        import os, signal, sys
        from petrisynth.engines import registry
        real = registry.run_engine

        def signalled(*arguments):
            os.kill(os.getpid(), signal.SIGUSR1)
            return real(*arguments)

        registry.run_engine = signalled
        signal.signal(signal.SIGUSR1, lambda *_: os.mkdir("handled"))
        print(petrisynth.solve(sys.argv[1]).verdict)
        """
    assert script(text, folder) == ["realizable"]
    assert not (folder / "handled").exists()


def test_the_hosts_parameters_of_z3_neither_matter_nor_change(folder):
    text = """
        import sys, z3
        z3.set_param("proof", True)
        print(petrisynth.solve(sys.argv[1], solver="z3").verdict, z3.get_param("proof"))
        """
    assert script(text, folder) == ["realizable", "true"]


def test_python_may_print_while_it_starts_and_ends(folder, monkeypatch):
    chatter = "import atexit; print('hello', end=' ', flush=True); atexit.register(print, 'bye')"
    (folder / "sitecustomize.py").write_text(chatter)
    monkeypatch.setenv("PYTHONPATH", str(folder), prepend=os.pathsep)
    text = f"import sys; {THREADED}; print(petrisynth.solve(sys.argv[1], timeout=30).verdict)"
    assert script(text, folder) == ["hello", "realizable", "bye"]
    assert run("draw", INSTANCES / "alarm.apt", "-o", folder / "a.png").returncode == 0
    assert (folder / "a.png").read_bytes().startswith(b"\x89PNG")


def test_ctrl_c_inside_cadical_is_a_keyboard_interrupt_every_time(folder):
    text = """
        import itertools, os, subprocess
        from petrisynth.sat import Cadical
        holes = 12
        for _ in range(2):
            solver, seats = Cadical(), range(1, holes * (holes + 1) + 1)
            for pigeon in range(holes + 1):
                solver.add(seats[pigeon * holes : (pigeon + 1) * holes])
            for hole in range(holes):
                for a, b in itertools.combinations(seats[hole::holes], 2):
                    solver.add([-a, -b])
            with subprocess.Popen(["sh", "-c", f"sleep 0.2; kill -INT {os.getpid()}"]):
                try:
                    solver.solve()
                except KeyboardInterrupt:
                    print("interrupted")
        """
    assert script(text, folder) == ["interrupted"] * 2


@long
def test_a_failed_allocation_in_cadical_is_a_limit(folder, monkeypatch):
    """A variable with a huge number makes CaDiCaL ask for gigabytes at once."""
    greedy = """
        from petrisynth.sat import Cadical
        Cadical.solve = lambda self, *_: self.add([2**30])
        """
    (folder / "sitecustomize.py").write_text(textwrap.dedent(greedy))
    monkeypatch.setenv("PYTHONPATH", str(folder), prepend=os.pathsep)
    done = subprocess.run(
        [*COMMAND, "solve", INSTANCES / "alarm.apt", "--json", "--engine", "bounded"],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30)),
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stderr) == (3, "")
    assert "memory limit of 1024 MB" in records(done)[0]["reason"]
