"""The command `solve`. It stands apart so that the first engine can start before all is loaded."""

import os
from types import SimpleNamespace

from petrisynth.running.launching import spare_workers, stand_by
from petrisynth.views.terminal import Exit


def solve(given: SimpleNamespace) -> Exit:
    is_batch = len(given.paths) > 1 or os.path.isdir(given.paths[0])
    # What one game has left in a worker would count against the memory of the next.
    with spare_workers(may_stay=is_batch and given.memory is None):
        # In any other case the first worker is one for a whole game.
        if not is_batch and given.timeout is given.memory is given.scheduler is None:
            stand_by(_load_engines)
        return _solve(given, is_batch)


def _load_engines() -> None:
    from petrisynth.engines.registry import engine

    engine("bounded")
    engine("exact")
    import petrisynth.logic.cadical  # noqa: F401


def _solve(given: SimpleNamespace, is_batch: bool) -> Exit:
    from petrisynth.batches.request import Request
    from petrisynth.batches.solving import solve_paths
    from petrisynth.formats.patterns import Patterns
    from petrisynth.running.settings import Limits, Settings

    limits = Limits(given.timeout, given.memory)
    request = Request(
        paths=given.paths,
        is_batch=is_batch,
        settings=Settings(given.engine, given.solver, given.max_bound, limits, given.minimize),
        patterns=Patterns(given.env, given.bad, given.pending),
        as_json=given.json,
        jobs=given.jobs,
        strategy=given.strategy,
        controllers=given.controllers,
        report=given.report,
        out=given.out,
        results=given.results,
        csv=given.csv,
        scheduler=given.scheduler,
        expect=given.expect,
    )
    return solve_paths(request)
