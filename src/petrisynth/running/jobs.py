"""One game from file content to result and outputs, wherever that runs. It touches no file."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from math import inf

from petrisynth.analysis.modelling import doubts_about_win
from petrisynth.controllers.distribution import distribute
from petrisynth.controllers.files import controller_files
from petrisynth.errors import InputError, InternalError
from petrisynth.formats.apt_writer import format_apt
from petrisynth.formats.patterns import Patterns
from petrisynth.formats.strategies import from_strategy
from petrisynth.model.game import Game
from petrisynth.model.result import Result, Verdict
from petrisynth.running import carrying, sketching
from petrisynth.running.limits import Phase
from petrisynth.running.settings import Settings
from petrisynth.running.sources import Source, game_from
from petrisynth.running.worker import Crash, Send
from petrisynth.views.records import Record, error_record, result_record
from petrisynth.views.report.page import render_report
from petrisynth.views.words import evidence

STRATEGY_SUFFIX = ".strategy.apt"
REPORT_SUFFIX = ".report.html"

_GRACE_SECONDS, _GRACE_SHARE = 1.0, 0.1
"""For the outputs, beyond the timeout: a second, or this share of it. docs/hosts.md promises it."""


@dataclass(frozen=True)
class Job:
    file: str
    data: bytes
    settings: Settings
    patterns: Patterns = field(default_factory=Patterns)
    wants_words: bool = False
    wants_strategy: bool = False
    wants_controllers: bool = False
    wants_report: bool = False

    @property
    def source(self) -> Source:
        return Source(self.file, self.data, self.patterns)


@dataclass(frozen=True)
class Outcome:
    record: Record
    words: list[str] | None = None
    """The evidence, for the terminal."""
    files: dict[str, str] = field(default_factory=dict)
    """What to write for this game, by the ending of the file's name."""
    controllers: dict[str, str] | None = None
    """The content of the directory of controllers, by file name."""
    remarks: tuple[str, ...] = ()
    """Warnings about the outputs."""

    @property
    def located_remarks(self) -> list[str]:
        return [f"{self.record['file']}: {remark}" for remark in self.remarks]


def solve_game(source: Source | Game, settings: Settings, send: Send) -> Result:
    started = time.monotonic()
    send(Phase("reading the game"))
    game = game_from(source)
    reading = time.monotonic() - started
    # The race keeps the limits by itself, and can say how far it came.
    send(Phase("", (settings.limits.timeout or inf) - reading + _GRACE_SECONDS, has_engines=True))
    decide = sketching.decide if settings.sketch else carrying.decide
    result = decide(game, settings, send, started)
    warnings = warnings_of_win(source, game) if result.strategy else game.warnings
    return replace(result, phases={"read": reading, **result.phases}, warnings=warnings)


def warnings_of_win(source: Source | Game, game: Game) -> tuple[str, ...]:
    where = f"{source.file}: " if isinstance(source, Source) else ""
    return *game.warnings, *(where + doubt for doubt in doubts_about_win(game))


def run_job(job: Job, send: Send) -> Outcome:
    """Sends the verdict ahead, and each output when it is made, so a limit costs only the rest."""
    result = solve_game(job.source, job.settings, send)
    outcome = Outcome(result_record(job.file, result))
    # A search may use up all the time, and the smallest strategy so far is still wanted.
    grace = max(_GRACE_SECONDS, _GRACE_SHARE * (job.settings.limits.timeout or 0))
    until = time.monotonic() + grace
    for name, make in _outputs(job, result):
        send(outcome)
        send(Phase(f"making {name}", until - time.monotonic()))
        outcome = make(result, outcome)
    return outcome


def _outputs(
    job: Job, result: Result
) -> Iterator[tuple[str, Callable[[Result, Outcome], Outcome]]]:
    if result.strategy and job.wants_strategy:
        yield "the strategy's file", _with_strategy
    if job.wants_words:
        yield "the tables", _with_words
    if result.strategy and job.wants_controllers:
        yield "the controllers", _with_controllers
    if job.wants_report:
        yield "the report", _with_report


def _with_strategy(result: Result, outcome: Outcome) -> Outcome:
    assert result.strategy
    return replace(outcome, files={STRATEGY_SUFFIX: format_apt(from_strategy(result.strategy))})


def _with_words(result: Result, outcome: Outcome) -> Outcome:
    return replace(outcome, words=evidence(outcome.record, result))


def _with_controllers(result: Result, outcome: Outcome) -> Outcome:
    assert result.strategy
    parts = distribute(result.strategy)
    return replace(outcome, controllers=controller_files(parts), remarks=tuple(parts.warnings))


def _with_report(result: Result, outcome: Outcome) -> Outcome:
    assert result.game
    page = render_report(result.game, result)
    return replace(outcome, files=outcome.files | {REPORT_SUFFIX: page})


def concluded(job: Job, ending: Outcome | Crash, latest: Outcome | None, seconds: float) -> Outcome:
    """A crash costs the one game, and a limit only what was not sent before it."""
    if isinstance(ending, Outcome):
        return ending
    if not ending.is_limit:
        return failed(job.file, ending.error or InternalError(ending.cause))
    if latest:
        remark = f"{ending.cause}; the verdict stands, but not every output is written"
        return replace(latest, remarks=(*latest.remarks, remark))
    return Outcome(result_record(job.file, stopped(ending, seconds)))


def stopped(limit: Crash, seconds: float) -> Result:
    return Result(Verdict.UNKNOWN, reason=limit.cause, seconds=seconds)


def failed(file: str, error: InputError | InternalError) -> Outcome:
    if isinstance(error, InputError):
        return Outcome(error_record(file, str(error)))
    return Outcome(error_record(file, f"{file}: internal error: {error}", internal=True))
