"""Batches on a real Dask scheduler with two workers, all on the loopback interface."""

import json
import os
import shutil
import signal
import socket
import subprocess
import sys
from contextlib import contextmanager

import psutil
import pytest

import petrisynth
from desk import WON, Desk
from petrisynth.batches import cluster as cluster_module
from petrisynth.errors import InputError
from support import is_running, long, pigeonhole, records, wait_until

distributed = pytest.importorskip(
    "distributed", reason="Dask is not installed: pip install 'petrisynth[cluster]'"
)

LOOPBACK = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"

pytestmark = long


class Cluster:
    def __init__(self, folder):
        self.folder, self.processes, self.workers = folder, [], []

    def start_scheduler(self, posing=None):
        file = self.folder / "scheduler.json"
        flags = "--port", "0", "--scheduler-file", file
        self.scheduler = self.start("scheduler", *flags, without="petrisynth", posing=posing)
        wait_until(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        self.address = json.loads(file.read_text())["address"]
        self.flags = "--scheduler", self.address

    def start_workers(self, count, without=None, posing=None):
        flags = self.address, "--nthreads", "1", "--no-nanny", "--local-directory", self.folder
        self.workers += [
            self.start("worker", *flags, without=without, posing=posing) for _ in range(count)
        ]
        with distributed.Client(self.address) as client:
            client.wait_for_workers(sum(map(is_running, self.workers)), timeout=60)

    def start(self, role, *flags, without, posing):
        """`posing` has versions that the process claims to have."""
        hide = f"import sys; sys.modules['{without}'] = None; " if without else ""
        if posing:
            hide += (
                "import distributed.versions as v; real = v.get_package_info; "
                f"v.get_package_info = lambda *a: real(*a) | {posing}; "
            )
        program = f"{hide}from distributed.cli.dask_{role} import main; main()"
        command = [sys.executable, "-c", program, *flags, *LOOPBACK]
        self.processes.append(psutil.Popen(command, cwd=self.folder, stderr=subprocess.DEVNULL))
        return self.processes[-1]

    def solvers(self):
        return [child for worker in self.workers for child in worker.children(recursive=True)]

    def wait_for_solvers(self):
        """The processes of one game: its worker and an engine."""
        wait_until(lambda: len(self.solvers()) >= 2)
        return self.solvers()


@contextmanager
def started(folder, posing=None):
    cluster = Cluster(folder)
    try:
        cluster.start_scheduler(posing)
        yield cluster
    finally:
        for process in cluster.processes:
            if is_running(process):
                process.kill()
            process.wait()


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with started(tmp_path_factory.mktemp("elsewhere")) as cluster:
        cluster.start_workers(2)
        yield cluster


@pytest.fixture
def desk(tmp_path):
    return Desk(tmp_path)


def test_files_travel_both_ways_and_limits_hold(cluster, desk):
    (desk.games / "broken.apt").write_text("nonsense")
    (desk.games / "hard.apt").write_text(pigeonhole(22))
    done = desk.solve(*cluster.flags, "--json", "--timeout", 2, "--out", "o", "--controllers", "o")
    found = sorted(records(done), key=lambda record: record["file"])
    assert [r["verdict"] for r in found] == ["realizable", "unrealizable", "error", "unknown"]
    assert found[-1]["reason"].startswith("timeout after 2 s")
    assert done.returncode == 2
    for path in ("a.strategy.apt", "a"):
        assert petrisynth.check(petrisynth.load(WON), desk.path / "o" / path)
    assert not list(cluster.folder.rglob("*.apt"))


def test_a_single_game_under_a_memory_limit(cluster, desk):
    (desk.games / "hard.apt").write_text(pigeonhole(22))
    done = desk.solve(*cluster.flags, "--memory", 5, what="games/hard.apt")
    assert done.returncode == 3
    assert done.stdout.startswith("UNKNOWN\nMemory limit of 5 MB reached")


@pytest.mark.parametrize("sign", [signal.SIGKILL, signal.SIGINT])
def test_a_stopped_batch_frees_the_workers_and_a_rerun_decides_each_game_once(cluster, desk, sign):
    (desk.games / "c.apt").write_text(pigeonhole(22))
    with desk.running(*cluster.flags) as process:
        desk.wait_for_lines(2)
        solvers = cluster.wait_for_solvers()
        process.send_signal(sign)
        _, errors = process.communicate(timeout=60)
    assert process.returncode == (130 if sign == signal.SIGINT else -sign)
    assert "Traceback" not in errors
    wait_until(lambda: not any(map(is_running, solvers)))
    with open(desk.results, "a") as results:
        results.write('{"schema": 1, "file": "games/c')
    (desk.games / "c.apt").write_text(pigeonhole(3))
    assert desk.solved(*cluster.flags) == ["c.apt"]
    assert desk.recorded() == ["a.apt", "b.apt", "c.apt"]


def test_a_killed_game_costs_only_itself(cluster, desk):
    (desk.games / "0.apt").write_text(pigeonhole(22))
    with desk.running(*cluster.flags) as process:
        desk.wait_for_lines(2)
        os.kill(cluster.wait_for_solvers()[0].pid, signal.SIGKILL)
        output, _ = process.communicate(timeout=60)
    assert output.endswith("3 games: 1 realizable, 1 unrealizable, 1 unknown\n")


def test_a_worker_without_petrisynth_and_a_lost_scheduler_are_named(desk, tmp_path_factory):
    with started(tmp_path_factory.mktemp("bare")) as cluster:
        with desk.running(*cluster.flags) as process:
            assert "no workers yet" in process.stderr.readline()
            cluster.start_workers(1, without="petrisynth")
            _, late = process.communicate(timeout=60)
        done = desk.solve(*cluster.flags)
        assert (process.returncode, done.returncode, done.stdout) == (2, 2, "")
        assert "needs petrisynth" in late
        assert "needs petrisynth" in done.stderr
        cluster.workers[0].kill()
        cluster.workers[0].wait()
        with desk.running(*cluster.flags) as process:
            assert "no workers yet" in process.stderr.readline()
            cluster.scheduler.kill()
            _, errors = process.communicate(timeout=60)
    assert (process.returncode, desk.lines()) == (2, [])
    assert "Dask scheduler at" in errors
    assert "Traceback" not in errors


def test_a_worker_with_other_code_is_refused_before_it_imports_any(desk, tmp_path, monkeypatch):
    package = shutil.copytree(petrisynth.__path__[0], tmp_path / "site" / "petrisynth")
    with open(package / "__init__.py", "a") as file:
        file.write("open('imported', 'w')\n")
    with started(tmp_path / "site") as cluster:
        with monkeypatch.context() as patch:
            patch.setenv("PYTHONPATH", str(tmp_path / "site"))
            cluster.start_workers(1)
        done = desk.solve(*cluster.flags)
    assert (done.returncode, done.stdout) == (2, "")
    assert "its code has the digest" in done.stderr
    assert not (cluster.folder / "imported").exists()


@pytest.mark.filterwarnings("ignore:Mismatched versions")
@pytest.mark.parametrize(
    ("scheduler", "worker", "message"),
    [
        ({"python": "3.99.0.final.0"}, None, "the scheduler has Python 3.99, and this machine 3."),
        (None, {"distributed": "2001.1.0"}, "has distributed 2001.1.0, and this machine"),
    ],
)
def test_other_versions_are_refused_at_once(desk, tmp_path_factory, scheduler, worker, message):
    with started(tmp_path_factory.mktemp("other"), scheduler) as cluster:
        if worker:
            cluster.start_workers(1, posing=worker)
        done = desk.solve(*cluster.flags)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert message in done.stderr


def connect(address):
    with cluster_module.cluster_runner(address, print):
        pass


def test_an_unreachable_scheduler_is_bad_input(monkeypatch):
    monkeypatch.setattr(cluster_module, "CONNECT_SECONDS", 0.3)
    with socket.socket() as deaf, pytest.raises(InputError, match="cannot reach"):
        deaf.bind(("127.0.0.1", 0))
        connect(f"127.0.0.1:{deaf.getsockname()[1]}")


@pytest.mark.parametrize("address", ["", "127.0.0.1:port"])
def test_a_malformed_address_ends_the_command(desk, address):
    with desk.running("--scheduler", address) as process:
        _, errors = process.communicate(timeout=60)
    assert (process.returncode, errors.count("\n")) == (2, 1)


def test_ctrl_c_while_connecting(desk):
    with socket.create_server(("127.0.0.1", 0)) as mute:
        mute.settimeout(60)
        address = f"127.0.0.1:{mute.getsockname()[1]}"
        with desk.running("--scheduler", address) as process, mute.accept()[0]:
            process.send_signal(signal.SIGINT)
            _, errors = process.communicate(timeout=60)
    assert process.returncode == 130
    assert "Traceback" not in errors


def test_without_dask_the_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"petrisynth\[cluster\]"):
        connect("127.0.0.1:0")
