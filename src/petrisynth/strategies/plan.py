"""A plan: Player 0's strategy in the game over decision sets, as a graph of runs."""

from dataclasses import dataclass, field

from petrisynth.encoding.decision_set import DecisionSet, Edge
from petrisynth.encoding.segment import Run


@dataclass(eq=False, slots=True)
class Node:
    start: DecisionSet
    """The live part of the decision sets that this node answers. Its run needs no other tokens."""
    run: Run
    children: dict[Edge, "Node"] = field(default_factory=dict)
