"""Reads the nodes, arcs and markings of a place/transition net."""

from petrisynth.formats.document import Document, Place, Tokens, Transition
from petrisynth.formats.pnml.annotations import read_annotations
from petrisynth.formats.pnml.graph import Graph
from petrisynth.formats.pnml.labels import TokenCounts, find_label, whole_number
from petrisynth.formats.pnml.markup import Element
from petrisynth.formats.tally import Tally


def read_plain_net(graph: Graph, final_markings: list[Element], document: Document) -> None:
    counts, tally = TokenCounts(), Tally()
    names: dict[str, str] = {}
    for key, element in (*graph.places.items(), *graph.transitions.items()):
        annotations = read_annotations(element, element.children)
        name = names[key] = annotations.text("original", key) or key
        if name in (document.places if key in graph.places else document.transitions):
            raise element.error(f"{element.tag} '{name}' is declared twice")
        if key in graph.places:
            document.places[name] = Place(annotations.options, element.position)
            tokens = counts.read(find_label(element, "initialmarking"), default=0)
            tally.add(document.initial, name, tokens, element.error)
        else:
            document.transitions[name] = Transition(
                annotations.options, {}, {}, annotations.flow_options(), element.position
            )
    for arc in graph.arcs:
        weight = counts.read(find_label(arc.element, "inscription", "weight"), default=1)
        if not weight:
            raise arc.element.error("an arc of weight 0 is not supported")
        transition = document.transitions[names[arc.transition]]
        side = transition.preset if arc.consumes else transition.postset
        tally.add(side, names[arc.place], weight, arc.element.error)
    for element in final_markings:
        marking: Tokens = {}
        for entry in element.children:
            if entry.tag != "place":
                raise entry.unsupported("in a marking")
            key = entry.require("idref")
            key = graph.referents.get(key, key)
            if key not in graph.places:
                raise entry.error(f"place '{key}' is not declared")
            tally.add(marking, names[key], _count(entry), entry.error)
        document.final_markings.append(marking)


def _count(entry: Element) -> int:
    if len(entry.attributes) > 1 or entry.text or entry.only_child().tag != "text":
        raise entry.error('expected <place idref="..."><text>count</text></place>')
    return whole_number(entry.only_child().text, entry)
