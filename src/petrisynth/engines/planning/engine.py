"""The planning engine: plans, projects the plan onto the tokens, and has the result checked.

Where several controllers have no plan, it searches their automata directly, in turn with planning.
It never refutes, so nothing rests on its shortcuts but whether a strategy is found.
"""

from contextlib import suppress
from dataclasses import replace
from enum import Enum, auto
from itertools import islice

from petrisynth.checker.judge import Judge
from petrisynth.checker.prefix import Prefix, UnboundedStrategyError
from petrisynth.engines.planning.automata.search import rounds
from petrisynth.engines.planning.planner import Planner
from petrisynth.engines.planning.plans import PlanNode
from petrisynth.engines.planning.projection import PlanProjection, TooManyCopiesError
from petrisynth.engines.planning.states import OutOfEffortError, State, StateSpace
from petrisynth.engines.task import Task
from petrisynth.model.bitsets import members
from petrisynth.model.objective import Goal
from petrisynth.model.phrases import listing
from petrisynth.model.result import Result, Verdict
from petrisynth.model.strategy import Strategy
from petrisynth.strategies.folding import folded
from petrisynth.strategies.shrinking import certify, finished, finished_draft
from petrisynth.strategies.waiting import with_late_waits, without_needless_waits

GOALS = Goal.SAFETY, Goal.DUTIES

_NO_PLAN = "neither a plan nor small automata were found"
_FIRST_EFFORT, _EFFORT_AN_ACTION = 20_000, 300
"""In steps of about 50 microseconds. Nearly all plants that were tried need half of it or less."""
_FIRST_ROUNDS = 100
"""Of the search for automata. They take about as long as the planner's first effort."""
_ATTEMPTS = 5
"""Each takes the actions in another order, with twice the effort."""


class _Order(Enum):
    """What makes the next move follow on the last."""

    TURNS = auto()
    WAKING = auto()
    COMMUTING_LOOKS = auto()


def solve(task: Task) -> Result:
    if task.game.objective.goal not in GOALS:
        return Result(Verdict.UNKNOWN, reason="the planner serves only safety and duties")
    engine = _Engine(task)
    for attempt in range(_ATTEMPTS):
        task.reporter.report(f"attempt {attempt + 1}")
        if strategy := engine.plan(attempt) or engine.search_automata(attempt):
            return Result(Verdict.REALIZABLE, strategy=strategy)
    return engine.undecided


class _Engine:
    def __init__(self, task: Task) -> None:
        self._task = task
        self._orders = [_Order.TURNS] if task.game.has_one_controller else list(_Order)
        self._clashing: set[int] = set()
        """Transitions for which a controller was woken, and could not tell that they were meant."""
        self._crossing: list[int] = []
        """Links between controllers on which both ends waited for the turn. In a tree none can."""
        self._avoided: set[int] = set()
        self._has_hope = True
        self.undecided = Result(Verdict.UNKNOWN, reason=_NO_PLAN)
        self._automata = rounds(task)

    def search_automata(self, attempt: int) -> Strategy | None:
        """Goes on where the last attempt has stopped."""
        if not (net := next(filter(None, islice(self._automata, _FIRST_ROUNDS << attempt)), None)):
            return None
        with self._task.reporter.phase("check"):
            judge = Judge(net, safe_only=True)
            is_safe = judge.first_failure_in_a_marking() is None
        if is_safe:
            return _finished(self._task, judge.prefix)
        return finished(net, self._task.reporter)

    def plan(self, number: int) -> Strategy | None:
        """Plans again for as long as that shows a link to do without."""
        while self._has_hope:
            self._crossing.clear()
            if (strategy := self._plan(number)) or not self._crossing:
                return strategy
            self._avoided.add(self._crossing[0])
        return None

    def _plan(self, number: int) -> Strategy | None:
        """With and without waking, since neither kind of plan is always the smaller."""
        space, plans = StateSpace(self._task.game, number, self._avoided), list[list[PlanNode]]()
        effort = (_FIRST_EFFORT + _EFFORT_AN_ACTION * len(space.actions.all)) << number
        wakers = (a for a in space.actions.controllable if a.transition not in self._clashing)
        waking, self._has_hope = sum(1 << action.number for action in wakers), False
        for order in self._orders:
            space.effort, space.waking = effort, 0 if order is _Order.TURNS else waking
            space.looks_commute = order is _Order.COMMUTING_LOOKS
            # It is the loosest order, and the likeliest to fail in the projection.
            if space.looks_commute and (plans or self._has_hope):
                break
            planner = Planner(space)
            with suppress(OutOfEffortError):
                plans += filter(None, [planner.plan()])
            if planner.impasse and not plans:
                self.undecided = replace(self.undecided, explanation=_told(space, planner.impasse))
                self._task.reporter.interim(self.undecided)
            # One search may take half of the effort, and what it gives up on counts as lost.
            self._has_hope |= space.effort < effort // 2
        self._has_hope |= bool(plans or space.actions.idle)
        for remembers in False, True:
            for nodes in sorted(plans, key=len):
                if strategy := self._strategy(space, nodes, remembers):
                    return strategy
        return None

    def _strategy(
        self, space: StateSpace, nodes: list[PlanNode], remembers: bool
    ) -> Strategy | None:
        task, net = self._task, self._task.game.net
        with suppress(TooManyCopiesError, UnboundedStrategyError), task.reporter.phase("check"):
            judge = Judge(PlanProjection(space.actions, nodes, remembers).draft)
            if not (failure := judge.first_failure_in_a_marking()):
                return _finished(task, judge.prefix)
            rivals = [judge.prefix.events[event].label for event in failure.instances]
            looks = [t for t in rivals if net.presets[t] == net.postsets[t]]
            self._clashing.update(set(rivals).difference(looks))
            self._crossing += [t for t in looks if task.game.system_tokens[t] > 1]
        return None


def _told(space: StateSpace, impasse: State) -> str:
    def names(facts: int) -> list[str]:
        places = sorted({space.actions.place_of[fact] for fact in members(facts)})
        return [space.game.place_names[place] for place in places]

    duties, moved = names(impasse.watched), names(impasse.belief.certain & ~space.actions.initial)
    aim = f"to discharge the duty on {listing(duties, conjunction='or')}" if duties else "to go on"
    where = f"from a marking with {listing(moved)}" if moved else "from the start"
    return f"The planner found no safe way {aim} {where}."


def _finished(task: Task, prefix: Prefix) -> Strategy | None:
    """Of a projection that is fine in every marking. Progress is checked once, at the end."""
    if not prefix.safe:
        return finished_draft(prefix, task.reporter)
    with task.reporter.phase("extract"):
        net, candidates = prefix.reachable_net(), [prefix]
        if (eager := with_late_waits(without_needless_waits(net))) is not net:
            judge = Judge(eager, safe_only=True)
            if judge.first_failure_in_a_marking() is None:
                candidates.insert(0, judge.prefix)
        for candidate in candidates:
            if certified := certify(folded(candidate, task.formula), task.reporter):
                return certified.strategy
    return None
