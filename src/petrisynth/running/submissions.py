"""Checks strategies from outside: a file, a directory of controllers, or a value."""

import os

from petrisynth.checker.exclusion import overlaps
from petrisynth.checker.judge import Judge
from petrisynth.checker.prefix import UnboundedStrategyError
from petrisynth.errors import InputError
from petrisynth.formats.controllers import read_controllers, without_idle_states
from petrisynth.formats.reading import read_document
from petrisynth.formats.strategies import from_strategy, to_strategy
from petrisynth.model.game import Game
from petrisynth.model.result import CheckResult
from petrisynth.model.strategy import Strategy


def judged(game: Game, given: Strategy | str | os.PathLike[str]) -> tuple[Strategy, CheckResult]:
    """What is given, as a strategy for this game, and whether it wins."""
    if isinstance(given, Strategy):
        document = from_strategy(given)
        document.source = "the strategy"
    else:
        document = read_controllers(given) if os.path.isdir(given) else read_document(given)
    document, players = without_idle_states(document)
    strategy = to_strategy(document, game)
    judge, index = Judge(strategy, counting=True), strategy.net.place_index
    try:
        failure = judge.first_failure()
        busy = players and overlaps(strategy, {index[place]: x for place, x in players.items()})
    except UnboundedStrategyError as error:
        raise InputError(f"{document.source}: {error}; only bounded nets can be checked") from None
    if busy:
        cause = f"player '{min(busy)}' may be needed while it is not idle"
        raise InputError(f"{document.source}: {cause}")
    return strategy, CheckResult(False, (judge.play(failure),)) if failure else CheckResult(True)
