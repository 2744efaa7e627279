"""The values of labels, in the spellings of the common editors."""

import re

from petrisynth.formats.document import MAX_TOKENS
from petrisynth.formats.pnml.markup import Element

DECORATION = ("graphics", "toolspecific")
_WRAPPERS = ("text", "value", "token", "number", "integer", "int", "structure", "numberconstant")
_WITHOUT_VALUE = (*DECORATION, "positive", "natural")
_TOKEN_PROPERTY = re.compile(
    "val|text|num|count|mult|weight|amount|quantity|colou?r|type|class|sort|kind|^age|time"
)
_WHOLE_NUMBER = re.compile(r"\+?0*([0-9]{1,18})(?:\.0+)?")


def label_text(label: Element | None) -> str:
    if label is None:
        return ""
    texts = {label.text, *(label.get(key) for key in _value_keys(label))}
    for child in label.children:
        if child.tag in _WRAPPERS:
            texts.add(label_text(child))
        elif child.tag not in _WITHOUT_VALUE:
            raise child.unsupported(f"in <{label.written}>")
    # These may stand for a token each, so that equal values would add up.
    if (token := label.find("token")) and not label_text(token):
        raise token.error(f"<{token.written}> has no value")
    texts.discard("")
    if len(texts) > 1:
        raise label.error(f"<{label.written}> has several values")
    return texts.pop() if texts else ""


def _value_keys(label: Element) -> list[str]:
    """A token that wraps its value may also say who made it, or where it is drawn."""
    if label.tag == "token" and label.children:
        return [key for key in label.attributes if _TOKEN_PROPERTY.search(key)]
    return [key for key in label.attributes if key != "id"]


def shown(node: Element) -> str:
    """The name under which an editor shows a node."""
    return " ".join((caption(node) or "").split()) or node.get("id")


def caption(owner: Element) -> str | None:
    """The text of a name. It has no bearing on the game, so nothing in it is refused."""
    for name in owner.all("name"):
        texts = (child.text for child in name.children if child.tag in ("text", "value"))
        return next(texts, name.text)
    return owner.get("name") or None


def whole_number(text: str, element: Element) -> int:
    match = _WHOLE_NUMBER.fullmatch(text)
    if not match and not text.isdecimal():
        raise element.error(f"'{text[:40]}' in <{element.written}> is not a whole number")
    if not match or int(match[1]) > MAX_TOKENS:
        raise element.error(f"more than the limit of {MAX_TOKENS:,} tokens")
    return int(match[1])
