"""Checks strategies from outside: a file, a directory of controllers, or a value."""

import os

from petrisynth.checker.judge import Judge
from petrisynth.checker.prefix import UnboundedStrategyError
from petrisynth.errors import InputError
from petrisynth.formats.controllers import read_controllers, without_idle_states
from petrisynth.formats.reading import read_document
from petrisynth.formats.strategies import from_strategy, to_strategy
from petrisynth.model.concurrency import Concurrency
from petrisynth.model.game import Game
from petrisynth.model.result import CheckResult
from petrisynth.model.strategy import Strategy


def check_strategy(game: Game, given: Strategy | str | os.PathLike[str]) -> CheckResult:
    if isinstance(given, Strategy):
        document = from_strategy(given)
        document.source = "the strategy"
    else:
        document = read_controllers(given) if os.path.isdir(given) else read_document(given)
    document, players = without_idle_states(document)
    strategy = to_strategy(document, game)
    judge = Judge(strategy, counting=not players)
    try:
        failure = judge.first_failure()
    except UnboundedStrategyError as error:
        raise InputError(f"{document.source}: {error}; only bounded nets can be checked") from None
    if players and (clash := _player_in_two_states(strategy, players, judge)):
        cause = f"player '{clash}' may be needed while it is not idle"
        raise InputError(f"{document.source}: {cause}")
    return CheckResult(False, (judge.play(failure),)) if failure else CheckResult(True)


def _player_in_two_states(strategy: Strategy, players: dict[str, str], judge: Judge) -> str | None:
    beside, index = Concurrency(strategy.net).beside, strategy.net.place_index
    members = dict.fromkeys(players.values(), 0)
    for name, player in players.items():
        if beside[index[name]] & members[player]:
            return player
        members[player] |= 1 << index[name]
    crowded = (strategy.net.places[judge.prefix.places[c]] for c, _ in judge.prefix.crowded)
    return next((players[name] for name in crowded if name in players), None)
