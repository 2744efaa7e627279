"""The rule by which a rerun skips a game, and what a run notes down for the next."""

import json
import math
import os
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import asdict
from hashlib import sha256
from pathlib import Path

from petrisynth.batches.claims import is_controller_file
from petrisynth.batches.destinations import Destinations
from petrisynth.batches.request import SolveRequest
from petrisynth.batches.results_file import ResultsFile, key_of
from petrisynth.errors import InputError, InternalError
from petrisynth.formats.roles import has_role
from petrisynth.running.jobs import (
    REPORT_SUFFIX,
    STRATEGY_SUFFIX,
    Job,
    Outcome,
    failed,
    warnings_of_win,
)
from petrisynth.running.settings import DEFAULT_TIMEOUT
from petrisynth.running.sources import game_from
from petrisynth.views.records import ERROR, RESUMED, Record, is_decided

_CONTROLLERS = "controllers"
_EXAMINED = "examined"
_NEWER_OPTIONS = re.compile(rb'(?i)forgetful|pending(" value)?\s*(=\s*"|>)[^"<]*,')
"""Earlier releases ignored forgetful places, and took several duties on a place for one."""
_BOOKKEEPING = ("sha256", "options", "limits", "written", "replaces", "copy_of", _EXAMINED)


class EarlierResults:
    def __init__(
        self,
        results: ResultsFile,
        request: SolveRequest,
        destinations: Destinations,
        files: Iterable[str],
    ) -> None:
        self._results, self._destinations = results, destinations
        self._batch = {os.path.abspath(file) for file in files}
        settings = request.settings
        self._options = {
            "engine": settings.engine,
            "solver": settings.solver,
            "max_bound": settings.max_bound,
            "minimize": settings.minimize,
            "env": sorted(set(request.patterns.env)),
            "bad": sorted(set(request.patterns.bad)),
        }
        # Left out otherwise, so that the lines of earlier releases still match.
        if request.patterns.ignore_timing:
            self._options["ignore_timing"] = True
        if settings.sketch:
            self._options["sketch"] = settings.sketch.text
        # Their order decides the duty of a place that several match.
        self._pending = list(dict.fromkeys(request.patterns.pending))
        self._forgetful = sorted(set(request.patterns.forgetful))
        self._duties: dict[str, bool] = {}
        limits = asdict(settings.limits)
        # JSON has no infinity.
        self._limits = {name: limit and min(limit, 1e18) for name, limit in limits.items()}

    def key(self, job: Job) -> str:
        return key_of(self._question(job))

    def recall(self, job: Job) -> Outcome | None:
        """The recorded outcome, unless the game has to be solved."""
        earlier = self._earlier(job)
        if not earlier or self._may_shrink(earlier) or not self._has_files(job.file, earlier):
            return None
        outcome = _as_outcome(earlier, job)
        if self._is_other_game(earlier["file"], job.file):
            line = {key: value for key, value in earlier.items() if key != "replaces"}
            warnings = {"warnings": outcome.record["warnings"]} if "warnings" in line else {}
            self._results.append(line | warnings | {"file": job.file, "copy_of": earlier["file"]})
        return outcome

    def reconcile(self, job: Job, outcome: Outcome) -> Outcome:
        """The outcome that stands when a decided game was solved again: not a worse one.

        It follows from the record alone, so the verdict can be shown before the outputs exist.
        """
        earlier, record = self._earlier(job), outcome.record
        if not earlier or record.get("internal"):
            return outcome
        if is_decided(record) and record["verdict"] != earlier["verdict"]:
            cause = f"{record['verdict']} now, but {earlier['verdict']} in {self._results.path}"
            return failed(job.file, InternalError(cause))
        if _places(record) > _places(earlier) and self._has_files(job.file, earlier):
            return _as_outcome(earlier, job)
        return outcome

    def note(self, job: Job | None, outcome: Outcome) -> None:
        """There is no job for a file that could not be read."""
        earlier = job and self._earlier(job)
        line: Record = outcome.record | self._question(job)
        if line["verdict"] != ERROR:
            line["limits"] = self._limits
        written = _digests(outcome)
        if earlier and line.pop(RESUMED, False):
            written = earlier.get("written", {})
        if "strategy" in line:
            line[_EXAMINED] = True
        if written:
            line["written"] = written
        if earlier and is_decided(line) and _is_same_or_gone(earlier["file"], line["file"]):
            line["replaces"] = earlier["file"]
        self._results.append(line)

    def _question(self, job: Job | None) -> Record:
        question: Record = {"sha256": job and _digest(job.data), "options": self._options}
        if self._pending or (job and self._may_have_duties(job, key_of(question))):
            question["options"] = self._options | {"pending": self._pending}
        if self._forgetful or (job and _NEWER_OPTIONS.search(job.data.replace(b"\0", b""))):
            question["options"] = question["options"] | {"forgetful": self._forgetful}
        return question

    def _may_have_duties(self, job: Job, key: str) -> bool:
        """Lines without the option `pending` may stem from a release that ignored duties."""
        if key not in self._duties:
            # Zeros pad the letters in UTF-16 and UTF-32.
            may = b"pending" in job.data.replace(b"\0", b"").lower()
            if may and self._results.decided(key):
                with suppress(InputError):
                    places = job.source.document().places.values()
                    may = any(has_role(place.options, "pending") for place in places)
            self._duties[key] = may
        return self._duties[key]

    def _earlier(self, job: Job) -> Record | None:
        """The game's own line, else one under a former name, else that of a copy."""
        lines, path = self._results.decided(self.key(job)), os.path.abspath(job.file)
        if job.file in lines:
            return lines[job.file]

        def distance(name: str) -> tuple[bool, bool]:
            return os.path.abspath(name) != path, self._is_other_game(name, job.file)

        return lines[min(lines, key=distance)] if lines else None

    def _is_other_game(self, name: str, file: str) -> bool:
        path = os.path.abspath(name)
        return path in self._batch and path != os.path.abspath(file)

    def _may_shrink(self, earlier: Record) -> bool:
        """A search for the minimum that a limit cut short is worth another go under a wider one."""
        if not self._options["minimize"] or earlier.get("strategy", {}).get("minimal", True):
            return False
        before = earlier.get("limits", {})
        return any(
            (self._limits[name] or unset) > (before.get(name) or unset)
            for name, unset in (("timeout", DEFAULT_TIMEOUT), ("memory", math.inf))
        )

    def _has_files(self, file: str, earlier: Record) -> bool:
        """A file that merely exists may stem from other content or other options."""
        won = "strategy" in earlier
        try:
            found = [
                (ending, _digest(_content(path)))
                for ending in ((REPORT_SUFFIX, STRATEGY_SUFFIX) if won else (REPORT_SUFFIX,))
                for path in self._destinations.paths(file, ending)
            ]
            if won and (folder := self._destinations.controller_folder(file)):
                names = filter(is_controller_file, os.listdir(folder))
                contents = {name: _content(os.path.join(folder, name)) for name in names}
                found.append((_CONTROLLERS, _joint_digest(contents)))
        except OSError:
            return False
        return all(earlier.get("written", {}).get(kind) == digest for kind, digest in found)


