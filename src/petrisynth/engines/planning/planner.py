"""Grows a plan path by path.

A *round* discharges the duties that were owed at its start, in one *phase* for each. A phase starts
from a home belief, discharges the nearest watched duty and, if it can, returns home. Where a move
has several outcomes, each goes on with the phase until it joins an existing node.
"""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from petrisynth.engines.planning.actions import Action
from petrisynth.engines.planning.beliefs import Belief
from petrisynth.engines.planning.dead_ends import learn_dead_ends
from petrisynth.engines.planning.moves import Moves, branches
from petrisynth.engines.planning.plans import Link, Plan, PlanNode, lucky_sources
from petrisynth.engines.planning.relaxation import RelaxedGoal
from petrisynth.engines.planning.search import Path, Search
from petrisynth.engines.planning.states import State, StateSpace, Step
from petrisynth.model.bitsets import union

_RETURN_EFFORT, _LEAST_RETURN_EFFORT = 20, 200
"""Steps for each action of the game, of which a long transfer line needs half; and their floor."""
_SURE_PATH_EFFORT = 2
"""A path without branches may cost so many times as much to find as one with them did."""
_MOST_ARRIVALS = 8
"""Three independent players who each end a phase in one of two ways make so many."""


class _Phase(NamedTuple):
    home: Belief
    duties_left: int
    aims: frozenset[int]
    """Groups of duties. It discharges one of them; if there are none, any step will do."""

    def is_done(self, state: State) -> bool:
        return not self.aims or any(not group & state.watched for group in self.aims)


class _RestartError(Exception):
    """Something has been learnt that may change the earlier choices."""


