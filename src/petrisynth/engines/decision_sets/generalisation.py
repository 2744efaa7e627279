"""Widens one lost decision set into a cube of reachable decision sets that are all lost."""

from collections import defaultdict

from petrisynth.engines.decision_sets.arena import Arena
from petrisynth.engines.decision_sets.cubes import Cube
from petrisynth.engines.decision_sets.decision_set import (
    CONTINUE,
    OCCUPIED,
    occupied,
    occupied_slots,
)
from petrisynth.logic.formula import FALSE, SHRINK_CONFLICTS, TRUE
from petrisynth.model.concurrency import Concurrency

_INDUCTION_ROUNDS = 3


class Generaliser:
    def __init__(self, arena: Arena) -> None:
        self.arena, self.formula = arena, arena.formula
        board = arena.board
        moves = (t for t in arena.segment.firable if t not in board.game.fatal_transitions)
        self._edges = [CONTINUE, *filter(None, map(board.first_instance, moves))]
        segment = arena.segment
        self._futile = (
            self.formula.either(segment.mid_turn, segment.late) if board.watches else TRUE
        )
        self.hypotheses: defaultdict[Cube, list[int]] = defaultdict(list)
        """Literals that forbid the moves back into a cube, for when it is recorded."""
        self._exclude_unreachable_starts()

    def _exclude_unreachable_starts(self) -> None:
        """Only reachable decision sets are ever looked up, so a cube need not be true of others."""
        board, start = self.arena.board, self.arena.segment.start
        concurrency = Concurrency(board.net, board.game.fatal_transitions)
        slots = occupied_slots(start)
        for index, a in enumerate(slots):
            beside = concurrency.beside[board.place(a)]
            for b in slots[:index]:
                if not beside >> board.place(b) & 1:
                    self.formula.add(-start[occupied(a)], -start[occupied(b)])

    def cube(self, core: list[int], rules: list[int], limit: int) -> tuple[Cube, bool]:
        """`core` describes states without a move under `rules` and the `limit` of a budget.

        Also says whether the cube depends on that limit.
        """
        arena, formula, features = self.arena, self.formula, self.arena.features
        # Commitments are the first to go, then empty slots, then tokens.
        core = sorted(core, key=lambda x: (features[abs(x)][0] == OCCUPIED, x > 0, -abs(x)))
        if not (arena.board.game.terminates or arena.board.watches):
            return arena.cube(formula.shrink(core, rules)), False
        kept = {literal: formula.variable() for literal in core}
        hypothesis = self._forbid_return(kept)
        rules = [*rules, hypothesis]
        limited = limit != TRUE and formula.solve([*rules, *core], SHRINK_CONFLICTS) is not False
        core = self._shrink_by_induction(core, [*rules, *[limit] * limited], kept)
        for literal, selector in kept.items():
            formula.add(selector if literal in core else -selector)
        self.hypotheses[cube := arena.cube(core)].append(hypothesis)
        return cube, limited

    def _shrink_by_induction(
        self, core: list[int], rules: list[int], kept: dict[int, int]
    ) -> list[int]:
        """Shrink `core`, taking for granted that moves back into the cube itself lose.

        Sound for moves that the system must not make for ever: any, where every play ends, and
        otherwise those within a turn or late. It finds traps, such as a token that can never
        leave, without following every play on.
        """
        formula = self.formula
        for _ in range(_INDUCTION_ROUNDS):
            size = len(core)
            for candidate in core.copy():
                trial = [literal for literal in core if literal != candidate]
                if len(trial) == len(core):
                    continue
                dropped = [-kept[literal] for literal in kept.keys() - trial]
                assumptions = [*rules, *dropped, *reversed(trial)]
                if formula.solve(assumptions, SHRINK_CONFLICTS) is False:
                    # A wider cube forbids more, so whatever the proof did not use can go too.
                    used = formula.core()
                    core = [literal for literal in trial if literal in used]
            if len(core) == size:
                break
        return core

    def _forbid_return(self, kept: dict[int, int]) -> int:
        """A literal that says: every edge taken leads out of the cube of the kept literals."""
        arena, formula = self.arena, self.formula
        hypothesis = formula.variable()
        escapes: dict[tuple[int, int], int] = {}

        def escape(literal: int, afterwards: int) -> int:
            if afterwards in (TRUE, FALSE):
                return FALSE if afterwards == TRUE else kept[literal]
            if (literal, afterwards) not in escapes:
                way = escapes[literal, afterwards] = formula.variable()
                formula.add(-way, kept[literal])
                formula.add(-way, -afterwards)
            return escapes[literal, afterwards]

        signed = [(x, arena.features[abs(x)], 1 if x > 0 else -1) for x in kept]
        for edge in self._edges:
            after = arena.successor(edge)
            ways = [escape(x, sign * after.get(feature, FALSE)) for x, feature, sign in signed]
            formula.add(-hypothesis, -self._futile, *arena.unless_taken(edge), *ways)
        return hypothesis
