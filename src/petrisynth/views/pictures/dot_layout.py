"""The layout of Graphviz's `dot`. It sees only sizes, never names."""

import json
from collections.abc import Sequence

from petrisynth.model.game import Point
from petrisynth.views.pictures.figure import Panel
from petrisynth.views.pictures.geometry import Box
from petrisynth.views.pictures.graphviz import run_graphviz
from petrisynth.views.pictures.layered_layout import depths
from petrisynth.views.pictures.routing import Placement
from petrisynth.views.pictures.style import LINE_HEIGHT, half_size, label, text_width

_SECONDS = 10
_RANK_GAPS = {"TB": 0.36, "LR": 0.5}
_PAGE_WIDTH = 1000
_MOST_TO_TRY_SIDEWAYS = 400


def dot_layouts(panels: Sequence[Panel]) -> list[Placement]:
    """Top to bottom, or left to right if only that comes near the width of a page."""
    directions = ["TB", "LR"] if sum(p.size for p in panels) <= _MOST_TO_TRY_SIDEWAYS else ["TB"]
    sources = [_source(panel, direction) for panel in panels for direction in directions]
    outputs = iter(run_graphviz("dot", "json0", sources, _SECONDS))
    return [min((_read(p, next(outputs)) for _ in directions), key=_overhang) for p in panels]


def _overhang(placement: Placement) -> float:
    return max(_PAGE_WIDTH, Box.enclosing(placement.centres).width)


def _source(panel: Panel, direction: str) -> str:
    order = {index: position for position, index in enumerate(depths(panel))}
    lines = [
        f"digraph {{ rankdir={direction}; nodesep=0.18; ranksep={_RANK_GAPS[direction]};",
        'nslimit=20; node [fixedsize=true, label=""]; edge [dir=none];',
    ]
    for index in order:
        node = panel.nodes[index]
        width, height = (half / 36 for half in half_size(node))
        shape = "circle" if node.is_place else "box"
        lines.append(f"{index} [shape={shape}, width={width:.3f}, height={height:.3f}];")
        if node.is_place:
            # A loop with a blank label keeps room for the name beside the circle.
            size = f'WIDTH="{text_width(label(node)):.0f}" HEIGHT="{LINE_HEIGHT}"'
            blank = f'<TABLE BORDER="0" FIXEDSIZE="TRUE" {size}><TR><TD></TD></TR></TABLE>'
            lines.append(f"{index} -> {index} [label=<{blank}>];")
    successors: list[list[int]] = [[] for _ in panel.nodes]
    for arc in panel.arcs:
        successors[arc.source].append(arc.target)
    for number, arc in sorted(enumerate(panel.arcs), key=lambda pair: order[pair[1].source]):
        upper, lower = arc.source, arc.target
        # Cycles are cut where tokens return, so that the picture starts at the initial marking.
        if order[lower] < order[upper] and _reaches(successors, lower, upper):
            upper, lower = lower, upper
        lines.append(f"{upper} -> {lower} [id={number}];")
    return "\n".join([*lines, "}"])


def _reaches(successors: list[list[int]], start: int, goal: int) -> bool:
    seen, pending = {start}, [start]
    while pending and goal not in seen:
        fresh = set(successors[pending.pop()]) - seen
        seen |= fresh
        pending += fresh
    return goal in seen


def _read(panel: Panel, output: bytes) -> Placement:
    graph = json.loads(output)
    objects = graph.get("objects", [])
    centres = {int(node["name"]): _point(node["pos"]) for node in objects}
    curves = {}
    for edge in graph.get("edges", []):
        if edge["tail"] != edge["head"]:
            number, curve = int(edge["id"]), [_point(text) for text in edge["pos"].split()]
            forwards = int(objects[edge["tail"]]["name"]) == panel.arcs[number].source
            curves[number] = curve if forwards else curve[::-1]
    return Placement(
        [centres[index] for index in range(len(panel.nodes))],
        [curves[number] for number in range(len(panel.arcs))],
    )


def _point(text: str) -> Point:
    x, y = text.split(",")
    return float(x), -float(y)
