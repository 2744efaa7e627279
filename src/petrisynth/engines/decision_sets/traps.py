"""Cubes that the system cannot leave, except into a known loss.

Moves back into the cube are taken to lose. That is sound for *futile* moves, which the system must
not make for ever: any, where every play ends, and otherwise those within a turn or late.
"""

from petrisynth.engines.decision_sets.arena import Arena
from petrisynth.engines.decision_sets.decision_set import Edge
from petrisynth.logic.formula import FALSE, SHRINK_CONFLICTS, TRUE, Model

_ROUNDS = 3


class Trap:
    """The cubes made of some of the `literals`."""

    def __init__(self, arena: Arena, edges: list[Edge], futile: int, literals: list[int]) -> None:
        self.arena, self.formula, self._futile = arena, arena.formula, futile
        formula = self.formula
        self._kept = {literal: formula.variable() for literal in literals}
        self.hypothesis = formula.variable()
        """Every edge after a futile move leads out of the cube of the kept literals."""
        self._afterwards: dict[Edge, dict[int, int]] = {}
        self._escapes: dict[tuple[int, int], int] = {}
        signed = [(x, arena.features[abs(x)], 1 if x > 0 else -1) for x in literals]
        for edge in edges:
            after = arena.successor(edge)
            self._afterwards[edge] = {x: sign * after.get(f, FALSE) for x, f, sign in signed}
            pairs = self._afterwards[edge].items()
            ways = [self._escapes.get(pair) or self._escape(*pair) for pair in pairs]
            formula.add(-self.hypothesis, -futile, *arena.unless_taken(edge), *ways)

    def _escape(self, literal: int, afterwards: int) -> int:
        if afterwards in (TRUE, FALSE):
            way = FALSE if afterwards == TRUE else self._kept[literal]
        else:
            way = self.formula.variable()
            self.formula.add(-way, self._kept[literal])
            self.formula.add(-way, -afterwards)
        self._escapes[literal, afterwards] = way
        return way

    def closed(
        self, cube: list[int], rules: list[int], needed: set[int] | None
    ) -> list[int] | None:
        """A part of the cube that is a trap, if one is found.

        Unless `needed` is None, the cube grows to take in each way out, but keeps those literals.
        """
        formula = self.formula
        while True:
            dropped = [-self._kept[literal] for literal in self._kept.keys() - cube]
            assumptions = [*rules, self.hypothesis, *dropped, *reversed(cube)]
            if (answer := formula.solve(assumptions, SHRINK_CONFLICTS)) is False:
                # A wider cube forbids more, so whatever the proof did not use can go too.
                used = formula.core()
                return [literal for literal in cube if literal in used]
            if not answer or needed is None:
                return None
            wider = self._joined(cube, formula.model())
            if wider is None or not needed.intersection(cube).issubset(wider):
                return None
            cube = wider

    def _joined(self, cube: list[int], model: Model) -> list[int] | None:
        guard = self.arena.segment.guard
        joins = (
            [literal for literal in cube if after[literal] in model]
            for edge, after in self._afterwards.items()
            if self._futile in model and all(literal in model for literal in guard(edge))
        )
        return max(joins, key=len, default=None)

    def widest(self, cube: list[int], rules: list[int], growing: bool) -> list[int]:
        """Drops literals from a trap, first ones first."""
        needed: set[int] = set()
        for _ in range(1 if growing else _ROUNDS):
            size = len(cube)
            for candidate in cube.copy():
                trial = [literal for literal in cube if literal != candidate]
                if len(trial) < len(cube):
                    wider = self.closed(trial, rules, needed if growing else None)
                    cube = cube if wider is None else wider
                    needed.add(candidate)
            if len(cube) == size:
                break
        return cube

    def settle(self, cube: list[int]) -> None:
        """Forbid the futile moves into this cube for good."""
        for literal, selector in self._kept.items():
            self.formula.add(selector if literal in cube else -selector)
        self.formula.add(self.hypothesis)
