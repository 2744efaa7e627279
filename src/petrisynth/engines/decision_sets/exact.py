"""The exact engine: the game over decision sets, solved on the fly by a greatest fixpoint.

A position counts as won until it is shown lost. A loss is generalised to a cube, which is then
forbidden behind the edges that lead into it, and the positions before them choose again.
"""

from dataclasses import dataclass, field
from functools import partial

from petrisynth.engines.decision_sets.arena import Arena
from petrisynth.engines.decision_sets.board import Board, NoRoomError
from petrisynth.engines.decision_sets.certification import certify_plan
from petrisynth.engines.decision_sets.decision_set import CONTINUE, DecisionSet, Edge
from petrisynth.engines.decision_sets.losses import Losses, Turn
from petrisynth.engines.decision_sets.moves import (
    SecondEnvironmentError,
    fired,
    on_growing_boards,
    successors,
)
from petrisynth.engines.decision_sets.plan import Node
from petrisynth.engines.decision_sets.threats import Threats
from petrisynth.engines.task import Task
from petrisynth.model.result import Result, Verdict
from petrisynth.model.strategy import Strategy


def solve(task: Task) -> Result:
    return on_growing_boards(
        task, lambda *setting: ExactSearch(task, *setting).run(), sampling=True
    )


@dataclass(eq=False)
class Position:
    """A decision set at which Player 0 is to move. It stands for all with the same live part."""

    start: DecisionSet
    live: DecisionSet
    reached_by: "tuple[Position, Turn, Edge] | None" = None
    turn: Turn | None = None
    children: dict[Edge, "Position"] = field(default_factory=dict)
    parents: list[tuple["Position", Edge]] = field(default_factory=list)
    """Includes parents that have chosen otherwise since."""

    def current_parents(self) -> list[tuple["Position", Edge]]:
        self.parents = [(p, edge) for p, edge in self.parents if p.children.get(edge) is self]
        return self.parents


class ExactSearch:
    def __init__(self, task: Task, board: Board, threats: Threats) -> None:
        self.task, self.board, self.threats = task, board, threats
        self.arena = Arena(task.formula(), board, threats)
        self.losses = Losses(self.arena)
        self.positions: dict[DecisionSet, Position] = {}

    def strategy(self) -> Strategy | None:
        while root := self._fixpoint():
            if strategy := certify_plan(self.task, self.board, self.threats, self._plan(root)):
                return strategy
            # New threats only take moves away, so what was lost stays lost.
            self.arena.learn_threats()
        return None

    def run(self) -> Result:
        if strategy := self.strategy():
            return Result(Verdict.REALIZABLE, strategy=strategy)
        with self.task.progress.phase("explain"):
            from petrisynth.engines.decision_sets.lines import arena_lines, with_plays

            lines = arena_lines(self.arena, self.losses.cubes, self._prove_lost)
            return with_plays(Result(Verdict.UNREALIZABLE), self.board, self.task.solver, lines)

    def _prove_lost(self, state: DecisionSet) -> bool:
        """Refute a state again. One that a mirror image covers has no clauses of its own yet."""
        self.positions = {}
        try:
            return not self._choose(Position(state, state))
        except (NoRoomError, SecondEnvironmentError):
            return False

    def _fixpoint(self) -> Position | None:
        """The initial position, with a turn at every position below it; None if it is lost."""
        root = Position(self.board.initial, self.board.live_part(self.board.initial))
        self.positions = {root.live: root}
        pending = [root]
        while pending:
            position = pending.pop()
            if position.turn or not (position is root or position.current_parents()):
                continue
            self.task.progress.report(
                f"{len(self.positions):,} states, {len(self.losses.cubes):,} losing cubes"
            )
            if self._choose(position):
                pending += reversed(position.children.values())
                continue
            if position is root:
                return None
            del self.positions[position.live]
            cube = self.losses.cubes.covering(position.start)
            assert cube is not None
            for parent, edge in position.current_parents():
                self.arena.forbid(cube, edge)
                parent.turn, parent.children = None, {}
                pending.append(parent)
        return root

    def _choose(self, position: Position) -> bool:
        """Give the position a turn that leads to no known loss, if it has one."""
        while turn := self.losses.find_turn(position.start):
            sequence = partial(_sequence, position, turn)
            states = successors(self.board, self.threats, turn[-1][1], sequence)
            lives = {edge: self.board.live_part(state) for edge, state in states.items()}
            unknown = (edge for edge, live in lives.items() if live not in self.positions)
            losses = [
                (c, edge) for edge in unknown if (c := self.losses.cubes.covering(states[edge]))
            ]
            for cube, edge in losses:
                self.arena.forbid(cube, edge)
            if not losses:
                position.turn = turn
                for edge, live in lives.items():
                    if live not in self.positions:
                        self.positions[live] = Position(states[edge], live, (position, turn, edge))
                    position.children[edge] = self.positions[live]
                    self.positions[live].parents.append((position, edge))
                return True
        return False

    def _plan(self, root: Position) -> Node:
        chains: dict[Position, list[Node]] = {root: []}
        pending = [root]
        for position in pending:
            assert position.turn is not None
            chain = chains[position]
            for start, run in position.turn:
                chain.append(Node(self.board.live_part(start), run))
                if len(chain) > 1:
                    chain[-2].children[CONTINUE] = chain[-1]
            for child in position.children.values():
                if child not in chains:
                    chains[child] = []
                    pending.append(child)
        for position, chain in chains.items():
            chain[-1].children.update((e, chains[c][0]) for e, c in position.children.items())
        return chains[root][0]


def _sequence(position: Position, turn: Turn) -> list[int]:
    sequence: list[int] = []
    while position.reached_by:
        position, earlier, edge = position.reached_by
        sequence[:0] = fired(edge, (run for _, run in turn))
        turn = earlier
    return fired(None, (run for _, run in turn)) + sequence
