"""One game under one engine and solver, as whole `petrisynth solve` processes."""

import json
import sys
from dataclasses import dataclass
from pathlib import Path

from catalogue import Subject
from measuring import measure
from petrisynth.model.result import Verdict
from petrisynth.running.settings import Settings
from petrisynth.views.records import ERROR, Record

# The command's own timeout leaves out reading the game and writing the strategy.
_GRACE_SECONDS = 30


@dataclass(frozen=True)
class Trial:
    subject: Subject
    settings: Settings
    seconds: float
    megabytes: float
    record: Record

    @property
    def verdict(self) -> str:
        return str(self.record["verdict"])

    @property
    def contradicts(self) -> bool:
        answered = self.verdict in (Verdict.REALIZABLE, Verdict.UNREALIZABLE)
        return answered and self.subject.expected not in (None, self.verdict)

    @property
    def faulty(self) -> bool:
        return self.contradicts or self.verdict == ERROR

    @property
    def solved(self) -> bool:
        return not self.faulty and self.verdict != Verdict.UNKNOWN

    @property
    def places(self) -> int | None:
        return int(self.record["strategy"]["places"]) if "strategy" in self.record else None

    @property
    def speedup(self) -> float | None:
        """AdamSYNT's recorded time over ours; a lower bound where AdamSYNT timed out."""
        theirs = self.subject.peer.seconds
        return theirs / self.seconds if theirs and self.solved else None


def label(settings: Settings) -> str:
    return f"{settings.engine}/{settings.solver}"


def median_trial(subject: Subject, settings: Settings, repeats: int, scratch: Path) -> Trial:
    """The run of median wall time, so its figures belong together. A faulty run comes first."""
    trials = [_trial(subject, settings, scratch) for _ in range(repeats)]
    trials.sort(key=lambda trial: trial.seconds)
    return next((trial for trial in trials if trial.faulty), trials[repeats // 2])


def _trial(subject: Subject, settings: Settings, scratch: Path) -> Trial:
    assert settings.limits.timeout is not None
    command = [sys.executable, "-m", "petrisynth", "solve", str(subject.path), "--json"]
    command += [
        "--strategy",
        str(scratch / "strategy.apt"),
        "--timeout",
        str(settings.limits.timeout),
    ]
    command += ["--engine", settings.engine, "--solver", settings.solver]
    if settings.limits.memory:
        command += ["--memory", str(settings.limits.memory)]
    usage = measure(command, settings.limits.timeout + _GRACE_SECONDS)
    record: Record
    if usage.killed:
        record = {"verdict": Verdict.UNKNOWN, "reason": "killed long after its timeout"}
    else:
        try:
            record = json.loads(usage.stdout)
        except ValueError:
            last_words = usage.stderr.strip().rpartition("\n")[2]
            record = {"verdict": ERROR, "reason": last_words or "no output"}
        # Plays can be large, and this process must stay small for ru_maxrss to be right.
        record.pop("plays", None)
    return Trial(subject, settings, usage.seconds, usage.megabytes, record)
