"""Rids a new worker of what it has inherited from the program that called petrisynth."""

import gc
import os
import signal
import sys
import warnings

ALL_SIGNALS = frozenset(map(int, signal.valid_signals()))
GC_THRESHOLDS = 200_000, 50, 100
"""A search makes millions of objects and next to no cycles, so collections can be rare."""

_STACK_FRAMES = 1000
"""Python's default. A fork starts as deep in the stack as its parent was."""


def clean_process_state() -> None:
    _reset_signals()
    _silence_output()
    sys.settrace(None)
    sys.setprofile(None)
    sys.setrecursionlimit(sys.getrecursionlimit() + _STACK_FRAMES)
    warnings.simplefilter("ignore")
    if z3 := sys.modules.get("z3"):
        z3.reset_params()
    # Frozen, the parent's objects are never finalised here.
    gc.freeze()
    gc.enable()
    gc.set_threshold(*GC_THRESHOLDS)


def _reset_signals() -> None:
    """All but a few signals stay blocked, so no handler of the host runs, whoever has set it.

    Ctrl-C is among the blocked: it is for the parent, which then stops its workers.
    """
    signal.set_wakeup_fd(-1)
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    if hasattr(signal, "pthread_sigmask"):
        # SIGIO tells of the parent's end, SIGTSTP is Ctrl-Z, and an ignored SIGCHLD loses statuses.
        plain = {signal.SIGIO, signal.SIGTSTP, signal.SIGCHLD}
        for number in plain:
            signal.signal(number, signal.SIG_DFL)
        signal.pthread_sigmask(signal.SIG_SETMASK, ALL_SIGNALS - plain - {signal.SIGTERM})


def _silence_output() -> None:
    """What a solver prints, such as its last words, is no output of the host."""
    if not os.environ.get("PETRISYNTH_DEBUG"):
        with open(os.devnull, "wb") as nowhere:
            for stream in 1, 2:
                os.dup2(nowhere.fileno(), stream)
