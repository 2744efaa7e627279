"""Expands a symmetric net: a place for each colour, and a transition for each binding."""

from dataclasses import dataclass
from itertools import product

from petrisynth.formats.document import INSTANCE_OF, Document, Options, Place, Transition
from petrisynth.formats.identifiers import UniqueNames
from petrisynth.formats.pnml.annotations import COORDINATES, read_annotations
from petrisynth.formats.pnml.graph import Arc, Graph
from petrisynth.formats.pnml.labels import DECORATION, TokenCounts, find_label
from petrisynth.formats.pnml.markup import Element
from petrisynth.formats.pnml.sorts import BOOL, Declarations, Sort, size, suffixes
from petrisynth.formats.pnml.terms import Bag, Colour, Compiler, as_bag
from petrisynth.formats.tally import Tally

MAX_INSTANCES = 1_000_000
"""The most places and bindings together, before guards rule any out."""

MAX_STEPS = 50_000_000
_CHARACTERS_A_STEP = 8


@dataclass
class _Place:
    sort: Sort
    marking: Bag
    options: Options


@dataclass
class _Transition:
    variables: dict[str, Sort]
    guard: Colour
    arcs: list[tuple[Arc, Bag]]
    options: Options

    @property
    def sort(self) -> Sort:
        return tuple(component for sort in self.variables.values() for component in sort)


def expand(graph: Graph, document: Document) -> None:
    _Expansion(graph).write(document)


class _Expansion:
    """Compiles the whole net first, so that one past the limits is refused before any work."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.declarations = Declarations([x for x in graph.labels if x.tag == "declaration"])
        self.variable_order = {name: i for i, name in enumerate(self.declarations.variables)}
        self.counts = TokenCounts()
        self.instances = self.steps = 0
        self.places = {name: self.place(element) for name, element in graph.places.items()}
        arcs: dict[str, list[Arc]] = {name: [] for name in graph.transitions}
        for arc in graph.arcs:
            arcs[arc.transition].append(arc)
        self.transitions = {
            name: self.transition(element, arcs[name])
            for name, element in graph.transitions.items()
        }

    def place(self, element: Element) -> _Place:
        declared = _structure(element, "type")
        if declared is None:
            raise element.error(f"place '{element.get('id')}' has no <type>")
        sort, compiler = self.declarations.sort(declared), Compiler(self.declarations)
        marking = self.tokens(element, sort, compiler)
        if compiler.variables:
            raise element.error("an initial marking cannot have variables")
        options = _instance_options(element)
        self.charge(element, sort, options, marking.steps)
        return _Place(sort, marking, options)

    def transition(self, element: Element, arcs: list[Arc]) -> _Transition:
        compiler, condition = Compiler(self.declarations), _structure(element, "condition")
        for arc in arcs:
            if inscription := _structure(arc.element, "hlinscription"):
                compiler.infer(inscription, self.places[arc.place].sort)
        guard = compiler.term(condition) if condition else Colour(BOOL, lambda _: True)
        if not isinstance(guard, Colour) or guard.sort != BOOL:
            raise element.error("the <condition> is neither true nor false")
        bags = [(a, self.tokens(a.element, self.places[a.place].sort, compiler)) for a in arcs]
        names = sorted(compiler.variables, key=self.variable_order.__getitem__)
        variables = {name: compiler.variables[name] for name in names}
        transition = _Transition(variables, guard, bags, _instance_options(element))
        steps = guard.steps + sum(bag.steps for _, bag in bags)
        self.charge(element, transition.sort, transition.options, size(transition.sort) * steps)
        return transition

    def tokens(self, element: Element, sort: Sort, compiler: Compiler) -> Bag:
        """The inscription of an arc, or the initial marking of a place."""
        is_arc = element.tag == "arc"
        names = ("inscription", "weight") if is_arc else ("initialmarking",)
        plain, term = find_label(element, *names), _structure(element, "hl" + names[0])
        if term is not None:
            bag = as_bag(compiler.term(term))
            if bag.sort != sort:
                raise term.error("the term does not have the sort of its place")
            return bag
        count = self.counts.read(plain, default=int(is_arc))
        if count and size(sort) > 1:
            wanted = "hlinscription" if is_arc else "hlinitialMarking"
            raise element.error(f"<{element.written}> needs <{wanted}> to say which colours")
        return Bag(sort, lambda _: {0: count})

    def charge(self, element: Element, sort: Sort, options: Options, steps: int) -> None:
        characters = sum(component.longest_label + 1 for component in sort)
        characters += sum(len(key) + len(value or "") for key, value in options.items())
        self.instances += size(sort)
        self.steps += steps + size(sort) * (len(options) + characters // _CHARACTERS_A_STEP)
        for used, limit, unit in (
            (self.instances, MAX_INSTANCES, "places and bindings"),
            (self.steps, MAX_STEPS, "steps"),
        ):
            if used > limit:
                cause = f"expanding '{element.get('id')}' passes the limit of {limit:,} {unit}"
                raise element.error(cause)

    def write(self, document: Document) -> None:
        tally = Tally()
        # A node with one instance keeps its id.
        unique = UniqueNames((*self.places, *self.transitions))
        instances: dict[str, list[str]] = {}
        for name, place in self.places.items():
            element = self.graph.places[name]
            instances[name] = [unique.fresh(name + s) if s else name for s in suffixes(place.sort)]
            for instance in instances[name]:
                document.places[instance] = Place(dict(place.options), element.position)
            for colour, count in place.marking.counts({}).items():
                tally.add(document.initial, instances[name][colour], count, element.error)
        for name, transition in self.transitions.items():
            position = self.graph.transitions[name].position
            choices = product(*(range(size(sort)) for sort in transition.variables.values()))
            for colours, suffix in zip(choices, suffixes(transition.sort), strict=True):
                binding = dict(zip(transition.variables, colours, strict=True))
                if not transition.guard.value(binding):
                    continue
                node = Transition(dict(transition.options), position=position)
                document.transitions[unique.fresh(name + suffix) if suffix else name] = node
                for arc, bag in transition.arcs:
                    side = node.preset if arc.consumes else node.postset
                    for colour, count in bag.counts(binding).items():
                        tally.add(side, instances[arc.place][colour], count, arc.element.error)


def _structure(owner: Element, tag: str) -> Element | None:
    label = owner.find(tag)
    if label is None:
        return None
    if structure := label.find("structure"):
        return structure.only_child()
    parts = (part for part in label.children if part.tag not in DECORATION)
    if label.text or label.attributes or any(p.tag != "text" or p.text for p in parts):
        raise label.error(f"<{label.written}> without a <structure> is not supported")
    return None


def _instance_options(element: Element) -> Options:
    annotations = read_annotations(element, element.children)
    for entry in annotations.entries:
        raise entry.unsupported("in a symmetric net")
    options = annotations.options
    # Instances would lie on top of each other, and all bear one caption.
    for key in COORDINATES.values():
        options.pop(key, None)
    origin = zip(INSTANCE_OF, (element.get("id"), options.pop("name", None)), strict=True)
    taken = {key.lower() for key in options}
    return options | {key: name for key, name in origin if name and key.lower() not in taken}
