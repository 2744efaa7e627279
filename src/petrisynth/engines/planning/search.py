"""Finds one path to a goal, on which the environment chooses as the planner likes.

The path takes only steps that belong to a move. What else that move may lead to is planned later.
"""

from collections import defaultdict, deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple

from petrisynth.engines.planning.actions import Action
from petrisynth.engines.planning.moves import Move, Moves, branches
from petrisynth.engines.planning.relaxation import Goal, estimate
from petrisynth.engines.planning.states import State, StateSpace, Step

_WIDTH_EFFORT, _EFFORT_A_LEVEL = 50, 10

Path = list[Move]
"""The path goes on by the first step of each move."""


class _Visit(NamedTuple):
    state: State
    move: Move
    previous: "_Visit | None"
    depth: int = 0

    def path(self) -> Path:
        moves, visit = [], self
        while visit.previous:
            moves.append(visit.move)
            visit = visit.previous
        return moves[::-1]


@dataclass(frozen=True)
class Search:
    space: StateSpace
    start: State
    is_goal: Callable[[State], bool]
    relaxed_goal: Goal
    is_usable: Callable[[State, Step], bool]
    is_straight: bool = False
    """Only bad luck may lead off the path."""

    def path(self, effort: int) -> Path | None:
        path = self.by_width() or self.by_estimate(effort)
        return path and self._branching_early(path)

    def by_width(self) -> Path | None:
        """Breadth first, through the states that show a new fact: IW(1). Its paths are short."""
        space, start = self.space, self.start
        until, queue = space.effort - _WIDTH_EFFORT, deque([_Visit(start, (), None)])
        novelty = _Novelty()
        novelty.note(start)
        while queue and space.effort > until - _EFFORT_A_LEVEL * queue[0].depth:
            visit = queue.popleft()
            moves = Moves(space, visit.state, self.is_usable)
            for step in filter(None, map(moves.step, self._options(visit.state))):
                is_goal = self.is_goal(step.target)
                if (is_goal or novelty.has_news(step.target)) and (move := self._move(moves, step)):
                    queue.append(_Visit(step.target, move, visit, visit.depth + 1))
                    if is_goal:
                        return queue[-1].path()
                    novelty.note(step.target)
        return None

    def by_estimate(self, effort: int) -> Path | None:
        """Best first, by novelty and then by the parent's estimate. It visits every state in the end."""
        space, until, order = self.space, self.space.effort - effort, count()
        novelties, seen = defaultdict[int, _Novelty](_Novelty), {self.start}
        queue: list[tuple[tuple[bool, bool, int, int], _Visit, Moves, Action]] = []

        def expand(visit: _Visit) -> None:
            if found := estimate(space, visit.state, self.relaxed_goal):
                moves, novelty = (
                    Moves(space, visit.state, self.is_usable),
                    novelties[found.distance],
                )
                is_old = not novelty.has_news(visit.state)
                novelty.note(visit.state)
                for action in self._options(visit.state):
                    helps = action in found.helpful or bool(action.needs & found.observed)
                    rank = is_old, not helps, found.distance, next(order)
                    heappush(queue, (rank, visit, moves, action))

        if effort:
            expand(_Visit(self.start, (), None))
        while queue and space.effort > until:
            _, visit, moves, action = heappop(queue)
            if not (step := moves.step(action)):
                continue
            is_goal = self.is_goal(step.target)
            if (is_goal or step.target not in seen) and (move := self._move(moves, step)):
                reached = _Visit(step.target, move, visit)
                if is_goal:
                    return self._shortened(reached.path())
                seen.add(step.target)
                expand(reached)
        return None

    def _options(self, state: State) -> Iterator[Action]:
        """A look at what is certain does nothing, unless it passes the turn or nothing is owed."""
        certain, followers = state.belief.certain, self.space.followers
        possible = self.space.possible(state.belief, state.ready)
        # Of two ways that are equally short, the one without a command is found first.
        for action in sorted(possible, key=lambda action: not action.is_test):
            is_idle = action.is_test and not action.needs & ~certain
            if not is_idle or followers(action) & ~state.ready or not state.watched:
                yield action

    def _move(self, moves: Moves, step: Step) -> Move | None:
        move = moves.around(step) if step.is_lucky else None
        return None if move and self.is_straight and branches(move) else move

    def _shortened(self, path: Path) -> Path:
        """Leaves out each action that the goal can do without, with those that depend on it."""
        position = 0
        while position < len(path):
            start = path[position - 1][0].target if position else self.start
            later = [move[0].action for move in path[position + 1 :]]
            shorter = list(self._replay(start, later, may_skip=True))
            ends = (k for k, move in enumerate(shorter, 1) if self.is_goal(move[0].target))
            if length := next(ends, 0):
                path = path[:position] + shorter[:length]
            else:
                position += 1
        return path

    def _branching_early(self, path: Path) -> Path:
        """A step that only the hoped-for outcome needs waits until that outcome is known."""
        for branch in [k for k, move in enumerate(path) if branches(move)]:
            for position in reversed(range(branch)):
                start = path[position - 1][0].target if position else self.start
                first, *others = (move[0].action for move in path[position : branch + 1])
                end = path[branch][0].target
                steps = list(self._replay(start, [*others, first], may_skip=False))
                if len(steps) > len(others) and steps[-1][0].target == end:
                    path[position : branch + 1] = steps
                    branch -= 1
        return path

    def _replay(self, state: State, actions: list[Action], may_skip: bool) -> Iterator[Move]:
        for action in actions:
            moves, move = Moves(self.space, state, self.is_usable), None
            if state.ready >> action.number & 1 and state.belief.may_cover(action.needs):
                move = (step := moves.step(action)) and self._move(moves, step)
            if move:
                yield move
                state = move[0].target
            elif not may_skip:
                return


class _Novelty:
    """What the states so far have shown."""

    def __init__(self) -> None:
        self._certain = self._possible = self._impossible = self._ready = 0

    def has_news(self, state: State) -> bool:
        belief = state.belief
        return bool(
            belief.certain & ~self._certain
            or belief.possible & ~self._possible
            or ~belief.possible & ~self._impossible
            or state.ready & ~self._ready
        )

    def note(self, state: State) -> None:
        self._certain |= state.belief.certain
        self._possible |= state.belief.possible
        self._impossible |= ~state.belief.possible
        self._ready |= state.ready
