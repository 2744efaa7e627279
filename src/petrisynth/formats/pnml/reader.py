"""Reads PNML."""

from petrisynth.errors import InputError
from petrisynth.formats.document import Document
from petrisynth.formats.pnml.annotations import read_annotations
from petrisynth.formats.pnml.extensions import screen
from petrisynth.formats.pnml.graph import flatten
from petrisynth.formats.pnml.labels import caption
from petrisynth.formats.pnml.markup import Element, MarkupError, parse_xml
from petrisynth.formats.pnml.plain import read_plain_net
from petrisynth.formats.pnml.symmetric import expand

_PLAIN_TYPES = ("", "ptnet", "ptnetb", "pnmlcoremodel", "p/t net", "p/t")
_SYMMETRIC_TYPES = ("symmetricnet", "symmetricnets", "snnet")


def parse_pnml(text: str, source: str) -> Document:
    document = Document(source=source, may_lack_roles=True)
    try:
        _read_net(_only_net(parse_xml(text)), document)
    except MarkupError as error:
        raise InputError(document.locate(error.position, str(error))) from None
    return document


def _only_net(root: Element) -> Element:
    if root.tag != "pnml":
        raise root.error(f"expected <pnml> but found <{root.written}>")
    for child in root.children:
        if child.tag not in ("net", "name", "toolspecific"):
            raise child.unsupported("outside a <net>")
    nets = root.all("net")
    if not nets:
        raise root.error("the file has no <net>")
    if len(nets) > 1:
        raise nets[1].error("several nets in one file are not supported")
    return nets[0]


def _is_symmetric(net: Element) -> bool:
    written = " ".join(net.get("type").lower().split())
    kind = written.rstrip("/").rpartition("/")[2].removesuffix(".pntd")
    if written not in _PLAIN_TYPES and kind not in _PLAIN_TYPES + _SYMMETRIC_TYPES:
        raise net.error(
            f"the net type '{net.get('type')}' is not supported; use ptnet or symmetricnet"
        )
    return kind in _SYMMETRIC_TYPES


def _read_net(net: Element, document: Document) -> None:
    symmetric = _is_symmetric(net)
    graph = flatten(net)
    if not graph.places and not net.all("page"):
        raise net.error("the net has no places")
    screen(graph, symmetric, document)
    annotations = read_annotations(net, graph.labels)
    name = caption(net)
    document.name = annotations.text("title", net.get("id") if name is None else name)
    document.description = annotations.text("description", "")
    document.options = annotations.options
    markings = annotations.all("finalmarking")
    for label in graph.labels:
        if label.tag == "finalmarkings":
            markings += label.children
    document.positions = dict.fromkeys(("options", "initial_marking"), net.position)
    if markings:
        document.positions["final_markings"] = markings[0].position
    if not symmetric:
        read_plain_net(graph, markings, document)
    elif markings:
        raise markings[0].unsupported("in a symmetric net")
    else:
        expand(graph, document)
