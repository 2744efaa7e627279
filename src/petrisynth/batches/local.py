"""Runs many games on this machine, each in a process of its own."""

from collections.abc import Callable, Generator, Iterable
from functools import partial

from petrisynth.engines.registry import engine
from petrisynth.errors import InternalError
from petrisynth.model.result import Result, Verdict
from petrisynth.running.child import Child, Crash, poll
from petrisynth.running.jobs import Job, Outcome, failed, run_job
from petrisynth.views.records import result_record

TICK_SECONDS = 0.25

Outcomes = Generator[tuple[Job, Outcome], None, None]
Watcher = Callable[[str], None]
"""Is told what is going on, at every tick."""
Runner = Callable[[Iterable[Job], Watcher], Outcomes]


def run_locally(workers: int, jobs: Iterable[Job], watch: Watcher = lambda _: None) -> Outcomes:
    """Yields outcomes as they arrive. Closing the iterator stops whatever still runs."""
    running: dict[Child[Outcome], Job] = {}
    pending = iter(jobs)
    # Workers inherit what is imported here, instead of importing it once a game.
    engine("bounded")
    try:
        while True:
            while len(running) < workers and (job := next(pending, None)):
                running[Child(partial(_work, job), has_children=True)] = job
            if not running:
                return
            watch(", ".join(job.file for job in running.values()))
            for child in poll(running, TICK_SECONDS):
                job = running.pop(child)
                assert child.outcome is not None
                yield job, survive(job, child.outcome)
    finally:
        for child in running:
            child.stop()


def survive(job: Job, outcome: Outcome | Crash) -> Outcome:
    """A crash costs the one game."""
    if not isinstance(outcome, Crash):
        return outcome
    if outcome.lacked_memory:
        return Outcome(result_record(job.file, Result(Verdict.UNKNOWN, reason=outcome.cause)))
    return failed(job.file, InternalError(outcome.cause))


def _work(job: Job, _send: Callable[[object], None]) -> Outcome:
    return run_job(job)