class Planner:
    def __init__(self, space: StateSpace) -> None:
        self._space, self._size = space, len(space.actions.all)
        self._search_effort = space.effort // 2
        self._return_effort = _RETURN_EFFORT * self._size
        self._no_return: set[tuple[Belief, Belief]] = set()
        self._lost: set[State] = set()
        self._setbacks: set[tuple[Belief, Action]] = set()
        self._forgets = False
        """Phases that end in different beliefs go on from their union."""
        self._plan = Plan(space)
        self.impasse: State | None = None
        """The first state from which no way was found. Later ones are mostly due to it."""
        self._outcomes: list[tuple[Link, _Phase]] = []
        """Open links within a phase. They come first, since they may be dead ends."""
        self._arrivals = defaultdict[State, list[Link]](list)
        """Open links at the end of a phase."""

    def plan(self) -> list[PlanNode] | None:
        while (start := self._space.start()) and not self._is_lost(start):
            self._plan, self._outcomes = Plan(self._space), []
            self._arrivals.clear()
            try:
                self._begin_phase([], start)
                while self._outcomes or self._arrivals:
                    if self._outcomes:
                        self._go_on(*self._outcomes.pop())
                    else:
                        self._take_arrival()
            except _RestartError:
                continue
            return self._plan.nodes
        return None

    def _go_on(self, link: Link, phase: _Phase) -> None:
        state = link.step.target
        is_done = phase.is_done(state)
        if is_done and self._space.beliefs.is_within(state.belief, phase.home):
            state = state._replace(belief=phase.home)
        # Where another controller had the turn, the way to the goal may be longer than ours.
        if self._plan.join([link], state, same_turn=not is_done and link.step.is_lucky):
            return
        if not is_done:
            if self._plan.is_setback(link):
                self._setbacks.add((link.source.state.belief, link.step.action))
                raise _RestartError
            self._discharge(self._plan.add([link], state, phase.duties_left), phase)
        elif path := self._way_home(link, state, phase.home):
            self._follow(self._plan.add([link], state, phase.duties_left), path, phase)
        else:
            self._arrivals[state].append(link)

    def _take_arrival(self) -> None:
        """Those with the most left to do go first, so that the others can wait for them."""
        if not self._forgets and sum(bool(s.watched) for s in self._arrivals) > _MOST_ARRIVALS:
            self._forgets = True
            raise _RestartError
        groups = self._space.duties.groups
        state = max(self._arrivals, key=lambda state: len(groups(state.watched)))
        links = self._arrivals.pop(state)
        for other in list(self._arrivals) if self._forgets else ():
            is_alike = groups(other.watched) == groups(state.watched)
            if is_alike and (wider := self._united(state, other)):
                state, links = wider, links + self._arrivals.pop(other)
        if not self._plan.join(links, state):
            self._begin_phase(links, state)

    def _united(self, first: State, second: State) -> State | None:
        belief = self._space.beliefs.either(first.belief, second.belief)
        wider = belief and State(belief, first.ready & second.ready, first.watched | second.watched)
        return None if not wider or self._is_lost(wider) else wider

    def _begin_phase(self, links: list[Link], state: State) -> None:
        home = state if state.watched else self._space.next_round(state)
        aims = self._space.duties.groups(home.watched)
        node = self._plan.add(links, home, len(aims), completes_round=not state.watched)
        self._discharge(node, _Phase(home.belief, len(aims), aims))

    def _discharge(self, node: PlanNode, phase: _Phase) -> None:
        space, state, before = self._space, node.state, self._space.effort
        if Moves(space, state, self._is_usable).may_halt():
            return
        find = self._plan.finder([node])

        def search_for(phase: _Phase) -> Search:
            goal = RelaxedGoal(duties=union(phase.aims))
            search = self._search(state, phase.is_done, goal)
            return replace(search, is_planned=lambda other: find(other) is not None)

        if not (path := search_for(phase).path(self._search_effort)):
            self.impasse = self.impasse or state
            self._lost.add(state._replace(watched=0))
            learn_dead_ends(space, state)
            raise _RestartError
        # All outcomes keep to the duty that the first path has found to be nearest.
        if reached := [group for group in phase.aims if not group & path[-1][0].target.watched]:
            phase = phase._replace(aims=frozenset([min(reached)]))
        if _may_race(state, path):
            effort = _SURE_PATH_EFFORT * (before - space.effort)
            path = replace(search_for(phase), is_straight=True).path(effort) or path
        length = next((k for k, move in enumerate(path, 1) if branches(move)), len(path))
        self._follow(node, path[:length], phase)

    def _way_home(self, link: Link, state: State, home: Belief) -> Path | None:
        """Each failure halves the effort for the next try, so failures cost little in all."""
        space = self._space
        if (state.belief, home) in self._no_return or not self._return_effort:
            return None
        if Moves(space, state, self._is_usable).may_halt():
            return None
        if state.belief == home:
            # At the end of a round, the turn may have to pass to whoever began it.
            find = self._plan.finder(lucky_sources([link]))
            search = self._search(state, lambda other: find(other) is not None, RelaxedGoal())
            return None if state.watched else replace(search, is_straight=True).path(self._size)

        def search_from(start: State) -> Search:
            goal = RelaxedGoal(true=home.certain, false=~home.possible)
            return self._search(start, lambda s: space.beliefs.is_within(s.belief, home), goal)

        if not (path := _sure_path(search_from, state, self._return_effort)):
            self._no_return.add((state.belief, home))
            # Without duties every step ends a phase, so failures must become free in the end.
            least = min(self._size, _LEAST_RETURN_EFFORT) if space.duties.pending else 0
            self._return_effort = max(self._return_effort // 2, least)
        return path

    def _search(self, start: State, is_goal: Callable[[State], bool], goal: RelaxedGoal) -> Search:
        return Search(self._space, start, self._is_usable, is_goal, goal)

    def _follow(self, node: PlanNode, path: Path, phase: _Phase) -> None:
        """Up to its end, or to a node that is there already."""
        for position, move in enumerate(path, 1):
            node.move = union(1 << step.action.number for step in move)
            link, *others = (Link(node, step) for step in move)
            self._outcomes += [(other, phase) for other in others]
            if position == len(path):
                self._outcomes.append((link, phase))
            elif self._plan.join([link], link.step.target):
                return
            else:
                node = self._plan.add([link], link.step.target, phase.duties_left)

    def _is_usable(self, source: State, step: Step) -> bool:
        is_setback = (source.belief, step.action) in self._setbacks
        return not is_setback and not self._is_lost(step.target)

    def _is_lost(self, state: State) -> bool:
        return state._replace(watched=0) in self._lost


def _sure_path(search_from: Callable[[State], Search], start: State, effort: int) -> Path | None:
    """A straight path, or one from whose other outcomes a straight path leads to the goal."""

    def straight(state: State) -> Path | None:
        return replace(search_from(state), is_straight=True).path(effort)

    search = search_from(start)
    if (path := straight(start)) or not (path := search.path(effort // 4)):
        return path
    others = (step.target for move in path for step in move[1:] if step.is_lucky)
    return path if all(search.is_goal(state) or straight(state) for state in others) else None


def _may_race(state: State, path: Path) -> bool:
    """It commands a part that may still be moving, and branches later. To wait may avoid that."""
    has_interfered = False
    for move in path:
        if branches(move):
            return has_interfered
        action, after, _ = move[0]
        has_interfered |= not action.is_test and bool(state.belief.parts_with(action.needs))
        state = after
    return False
