"""A part of the environment whose marking is uncertain, with all that it can do unasked."""

from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

from petrisynth.engines.planning.actions import Action, Actions
from petrisynth.engines.planning.duties import Duties
from petrisynth.model.bitsets import bitset, members, union
from petrisynth.model.cycles import Edge, fair_components, pre_order
from petrisynth.model.monitor import FREE

_MOST_CYCLES = 64
"""They multiply with the fair meetings. Beyond that the plan may rely on one in vain."""

Successors = dict[int, list[tuple[Action, int]]]
"""For each marking, the environment's own actions and where they lead."""


class Rest(NamedTuple):
    """A way in which a part can stay for ever: in one marking, or going round by itself."""

    facts: int
    """The tokens that stay where they are."""
    owed: int
    """The pending facts whose duties are never discharged."""
    is_lucky: bool
    is_busy: bool
    recurring: int = 0
    """Of the facts that a fair meeting needs, those that hold again and again."""


class Part:
    """Its `lucky` markings are those that it reaches without passing over a `fair` transition."""

    def __init__(
        self, successors: Successors, lucky: frozenset[int], actions: Actions, duties: Duties
    ) -> None:
        self._successors, self._actions, self._duties = successors, actions, duties
        self.markings, self.lucky = tuple(successors), lucky
        self.possible = union(successors)
        self.active = {action: None for steps in successors.values() for action, _ in steps}
        self.scope = actions.whole_rows(self.possible) | union(a.scope for a in self.active)
        """No other part has one of these facts, and none of them counts as certain."""
        self._covering: dict[int, int] = {}
        self._leading: dict[int, int] = {}
        self._watched: dict[int, int] = {}

    def covering(self, facts: int) -> int:
        """The set of its markings, by their positions, that have its share of the facts."""
        share = facts & self.scope
        if share not in self._covering:
            self._covering[share] = _covering(self.markings, share)
        return self._covering[share]

    def leading_to(self, facts: int) -> int:
        """The set of its markings from which it can get its share of the facts."""
        share = facts & self.scope
        if share not in self._leading:
            ends = [marking for marking in self.markings if marking & share == share]
            found = set(pre_order(ends, self._predecessors.__getitem__))
            self._leading[share] = bitset(k for k, m in enumerate(self.markings) if m in found)
        return self._leading[share]

    def covering_rests(self, facts: int) -> int:
        return _covering((rest.facts for rest in self.rests), facts & self.scope)

    def fairly_covering_rests(self, facts: int) -> int:
        """One of the facts need not stay, if it comes again and again."""
        facts &= ~union(self._actions.further_duties.values())
        return union(
            1 << k
            for k, rest in enumerate(self.rests)
            if (missing := facts & self.scope & ~rest.facts).bit_count() <= 1
            and not missing & ~rest.recurring
        )

    def still_owed(self, watched: int) -> int:
        """Where the watched duties may be, without those that the part discharges by itself."""
        share = watched & self.scope
        if share not in self._watched:
            moves = [action for action in self.active if not action.is_unlucky]
            spread = self._duties.spread(share, moves)
            owed = self._may_be_kept & spread
            groups = (self._duties.group[fact] for fact in members(owed))
            self._watched[share] = spread & union(groups)
        return self._watched[share]

    @cached_property
    def partners(self) -> list[Action]:
        """The controllable actions that need something of it which it may have."""
        takers = {a for fact in members(self.possible) for a in self._actions.consumers[fact]}
        partners = (a for a in takers if a.controllers and self.covering(a.needs))
        return sorted(partners, key=lambda action: -action.number)

    @cached_property
    def _predecessors(self) -> dict[int, list[int]]:
        sources: dict[int, list[int]] = {marking: [] for marking in self.markings}
        for marking, steps in self._successors.items():
            for _, target in steps:
                sources[target].append(marking)
        return sources

    @cached_property
    def _may_be_kept(self) -> int:
        """The facts of duties that stay at rest, or whose discharge a controller may disturb."""
        taking = (a for a in self.partners if a.needs & self.scope & ~a.outputs)
        disturbed = union(self.covering(action.needs) for action in taking)
        markings = (self.markings[k] for k in members(disturbed))
        at_rest = (rest.owed for rest in self.rests if rest.is_lucky)
        return (
            union(filter(self.lucky.__contains__, markings)) | union(at_rest)
        ) & self._duties.pending

    @cached_property
    def rests(self) -> list[Rest]:
        pending = self._duties.pending
        ends = (marking for marking, steps in self._successors.items() if not steps)
        rests = [Rest(m, m & pending, m in self.lucky, is_busy=False) for m in ends]
        fair = self._actions.game.objective.fair
        wanted = (
            union(action.needs for action in self.partners if action.transition in fair)
            if fair
            else 0
        )
        for cycle, recurring in self._cycles(wanted):
            moves = [self._actions.all[a.transition] for a in cycle if a.transition is not None]
            markings = {self.markings[edge.source] for edge in cycle}
            staying = min(markings) & ~union(action.scope for action in moves)
            owed = staying & pending | self._duties.circling(moves)
            is_lucky = not self.lucky.isdisjoint(markings)
            rests.append(Rest(staying, owed, is_lucky, is_busy=True, recurring=recurring))
        return rests

    def _cycles(self, wanted: int) -> Iterable[tuple[list[Edge], int]]:
        """Each with the wanted facts that it visits. To shun one takes a smaller cycle."""
        examined: set[frozenset[Edge]] = set()
        pending = list(fair_components(self._edges(), examined=examined))
        for cycle in pending:
            visited = wanted & union(self.markings[edge.source] for edge in cycle)
            yield cycle, visited
            for fact in members(visited) if len(pending) < _MOST_CYCLES else ():
                shunning = (edge for edge in cycle if not self.markings[edge.source] >> fact & 1)
                pending += fair_components(shunning, examined=examined)

    def _edges(self) -> Iterable[Edge]:
        numbers = {marking: number for number, marking in enumerate(self.markings)}
        for marking, steps in self._successors.items():
            for action, reached in steps:
                # An edge into a marking that enables nothing lies on no cycle.
                if self._successors[reached]:
                    waiting = (other for other, _ in steps if not other.needs & action.needs)
                    neglects = union(2 << other.number for other in waiting)
                    asks, grants = self._fairness_bits(marking, action)
                    source, target = numbers[marking], numbers[reached]
                    yield Edge(source, target, action.number, False, neglects, asks, grants)

    def _fairness_bits(self, marking: int, action: Action) -> tuple[int, int]:
        if not self._actions.game.objective.fair:
            return 0, 0
        fairness, t = self._actions.fairness, action.transition
        taken = self._tokens(action.needs)
        return fairness.asks(t, self._tokens(marking)), fairness.grants(t, taken)

    def _tokens(self, facts: int) -> list[tuple[int, int]]:
        return [(self._actions.place_of[fact], FREE) for fact in members(facts)]


def _covering(markings: Iterable[int], facts: int) -> int:
    return union(1 << k for k, marking in enumerate(markings) if marking & facts == facts)
