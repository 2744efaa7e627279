"""All games of a suite as one batch with one job, so that they share one start-up."""

import json
import sys
from collections.abc import Sequence
from statistics import median

from catalogue import Subject
from measuring import measure
from petrisynth.errors import InputError


def batch_finding(scramblings: Sequence[Sequence[Subject]], timeout: float, out: str) -> str:
    """The median time of the whole process, beside the sum of AdamSYNT's recorded times."""
    times = sorted(_batch_seconds(subjects, timeout, out) for subjects in scramblings)
    games = scramblings[0]
    finding = (
        f"- one batch of {len(games)} games, one job: {median(times):.3f} s"
        f" ({times[0]:.3f} to {times[-1]:.3f})"
    )
    theirs = [seconds for game in games if (seconds := game.peer.solved_in)]
    if len(theirs) == len(games):
        finding += (
            f"; AdamSYNT's {sum(theirs):.1f} s are {sum(theirs) / median(times):.0f} times that"
        )
    return finding


def _batch_seconds(subjects: Sequence[Subject], timeout: float, out: str) -> float:
    expected = {str(subject.path): subject.expected for subject in subjects}
    command = [sys.executable, "-P", "-m", "petrisynth", "solve", *expected, "--json", "--out", out]
    usage = measure(command, timeout * len(subjects))
    verdicts = {r["file"]: r["verdict"] for r in map(json.loads, usage.stdout.splitlines())}
    for file, verdict in expected.items():
        if verdicts.get(file) not in ([verdict] if verdict else ["realizable", "unrealizable"]):
            raise InputError(f"in the batch, {file} is {verdicts.get(file, 'not answered')}")
    return usage.seconds
