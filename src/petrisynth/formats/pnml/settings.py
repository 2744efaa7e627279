"""What other tools say of a node, be it in an attribute, a label or their tool-specific data."""

from collections.abc import Iterator
from functools import lru_cache

from petrisynth.formats.pnml.labels import DECORATION
from petrisynth.formats.pnml.markup import Element

TOOL = "petrisynth"
Setting = tuple[str, Element]
"""A key in lower case, without separators, and the element that holds its value."""

_NO_SETTINGS = (*DECORATION, "name", "description", "comment", "game", "structure", "arcpath")
_IDENTITY = ("id", "source", "target", "name", "key", "tool", "version")


def own_settings(node: Element) -> Iterator[Setting]:
    return _settings(node, skipped=_NO_SETTINGS)


def tool_settings(node: Element) -> Iterator[Setting]:
    for data in node.children:
        if data.tag == "toolspecific" and data.get("tool").lower() != TOOL:
            yield from _settings(data, skipped=("graphics",))


def settings(node: Element) -> list[Setting]:
    return [*own_settings(node), *tool_settings(node)]


def _settings(owner: Element, skipped: tuple[str, ...]) -> Iterator[Setting]:
    for key in owner.attributes:
        if key not in _IDENTITY:
            yield _bare(key), owner.attribute(key)
    for part in owner.children:
        if part.tag not in skipped:
            yield _bare(part.tag), part
            # As in <property key="priority">.
            if key := part.get("key") or part.get("name"):
                yield _bare(key), part
            if part.children or part.attributes:
                yield from _settings(part, skipped)


@lru_cache(maxsize=1024)
def _bare(key: str) -> str:
    return "".join(filter(str.isalnum, key.lower()))


def value_of(setting: Element) -> str:
    """All the text in it, or else its attributes, joined by commas."""
    parts = [value_of(part) for part in setting.children if part.tag not in DECORATION]
    texts = [text for text in (setting.text, setting.get("value"), *parts) if text]
    named = ("id", "key", "name", "type", "value")
    return ",".join(texts or (setting.get(key) for key in setting.attributes if key not in named))
