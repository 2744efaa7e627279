"""A function call in a process of its own.

CaDiCaL cannot be interrupted, so a limit can only be enforced from outside its process.
"""

import gc
import multiprocessing
import os
import signal
import sys
import traceback
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from multiprocessing.connection import Connection, wait
from typing import Generic, TypeVar

Value = TypeVar("Value")

_SET_PARENT_DEATH_SIGNAL = 1
_PARTING_SECONDS = 1.0
_POSIX = os.name == "posix"


@dataclass(frozen=True)
class Crash:
    """The process ended without a value."""

    cause: str
    lacked_memory: bool = False

    @staticmethod
    def of_exit(code: int) -> "Crash":
        how = f"signal {-code}" if code < 0 else f"exit status {code}"
        # The kernel kills with signal 9 when memory runs out.
        return Crash(f"the worker process ended with {how}", code == -9)


class Child(Generic[Value]):
    """Calls `function(send)`. What it passes to `send` reaches `on_news`."""

    def __init__(
        self,
        function: Callable[[Callable[[object], None]], Value],
        on_news: Callable[[object], None] = lambda _: None,
        has_children: bool = False,
    ) -> None:
        self.outcome: Value | Crash | None = None
        self._on_news, self._has_children = on_news, has_children
        forks = "fork" in multiprocessing.get_all_start_methods()
        context = multiprocessing.get_context("fork") if forks else multiprocessing.get_context()
        self.connection, theirs = context.Pipe(duplex=False)
        self._process = context.Process(target=_serve, args=(function, theirs, os.getpid()))
        try:
            self._start()
        except BaseException:
            # A Ctrl-C held back during the start arrives before anyone owns the child.
            if self._process.pid is not None:
                self._process.kill()
            raise
        theirs.close()

    def _start(self) -> None:
        # Pool and Dask workers are daemons, which may not have children lest these be orphaned.
        # Ours are always stopped by their owner.
        current = multiprocessing.current_process()
        daemon, current.daemon = current.daemon, False
        # The child inherits the mask: Ctrl-C is for the parent, which then stops it.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT}) if _POSIX else None
        try:
            self._process.start()
        finally:
            current.daemon = daemon
            if mask is not None:
                signal.pthread_sigmask(signal.SIG_SETMASK, mask)

    def receive(self) -> None:
        try:
            final, value = self.connection.recv()
        except (EOFError, OSError):
            self._process.join()
            final, value = True, Crash.of_exit(self._process.exitcode or 0)
        if final:
            self.outcome = value
        else:
            self._on_news(value)

    def megabytes(self) -> float:
        import psutil

        try:
            return float(psutil.Process(self._process.pid).memory_info().rss / 2**20)
        except psutil.Error:
            return 0.0

    def stop(self) -> None:
        # A child with children of its own needs the chance to stop them.
        if self._has_children and self.outcome is None:
            self._process.terminate()
            self._process.join(_PARTING_SECONDS)
        self._process.kill()
        self._process.join()
        self.connection.close()


def poll(children: Iterable[Child[Value]], seconds: float | None) -> list[Child[Value]]:
    """Wait at most so long for a message. Returns the children that have ended, stopped."""
    by_connection: dict[object, Child[Value]] = {child.connection: child for child in children}
    ended = []
    for connection in wait([child.connection for child in by_connection.values()], seconds):
        child = by_connection[connection]
        child.receive()
        if child.outcome is not None:
            child.stop()
            ended.append(child)
    return ended


def _serve(
    function: Callable[[Callable[[object], None]], object], connection: Connection, parent: int
) -> None:
    die_with(parent)
    # A search makes millions of objects and next to no cycles.
    gc.freeze()
    gc.set_threshold(200_000, 50, 100)
    outcome: object
    try:
        outcome = function(lambda news: connection.send((False, news)))
    except MemoryError:
        outcome = Crash("out of memory", lacked_memory=True)
    except Exception as error:
        where = traceback.extract_tb(error.__traceback__)[-1]
        place = f"{os.path.basename(where.filename)}:{where.lineno}"
        outcome = Crash(f"{error} ({type(error).__name__} at {place})")
    connection.send((True, outcome))


def die_with(parent: int) -> None:
    """Even a parent that is killed outright leaves no solver behind, on Linux."""
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    if sys.platform == "linux":
        import ctypes

        ctypes.CDLL(None).prctl(_SET_PARENT_DEATH_SIGNAL, signal.SIGKILL)
        if os.getppid() != parent:
            os._exit(1)
