"""Decides a game under a sketch. Only a win says anything about the game itself."""

import time
from dataclasses import replace
from math import inf

from petrisynth.checker.forgetting import carriers
from petrisynth.checker.judge import Judge
from petrisynth.checker.prefix import UnboundedStrategyError
from petrisynth.engines.task import Task
from petrisynth.errors import InternalError
from petrisynth.explanations.empty_wins import with_left_waiting
from petrisynth.model.game import Game
from petrisynth.model.result import Result, Verdict
from petrisynth.model.strategy import Strategy
from petrisynth.running import carrying
from petrisynth.running.limits import Phase
from petrisynth.running.settings import Settings
from petrisynth.running.worker import Send
from petrisynth.sketches.restriction import SketchedGame
from petrisynth.strategies.folding import folded
from petrisynth.strategies.lanes import with_lanes
from petrisynth.strategies.shrinking import certify

_LOST = "lost under the sketch, though the game itself may be won"
_LOOSEN = (
    "However the holes are filled, some play is lost. Loosen the sketch with a further `?` or "
    "`...`, or solve without it to learn whether the game can be won."
)


def decide(game: Game, settings: Settings, send: Send, started: float) -> Result:
    assert settings.sketch
    sketched = SketchedGame(game, settings.sketch)

    def begin_checking() -> None:
        left = (settings.limits.timeout or inf) - (time.monotonic() - started)
        send(Phase("checking the sketched controllers", left))

    if sketched.covers_all_controllers() and not settings.sketch.has_holes:
        begin_checking()
        result = _verified(sketched.whole())
    else:
        result = _in_real_game(carrying.decide(sketched.game, settings, send, started), sketched)
    if result.strategy:
        begin_checking()
        result = _finished(result, result.strategy, Task(game, settings.solver))
    return replace(result, game=game, seconds=time.monotonic() - started)


def _verified(strategy: Strategy) -> Result:
    """A whole sketch leaves nothing to search."""
    judge = Judge(strategy, counting=True)
    try:
        failure = judge.first_failure()
    except UnboundedStrategyError as error:
        return Result(Verdict.UNKNOWN, reason=f"the sketch cannot be judged: {error}")
    if failure:
        return Result(Verdict.UNKNOWN, reason=_LOST, plays=(judge.play(failure),))
    safe = strategy if judge.prefix.safe else with_lanes(strategy)
    if not safe or (safe is not strategy and Judge(safe, safe_only=True).first_failure()):
        return Result(
            Verdict.UNKNOWN, reason="the sketch wins, but its like tokens are not told apart"
        )
    return Result(Verdict.REALIZABLE, strategy=safe)


def _in_real_game(result: Result, sketched: SketchedGame) -> Result:
    """Whatever speaks of the least size, or of the sketched game's nodes, is left behind."""
    if result.verdict is Verdict.UNREALIZABLE:
        plays = tuple(filter(None, map(sketched.real_play, result.plays)))
        lost = Result(Verdict.UNKNOWN, result.engine, plays=plays, phases=result.phases)
        return replace(lost, reason=_LOST, explanation=_LOOSEN)
    return Result(
        result.verdict,
        result.engine,
        result.strategy and sketched.real_strategy(result.strategy),
        explanation=result.explanation and sketched.real_text(result.explanation),
        reason=result.reason,
        phases=result.phases,
    )


def _finished(result: Result, strategy: Strategy, task: Task) -> Result:
    """Checked against the game without the sketch. Folding keeps the plays, and so the sketch."""
    game, judge = task.game, Judge(strategy, safe_only=True)
    is_fine = judge.first_failure_in_a_marking() is None
    if not (certified := is_fine and certify(folded(judge.prefix, task.formula), task.reporter)):
        raise InternalError("a strategy that wins under the sketch fails in the game itself")
    places = carriers(certified.strategy, game.environment - game.forgetful)
    carried_by = tuple(game.places[place] for place in places)
    result = replace(result, strategy=certified.strategy, explanation=None, carried_by=carried_by)
    return with_left_waiting(result)
