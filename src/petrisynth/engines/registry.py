"""The engines by name."""

from collections.abc import Callable
from dataclasses import replace

from petrisynth.engines.bounded import solve_bounded
from petrisynth.engines.exact import solve_exact
from petrisynth.engines.task import GaveUpError, Task
from petrisynth.model.result import Result, Verdict

_ENGINES: dict[str, Callable[[Task], Result]] = {"bounded": solve_bounded, "exact": solve_exact}


def run_engine(name: str, task: Task) -> Result:
    """Run one engine in this process, without limits on time or memory."""
    try:
        with task.progress.phase("encode"):
            result = _ENGINES[name](task)
    except GaveUpError as error:
        reason = f"the {name} engine is not complete here: {error}"
        result = Result(Verdict.UNKNOWN, reason=reason)
    return replace(result, engine=name, phases=task.progress.seconds)
