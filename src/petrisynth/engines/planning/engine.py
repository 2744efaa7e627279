"""The planning engine: plans, projects the plan onto the tokens, and has the result checked.

It never refutes, so nothing rests on its shortcuts but whether a strategy is found.
"""

from collections.abc import Iterator
from contextlib import suppress

from petrisynth.checker.judge import Judge
from petrisynth.checker.prefix import Prefix, UnboundedStrategyError
from petrisynth.engines.planning.plans import Node, Planner
from petrisynth.engines.planning.projection import Projection, TooManyCopiesError
from petrisynth.engines.planning.states import OutOfEffortError, StateSpace
from petrisynth.engines.task import Task
from petrisynth.model.objective import Goal
from petrisynth.model.phrases import counted
from petrisynth.model.result import Result, Verdict
from petrisynth.model.strategy import Strategy
from petrisynth.strategies.folding import folded
from petrisynth.strategies.shrinking import certify, finished_draft
from petrisynth.strategies.waiting import with_late_waits, without_needless_waits

_FIRST_EFFORT, _EFFORT_AN_ACTION = 10_000, 300
_GROWTH, _ATTEMPTS = 5, 3


def solve(task: Task) -> Result:
    if task.game.objective.goal not in (Goal.SAFETY, Goal.DUTIES):
        return Result(Verdict.UNKNOWN, reason="the planner serves only safety and duties")
    space = StateSpace(task.game)
    for plans in _plans(task, space):
        for remembers in False, True:
            for nodes in sorted(plans, key=len):
                if strategy := _strategy(task, space, nodes, remembers):
                    return Result(Verdict.REALIZABLE, strategy=strategy)
    return Result(Verdict.UNKNOWN, reason="no plan was found in which the controllers take turns")


def _plans(task: Task, space: StateSpace) -> Iterator[list[list[Node]]]:
    """For each budget, the plans with and without waking. Neither kind is always the smaller."""
    budget = _FIRST_EFFORT + _EFFORT_AN_ACTION * len(space.actions.all)
    modes = [False] if space.has_one_controller else [False, True]
    for attempt in range(_ATTEMPTS):
        effort, plans = budget * _GROWTH**attempt, []
        task.progress.report(f"up to {counted(effort, 'step')}")
        for may_wake in list(modes):
            space.effort, space.may_wake = effort, may_wake
            with suppress(OutOfEffortError):
                nodes = Planner(space).plan()
                modes.remove(may_wake)
                if nodes:
                    plans.append(nodes)
        yield plans


def _strategy(task: Task, space: StateSpace, nodes: list[Node], remembers: bool) -> Strategy | None:
    with suppress(TooManyCopiesError, UnboundedStrategyError), task.progress.phase("check"):
        judge = Judge(Projection(space.actions, nodes, remembers).draft)
        if judge.first_failure() is None:
            return _finished(task, judge.prefix)
    return None


def _finished(task: Task, prefix: Prefix) -> Strategy | None:
    """Of a projection that wins."""
    if not prefix.safe:
        return finished_draft(prefix, task.progress)
    with task.progress.phase("extract"):
        net = prefix.reachable_net()
        eager = with_late_waits(without_needless_waits(net))
        if eager is not net and (certified := certify(eager, task.progress)):
            prefix = certified.prefix
        certified = certify(folded(prefix, task.formula), task.progress)
        return certified.strategy if certified else finished_draft(prefix, task.progress)
