"""The public functions. The command line offers the same, with files at both ends."""

import os
from collections.abc import Iterable

from petrisynth.formats.games import from_game, to_game
from petrisynth.formats.patterns import Patterns
from petrisynth.formats.reading import read_document
from petrisynth.formats.strategies import from_strategy
from petrisynth.formats.writing import write_document
from petrisynth.model.game import Game
from petrisynth.model.result import CheckResult, Result
from petrisynth.model.strategy import Strategy

FilePath = str | os.PathLike[str]


def load(
    path: FilePath,
    *,
    env: str | Iterable[str] = (),
    bad: str | Iterable[str] = (),
    pending: str | Iterable[str] = (),
) -> Game:
    """Read a game. Raises InputError, naming file, line, column and cause.

    Places that match a shell-style pattern in `env`, `bad` or `pending` get that role as well.
    Each pattern in `pending` is a duty of its own, unless written `NAME=PATTERN`.
    """
    roles = ((each,) if isinstance(each, str) else tuple(each) for each in (env, bad, pending))
    return to_game(Patterns(*roles).apply(read_document(path)))


def solve(
    game: Game,
    *,
    engine: str = "auto",
    solver: str = "cadical",
    max_bound: int | None = None,
    timeout: float | None = None,
    memory: float | None = None,
    minimize: bool = False,
) -> Result:
    """Decide a game. `timeout` is in seconds and `memory` in megabytes.

    A strategy in the result has passed the checker. A limit gives the
    verdict `unknown`; while minimizing, it gives the smallest strategy so far.
    """
    from petrisynth.running.race import decide
    from petrisynth.running.settings import Settings

    return decide(game, Settings(engine, solver, max_bound, timeout, memory, minimize))


def check(game: Game, strategy: Strategy | FilePath) -> CheckResult:
    """Judge a strategy, the strategy net in a file, or a directory of controllers.

    Raises InputError if the net is not made of copies of the game's nodes, or is unbounded.
    """
    from petrisynth.running.submissions import check_strategy

    return check_strategy(game, strategy)


def save(value: Game | Strategy, path: FilePath) -> None:
    """Write a game or a strategy atomically: as PNML if the name ends in .pnml, else as APT."""
    document = from_game(value) if isinstance(value, Game) else from_strategy(value)
    write_document(document, path)


def _display(value: Game | Strategy | Result) -> str | None:
    from petrisynth.views.notebook import net_svg, result_html

    return result_html(value) if isinstance(value, Result) else net_svg(value)


# Jupyter asks the values themselves, and the model knows no pictures.
for _kind, _method in (Game, "_repr_svg_"), (Strategy, "_repr_svg_"), (Result, "_repr_html_"):
    setattr(_kind, _method, _display)
