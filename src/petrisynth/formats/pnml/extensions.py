"""Refuses the extensions that change what a net does, and reports labels that are not read."""

import re

from petrisynth.formats.document import Document
from petrisynth.formats.pnml.annotations import ROLE_LABELS
from petrisynth.formats.pnml.graph import Graph
from petrisynth.formats.pnml.labels import DECORATION, find_label, label_text
from petrisynth.formats.pnml.markup import Element
from petrisynth.formats.spelling import near_miss

_COMMON = {*DECORATION, "name", "game", *ROLE_LABELS}
_KNOWN = {
    "place": {*_COMMON, "initialmarking", "capacity"},
    "transition": {*_COMMON, "priority", "orientation", "rate", "timed", "infiniteserver"},
    "arc": {*DECORATION, "name", "inscription", "weight", "type", "arctype", "arcpath", "tagged"},
}
_HIGH_LEVEL = {
    "place": ("type", "hlinitialmarking"),
    "transition": ("condition",),
    "arc": ("hlinscription",),
}
_DECISIVE = {
    "place": ("initialMarking", "hlinitialMarking", "marking", "tokens", "capacity"),
    "transition": ("condition", "guard"),
    "arc": ("inscription", "hlinscription", "weight", "multiplicity", "type"),
}
_ARC_ATTRIBUTES = {"id", "source", "target", "name", "inscription", "weight", "type", "arctype"}
_ORDINARY_ARCS = ("", "normal", "regular", "ordinary", "standard", "default")
_SPECIAL_ARC = re.compile(r"(inhibit(?:or|ion|ory)?|reset|read|test|transport)[ _-]?(?:arc)?", re.I)
_NO_CAPACITY = ("", "0", "-1", "inf", "infinity", "unbounded")


def screen(graph: Graph, symmetric: bool, document: Document) -> None:
    unread: dict[str, Element] = {}
    arcs = [arc.element for arc in graph.arcs]
    for place in graph.places.values():
        _refuse_capacity(place)
    for arc in arcs:
        _refuse_special_arc(arc)
    for node in (*graph.places.values(), *graph.transitions.values(), *arcs):
        for label in _unknown_labels(node, symmetric):
            unread.setdefault(label.tag, label)
    _refuse_priorities(list(graph.transitions.values()))
    for transition in graph.transitions.values():
        for label in transition.all("timed"):
            if label_text(label).lower() == "true":
                unread.setdefault(label.tag, label)
    for label in unread.values():
        meant = near_miss(label.tag, (*ROLE_LABELS, "game"))
        cause = f"<{label.written}> is ignored" + (f"; did you mean <{meant}>?" if meant else "")
        document.warnings.append(document.locate(label.position, cause))


def _unknown_labels(node: Element, symmetric: bool) -> list[Element]:
    unknown = []
    for label in node.children:
        if label.tag in _HIGH_LEVEL[node.tag]:
            if not symmetric:
                raise label.unsupported("in a place/transition net; is the net's type wrong?")
        elif label.tag not in _KNOWN[node.tag]:
            decisive = _DECISIVE[node.tag]
            if meant := near_miss(label.tag, decisive):
                raise label.unsupported(f"in <{node.written}>; did you mean <{meant}>?")
            if label.tag in decisive or label.tag in _KNOWN or _SPECIAL_ARC.fullmatch(label.tag):
                raise label.unsupported(f"in <{node.written}>")
            unknown.append(label)
    for key in node.attributes:
        if node.tag == "arc" and key not in _ARC_ATTRIBUTES:
            unknown.append(Element(key, f"arc {key}", {}, node.position, []))
        if key not in _KNOWN[node.tag] and (
            key in _DECISIVE[node.tag] or near_miss(key, _DECISIVE[node.tag])
        ):
            raise node.error(f"the attribute '{key}' is not supported on <{node.written}>")
    return unknown


def _refuse_capacity(place: Element) -> None:
    labels = [part for part in place.descendants() if part.tag == "capacity"]
    if any(
        text.lower() not in _NO_CAPACITY
        for text in (place.get("capacity"), *map(label_text, labels))
    ):
        raise place.error(f"place '{place.get('id')}' has a capacity, which is not supported")


def _refuse_special_arc(arc: Element) -> None:
    kinds = [label_text(find_label(arc, name)) for name in ("type", "arctype")]
    special = [kind for kind in kinds if kind.lower() not in _ORDINARY_ARCS]
    # Some editors keep the kind of an arc in their tool-specific data, or as a flag.
    for part in (arc, *(p for data in arc.all("toolspecific") for p in data.descendants())):
        words = [key for key, value in part.attributes.items() if value.lower() != "false"]
        if part is not arc and part.text.lower() != "false":
            words += part.tag, part.text, *part.attributes.values()
        special += (match[1] for match in map(_SPECIAL_ARC.fullmatch, words) if match)
    if special:
        raise arc.error(f"'{special[0]}' arcs are not supported; Petri games have ordinary arcs")


def _refuse_priorities(transitions: list[Element]) -> None:
    seen = set()
    for transition in transitions:
        if priority := label_text(find_label(transition, "priority")):
            seen.add(priority)
            if len(seen) > 1:
                raise transition.error("transitions of different priority are not supported")
