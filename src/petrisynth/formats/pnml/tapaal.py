"""Turns TAPAAL's own format into one net: its components, shared nodes and constants."""

import re
from collections import Counter
from dataclasses import replace

from petrisynth.formats.document import Document
from petrisynth.formats.identifiers import UniqueNames
from petrisynth.formats.pnml.markup import Element

_SHARED = {"shared-place": "place", "shared-transition": "transition"}
_SIGNS = (*_SHARED, "k-bound", "feature", "constant", "query")
_WITH_CONSTANTS = ("initialmarking", "weight", "inscription", "invariant")
_DECLARED_ONCE = ("type", "initialmarking", "hlinitialmarking")
_LAYOUT = re.compile("(name|marking)offset[xy]|displayname|angle|infiniteserver")
_SIMULATION = ("distribution", "value", "weight", "firingmode")


def is_tapaal(nets: list[Element], around: list[Element]) -> bool:
    return any(e.tag in _SIGNS for e in around) or all("active" in n.attributes for n in nets)


def compose(nets: list[Element], around: list[Element], document: Document) -> Element:
    """Takes the shared nodes out of `around`."""
    active = []
    for net in nets:
        if net.get("active").lower() != "false" or len(nets) == 1:
            active.append(net)
        else:
            cause = f"the net '{net.get('id')}' is not active, and is left out"
            document.warnings.append(document.locate(net.position, cause))
    if not active:
        raise nets[0].error("none of the nets is active")
    contents = [list(net.descendants()) for net in active]
    everything = [*around, *(element for content in contents for element in content)]
    constants = {e.get("name"): e.get("value") for e in everything if e.tag == "constant"}
    for element in everything:
        if element.tag == "feature" and element.get("isstochastic").lower() == "true":
            cause = "TAPAAL's stochastic nets are timed, which is not supported"
            document.omit("chance", element.position, cause, is_timing=True)
        _simplify(element, constants)
    shared = {(_SHARED[e.tag], e.require("name")): e for e in around if e.tag in _SHARED}
    around[:] = (element for element in around if element.tag not in _SHARED)
    components = _Components(shared, everything)
    for net, content in zip(active, contents, strict=True):
        components.add(net, content)
    attributes = {key: value for key, value in active[0].attributes.items() if key != "active"}
    return replace(active[0], attributes=attributes, children=components.children)


def _simplify(element: Element, constants: dict[str, str]) -> None:
    attributes = element.attributes
    for key in list(attributes):
        is_simulation = element.tag.endswith("transition") and key in _SIMULATION
        if is_simulation or _LAYOUT.fullmatch(key):
            del attributes[key]
        elif key in _WITH_CONSTANTS and constants:
            attributes[key] = re.sub(r"\w+", lambda m: constants.get(m[0], m[0]), attributes[key])
    # Its games give transitions to the opponent, and Petri games give places.
    if element.tag.endswith("transition") and attributes.pop("player", "0") != "0":
        attributes["uncontrollable"] = "true"


class _Components:
    """An id is local to its net, unless the node is shared."""

    def __init__(self, shared: dict[tuple[str, str], Element], elements: list[Element]) -> None:
        self.children: list[Element] = []
        self._shared = shared
        self._merged: dict[Element, Element] = {}
        self._uses = Counter(e.get("id") for e in elements if e.tag in _SHARED.values())
        self._unique = UniqueNames(self._uses)

    def add(self, net: Element, content: list[Element]) -> None:
        ids: dict[str, str] = {}
        repeated = set()
        for node in (element for element in content if element.tag in _SHARED.values()):
            old = node.require("id")
            if old in ids:
                raise node.error(f"the id '{old}' is declared twice")
            declaration = self._shared.get((node.tag, node.get("name") or old))
            if declaration is None:
                if self._uses[old] > 1:
                    node.attributes["id"] = self._unique.fresh(f"{net.get('id')}_{old}")
                ids[old] = node.get("id")
                continue
            first = self._merged.setdefault(declaration, node)
            if first is node:
                _take_over(node, declaration)
            else:
                _join(first, node)
                repeated.add(node)
            ids[old] = first.get("id")
        for element in content:
            for end in element.attributes.keys() & {"source", "target"}:
                if element.get(end) not in ids and self._uses[element.get(end)]:
                    raise element.error(f"node '{element.get(end)}' is not declared in this net")
                element.attributes[end] = ids.get(element.get(end), element.get(end))
        for owner in net, *content:
            owner.children = [child for child in owner.children if child not in repeated]
        self.children += net.children


def _take_over(node: Element, declaration: Element) -> None:
    node.attributes |= {k: v for k, v in declaration.attributes.items() if k != "id"}
    declared = {label.tag for label in declaration.children}
    node.children = declaration.children + [c for c in node.children if c.tag not in declared]


def _join(first: Element, again: Element) -> None:
    """What a further copy adds, such as a guard or a role, must not get lost."""
    first.attributes = again.attributes | first.attributes
    known = {_content(label) for label in first.children}
    settled = {label.tag for label in first.children if label.tag in _DECLARED_ONCE}
    first.children += (
        label
        for label in again.children
        if label.tag not in (*settled, "graphics", "name") and _content(label) not in known
    )


def _content(label: Element) -> str:
    return repr([(e.tag, e.attributes, e.text) for e in (label, *label.descendants())])
