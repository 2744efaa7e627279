"""The `solve` command: one game told in full, or many as a table."""

import os
from collections import Counter
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from petrisynth.cli.narration import describe_controllers, describe_result
from petrisynth.cli.terminal import Exit, complain, printable, say, say_json, status, worst
from petrisynth.errors import InputError, InternalError
from petrisynth.formats.controllers import replace_controllers
from petrisynth.formats.files import read_bytes, refuse_overwriting, write_atomically
from petrisynth.formats.patterns import Patterns
from petrisynth.model.phrases import counted
from petrisynth.model.result import Verdict
from petrisynth.running.batch import run_locally
from petrisynth.running.discovery import Entry, find_games
from petrisynth.running.expectations import Expectations
from petrisynth.running.jobs import (
    REPORT_SUFFIX,
    STRATEGY_SUFFIX,
    Job,
    Outcome,
    failed,
    outcome_of,
    solve_job,
)
from petrisynth.running.records import ERROR, Record
from petrisynth.running.settings import Settings

_QUIET_SECONDS = 0.5


@dataclass(frozen=True)
class Request:
    paths: list[str]
    settings: Settings
    patterns: Patterns
    as_json: bool
    jobs: int
    strategy: Path | None
    controllers: Path | None
    report: Path | None
    out: Path | None
    results: Path | None
    csv: Path | None
    scheduler: str | None
    expect: str | None


def solve_paths(request: Request) -> Exit:
    return _Run(request).run()


class _Run:
    def __init__(self, request: Request) -> None:
        self.request = request
        self.entries = {entry.file: entry for entry in find_games(request.paths)}
        self.inputs = [*self.entries, *filter(None, [request.expect])]
        self.is_batch = len(request.paths) > 1 or os.path.isdir(request.paths[0])
        self.expectations = Expectations(request.expect) if request.expect else None
        self.statuses: list[Exit] = []
        self.verdicts: Counter[str] = Counter()
        self.width = max(len("file"), *(len(printable(file)) for file in self.entries))

    def run(self) -> Exit:
        self.check_outputs()
        if self.is_batch:
            self.solve_all()
        else:
            self.solve_one(*self.entries)
        if self.expectations:
            unlisted = [f for f, e in self.entries.items() if not self.expectations.lists(e)]
            if unlisted:
                games = counted(len(unlisted), "game")
                complain("warning", f"{self.request.expect} has no row for {games}: {unlisted[0]}")
        return worst(self.statuses)

    def check_outputs(self) -> None:
        """Refuse before the work starts what could not be written after it."""
        request = self.request
        if request.strategy and len(self.entries) > 1:
            raise InputError("--strategy is for one game; use --out DIR for several")
        writers: dict[Path, str] = {}
        for file, entry in self.entries.items():
            for path in (
                *self.destinations(entry, STRATEGY_SUFFIX),
                *self.controller_folder(entry),
            ):
                refuse_overwriting(path, self.inputs)
                if writers.setdefault(path, file) != file:
                    raise InputError(f"{writers[path]} and {file} would both be written to {path}")

    def destinations(self, entry: Entry, ending: str) -> list[Path]:
        request, paths = self.request, []
        if request.out:
            paths.append(request.out / entry.relative.parent / (entry.relative.stem + ending))
        if request.strategy and ending == STRATEGY_SUFFIX:
            paths.append(request.strategy)
        if request.report and ending == REPORT_SUFFIX:
            paths.append(request.report)
        return paths

    def controller_folder(self, entry: Entry) -> list[Path]:
        folder = self.request.controllers
        if folder and self.is_batch:
            folder = folder / entry.relative.parent / entry.relative.stem
        return [folder] if folder else []

    def job(self, file: str) -> Job:
        request = self.request
        wants = bool(request.strategy or request.out), bool(request.controllers)
        return Job(
            file, read_bytes(file), request.settings, request.patterns, *wants, bool(request.report)
        )

    def solve_one(self, file: str) -> None:
        try:
            job = self.job(file)
            game, result = solve_job(job, _show_progress)
        except (InputError, InternalError) as error:
            self.accept(failed(file, error))
            return
        self.accept(outcome := outcome_of(job, game, result))
        if not self.request.as_json:
            say(*describe_result(game, result))
            if outcome.controllers:
                say(*describe_controllers(outcome.controllers, str(self.request.controllers)))

    def solve_all(self) -> None:
        def jobs() -> Iterator[Job]:
            for file in self.entries:
                try:
                    yield self.job(file)
                except InputError as error:
                    self.accept(failed(file, error))

        if not self.request.as_json:
            say(self.row("file", "verdict", "engine", "seconds", "details"))
        with closing(run_locally(jobs(), self.request.jobs)) as outcomes:
            for _, outcome in outcomes:
                self.accept(outcome)
        if not self.request.as_json:
            tally = [f"{self.verdicts[v]} {v}" for v in (*Verdict, ERROR) if self.verdicts[v]]
            if wrong := self.statuses.count(Exit.LOSES):
                tally.append(f"{wrong} not as expected")
            say("", f"{counted(len(self.entries), 'game')}: {', '.join(tally)}")

    def accept(self, outcome: Outcome) -> None:
        record = outcome.record
        entry, verdict = self.entries[record["file"]], record["verdict"]
        complain("warning", *outcome.warnings)
        self.write_files(entry, outcome)
        self.verdicts[verdict] += 1
        self.statuses.append(_status(record))
        if self.expectations and (expected := self.expectations.contradicted(entry, verdict)):
            record = {**record, "expected": expected}
            self.statuses.append(Exit.LOSES)
            complain("error", f"{entry.file} is {verdict}, but {expected} was expected")
        if verdict == ERROR and (self.request.as_json or not self.is_batch):
            complain("error", record["reason"])
        if self.request.as_json:
            say_json(record)
        elif self.is_batch:
            seconds = f"{record['seconds']:.2f}" if "seconds" in record else ""
            say(self.row(entry.file, verdict, record.get("engine", ""), seconds, _details(record)))

    def write_files(self, entry: Entry, outcome: Outcome) -> None:
        try:
            for ending, content in outcome.files.items():
                for path in self.destinations(entry, ending):
                    write_atomically(path, content)
            for folder in self.controller_folder(entry) if outcome.controllers else ():
                replace_controllers(folder, outcome.controllers or {}, self.inputs)
        except InputError as error:
            complain("error", str(error))
            self.statuses.append(Exit.BAD_INPUT)

    def row(self, file: str, verdict: str, engine: str, seconds: str, details: str) -> str:
        cells = f"{printable(file):<{self.width}}  {verdict:<12}  {engine:<9}  {seconds:>7}"
        return f"{cells}  {details}".rstrip()


def _show_progress(engines: dict[str, str], seconds: float) -> None:
    if seconds >= _QUIET_SECONDS:
        status("  |  ".join([f"{seconds:.1f} s", *(f"{e}: {s}" for e, s in engines.items())]))


def _status(record: Record) -> Exit:
    if record["verdict"] == ERROR:
        return Exit.INTERNAL if record.get("internal") else Exit.BAD_INPUT
    return Exit.UNKNOWN if record["verdict"] == Verdict.UNKNOWN else Exit.OK


def _details(record: Record) -> str:
    details = record.get("reason", "")
    if "strategy" in record:
        details = counted(record["strategy"]["places"], "place")
    elif "plays" in record:
        details = ", ".join(dict.fromkeys(play["violation"] for play in record["plays"]))
    return f"{details} (EXPECTED {record['expected']})" if "expected" in record else str(details)
