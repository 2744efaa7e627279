"""One game from file content to result, wherever that runs. It touches no file."""

import time
from dataclasses import dataclass, field, replace

from petrisynth.errors import InputError, InternalError
from petrisynth.formats.apt_writer import format_apt
from petrisynth.formats.games import to_game
from petrisynth.formats.patterns import Patterns
from petrisynth.formats.reading import parse_document
from petrisynth.formats.strategies import from_strategy
from petrisynth.model.result import Result
from petrisynth.running.race import Listener, decide
from petrisynth.running.settings import Settings
from petrisynth.views.records import Record, error_record, result_record

STRATEGY_SUFFIX = ".strategy.apt"
REPORT_SUFFIX = ".report.html"


@dataclass(frozen=True)
class Job:
    file: str
    data: bytes
    settings: Settings
    patterns: Patterns = field(default_factory=Patterns)
    wants_strategy: bool = False
    wants_controllers: bool = False
    wants_report: bool = False


@dataclass(frozen=True)
class Outcome:
    record: Record
    warnings: tuple[str, ...] = ()
    files: dict[str, str] = field(default_factory=dict)
    """What to write for this game, by the ending of the file's name."""
    controllers: dict[str, str] | None = None
    """The content of the directory of controllers, by file name."""


def solve_job(job: Job, listener: Listener | None = None) -> Result:
    started = time.perf_counter()
    game = to_game(job.patterns.apply(parse_document(job.data, job.file)))
    reading = time.perf_counter() - started
    result = decide(game, job.settings, listener)
    phases = {"read": reading, **result.phases}
    return replace(result, seconds=result.seconds + reading, phases=phases)


def outcome_of(job: Job, result: Result) -> Outcome:
    assert result.game
    files = {}
    if result.strategy and job.wants_strategy:
        files[STRATEGY_SUFFIX] = format_apt(from_strategy(result.strategy))
    if job.wants_report:
        from petrisynth.views.report.page import render_report

        files[REPORT_SUFFIX] = render_report(result.game, result)
    controllers, warnings = None, result.game.warnings
    if result.strategy and job.wants_controllers:
        from petrisynth.controllers.distribution import distribute
        from petrisynth.controllers.files import controller_files

        distribution = distribute(result.strategy)
        controllers = controller_files(distribution)
        warnings += tuple(f"{job.file}: {warning}" for warning in distribution.warnings)
    return Outcome(result_record(job.file, result), warnings, files, controllers)


def run_job(job: Job) -> Outcome:
    try:
        return outcome_of(job, solve_job(job))
    except (InputError, InternalError) as error:
        return failed(job.file, error)


def failed(file: str, error: InputError | InternalError) -> Outcome:
    if isinstance(error, InputError):
        return Outcome(error_record(file, str(error)))
    return Outcome(error_record(file, f"{file}: internal error: {error}", internal=True))
