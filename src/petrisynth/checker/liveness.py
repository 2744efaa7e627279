"""What the maximal plays of a strategy show: a lack of progress, and who is left waiting."""

from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

from petrisynth.checker.cycles import Arrow, lasso, lasting, stagnant
from petrisynth.checker.play_graph import PlayGraph
from petrisynth.model.net import Multiset
from petrisynth.model.strategy import Strategy

_EFFORT = 400_000
"""For finding who is left waiting, as `PlayGraph` counts it. It is worth about a second."""


class Move(NamedTuple):
    """A transition of the game, with places of the strategy."""

    label: int
    preset: Multiset


@dataclass(frozen=True)
class Lasso:
    stem: list[Move]
    loop: list[Move]
    """Empty if the play ends."""

    def on(self, places: list[int]) -> "Lasso":
        """With the places renumbered, in their order."""
        stem, loop = (
            [Move(label, tuple(places[p] for p in preset)) for label, preset in moves]
            for moves in (self.stem, self.loop)
        )
        return Lasso(stem, loop)


def losing_lasso(strategy: Strategy, safe: bool) -> Lasso | None:
    """A maximal, fair play that misses the goal. The strategy must have no other violation."""
    monitor, labels = strategy.game.monitor, strategy.transition_labels
    assert monitor is not None
    graph = PlayGraph(strategy, safe, monitor)
    if not (parts := list(lasting(stagnant(graph.arrows, monitor.must_pay)))):
        return None
    stem, loop = (
        [Move(labels[t], strategy.net.presets[t]) for _, _, t, *_ in arrows if t is not None]
        for arrows in lasso(graph.arrows, parts)
    )
    return Lasso(stem, loop)


def left_waiting(strategy: Strategy) -> dict[int, bool]:
    """The places on which a token rests for good in an endless play, though it might move on.

    Each comes with whether that also happens in a fair play. The strategy is safe and wins.
    """
    game, net, labels = strategy.game, strategy.net, strategy.place_labels
    if game.terminates or not net.self_feeding(range(len(net.transitions))):
        return {}
    consumers = enumerate(game.net.consumers)
    hopeful = {
        p for p, transitions in consumers if not game.fatal_transitions.issuperset(transitions)
    }
    graph = PlayGraph(strategy, True, None, hopeful, _EFFORT)
    # For each place of the net, the arrows during which a token rests on it.
    resting = defaultdict[int, list[Arrow]](list)
    for part in lasting((a for a in graph.arrows if a.transition is not None), fair=False):
        for arrow in part:
            taken = net.presets[arrow.transition or 0]
            for place, _ in graph.markings[arrow.source]:
                if place not in taken and labels[place] in hopeful:
                    resting[place].append(arrow)
    found: dict[int, bool] = {}
    for place, arrows in resting.items():
        if not found.get(labels[place]):
            for part in lasting(arrows, fair=False):
                found[labels[place]] = found.get(labels[place], False) or any(lasting(part))
    return found
