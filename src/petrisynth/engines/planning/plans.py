"""A plan: a graph with a move at every node, in which each lucky cycle completes a round.

A *round* discharges the duties that were owed at its start, one *phase* for each. A phase starts
in a home state, discharges the nearest watched duty and, if it can, returns to the belief that it
started from. Every other outcome of a move is planned likewise, until it joins an existing node.
"""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, partial
from typing import NamedTuple

from petrisynth.engines.planning.actions import Action, union
from petrisynth.engines.planning.beliefs import Belief
from petrisynth.engines.planning.dead_ends import DeadEnds
from petrisynth.engines.planning.moves import Moves
from petrisynth.engines.planning.relaxation import Goal
from petrisynth.engines.planning.search import Path, Search
from petrisynth.engines.planning.states import State, StateSpace, Step

_WIDTH_EFFORT = 10
_RETURN_EFFORT, _LEAST_RETURN_EFFORT = 20, 40
_MOST_ARRIVALS = 16


@dataclass(eq=False)
class Node:
    state: State
    duties_left: int
    """How many groups of duties were watched when its phase began."""
    move: int = 0
    """The set of its actions."""
    edges: dict[Action, "Node"] = field(default_factory=dict)
    stalling: list["Node"] = field(default_factory=list)
    """The nodes that lead here without bad luck and without completing a round."""


class _OpenEdge(NamedTuple):
    source: Node
    step: Step
    home: State


class _Join(NamedTuple):
    node: Node
    completes_round: bool


class _RestartError(Exception):
    """Something has been learnt that may change the earlier choices."""


