"""Runs a command, and measures its wall time and the peak memory of its process tree."""

import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import psutil

_SAMPLE_SECONDS = 0.05
_MAXRSS_BYTES = 1 if sys.platform == "darwin" else 1024


@dataclass(frozen=True)
class Usage:
    seconds: float
    megabytes: float
    stdout: str
    stderr: str
    killed: bool


def measure(command: Sequence[str], kill_after: float) -> Usage:
    # Files, because nobody would empty a pipe while we wait.
    with tempfile.TemporaryFile("w+") as stdout, tempfile.TemporaryFile("w+") as stderr:
        started = time.perf_counter()
        with subprocess.Popen(command, stdout=stdout, stderr=stderr) as process:
            watcher = _Watcher(process.pid, started + kill_after)
            watcher.start()
            try:
                _, status, resources = os.wait4(process.pid, 0)
                seconds = time.perf_counter() - started
                process.returncode = os.waitstatus_to_exitcode(status)
            finally:
                watcher.finished.set()
                watcher.join()
                process.terminate()
        # Samples miss short peaks, and ru_maxrss knows only the largest single process.
        peak = max(watcher.peak_bytes, resources.ru_maxrss * _MAXRSS_BYTES)
        stdout.seek(0)
        stderr.seek(0)
        return Usage(seconds, peak / 2**20, stdout.read(), stderr.read(), watcher.killed)


class _Watcher(threading.Thread):
    """Sums resident sizes, so a page that forked processes share counts once for each."""

    def __init__(self, pid: int, deadline: float) -> None:
        super().__init__()
        self._root, self._deadline = psutil.Process(pid), deadline
        self.finished = threading.Event()
        self.peak_bytes = 0
        self.killed = False

    def run(self) -> None:
        while not self.finished.wait(_SAMPLE_SECONDS):
            overdue, total = time.perf_counter() > self._deadline, 0
            self.killed |= overdue
            for process in self._tree():
                with suppress(psutil.Error):
                    total += process.memory_info().rss
                    if overdue:
                        process.kill()
            self.peak_bytes = max(self.peak_bytes, total)

    def _tree(self) -> list[psutil.Process]:
        try:
            return [self._root, *self._root.children(recursive=True)]
        except psutil.Error:
            return []
