"""Widens one lost decision set into a cube of reachable decision sets that are all lost."""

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

    def cube(self, core: list[int], rules: list[int]) -> Cube:
        """`core` describes states without a move under `rules`."""
        features = self.arena.features
        # Commitments are the first to go, then empty slots, then tokens.
        core = sorted(core, key=lambda x: (features[abs(x)][0] == OCCUPIED, x > 0, -abs(x)))
        if self.arena.board.game.terminates:
            return self.arena.cube(self._shrink_by_induction(core, rules))
        return self.arena.cube(self.formula.shrink(core, rules))

    def _shrink_by_induction(self, core: list[int], rules: list[int]) -> list[int]:
        """Shrink `core`, taking for granted that moves back into the cube itself lose.

        Sound where every play ends, by induction on the length of the longest play from a state.
        It finds traps, such as a token that can never leave, without following every play on.
        """
        formula = self.formula
        kept = {literal: formula.variable() for literal in core}
        hypothesis = self._forbid_return(kept)
        for _ in range(_INDUCTION_ROUNDS):
            size = len(core)
            for candidate in core.copy():
                trial = [literal for literal in core if literal != candidate]
                if len(trial) == len(core):
                    continue
                dropped = [-kept[literal] for literal in kept.keys() - trial]
                assumptions = [*rules, hypothesis, *dropped, *reversed(trial)]
                if formula.solve(assumptions, SHRINK_CONFLICTS) is False:
                    # A wider cube forbids more, so whatever the proof did not use can go too.
                    used = formula.core()
                    core = [literal for literal in trial if literal in used]
            if len(core) == size:
                break
        for literal, selector in kept.items():
            formula.add(selector if literal in core else -selector)
        formula.add(hypothesis)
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
            formula.add(-hypothesis, *arena.unless_taken(edge), *ways)
        return hypothesis