class Planner:
    def __init__(self, space: StateSpace) -> None:
        self._space, self._size = space, len(space.actions.all)
        self._dead_ends = DeadEnds(space)
        self._search_effort = space.effort // 2
        self._return_effort = _RETURN_EFFORT * self._size
        self._no_return: set[tuple[Belief, Belief]] = set()
        self._lost: set[tuple[Belief, int]] = set()
        self._forgets = False
        """Phases that end in different beliefs go on from their union."""
        self._nodes: list[Node] = []
        self._by_belief = defaultdict[Belief, list[Node]](list)
        self._outcomes: list[_OpenEdge] = []
        """Within a phase. They come first, since they may be dead ends."""
        self._arrivals = defaultdict[State, list[_OpenEdge]](list)
        """At the end of a phase."""

    def plan(self) -> list[Node] | None:
        """The first node is the start."""
        while (start := self._space.start()) and not self._is_lost(start):
            for collection in self._nodes, self._by_belief, self._outcomes, self._arrivals:
                collection.clear()
            try:
                self._discharge(self._reached([], start, start), start)
                while self._outcomes or self._arrivals:
                    if self._outcomes:
                        self._go_on(self._outcomes.pop())
                    else:
                        self._begin_phase()
            except _RestartError:
                continue
            return self._nodes
        return None

    def _go_on(self, edge: _OpenEdge) -> None:
        state, home = edge.step.target, edge.home
        if self._joined([edge], state):
            return
        if not self._has_progressed(home, state):
            self._discharge(self._reached([edge], state, home), home)
        elif path := self._way_home(edge):
            self._follow(self._reached([edge], state, home), path, home)
        else:
            self._arrivals[state].append(edge)

    def _begin_phase(self) -> None:
        """Those with the most left to do go first, so that the others can wait for them."""
        if not self._forgets and sum(bool(s.watched) for s in self._arrivals) > _MOST_ARRIVALS:
            self._forgets = True
            raise _RestartError
        state = max(self._arrivals, key=self._duties_left)
        edges = self._arrivals.pop(state)
        for other in list(self._arrivals) if self._forgets else ():
            if wider := self._united(state, other):
                state, edges = wider, edges + self._arrivals.pop(other)
        if not self._joined(edges, state):
            home = state if state.watched else self._space.next_round(state)
            node = self._reached(edges, home, home, completes_round=not state.watched)
            self._discharge(node, home)

    def _united(self, first: State, second: State) -> State | None:
        if self._space.duties.groups(first.watched) != self._space.duties.groups(second.watched):
            return None
        belief = self._space.beliefs.either(first.belief, second.belief)
        wider = belief and State(belief, first.ready & second.ready, first.watched | second.watched)
        return None if not wider or self._is_lost(wider) else wider

    def _discharge(self, node: Node, home: State) -> None:
        space, state = self._space, node.state
        if Moves(space, state, self._is_usable).may_halt():
            return
        goal = Goal(duties=union(space.duties.groups(state.watched)))
        search = self._search([node], state, partial(self._has_progressed, home), goal)
        path = search.path(_WIDTH_EFFORT * self._size, self._search_effort)
        if not path:
            self._lost.add((state.belief, state.ready))
            self._dead_ends.learn_from(state)
            raise _RestartError
        self._follow(node, path, home)

    def _way_home(self, edge: _OpenEdge) -> Path | None:
        """Each failure halves the effort for the next try, so failures cost little in all."""
        space, state, home = self._space, edge.step.target, edge.home.belief
        if (state.belief, home) in self._no_return or Moves(
            space, state, self._is_usable
        ).may_halt():
            return None
        if state.belief == home:
            # At the end of a round, the turn may have to pass to whoever began it.
            search = self._search(_lucky([edge]), state, lambda _: False, Goal(), True)
            return None if state.watched else search.path(_WIDTH_EFFORT * self._size, 0)
        goal = Goal(true=home.possible, false=state.belief.possible & ~home.possible)
        search = self._search(_lucky([edge]), state, lambda s: s.belief == home, goal, True)
        effort = self._return_effort
        path = search.path(effort // 2 + _LEAST_RETURN_EFFORT, effort)
        self._return_effort = _RETURN_EFFORT * self._size if path else effort // 2
        if not path:
            self._no_return.add((state.belief, home))
        return path

    def _search(
        self,
        sources: list[Node],
        start: State,
        is_goal: Callable[[State], bool],
        relaxed_goal: Goal,
        is_straight: bool = False,
    ) -> Search:
        would_stall = _stalling_test(sources)

        def may_end(state: State) -> bool:
            return is_goal(state) or self._join(state, would_stall) is not None

        return Search(self._space, start, may_end, relaxed_goal, self._is_usable, is_straight)

    def _follow(self, node: Node, path: Path, home: State) -> None:
        others = []
        for position, move in enumerate(path, 1):
            node.move = union(1 << step.action.number for step in move)
            edge, *rest = (_OpenEdge(node, step, home) for step in move)
            others += rest
            if position < len(path):
                node = self._reached([edge], edge.step.target, home)
        self._outcomes += [edge, *others]

    def _has_progressed(self, home: State, state: State) -> bool:
        """Where nothing is owed, any step will do."""
        duties = self._space.duties
        return not home.watched or duties.is_any_discharged(home.watched, state.watched)

    def _duties_left(self, state: State) -> int:
        return len(self._space.duties.groups(state.watched))

    def _is_usable(self, step: Step) -> bool:
        return not self._is_lost(step.target)

    def _is_lost(self, state: State) -> bool:
        return (state.belief, state.ready) in self._lost

    def _reached(
        self, edges: list[_OpenEdge], state: State, home: State, completes_round: bool = False
    ) -> Node:
        self._space.spend(1)
        self._nodes.append(node := Node(state, self._duties_left(home)))
        self._by_belief[state.belief].append(node)
        _link(edges, _Join(node, completes_round))
        return node

    def _joined(self, edges: list[_OpenEdge], state: State) -> bool:
        if join := self._join(state, _stalling_test(_lucky(edges))):
            _link(edges, join)
        return join is not None

    def _join(self, state: State, would_stall: Callable[[Node], bool]) -> _Join | None:
        """A node whose plan serves the state too."""
        alike = self._by_belief.get(state.belief, ())
        nodes = [node for node in alike if not node.move & ~state.ready]
        nodes.sort(key=lambda node: node.duties_left)
        owed = self._space.next_round(state).watched if nodes and not state.watched else -1
        for node in nodes:
            if not owed & ~node.state.watched:
                return _Join(node, completes_round=True)
            if not state.watched & ~node.state.watched and not would_stall(node):
                return _Join(node, completes_round=False)
        return None


def _lucky(edges: list[_OpenEdge]) -> list[Node]:
    return [edge.source for edge in edges if edge.step.is_lucky]


def _link(edges: list[_OpenEdge], join: _Join) -> None:
    for edge in edges:
        edge.source.edges[edge.step.action] = join.node
    if not join.completes_round:
        join.node.stalling += _lucky(edges)


def _stalling_test(sources: list[Node]) -> Callable[[Node], bool]:
    """Whether an edge from one of the sources to a node might close a cycle without progress."""

    @cache
    def ancestors() -> set[Node]:
        found, queue = set(sources), list(sources)
        for node in queue:
            queue += (new := set(node.stalling) - found)
            found |= new
        return found

    # An earlier phase may have open edges, which will make it an ancestor.
    return lambda node: (
        any(node.duties_left > s.duties_left for s in sources) or node in ancestors()
    )
