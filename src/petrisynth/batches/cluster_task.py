"""One game on a Dask worker, in a fresh interpreter.

A fork of the worker would inherit its threads' locks, and its memory would count against the limit.
"""

import os
import pickle
import subprocess
import sys
from contextlib import suppress
from tempfile import TemporaryFile
from typing import Any

from petrisynth.batches.local import TICK_SECONDS, run_locally
from petrisynth.running.child import Crash, die_with

_PARTING_SECONDS = 2


def run_task(job: bytes) -> bytes:
    """From a pickled Job to a pickled Outcome or Crash."""
    # -P keeps the worker's directory off the import path.
    command = [sys.executable, "-P", "-m", __name__, str(os.getpid())]
    with TemporaryFile() as question, TemporaryFile() as answer:
        question.write(job)
        question.seek(0)
        # Ctrl-C at the worker's terminal must move the game elsewhere, not fail it.
        process = subprocess.Popen(command, stdin=question, stdout=answer, start_new_session=True)
        try:
            while process.returncode is None and not _is_cancelled():
                with suppress(subprocess.TimeoutExpired):
                    process.wait(TICK_SECONDS)
        finally:
            _stop(process)
        answer.seek(0)
        code = process.returncode
        return pickle.dumps(Crash.of_exit(code)) if code else answer.read()


def _is_cancelled() -> bool:
    """Dask cannot interrupt a running task; it only marks it."""
    from distributed import get_worker

    worker: Any = get_worker()
    task = worker.state.tasks.get(worker.get_current_task())
    return task is None or task.state == "cancelled"


def _stop(process: subprocess.Popen[bytes]) -> None:
    process.terminate()
    with suppress(subprocess.TimeoutExpired):
        process.wait(_PARTING_SECONDS)
    process.kill()
    process.wait()


def _serve(worker: int) -> None:
    die_with(worker)
    with os.fdopen(os.dup(sys.stdout.fileno()), "wb") as answer:
        # Nothing that a solver prints may end up in the answer.
        os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
        ((_, outcome),) = run_locally(1, [pickle.load(sys.stdin.buffer)])
        pickle.dump(outcome, answer)


if __name__ == "__main__":
    _serve(int(sys.argv[1]))
