"""The graph of a plan. It has a move at every node, and each lucky cycle completes a round."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

from petrisynth.engines.planning.actions import Action
from petrisynth.engines.planning.beliefs import Belief
from petrisynth.engines.planning.states import State, StateSpace, Step


@dataclass(eq=False)
class PlanNode:
    state: State
    duties_left: int
    """How many groups of duties were watched when its phase began."""
    move: int = 0
    """The set of its actions."""
    links: dict[Action, "PlanNode"] = field(default_factory=dict)
    stalling: list["PlanNode"] = field(default_factory=list)
    """The nodes that lead here without bad luck and without completing a round."""


class Link(NamedTuple):
    source: PlanNode
    step: Step


class Join(NamedTuple):
    node: PlanNode
    completes_round: bool


class Plan:
    def __init__(self, space: StateSpace) -> None:
        self._space = space
        self.nodes: list[PlanNode] = []
        """The first is the start."""
        self._by_belief = defaultdict[Belief, list[PlanNode]](list)

    def add(
        self, links: list[Link], state: State, duties_left: int, completes_round: bool = False
    ) -> PlanNode:
        self._space.spend(1)
        self.nodes.append(node := PlanNode(state, duties_left))
        self._by_belief[state.belief].append(node)
        _link(links, Join(node, completes_round))
        return node

    def join(self, links: list[Link], state: State, same_turn: bool = False) -> bool:
        """Leads the links to an existing node whose plan serves the state too, if there is one."""
        found = self.finder(lucky_sources(links))(state)
        if not found or (same_turn and found.node.state.ready != state.ready):
            return False
        _link(links, found)
        return True

    def finder(self, sources: list[PlanNode]) -> Callable[[State], Join | None]:
        """For a state that these nodes lead to without bad luck, the node that it may join."""
        ancestors = cache(lambda: _stalling_ancestors(sources))
        # An earlier phase may have open links, which will make it an ancestor.
        fewest = min((source.duties_left for source in sources), default=None)

        def find(state: State) -> Join | None:
            alike = self._by_belief.get(state.belief, ())
            nodes = [
                node
                for node in alike
                if not node.move & ~state.ready and not node.state.idle_looks & ~state.idle_looks
            ]
            owed = self._space.next_round(state).watched if nodes and not state.watched else -1
            for node in sorted(nodes, key=lambda node: node.duties_left):
                if not owed & ~node.state.watched:
                    return Join(node, completes_round=True)
                is_earlier = fewest is not None and node.duties_left > fewest
                if not (state.watched & ~node.state.watched or is_earlier or node in ancestors()):
                    return Join(node, completes_round=False)
            return None

        return find

    def is_setback(self, link: Link) -> bool:
        """Without bad luck, it leads to a state that the plan has been in on its way here."""
        repeated = [
            n for n in self._by_belief[link.step.target.belief] if n.state == link.step.target
        ]
        return bool(repeated) and not _stalling_ancestors(lucky_sources([link])).isdisjoint(
            repeated
        )


def lucky_sources(links: list[Link]) -> list[PlanNode]:
    return [link.source for link in links if link.step.is_lucky]


def _link(links: list[Link], join: Join) -> None:
    for link in links:
        link.source.links[link.step.action] = join.node
    if not join.completes_round:
        join.node.stalling += lucky_sources(links)


def _stalling_ancestors(nodes: list[PlanNode]) -> set[PlanNode]:
    found, queue = set(nodes), list(nodes)
    for node in queue:
        queue += (new := set(node.stalling) - found)
        found |= new
    return found
