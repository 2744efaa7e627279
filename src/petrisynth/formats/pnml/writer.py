"""Writes a place/transition net as PNML. What the standard lacks goes into tool-specific data."""

import re

from petrisynth.formats.document import Document, Number, Options
from petrisynth.formats.identifiers import UniqueNames, without_stand_ins
from petrisynth.formats.pnml.annotations import COORDINATES
from petrisynth.formats.pnml.escaping import FORBIDDEN, escape
from petrisynth.formats.pnml.markup import trim
from petrisynth.formats.pnml.settings import TOOL

_GRAMMAR = "http://www.pnml.org/version-2009/grammar"
# Schema validators go by the letters of XML 1.0 before its fifth edition, which has many gaps.
_LETTERS = (
    "A-Za-z_\xc0-\xd6\xd8-\xf6\xf8-\u0131\u0134-\u013e\u0141-\u0148\u014a-\u017e\u0391-\u03a1"
    "\u03a3-\u03ce\u0401-\u040c\u040e-\u044f\u0451-\u045c\u3041-\u3094\u30a1-\u30fa\u4e00-\u9fa5"
    "\uac00-\ud7a3"
)
_NOT_IN_AN_ID = re.compile(f"^(?=[-.0-9])|[^-.0-9{_LETTERS}]")
_AXES = COORDINATES.values()
_REFERENCES = str.maketrans(
    {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;"} | {c: f"&#{ord(c)};" for c in "\t\n\r"}
)


def format_pnml(document: Document) -> str:
    document = without_stand_ins(document)
    unique = UniqueNames((*document.places, *document.transitions))
    places = {name: _xml_id(name, unique, clashes=False) for name in document.places}
    page = []
    for name, place in document.places.items():
        tokens = document.initial.get(name)
        marking = [_label("initialMarking", str(tokens))] if tokens else []
        page += _node("place", places[name], name, place.options, marking, [])
    arcs = []
    for name, transition in document.transitions.items():
        identifier = _xml_id(name, unique, clashes=name in places)
        flow = _options("flowOption", transition.flow_options)
        page += _node("transition", identifier, name, transition.options, [], flow)
        arcs += [(places[p], identifier, weight) for p, weight in transition.preset.items()]
        arcs += [(identifier, places[p], weight) for p, weight in transition.postset.items()]
    for number, (source, target, weight) in enumerate(arcs, 1):
        ends = f'id="{unique.fresh(f"arc{number}")}" source="{source}" target="{target}"'
        page += _element("arc", ends, [_label("inscription", str(weight))] if weight > 1 else [])
    net = [
        _label("name", document.name if _fits_a_label(document.name) else ""),
        *_tool_data(_net_data(document, places)),
        *_element("page", f'id="{unique.fresh("page")}"', page),
    ]
    net = _element("net", f'id="{unique.fresh("net")}" type="{_GRAMMAR}/ptnet"', net)
    lines = _element("pnml", f'xmlns="{_GRAMMAR}/pnml"', net)
    return "\n".join(['<?xml version="1.0" encoding="UTF-8"?>', *lines, ""])


def _xml_id(name: str, unique: UniqueNames, clashes: bool) -> str:
    legal = _NOT_IN_AN_ID.sub("_", name)
    return unique.fresh(legal) if clashes or legal != name else name


def _net_data(document: Document, places: dict[str, str]) -> list[str]:
    data = [] if _fits_a_label(document.name) else [f"<title {_value(document.name)}/>"]
    if document.description:
        data.append(f"<description {_value(document.description)}/>")
    data += _options("option", document.options)
    for marking in document.final_markings:
        entries = [
            f'<place idref="{places[name]}"><text>{count}</text></place>'
            for name, count in marking.items()
        ]
        data += _element("finalMarking", "", entries)
    return data


def _node(
    tag: str, identifier: str, name: str, options: Options, labels: list[str], data: list[str]
) -> list[str]:
    rest, shown = dict(options), name
    caption = rest.get("name")
    if caption and caption != name and _fits_a_label(caption):
        shown = caption
        del rest["name"]
    content = [_label("name", shown)] if _fits_a_label(shown) else []
    x, y = (v.as_decimal() if isinstance(v, Number) else None for v in map(rest.get, _AXES))
    if x and y:
        rest = {key: value for key, value in rest.items() if key not in _AXES}
        content.append(f'<graphics><position x="{x}" y="{y}"/></graphics>')
    original = [f"<original {_value(name)}/>"] if identifier != name else []
    content += labels + _tool_data(original + _options("option", rest) + data)
    return _element(tag, f'id="{identifier}"', content)


def _options(tag: str, options: Options) -> list[str]:
    return [
        f'<{tag} key="{escape(key).translate(_REFERENCES)}"'
        + ("/>" if value is None else f" {_value(value)}/>")
        for key, value in options.items()
    ]


def _value(text: str) -> str:
    attribute = "number" if isinstance(text, Number) else "value"
    return f'{attribute}="{escape(text).translate(_REFERENCES)}"'


def _fits_a_label(text: str) -> bool:
    return text == trim(text) and not isinstance(text, Number) and not FORBIDDEN.search(text)


def _label(tag: str, text: str) -> str:
    return f"<{tag}><text>{text.translate(_REFERENCES)}</text></{tag}>"


def _tool_data(entries: list[str]) -> list[str]:
    return _element("toolspecific", f'tool="{TOOL}" version="1"', entries) if entries else []


def _element(tag: str, attributes: str, content: list[str]) -> list[str]:
    opening = f"<{tag} {attributes}".rstrip()
    if not content:
        return [f"{opening}/>"]
    return [f"{opening}>", *(f"  {line}" for line in content), f"</{tag}>"]
