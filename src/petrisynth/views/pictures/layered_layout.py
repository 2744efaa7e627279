"""A layout in linear time: one row for each step of the flow of tokens."""

from collections import defaultdict

from petrisynth.model.game import Point
from petrisynth.views.pictures.figure import Panel
from petrisynth.views.pictures.routing import Placement, routed
from petrisynth.views.pictures.style import half_size, label, text_width

_ROW_HEIGHT = 80
_GAP = 16


def depths(panel: Panel) -> dict[int, int]:
    """How soon tokens can reach each node, in the order in which they do."""
    successors: list[list[int]] = [[] for _ in panel.nodes]
    missing = [int(node.is_place) for node in panel.nodes]
    for arc in panel.arcs:
        successors[arc.source].append(arc.target)
        missing[arc.target] += not panel.nodes[arc.target].is_place
    found: dict[int, int] = {}

    def spread(reached: list[int]) -> None:
        found.update(dict.fromkeys(reached, 0))
        for index in reached:
            for successor in successors[index]:
                missing[successor] -= 1
                if not missing[successor] and successor not in found:
                    found[successor] = found[index] + 1
                    reached.append(successor)

    spread([index for index, node in enumerate(panel.nodes) if node.tokens])
    for index in range(len(panel.nodes)):
        if index not in found:
            spread([index])
    return found


def layered_layout(panel: Panel) -> Placement:
    rows: defaultdict[int, list[int]] = defaultdict(list)
    for index, depth in depths(panel).items():
        rows[depth].append(index)
    centres: list[Point] = [(0, 0)] * len(panel.nodes)
    for depth, row in rows.items():
        nodes = [panel.nodes[index] for index in row]
        widths = [
            2 * half_size(node)[0] + node.is_place * text_width(label(node)) + _GAP
            for node in nodes
        ]
        x = -sum(widths) / 2
        for index, node, width in zip(row, nodes, widths, strict=True):
            centres[index] = x + half_size(node)[0], depth * _ROW_HEIGHT
            x += width
    return routed(panel, centres)
