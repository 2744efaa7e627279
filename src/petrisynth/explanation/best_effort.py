"""Plays a lost position to its end, with a system that does the best it can."""

from collections import deque
from dataclasses import dataclass

from petrisynth.encoding import conditions
from petrisynth.encoding.board import Board, NoRoomError
from petrisynth.encoding.decision_set import (
    CONTINUE,
    LOOPING,
    RETIRE,
    THREAT,
    DecisionSet,
    Edge,
)
from petrisynth.encoding.segment import Run, Segment
from petrisynth.encoding.threats import Threats
from petrisynth.explanation.endings import ending
from petrisynth.explanation.story import Account
from petrisynth.logic.backend import open_backend
from petrisynth.logic.formula import TRUE, Formula
from petrisynth.strategies.history import History
from petrisynth.strategies.plan import Node

_MOST_SEGMENTS = 200
_CONFLICTS = 1_000
_LOOP_ROUNDS = 4


@dataclass(frozen=True)
class Line:
    """Runs from the initial decision set on, each with the edge taken after it."""

    state: DecisionSet
    """Where it has got to."""
    steps: tuple[tuple[DecisionSet, Run, Edge], ...] = ()

    def then(self, board: Board, threats: Threats, run: Run, edge: Edge) -> "Line":
        return Line(threats.successor(board, run, edge), (*self.steps, (self.state, run, edge)))


class BestEffort:
    def __init__(self, board: Board, solver: str) -> None:
        self.board, self.solver = board, solver
        self._runs: dict[DecisionSet, Run] = {}

    def finish(self, line: Line) -> Account | None:
        """Go on from a lost position until a violation shows, if it does soon enough."""
        pending, seen = deque([line]), set()
        for _ in range(_MOST_SEGMENTS):
            if not pending:
                break
            # Where every play ends, any one will do; elsewhere the nearest end is wanted.
            line = pending.pop() if self.board.game.terminates else pending.popleft()
            run = self._run(line.state)
            try:
                moves = list(self.board.moves(run.rest))
            except NoRoomError as full:
                self.board = self.board.widened(full.places)
                pending.append(line)
                continue
            history = self._history(line, run)
            if account := ending(history, moves):
                return account
            for edge in [*moves, CONTINUE] if run.continues else moves:
                longer = line.then(self.board, Threats(), run, edge)
                if (longer.state, edge) not in seen:
                    seen.add((longer.state, edge))
                    pending.append(longer)
        return None

    def _history(self, line: Line, last: Run) -> History:
        node = Node(line.state, last)
        for start, run, edge in reversed(line.steps):
            node = Node(start, run, {edge: node})
            if run.retired and edge != RETIRE:
                node.children[RETIRE] = self._loop(run.retired, _LOOP_ROUNDS)
        moves = [edge for _, _, edge in line.steps if edge not in (CONTINUE, RETIRE)]
        return History(self.board, node, moves, rounds=1)

    def _loop(self, start: DecisionSet, rounds: int) -> Node:
        node = Node(start, self._run(start))
        if node.run.continues and rounds > 1:
            node.children[CONTINUE] = self._loop(node.run.rest, rounds - 1)
        return node

    def _run(self, state: DecisionSet) -> Run:
        while state not in self._runs:
            run = self._best_segment(state)
            if run.full_places:
                self.board = self.board.widened(run.full_places)
            else:
                self._runs[state] = run
        return self._runs[state]

    def _best_segment(self, state: DecisionSet) -> Run:
        """The winning conditions become wishes. Standing still is the last resort."""
        formula = Formula(open_backend(self.solver))
        start = {f: TRUE for f in sorted(state) if f != LOOPING and f[0] != THREAT}
        segment = Segment(formula, self.board, start, TRUE)
        formula.add(-segment.retiring)
        safe, deterministic = formula.variable(), formula.variable()
        conditions.safety(segment, safe)
        conditions.determinism(segment, deterministic)
        alive, game = conditions.liveliness(segment), self.board.game
        moving: list[int] = []
        sparing: list[int] = []
        for transition, covered in conditions.enabling(segment).items():
            wishes = sparing if transition in game.fatal_transitions else moving
            wishes.append(-formula.all_of([-alive, *covered]))
        ending_turn = [-segment.continues, -segment.overflows]
        priorities = [segment.purposeful, ending_turn, sparing, [safe], [deterministic], moving]
        formula.solve_wishing([], priorities, _CONFLICTS)
        return segment.run(formula.model())
