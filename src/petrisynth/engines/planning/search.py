"""Finds one path to a goal, on which the environment chooses as the planner likes.

The path takes only steps that belong to a move. What else that move may lead to is planned later.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple

from petrisynth.engines.planning.actions import Action
from petrisynth.engines.planning.beliefs import Belief
from petrisynth.engines.planning.moves import Move, Moves, branches
from petrisynth.engines.planning.relaxation import Estimate, RelaxedGoal, estimate
from petrisynth.engines.planning.states import State, StateSpace, Step

_WIDTH_EFFORT, _EFFORT_A_LEVEL = 50, 10
"""Breadth first pays where few actions are possible at a time, however long the path is."""

Path = list[Move]
"""It goes on by the first step of each move."""


class _Visit(NamedTuple):
    state: State
    move: Move = ()
    previous: "_Visit | None" = None

    def path(self) -> Path:
        moves, visit = [], self
        while visit.previous:
            moves.append(visit.move)
            visit = visit.previous
        return moves[::-1]


class _Expanded(NamedTuple):
    visit: _Visit
    moves: Moves
    estimate: Estimate


class _Rank(NamedTuple):
    """Of an action that has yet to be tried. The first three speak of the state before it."""

    is_nothing_new: bool
    is_unhelpful: bool
    distance: int
    age: int


@dataclass(frozen=True)
class Search:
    space: StateSpace
    start: State
    is_usable: Callable[[State, Step], bool]
    is_goal: Callable[[State], bool]
    relaxed_goal: RelaxedGoal
    is_planned: Callable[[State], bool] = lambda _: False
    """The plan already has a way on from there, which is second best to the goal."""
    is_straight: bool = False
    """Only bad luck may lead off the path."""

    def path(self, effort: int) -> Path | None:
        path = self._by_width(effort) or self._by_estimate(effort)
        return path and self._branching_early(path)

    def _by_width(self, effort: int) -> Path | None:
        """Breadth first, through the states that show a new fact: IW(1). Its paths are short."""
        level, last = [_Visit(self.start)], self.space.effort - effort
        until = max(last, self.space.effort - _WIDTH_EFFORT)
        novelty = _Novelty()
        novelty.note(self.start.belief)
        while level and self.space.effort > until:
            following, planned = [], None
            for visit in level:
                if self.space.effort <= until:
                    break
                moves = Moves(self.space, visit.state, self.is_usable)
                steps = list(filter(None, map(moves.step, self._options(visit.state))))
                for step in sorted(steps, key=lambda step: not self.is_goal(step.target)):
                    state, ends = step.target, self._ends(step.target)
                    is_new = novelty.has_news(state, visit.state)
                    if (ends or is_new) and (move := self._move(moves, step)):
                        following.append(reached := _Visit(state, move, visit))
                        novelty.note(state.belief, state.ready)
                        if ends and self.is_goal(state):
                            return reached.path()
                        planned = planned or (reached if ends else None)
            if planned:
                return planned.path()
            level, until = following, max(last, until - _EFFORT_A_LEVEL)
        return None

    def _by_estimate(self, effort: int) -> Path | None:
        """Best first, by novelty among the states with the same estimate. It prunes nothing."""
        until, ages = self.space.effort - effort, count()
        novelties, seen = defaultdict[int, _Novelty](_Novelty), {self.start}
        queue: list[tuple[_Rank, Action, _Expanded]] = []

        def expand(visit: _Visit, known: Estimate | None = None) -> None:
            state = visit.state
            if not (found := known or estimate(self.space, state, self.relaxed_goal)):
                return
            moves, novelty = Moves(self.space, state, self.is_usable), novelties[found.distance]
            is_new = not visit.previous or novelty.has_news(state, visit.previous.state)
            novelty.note(state.belief, state.ready if visit.previous else 0)
            for action in self._options(state):
                helps = action in found.helpful or action.needs & found.observed
                rank = _Rank(not is_new, not helps, found.distance, next(ages))
                heappush(queue, (rank, action, _Expanded(visit, moves, found)))

        expand(_Visit(self.start))
        while queue and self.space.effort > until:
            _, action, (visit, moves, found) = heappop(queue)
            if not (step := moves.step(action)):
                continue
            ends = self._ends(step.target)
            if (ends or step.target not in seen) and (move := self._move(moves, step)):
                reached = _Visit(step.target, move, visit)
                if ends:
                    return self._with_shortcuts(self._shortened(reached.path()))
                seen.add(step.target)
                # Passing the turn as the relaxed plan says leaves the rest of that plan as it is.
                is_passing = step.target.belief == visit.state.belief and action in found.helpful
                expand(reached, found.after(action) if is_passing else None)
        return None

    def _ends(self, state: State) -> bool:
        return self.is_goal(state) or self.is_planned(state)

    def _options(self, state: State) -> list[Action]:
        """Looks come first: of two ways that are equally short, one without a command is better."""
        certain, followers = state.belief.certain, self.space.followers
        looks, commands = [], []
        for action in self.space.possible(state.belief, state.ready):
            if not action.is_test:
                commands.append(action)
            # A look at what is certain does nothing, unless it passes the turn or nothing is owed.
            elif action.needs & ~certain or followers(action) & ~state.ready or not state.watched:
                looks.append(action)
        if self.space.waking:
            # Both partners may wait for a meeting, so it is best begun when both know the most.
            commands.sort(key=lambda action: action.controllers.bit_count())
        return looks + commands

    def _move(self, moves: Moves, step: Step) -> Move | None:
        move = moves.around(step) if step.is_lucky else None
        return None if move and self.is_straight and branches(move) else move

    def _shortened(self, path: Path) -> Path:
        """Leaves out each action that the goal can do without, with those that depend on it."""
        position = 0
        while position < len(path):
            later = [move[0].action for move in path[position + 1 :]]
            shorter = list(self._replay(self._before(path, position), later, may_skip=True))
            ends = (k for k, move in enumerate(shorter, 1) if self._ends(move[0].target))
            if length := next(ends, 0):
                path = path[:position] + shorter[:length]
            else:
                position += 1
        return path

    def _with_shortcuts(self, path: Path) -> Path:
        """Takes one step in place of several that lead to the same state."""
        positions = {move[0].target: position for position, move in enumerate(path)}
        shorter: Path = []
        position = 0
        while position < len(path):
            state, best = self._before(path, position), path[position]
            moves = Moves(self.space, state, self.is_usable)
            for step in filter(None, map(moves.step, self._options(state))):
                if positions.get(step.target, 0) > position and (move := self._move(moves, step)):
                    best, position = move, positions[step.target]
            shorter.append(best)
            position += 1
        return shorter

    def _branching_early(self, path: Path) -> Path:
        """A step that only the hoped-for outcome needs waits until that outcome is known."""
        for branch in [k for k, move in enumerate(path) if branches(move)]:
            for position in reversed(range(branch)):
                first, *others = (move[0].action for move in path[position : branch + 1])
                steps = list(self._replay(self._before(path, position), [*others, first]))
                if len(steps) > len(others) and steps[-1][0].target == path[branch][0].target:
                    path[position : branch + 1] = steps
                    branch -= 1
        return path

    def _before(self, path: Path, position: int) -> State:
        return path[position - 1][0].target if position else self.start

    def _replay(
        self, state: State, actions: list[Action], may_skip: bool = False
    ) -> Iterator[Move]:
        for action in actions:
            move = None
            if state.ready >> action.number & 1 and state.belief.may_cover(action.needs):
                moves = Moves(self.space, state, self.is_usable)
                move = self._move(moves, step) if (step := moves.step(action)) else None
            if move:
                yield move
                state = move[0].target
            elif not may_skip:
                return


class _Novelty:
    """What the states so far have shown."""

    def __init__(self) -> None:
        self._certain = self._possible = self._impossible = self._ready = 0

    def has_news(self, state: State, before: State) -> bool:
        """To rule something out counts too, although it leads back to facts that were seen."""
        belief, earlier = state.belief, before.belief.possible
        return bool(
            (belief.possible != earlier and not belief.possible & ~earlier)
            or belief.certain & ~self._certain
            or belief.possible & ~self._possible
            or ~belief.possible & ~self._impossible
            or state.ready & ~self._ready
        )

    def note(self, belief: Belief, ready: int = 0) -> None:
        """At the start everything may be ready, and then no passing of the turn would be news."""
        self._certain |= belief.certain
        self._possible |= belief.possible
        self._impossible |= ~belief.possible
        self._ready |= ready
