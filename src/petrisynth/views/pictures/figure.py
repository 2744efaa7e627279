"""What a picture shows, before anything has a position."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from petrisynth.formats.document import ORIGINAL_ID, VARIANT_OF, Document, Options, option
from petrisynth.formats.games import from_game, point
from petrisynth.formats.objectives import GOAL_ROLES, goal_of
from petrisynth.formats.roles import duties, has_role
from petrisynth.formats.strategies import from_strategy
from petrisynth.model.game import Captions, Game, Layout, Point
from petrisynth.model.objective import Goal
from petrisynth.model.phrases import tokens
from petrisynth.model.strategy import Strategy
from petrisynth.views.words import demand

_CAPTION_CHARACTERS = 160


@dataclass(frozen=True)
class Node:
    name: str
    is_place: bool
    number: int
    """Among the places, or among the transitions, of its net."""
    point: Point | None = None
    tokens: int = 0
    environment: bool = False
    bad: bool = False
    idle: bool = False
    mark: str = ""
    """Its part in the objective: pending, reach, buchi or fair."""
    duty: str = ""
    forgetful: bool = False


@dataclass(frozen=True)
class Arc:
    """Its ends are positions in the panel's nodes."""

    source: int
    target: int
    weight: int
    both_ways: bool
    fatal: bool
    """Its transition marks a bad place."""


@dataclass(frozen=True)
class Panel:
    """One net. With a title it is drawn in a box."""

    nodes: Sequence[Node]
    arcs: Sequence[Arc]
    title: str = ""

    @property
    def size(self) -> int:
        return len(self.nodes) + len(self.arcs)


@dataclass(frozen=True)
class Figure:
    name: str
    panels: Sequence[Panel]
    caption: Sequence[str] = ()

    @property
    def size(self) -> int:
        return sum(panel.size for panel in self.panels)


def game_figure(game: Game) -> Figure:
    panel = _with_layout(_panel(from_game(game)), game.layout)
    return Figure(game.name, [panel], _caption(game))


def strategy_figure(strategy: Strategy) -> Figure:
    document = from_strategy(strategy)
    panel = _with_layout(_panel(document), strategy.layout)
    return Figure(document.name, [_named(panel, strategy)])


def _named(panel: Panel, strategy: Strategy) -> Panel:
    """A strategy's document has ids only. Idle states are no part of the strategy."""
    game = strategy.game
    if game.captions == Captions() and not game.original_ids and not game.actions:
        return panel
    nodes = []
    for node in panel.nodes:
        names = strategy.state_names if node.is_place else strategy.move_names
        nodes.append(node if node.number < 0 else replace(node, name=names[node.number]))
    return replace(panel, nodes=nodes)


def document_figure(document: Document, game: Game) -> Figure:
    """`game` is the document read as a game, which settles what its final markings mean."""
    return Figure(document.name, [_panel(document)], _caption(game))


def controllers_figure(documents: Iterable[Document], strategy: Strategy | None = None) -> Figure:
    """With the `strategy` that they compose to, nodes are numbered as there; idle states get -1."""
    panels = []
    for document in documents:
        panel = _panel(document, title=document.name or "controller")
        if strategy:
            numbers = _numbers(document.places, strategy.net.place_index)
            numbers += _numbers(document.transitions, strategy.net.transition_index)
            nodes = [replace(node, number=n) for node, n in zip(panel.nodes, numbers, strict=True)]
            panel = _named(replace(panel, nodes=nodes), strategy)
        panels.append(panel)
    return Figure("Controllers", panels)


def _numbers(names: Iterable[str], index: Mapping[str, int]) -> list[int]:
    return [index.get(name, -1) for name in names]


def _panel(document: Document, title: str = "") -> Panel:
    index = {name: number for number, name in enumerate(document.places)}
    goal = goal_of(document)
    role = "" if goal is Goal.E_SAFETY else GOAL_ROLES.get(goal, "")
    nodes = [
        Node(
            name="idle" if has_role(place.options, "idle") else _name(name, place.options),
            is_place=True,
            number=index[name],
            point=point(place.options),
            tokens=document.initial.get(name, 0),
            environment=has_role(place.options, "env"),
            bad=has_role(place.options, "bad"),
            idle=has_role(place.options, "idle"),
            mark=role if has_role(place.options, role) else "",
            forgetful=has_role(place.options, "forgetful"),
            duty=", ".join(duties(place.options)),
        )
        for name, place in document.places.items()
    ]
    arcs = []
    for number, (name, transition) in enumerate(document.transitions.items()):
        here, before, after = len(nodes), transition.preset, transition.postset
        options = transition.options
        mark = "fair" if has_role(transition.all_options, "fair") else ""
        nodes.append(Node(_name(name, options), False, number, point(options), mark=mark))
        fatal = any(n and nodes[index[p]].bad for p, n in after.items())
        arcs += [Arc(index[p], here, n, after.get(p) == n, fatal) for p, n in before.items() if n]
        arcs += [
            Arc(here, index[p], n, False, fatal)
            for p, n in after.items()
            if n and before.get(p) != n
        ]
    return Panel(nodes, arcs, title)


def _name(identifier: str, options: Options) -> str:
    """Editors keep the name for people apart from the id. A copy's id may hide its original."""
    captions = (option(options, key) for key in (VARIANT_OF, "name", ORIGINAL_ID.lower()))
    name = next(filter(None, captions), identifier)
    label = option(options, "label")
    return name if not label or name.startswith(label) else f"{name}: {label}"


def _with_layout(panel: Panel, layout: Layout) -> Panel:
    nodes = []
    for node in panel.nodes:
        points = layout.places if node.is_place else layout.transitions
        nodes.append(replace(node, point=points.get(node.number)))
    return replace(panel, nodes=nodes)


def _caption(game: Game) -> list[str]:
    shown: list[str] = []
    for marking in sorted(game.bad_markings, key=len):
        shown.append(f"{{{tokens(game, marking)}}}")
        if sum(map(len, shown)) > _CAPTION_CHARACTERS:
            break
    lines = [] if game.objective.goal is Goal.SAFETY else [demand(game)]
    if shown:
        title = "Bad markings" if len(game.bad_markings) > 1 else "Bad marking"
        more = len(game.bad_markings) - len(shown)
        rest = f" and {more:,} more" if more else ""
        lines.append(f"{title}: {', '.join(shown)}{rest}")
    return lines
