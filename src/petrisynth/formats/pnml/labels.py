"""The values of labels, in the spellings of the common editors."""

import re

from petrisynth.formats.document import MAX_TOKENS
from petrisynth.formats.pnml.markup import Element, trim

DECORATION = ("graphics", "toolspecific")
_WHOLE_NUMBER = re.compile(r"\+?0*([0-9]{1,18})(?:\.0+)?")


def find_label(owner: Element, *names: str) -> Element | None:
    """The label that goes by one of these names, as an element or as an attribute."""
    found = [child for child in owner.children if child.tag in names]
    for name in names:
        if name in owner.attributes:
            found.append(Element(name, name, {}, owner.position, [], owner.get(name)))
    if len(found) > 1:
        raise found[1].error(f"'{found[1].written}' is given twice in <{owner.written}>")
    return found[0] if found else None


def label_text(label: Element | None) -> str:
    if label is None:
        return ""
    texts = {label.text, *map(trim, label.attributes.values())}
    for child in label.children:
        if child.tag in ("text", "value") and not (child.children or child.attributes):
            texts.add(child.text)
        elif child.tag not in DECORATION:
            raise child.unsupported(f"in <{label.written}>")
    texts.discard("")
    if len(texts) > 1:
        raise label.error(f"<{label.written}> has several values")
    return texts.pop() if texts else ""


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


class TokenCounts:
    """Reads `3`, and PIPE's `Default,3` as long as the whole net uses one colour."""

    def __init__(self) -> None:
        self._colour: str | None = None

    def read(self, label: Element | None, default: int) -> int:
        text = label_text(label)
        if label is None or not text:
            return default
        parts = [trim(part) for part in text.split(",")]
        # "1,000" is a number with a separator, not a colour and its count.
        if len(parts) % 2 or not parts[0][:1].isalpha():
            return whole_number(text, label)
        total = 0
        for colour, written in zip(parts[::2], parts[1::2], strict=True):
            if count := whole_number(written, label):
                self._colour = self._colour or colour
                if colour.lower() != self._colour.lower():
                    cause = f"token colours ('{self._colour}', '{colour}') are not supported"
                    raise label.error(cause)
                total += count
        return total
