"""The engines by name. Each is imported when it is needed, which keeps the start quick."""

from collections.abc import Callable

from petrisynth.engines.empty_wins import with_left_waiting
from petrisynth.engines.stocks import from_small_scale
from petrisynth.engines.task import GaveUpError, Task
from petrisynth.model.result import OutsideClass, Result, Verdict
from petrisynth.model.values import replace


def engine(name: str) -> Callable[[Task], Result]:
    if name == "bounded":
        from petrisynth.engines.decision_sets.bounded import solve
    elif name == "exact":
        from petrisynth.engines.decision_sets.exact import solve
    elif name == "symbolic":
        from petrisynth.engines.symbolic.search import solve
    else:
        from petrisynth.engines.unfolding.search import solve
    return solve


def preload() -> None:
    """Import all that small games need, so that no fork of this process has to."""
    for name in "bounded", "exact", "symbolic", "unfolding":
        engine(name)
    import petrisynth.checker.liveness
    import petrisynth.engines.decision_sets.lemmas
    import petrisynth.engines.decision_sets.lines
    import petrisynth.logic.cadical
    import petrisynth.strategies.rules  # noqa: F401


def run_engine(name: str, task: Task) -> Result:
    """Run one engine in this process, without limits on time or memory."""
    solve = engine(name)
    try:
        with task.progress.phase("encode"):
            result = from_small_scale(task, solve) or solve(task)
    except GaveUpError as error:
        reason = f"the {name} engine is not complete here: {error}"
        result = OutsideClass(Verdict.UNKNOWN, reason=reason)
    with task.progress.phase("check"):
        result = with_left_waiting(result)
    return replace(result, engine=name, phases=task.progress.seconds)
