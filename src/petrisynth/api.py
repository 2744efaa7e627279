"""The public functions. The command line offers the same, with files at both ends."""

import os

from petrisynth.errors import InputError
from petrisynth.formats.apt_writer import format_apt
from petrisynth.formats.files import write_atomically
from petrisynth.formats.games import from_game, to_game
from petrisynth.formats.reading import read_document
from petrisynth.formats.strategies import from_strategy, to_strategy
from petrisynth.model.game import Game
from petrisynth.model.result import CheckResult, Result
from petrisynth.model.strategy import Strategy

FilePath = str | os.PathLike[str]


def load(path: FilePath) -> Game:
    """Read a game. Raises InputError, naming file, line, column and cause."""
    return to_game(read_document(path))


def solve(
    game: Game,
    *,
    engine: str = "auto",
    solver: str = "cadical",
    max_bound: int | None = None,
    timeout: float | None = None,
    memory: float | None = None,
) -> Result:
    """Decide a game. `timeout` is in seconds and `memory` in megabytes.

    A strategy in the result has passed the checker. A limit gives the verdict `unknown`.
    """
    from petrisynth.running.portfolio import decide
    from petrisynth.running.settings import Settings

    return decide(game, Settings(engine, solver, max_bound, timeout, memory))


def check(game: Game, strategy: Strategy | FilePath) -> CheckResult:
    """Judge a strategy, or the strategy net in a file.

    Raises InputError if the net is not made of copies of the game's nodes, or is unbounded.
    """
    from petrisynth.checker.judge import Judge
    from petrisynth.checker.prefix import UnboundedStrategyError

    source = "the strategy" if isinstance(strategy, Strategy) else os.fspath(strategy)
    if not isinstance(strategy, Strategy):
        strategy = to_strategy(read_document(strategy), game)
    elif strategy.game != game:
        document = from_strategy(strategy)
        document.source = source
        strategy = to_strategy(document, game)
    judge = Judge(strategy)
    try:
        failure = judge.first_failure()
    except UnboundedStrategyError as error:
        raise InputError(f"{source}: {error}; only bounded nets can be checked") from None
    return CheckResult(False, (judge.play(failure),)) if failure else CheckResult(True)


def save(value: Game | Strategy, path: FilePath) -> None:
    """Write a game or a strategy as APT, atomically."""
    document = from_game(value) if isinstance(value, Game) else from_strategy(value)
    write_atomically(path, format_apt(document))
