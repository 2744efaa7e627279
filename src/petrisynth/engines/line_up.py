"""Which engines `auto` runs on a game, when each starts, and whose strategy it prefers."""

from collections.abc import Callable
from typing import NamedTuple

from petrisynth.engines.planning.engine import GOALS
from petrisynth.model.game import Game
from petrisynth.model.result import Result
from petrisynth.strategies.rules import tangles

HEAD_START_SECONDS = 0.1
"""Most games are decided in this time, and never pay for a second process."""
PLANNER_SECONDS = 3
"""How long others make way for the planner. Plants of ordinary size take under 2 s."""
SPARE_SECONDS = 10
"""Where a complete engine is sure to apply, the others would mostly cost memory."""

_SYMBOLIC_SECONDS = 0.8
"""Enough for the small protocols, which are those that `unfolding` solves first."""
_SMALL_GAME, _LARGE_GAME = 150, 400
"""In transitions, if all plays end. Beyond the first size, `exact` is more likely to win than
`bounded`. Beyond the second either may be far ahead, and neither ends within a head start."""
_IN_RESERVE, _SECOND_CHOICE = 10, 3
"""Values of `nice`. The first leaves an engine a tenth of a shared core. With the second, two
engines weigh as much as the planner, which so keeps one of two cores."""
_COMPLETE = "bounded", "exact"


class Entrant(NamedTuple):
    engine: str
    delay: float = 0
    """Seconds after the start of the one before it."""
    niceness: int = 0
    """The higher, the less of a shared core it gets, and the sooner it gives up its memory."""
    later_niceness: int = 0
    """Is added after a second of work, for an engine that nearly always answers sooner or never."""
    small_first: bool = True
    """It tries large stocks on a small scale first."""

    @property
    def is_complete(self) -> bool:
        """It ends with a verdict, or with the news that the game is outside its class."""
        return self.engine in _COMPLETE


class Preference(NamedTuple):
    """A strategy with flaws waits so long for this engine, which may find one with fewer."""

    engine: str
    seconds: float
    flaws: Callable[[Result], int]


def line_up(game: Game, engine: str) -> list[Entrant]:
    if engine != "auto":
        return [Entrant(engine, small_first=engine != "refutation")]
    engines = _engines(game)
    return [
        Entrant(
            name,
            delay=_delay(game, engines[:position], name),
            niceness=_niceness(game, name),
            later_niceness=_SECOND_CHOICE if name == "refutation" else 0,
            small_first=_tries_small_scale(game, name),
        )
        for position, name in enumerate(engines)
    ]


def _engines(game: Game) -> list[str]:
    has_duties = bool(game.objective.duties)
    if has_several_environments(game):
        engines = ["symbolic", "unfolding"] if has_duties else ["unfolding", "symbolic"]
    elif has_duties:
        engines = ["exact", "symbolic", "bounded", "unfolding"]
    elif game.terminates and len(game.transitions) <= _SMALL_GAME:
        # A tree suits games whose plays end; a fixpoint suits those that come round again.
        engines = ["bounded", "exact", "unfolding", "symbolic"]
    else:
        engines = ["exact", "bounded", "unfolding", "symbolic"]
    if _is_plant(game):
        engines.insert(0, "planning")
    elif game.objective.goal in GOALS and (has_duties or not game.terminates):
        engines.append("planning")
    if not game.terminates and (game.monitor or not game.has_one_environment):
        engines.insert(1, "refutation")
    return engines


def _tries_small_scale(game: Game, engine: str) -> bool:
    """The small game may be the harder one, so the best complete engine takes the real one.

    Beside several controllers a stock mostly counts faults, and a plan for fewer is of no use.
    """
    if engine == "planning":
        return game.has_one_controller
    return engine not in ("exact", "refutation")


def _delay(game: Game, earlier: list[str], engine: str) -> float:
    searching = [name for name in earlier if name != "refutation"]
    if searching[:1] == ["planning"] and len(searching) > 1:
        return PLANNER_SECONDS
    if engine not in _COMPLETE and earlier and game.has_one_environment and not game.monitor:
        return SPARE_SECONDS
    is_toss_up = game.terminates and len(game.transitions) > _LARGE_GAME
    if is_toss_up and earlier[-1:] == ["exact"] and engine == "bounded":
        return 0
    return HEAD_START_SECONDS * len(earlier)


def _niceness(game: Game, engine: str) -> int:
    if _is_unlikely(game, engine):
        return _IN_RESERVE
    return _SECOND_CHOICE if _is_plant(game) and engine in ("symbolic", "unfolding") else 0


def _is_unlikely(game: Game, engine: str) -> bool:
    if engine == "planning":
        return not _is_plant(game)
    if engine == "bounded":
        return not game.terminates
    return engine in ("unfolding", "symbolic") and not has_several_environments(game)


def has_several_environments(game: Game) -> bool:
    return game.environment_tokens(game.net.initial) > 1


def _is_plant(game: Game) -> bool:
    """It does not look like a protocol in which all act at once."""
    if game.objective.goal not in GOALS:
        return False
    if game.terminates:
        return has_several_environments(game) and game.has_one_controller
    return has_several_environments(game) or game.has_one_controller or bool(game.objective.duties)


def _wandering(result: Result) -> int:
    """A solver's first strategy for a plant that runs for ever may wander. A plan does not."""
    assert result.strategy
    net = result.strategy.net
    is_doubtful = result.engine != "planning" and _is_plant(result.strategy.game)
    return 1 if is_doubtful and net.self_feeding(range(len(net.transitions))) else 0


def _irregularity(result: Result) -> int:
    """The unfolding engine takes any order of meetings, where the symbolic one keeps to one."""
    assert result.strategy
    return tangles(result.strategy) if result.engine in ("unfolding", "symbolic") else 0


PREFERENCES = (
    Preference("planning", PLANNER_SECONDS, _wandering),
    Preference("symbolic", _SYMBOLIC_SECONDS, _irregularity),
)
