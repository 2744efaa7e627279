"""The notation of the option `tfl`: `p->{q,r}, >->{s}`."""

import re
from collections.abc import Iterable, Mapping

NEW = ">"
_SYMBOL = r"(->|[{},])"
_ENTRY = r"n>\{(?:n(?:,n)*+,?)?\}"
_SHAPE = rf"(?:{_ENTRY}(?:,{_ENTRY})*+,?)?"


def parse_transits(text: str) -> list[tuple[str, list[str]]] | None:
    """Each input with its outputs; None if the text is malformed."""
    parts = [part for part in map(_trimmed, re.split(_SYMBOL, text)) if part]
    shape = "".join(part[-1] if re.fullmatch(_SYMBOL, part) else "n" for part in parts)
    if not re.fullmatch(_SHAPE, shape):
        return None
    return [
        (parts[entry.start()], parts[entry.start() + 3 : entry.end() - 1 : 2])
        for entry in re.finditer(_ENTRY, shape)
    ]


def format_transits(pairs: Iterable[tuple[str, str]]) -> str:
    outputs: dict[str, list[str]] = {}
    for source, target in pairs:
        outputs.setdefault(source, []).append(target)
    return ", ".join(f"{source}->{{{','.join(names)}}}" for source, names in outputs.items())


def fits_transits(name: str) -> bool:
    return name == _trimmed(name) and name not in ("", NEW) and not re.search(_SYMBOL, name)


def renamed_transits(text: str, names: Mapping[str, str]) -> str:
    """Needs no well-formed text, since most objectives do not read it."""
    parts = ((part, _trimmed(part)) for part in re.split(_SYMBOL, text))
    return "".join(part.replace(old, names.get(old, old)) for part, old in parts)


def _trimmed(text: str) -> str:
    return text.strip().strip("\u200b\u2060").strip()
