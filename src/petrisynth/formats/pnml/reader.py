"""Reads PNML."""

from dataclasses import replace

from petrisynth.errors import InputError
from petrisynth.formats.document import Document, Omit
from petrisynth.formats.pnml.annotations import read_annotations
from petrisynth.formats.pnml.cpn_tools import uncolour
from petrisynth.formats.pnml.extensions import omit_extensions
from petrisynth.formats.pnml.graph import flatten
from petrisynth.formats.pnml.labels import caption
from petrisynth.formats.pnml.markup import Element, MarkupError, parse_xml
from petrisynth.formats.pnml.plain import read_plain_net
from petrisynth.formats.pnml.priorities import omit_priorities
from petrisynth.formats.pnml.symmetric import expand, is_coloured
from petrisynth.formats.pnml.tapaal import compose, is_tapaal
from petrisynth.formats.pnml.unread import report_unread


def parse_pnml(text: str, source: str, may_omit: Omit) -> Document:
    document = Document(source=source, may_lack_roles=True, may_omit=may_omit)
    try:
        _read_net(_only_net(parse_xml(text), document), document)
    except MarkupError as error:
        raise InputError(document.locate(error.position, str(error))) from None
    return document


def _only_net(root: Element, document: Document) -> Element:
    """The net, with what stands around it moved inside."""
    if root.tag not in ("pnml", "net"):
        raise root.error(f"expected <pnml> but found <{root.written}>")
    nets, around, pending = [], [], [root]
    while pending:
        element = pending.pop()
        if (element is root and root.tag == "pnml") or element.tag == "module":
            pending += reversed(element.children)
        elif element.tag == "net":
            nets.append(element)
        elif element.tag in ("page", "place", "transition", "arc"):
            raise element.unsupported("outside a <net>")
        elif element.tag != "name":
            around.append(element)
    if not nets:
        raise root.error("the file has no <net>")
    if is_tapaal(nets, around):
        nets = [compose(nets, around, document)]
    if len(nets) > 1:
        raise nets[1].error("several nets in one file are not supported")
    return replace(nets[0], children=nets[0].children + around)


def _read_net(net: Element, document: Document) -> None:
    graph = flatten(net)
    uncolour(graph)
    coloured = is_coloured(graph)
    omit_extensions(graph, net, coloured, document)
    report_unread(graph, document)
    if not graph.places and not net.all("page"):
        raise net.error("the net has no places")
    if net.get("type").lower() == "refnet":
        cause = "numbers are read as numbers of tokens, not as the values that Renew takes them for"
        if any(part.text.isdecimal() for part in net.descendants()):
            document.warnings.append(document.locate(net.position, cause))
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
    if not coloured:
        read_plain_net(graph, markings, document)
    elif markings:
        raise markings[0].unsupported("in a symmetric net")
    else:
        expand(graph, document)
    omit_priorities(graph, document)