def _as_outcome(line: Record, job: Job) -> Outcome:
    record = {key: value for key, value in line.items() if key not in _BOOKKEEPING}
    former = f"{line['file']}:"
    warnings = [
        f"{job.file}:{warning.removeprefix(former)}" if warning.startswith(former) else warning
        for warning in line.get("warnings", ())
    ]
    # Earlier releases did not look for slips behind a win.
    if "strategy" in line and _EXAMINED not in line:
        with suppress(InputError):
            warnings = list(warnings_of_win(job.source, game_from(job.source)))
    if warnings:
        record["warnings"] = warnings
    return Outcome(record | {"file": job.file, RESUMED: True})


def _is_same_or_gone(name: str, file: str) -> bool:
    return not os.path.exists(name) or os.path.realpath(name) == os.path.realpath(file)


def _places(record: Record) -> float:
    return float(record.get("strategy", {}).get("places", 0)) if is_decided(record) else math.inf


def _content(path: str) -> bytes:
    # Reading from a pipe or a device could block.
    return Path(path).read_bytes() if os.path.isfile(path) else b""


def _digests(outcome: Outcome) -> dict[str, str]:
    digests = {ending: _digest(content) for ending, content in outcome.files.items()}
    if outcome.controllers:
        digests[_CONTROLLERS] = _joint_digest(outcome.controllers)
    return digests


def _joint_digest(files: Mapping[str, str | bytes]) -> str:
    return _digest(json.dumps(sorted((name, _digest(data)) for name, data in files.items())))


def _digest(content: str | bytes) -> str:
    data = content.encode(errors="replace") if isinstance(content, str) else content
    return sha256(data).hexdigest()
