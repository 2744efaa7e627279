"""One segment with a symbolic start, which answers "has Player 0 a move from here?"."""

from dataclasses import dataclass

from petrisynth.encoding.board import Board
from petrisynth.encoding.conditions import require_winning
from petrisynth.encoding.decision_set import (
    CONTINUE,
    EXCUSED,
    LOOPING,
    THREAT,
    DecisionSet,
    Edge,
    Symbolic,
    allows,
    fresh,
    occupied,
    threatened,
)
from petrisynth.encoding.segment import Run, Segment
from petrisynth.encoding.threats import Lemma, Threats
from petrisynth.logic.formula import FALSE, TRUE, Formula

Turn = list[tuple[DecisionSet, Run]]
"""The segments, each with its start, that Player 0 plays before Player 1 is to move."""


@dataclass(frozen=True, slots=True)
class Cube:
    """The decision sets that have some features and lack others."""

    present: DecisionSet
    absent: DecisionSet

    def covers(self, state: DecisionSet) -> bool:
        return self.present <= state and self.absent.isdisjoint(state)


class Arena:
    def __init__(self, formula: Formula, board: Board, threats: Threats) -> None:
        self.formula, self.board, self.threats = formula, board, threats
        self.segment = Segment(formula, board, self._any_start(), TRUE)
        require_winning(self.segment)
        self.cubes: list[Cube] = []
        """Lost decision sets, in the order in which they were shown lost."""
        self.knowledge = formula.variable()
        """The assumption under which edges into the cubes are forbidden."""
        self._lemmas: set[Lemma] = set()
        self._successors: dict[Edge, Symbolic] = {}
        self.learn_threats()

    def _any_start(self) -> Symbolic:
        formula, board = self.formula, self.board
        game, net = board.game, board.net
        possible = net.closure(net.initial, game.fatal_transitions)
        shared = {t for t in possible if len(net.presets[t]) > 1}
        start: Symbolic = {}
        for place in sorted({*net.initial, *(p for t in possible for p in net.postsets[t])}):
            for slot in board.slots[place]:
                here = start[occupied(slot)] = formula.variable()
                if place in game.environment:
                    continue
                new = start[fresh(slot)] = formula.variable()
                formula.add(-new, here)
                for transition in net.consumers[place]:
                    if transition in shared:
                        allowed = start[allows(slot, transition)] = formula.variable()
                        formula.add(-allowed, here)
                        formula.add(-allowed, -new)
        if board.recurrent:
            start[EXCUSED], start[LOOPING] = formula.variable(), formula.variable()
        return start

    def learn_threats(self) -> None:
        start = self.segment.start
        for threat in range(len(self.threats.numbers)):
            if threatened(threat) not in start:
                start[threatened(threat)] = self.formula.variable()
        self.threats.teach(self.segment, self._lemmas)
        self._successors.clear()
        # Threats only ever hurt, so a cube need not say which ones are absent. Tokens come
        # first and commitments last, which tends to keep commitments out of the cores.
        self._inputs = sorted(item for item in start.items() if item[0][0] != THREAT)
        self._threats = [item for item in start.items() if item[0][0] == THREAT]
        self._features = {literal: feature for feature, literal in start.items()}

    def cube_covering(self, state: DecisionSet) -> Cube | None:
        return next((cube for cube in self.cubes if cube.covers(state)), None)

    def forbid(self, cube: Cube, edge: Edge, when: int | None = None) -> None:
        """Player 0 leaves no way along `edge` into `cube`."""
        if edge not in self._successors:
            self._successors[edge] = self.threats.symbolic_successor(self.segment, edge)
        after = self._successors[edge]
        self.formula.add(
            -(when or self.knowledge),
            *(-literal for literal in self.segment.guard(edge)),
            *(-after.get(feature, FALSE) for feature in cube.present),
            *(after.get(feature, FALSE) for feature in cube.absent),
        )

    def find_turn(self, start: DecisionSet) -> Turn | None:
        """Segments from `start` to an mcut. If there are none, a new cube covers `start`.

        This is a depth-first search, since a system that merely continues for ever has not won.
        A cube found while the way back is barred is provisional. It becomes final if the whole
        search fails: then no move leads out of the cubes.
        """
        turn: Turn = []
        barred = FALSE
        provisional: list[Cube] = []
        state = start
        while True:
            answer = self._move(state, [self.knowledge] + [barred] * (barred != FALSE))
            if isinstance(answer, Cube):
                (self.cubes if barred == FALSE else provisional).append(answer)
                if barred != FALSE or turn:
                    self.forbid(answer, CONTINUE, None if barred == FALSE else barred)
                if turn:
                    state = turn.pop()[0]
                    continue
                self.cubes += provisional
                if barred != FALSE:
                    self.formula.add(-self.knowledge, barred)
                return None
            if not answer.continues or LOOPING in state:
                self.formula.add(-barred)
                return [*turn, (state, answer)]
            if known := self.cube_covering(answer.rest):
                self.forbid(known, CONTINUE)
            elif answer.rest == state or any(answer.rest == earlier for earlier, _ in turn):
                barred = self.formula.variable() if barred == FALSE else barred
                absent = frozenset(f for f, _ in self._inputs if f not in answer.rest)
                self.forbid(Cube(answer.rest, absent), CONTINUE, barred)
            else:
                turn.append((state, answer))
                state = answer.rest

    def describe(self, state: DecisionSet) -> list[int]:
        """The assumptions that make `state` the start."""
        literals = [literal if f in state else -literal for f, literal in self._inputs]
        return literals + [literal for feature, literal in self._threats if feature in state]

    def _move(self, state: DecisionSet, rules: list[int]) -> Run | Cube:
        """A segment from `state`, one that ends the turn if possible; or a cube without any."""
        formula, segment = self.formula, self.segment
        literals = self.describe(state)
        wishes = [-segment.overflows] + [-segment.continues] * (LOOPING not in state)
        wishes = [wish for wish in wishes if wish != TRUE]
        while not formula.solve(rules + wishes + literals):
            core = formula.core()
            if core.isdisjoint(wishes):
                return self._generalise([x for x in literals if x in core], rules)
            wishes.remove(next(wish for wish in reversed(wishes) if wish in core))
        return segment.run(formula.model())

    def _generalise(self, core: list[int], rules: list[int]) -> Cube:
        core = self.formula.shrink(core, rules)
        return Cube(
            present=frozenset(self._features[x] for x in core if x > 0),
            absent=frozenset(self._features[-x] for x in core if x < 0),
        )
