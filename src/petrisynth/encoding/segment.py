"""A segment: Player 0's move from one decision set to the next, as clauses.

The system makes one pass over its transitions, and the tokens that remain commit. Then one of
four things holds: it is an mcut; the system continues in a further segment; the tokens that
are still running retire, to loop for ever, and the others form an mcut; or a place is full.
"""

from collections import defaultdict
from dataclasses import dataclass

from petrisynth.encoding.board import Board
from petrisynth.encoding.decision_set import (
    CONTINUE,
    EXCUSED,
    LOOPING,
    NO_SLOT,
    RETIRE,
    DecisionSet,
    Edge,
    Firing,
    Symbolic,
    allows,
    occupied,
)
from petrisynth.encoding.schedule import schedule
from petrisynth.encoding.steps import Pass
from petrisynth.logic.formula import FALSE, Formula, Model


@dataclass(frozen=True, slots=True)
class Run:
    """What one model makes of a segment."""

    firings: tuple[Firing, ...]
    rest: DecisionSet
    retired: DecisionSet
    continues: bool
    full_places: tuple[int, ...] = ()


class Segment:
    """The moves that the rules of play permit. `conditions` keeps those that do not lose."""

    def __init__(
        self, formula: Formula, board: Board, start: Symbolic, active: int, after_mcut: bool
    ) -> None:
        self.formula, self.board, self.start, self.active = formula, board, start, active
        self.steps = Pass(formula, board, start, active)
        for transition in schedule(board, start, after_mcut):
            self.steps.offer(transition)

        self.end: Symbolic = {occupied(s): x for s, x in self.steps.occupied.items() if x != FALSE}
        self.willing: defaultdict[int, dict[int, int]] = defaultdict(dict)
        """For each transition, the slots whose tokens may allow it at the end."""
        self._commit()
        self.surplus: dict[int, list[int]] = {}
        """For a transition: some place has more willing tokens than one instance takes."""
        self.firable = {t: x for t in self.willing if (x := self._firable(t)) != FALSE}
        environment = board.game.environment_transitions
        system = [t for t in self.firable if t not in environment]
        self.running = formula.any_of(self.firable[t] for t in system)

        self._blocked = {t: self._leave_nothing_out(t) for t in system}
        self.overflows = formula.any_of(self._blocked.values())
        self.retires: dict[int, int] = {}
        self.retiring = self._retire()
        self.continues = formula.all_of((self.running, -self.retiring, -self.overflows))
        self.at_mcut = formula.either(-self.running, self.retiring)
        self.rest, self.retired = self._split()

    def _commit(self) -> None:
        """New tokens choose freely; carried ones keep their commitments.

        Two kinds of transition are refused by every new token without loss. One that can never
        be enabled again makes no difference. A fatal one is never firable in a winning strategy.
        """
        board, steps = self.board, self.steps
        game, net = board.game, board.net
        present = {slot: x for (_, slot, _), x in self.end.items()}
        future = set(net.closure({board.place(slot) for slot in present}, game.fatal_transitions))
        for slot, here in present.items():
            place = board.place(slot)
            if place in game.environment:
                for transition in net.consumers[place]:
                    self.willing[transition][slot] = here
                continue
            renewed = steps.renewed.get(slot, FALSE)
            for transition in net.consumers[place]:
                carried = self.start.get(allows(slot, transition), FALSE)
                if renewed != FALSE and transition in future and self._can_wait(slot, transition):
                    literal = self._free_choice(here, renewed, carried)
                elif carried == FALSE:
                    continue
                elif renewed == FALSE and here == self.start[occupied(slot)]:
                    literal = carried
                else:
                    literal = self.formula.all_of((carried, here, -renewed))
                if literal != FALSE:
                    self.end[allows(slot, transition)] = self.willing[transition][slot] = literal

    def _can_wait(self, slot: int, transition: int) -> bool:
        """A token that allows a transition of its own takes it, if it is there in time."""
        return (
            len(self.board.net.presets[transition]) > 1
            or transition in self.steps.crowded
            or self.steps.came_late(slot, transition) != FALSE
        )

    def _free_choice(self, here: int, renewed: int, carried: int) -> int:
        formula = self.formula
        choice = formula.variable()
        formula.add(-choice, here)
        formula.add(renewed, -choice, carried)
        formula.add(renewed, -here, -carried, choice)
        return choice

    def _firable(self, transition: int) -> int:
        board, willing = self.board, self.willing[transition]
        if len(willing) < len(board.net.presets[transition]):
            return FALSE
        enough = []
        for place, count in board.net.inputs[transition]:
            tokens = [willing[slot] for slot in board.slots[place] if slot in willing]
            if len(tokens) < count:
                return FALSE
            if len(tokens) == count:
                enough += tokens
            else:
                counts = self.formula.at_least(tokens, count + 1)
                enough.append(counts[count])
                self.surplus.setdefault(transition, []).append(counts[count + 1])
        return self.formula.all_of(enough)

    def _leave_nothing_out(self, transition: int) -> int:
        """An instance is still firable at the end only if it came late or had no room.

        Returns the literal for 'had no room'.
        """
        formula, steps = self.formula, self.steps
        firable, blocked = self.firable[transition], FALSE
        if transition in steps.crowded:
            blocked = formula.variable()
            formula.add(-blocked, firable)
            formula.add(-blocked, *steps.crowded[transition].values())
        willing = self.willing[transition]
        late = {slot: steps.came_late(slot, transition) for slot in willing}
        if len(self.board.net.presets[transition]) == 1:
            for slot, allowed in willing.items():
                formula.add(-self.active, -allowed, blocked, late[slot])
        else:
            # By determinism there is one instance, and it consists of all the willing tokens.
            single = len(willing) == len(self.board.net.presets[transition])
            excuses = (x if single else formula.both(x, willing[s]) for s, x in late.items())
            formula.add(-self.active, -firable, blocked, *excuses)
        return blocked

    def _retire(self) -> int:
        """Let running tokens retire, and keep the retired ones running."""
        formula, board = self.formula, self.board
        looping = self.start.get(LOOPING, FALSE)
        if looping != FALSE:
            formula.add(-self.active, -looping, self.running)
            for step in self.steps.steps.values():
                if step.transition not in board.recurrent:
                    formula.add(-looping, -step.fires)
        if self.running == FALSE:
            return FALSE
        purposes: defaultdict[int, list[int]] = defaultdict(list)
        for transition in sorted(board.recurrent.intersection(self.willing)):
            for slot, allowed in self.willing[transition].items():
                purposes[slot].append(allowed)
        for slot, allowed_some in purposes.items():
            self.retires[slot] = formula.variable()
            formula.add(-self.retires[slot], *allowed_some)
        retiring = formula.any_of(self.retires.values())
        if retiring != FALSE:
            for required in (self.running, -looping, -self.overflows):
                formula.add(-retiring, required)
            for transition, firable in self.firable.items():
                sign = -1 if transition in board.game.environment_transitions else 1
                for slot, allowed in self.willing[transition].items():
                    formula.add(-retiring, -firable, -allowed, sign * self.retires.get(slot, FALSE))
        return retiring

    def _split(self) -> tuple[Symbolic, Symbolic]:
        formula = self.formula
        rest, retired = self.end.copy(), {}
        if self.retires:
            retired[LOOPING] = self.retiring
            for feature, literal in self.end.items():
                if leaves := self.retires.get(feature[1]):
                    rest[feature] = formula.both(literal, -leaves)
                    retired[feature] = formula.both(literal, leaves)
        rest[EXCUSED] = formula.either(self.start.get(EXCUSED, FALSE), self.retiring)
        rest[LOOPING] = self.start.get(LOOPING, FALSE)
        return {f: x for f, x in rest.items() if x != FALSE}, retired

    def guard(self, edge: Edge) -> list[int]:
        """A conjunction that says play can go on along this edge."""
        if edge == CONTINUE:
            return [self.continues]
        if edge == RETIRE:
            return [self.retiring]
        board, rest, willing = self.board, self.rest, self.willing.get(edge.transition, {})
        guard = [self.at_mcut]
        for slot in edge.takes:
            guard += (willing.get(slot, FALSE), rest.get(occupied(slot), FALSE))
        # The move fills the first free slots, so these are free and the ones below are not.
        for put in edge.puts:
            for slot in board.slots[board.place(put)] if put != NO_SLOT else ():
                if slot <= put and slot not in edge.takes:
                    full = rest.get(occupied(slot), FALSE)
                    guard.append(-full if slot in edge.puts else full)
        return guard

    def run(self, model: Model) -> Run:
        full: tuple[int, ...] = ()
        if self.overflows in model:
            crowded = (self.steps.crowded[t] for t in model.select(self._blocked))
            full = tuple(place for places in crowded for place in model.select(places))
        return Run(
            firings=self.steps.firings(model),
            rest=frozenset(model.select(self.rest)),
            retired=frozenset(model.select(self.retired) if self.retiring in model else ()),
            continues=self.continues in model,
            full_places=full,
        )
