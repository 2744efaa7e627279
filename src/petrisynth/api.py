"""The public functions. The command line offers the same, with files at both ends."""

import os
import re
import time
import warnings
from collections.abc import Iterable
from functools import partial

from petrisynth.builder import Builder
from petrisynth.controllers import communication, distribution
from petrisynth.errors import InputError
from petrisynth.formats.files import write_atomically
from petrisynth.formats.kinds import EXPORT
from petrisynth.formats.patterns import Patterns
from petrisynth.formats.replacing import keep_copy
from petrisynth.model.controller import Controller
from petrisynth.model.game import Game
from petrisynth.model.phrases import plain_text
from petrisynth.model.result import CheckResult, Result
from petrisynth.model.strategy import Strategy
from petrisynth.running.exporting import exported
from petrisynth.running.jobs import solve_game, stopped
from petrisynth.running.limits import within
from petrisynth.running.settings import Limits, Settings
from petrisynth.running.sources import Source, game_from
from petrisynth.running.submissions import checked
from petrisynth.sketches.syntax import parse_sketch
from petrisynth.views.notebook import net_svg, result_html
from petrisynth.views.records import result_record
from petrisynth.views.saving import save_value
from petrisynth.views.words import evidence, headline

FilePath = str | os.PathLike[str]
Names = str | Iterable[str]


def load(
    path: FilePath,
    *,
    env: Names = (),
    bad: Names = (),
    pending: Names = (),
    forgetful: Names = (),
    ignore_timing: bool = False,
) -> Game:
    """Read a game. Raises InputError, naming file, line, column and cause.

    Places that match a shell-style pattern in `env`, `bad` or `pending` get that role as well.
    Each pattern in `pending` is a duty of its own, unless written `NAME=PATTERN`.
    `forgetful` applies to those of its matches that are the environment's.
    With `ignore_timing`, timing and priorities are dropped instead of refused.
    """
    patterns = _patterns(env, bad, pending, forgetful, ignore_timing)
    return game_from(Source.of(os.fsdecode(_file(path)), patterns))


def loads(
    text: str | bytes,
    *,
    env: Names = (),
    bad: Names = (),
    pending: Names = (),
    forgetful: Names = (),
    ignore_timing: bool = False,
) -> Game:
    """Like `load`, from the text of a game in APT or PNML."""
    _expect(text, "the text of a game", str, bytes)
    data = text.encode(errors="replace") if isinstance(text, str) else text
    return game_from(Source("<text>", data, _patterns(env, bad, pending, forgetful, ignore_timing)))


def solve(
    game: Game | FilePath,
    *,
    engine: str = "auto",
    solver: str = "cadical",
    max_bound: int | None = None,
    timeout: float | None = None,
    memory: float | None = None,
    minimize: bool = False,
    sketch: str | None = None,
) -> Result:
    """Decide a game, or the game in a file. `timeout` is in seconds and `memory` in megabytes.

    A strategy in the result has passed the checker. A limit gives the
    verdict `unknown`; while minimizing, it gives the smallest strategy so far.
    The controllers keep to the text of a `sketch`; if they then lose, the verdict is `unknown`.
    """
    if sketch is not None:
        _expect(sketch, "the text of a sketch", str)
    parsed = None if sketch is None else parse_sketch(sketch, "<sketch>")
    settings = Settings(engine, solver, max_bound, Limits(timeout, memory), minimize, parsed)
    started, source = time.monotonic(), _source(game)
    ending = within(settings.limits, partial(solve_game, source, settings), lambda _: None)
    if not isinstance(ending, Result):
        ending = stopped(ending, time.monotonic() - started)
    return ending.about(game) if isinstance(game, Game) else ending


def check(
    game: Game | FilePath,
    strategy: Strategy | FilePath,
    *,
    timeout: float | None = None,
    memory: float | None = None,
) -> CheckResult:
    """Judge a strategy, the strategy net in a file, or a directory of controllers.

    Raises InputError if the net is not made of copies of the game's nodes, or is unbounded.
    At a limit, `winning` is None.
    """
    _expect(strategy, "a strategy or a path", Strategy, str, bytes, os.PathLike)
    given = strategy if isinstance(strategy, Strategy) else _file(strategy)
    return checked(_source(game), given, Limits(timeout, memory))[1]


def distribute(strategy: Strategy) -> dict[str, Controller]:
    """One controller for each player, the environment's included, by name."""
    _expect(strategy, "a strategy", Strategy)
    parts = distribution.distribute(strategy)
    _warn(parts.warnings)
    return communication.controllers_of(parts)


def export(strategy: Strategy, path: FilePath) -> None:
    """Write a strategy's controllers as .py, .h (C), .pml (Promela) or .json, checked again."""
    _expect(strategy, "a strategy", Strategy)
    result = exported(strategy.game, strategy, _output(path))
    if result.text is None:
        raise InputError(f"{path}: the strategy loses: {result.lost[0].detail}")
    _warn([*result.warnings, *keep_copy(_output(path), [EXPORT])])
    write_atomically(path, result.text)


def save(value: Game | Strategy | Result, path: FilePath) -> None:
    """Write a file atomically, of the kind that its name asks for.

    A game or a strategy goes to .apt, .pnml, .svg, .pdf, .png, .dot or .tex, and a result to .html.
    If the file holds something of another kind, a copy of that is kept, with a warning.
    """
    _expect(value, "a game, a strategy or a result", Game, Strategy, Result)
    _warn(save_value(value, _output(path)))


def _patterns(
    env: Names, bad: Names, pending: Names, forgetful: Names, ignore_timing: bool
) -> Patterns:
    return Patterns(_texts(env), _texts(bad), _texts(pending), ignore_timing, _texts(forgetful))


def _texts(names: Names) -> tuple[str, ...]:
    return tuple(map(plain_text, [names] if isinstance(names, str) else names))


def _source(game: Game | FilePath) -> Game | Source:
    _expect(game, "a game or a path", Game, str, os.PathLike)
    return game if isinstance(game, Game) else Source.of(os.fspath(_file(game)), Patterns())


def _file(path: FilePath) -> FilePath:
    _expect(path, "a path", str, bytes, os.PathLike)
    is_text = isinstance(path, str) and re.search(r"\n|\.places\s|<pnml|\0", path)
    if is_text and not os.path.exists(path):
        raise InputError("a path is needed, but this is text; `loads` reads the text of a game")
    return path


def _output(path: FilePath) -> str:
    _expect(path, "a path", str, bytes, os.PathLike)
    return os.fsdecode(path)


def _expect(value: object, wanted: str, *kinds: type) -> None:
    if not isinstance(value, kinds):
        hints = {
            Builder: "; call its build()",
            Result: "; take its .strategy",
            type(None): "; a result has a strategy only if its verdict is realizable",
        }
        kind = "None" if value is None else f"a value of type {type(value).__name__}"
        raise InputError(f"{wanted} is needed, not {kind}{hints.get(type(value), '')}")


def _warn(messages: Iterable[str]) -> None:
    for message in messages:
        warnings.warn(message, stacklevel=3)


def _in_words(result: Result) -> str:
    record = result_record("", result)
    notes = [f"warning: {warning}" for warning in result.warnings]
    return "\n".join(headline(record) + evidence(record, result) + notes)


# Jupyter and `print` ask the values themselves, and the model knows no views.
for _kind, _method, _view in (
    (Game, "_repr_svg_", net_svg),
    (Strategy, "_repr_svg_", net_svg),
    (Result, "_repr_html_", result_html),
    (Result, "__str__", _in_words),
):
    setattr(_kind, _method, _view)
