"""Stand-ins for the ids that APT cannot hold."""

import re
import zlib
from collections.abc import Iterable, Mapping
from dataclasses import replace

from petrisynth.formats.apt_reader import IDENTIFIER
from petrisynth.formats.document import (
    ORIGINAL_ID,
    Document,
    Options,
    Place,
    Tokens,
    Transition,
    spelling,
)
from petrisynth.formats.transits import fits_transits, renamed_transits

_Renaming = dict[str, tuple[str, Options]]
"""The new id and options of each node that changes."""


class UniqueNames:
    def __init__(self, taken: Iterable[str]) -> None:
        self._last_numbers = dict.fromkeys(taken, 1)

    def fresh(self, wanted: str) -> str:
        name = wanted
        while name in self._last_numbers:
            self._last_numbers[wanted] += 1
            name = f"{wanted}_{self._last_numbers[wanted]}"
        self._last_numbers[name] = 1
        return name


def is_apt_identifier(name: str) -> bool:
    if name.isascii():
        return name.replace("_", "a").isalnum()
    return re.fullmatch(IDENTIFIER, name) is not None and "\ufeff" not in name


def stand_in(name: str) -> str:
    """It depends on the id alone, so that the files of a set of controllers agree."""
    readable = re.sub(r"\W", "_", name)
    return f"{readable}_{zlib.crc32(name.encode()):08x}"


def with_stand_ins(document: Document) -> Document:
    return _renamed(document, _stand_ins(document.places), _stand_ins(document.transitions))


def without_stand_ins(document: Document) -> Document:
    return _renamed(document, _originals(document.places), _originals(document.transitions))


def original_ids(document: Document) -> dict[str, str]:
    renaming = _originals(document.places) | _originals(document.transitions)
    return {name: original for name, (original, _) in renaming.items()}


def _stand_ins(nodes: Mapping[str, Place | Transition]) -> _Renaming:
    illegal = [name for name in nodes if not is_apt_identifier(name)]
    unique = UniqueNames(nodes if illegal else ())
    renaming = {}
    for name in illegal:
        kept = {k: v for k, v in nodes[name].options.items() if k.lower() != ORIGINAL_ID.lower()}
        renaming[name] = unique.fresh(stand_in(name)), {**kept, ORIGINAL_ID: name}
    return renaming


def _originals(nodes: Mapping[str, Place | Transition]) -> _Renaming:
    renaming = {}
    for name, node in nodes.items():
        original = node.options.get(ORIGINAL_ID)
        # A node that was renamed or copied since keeps the id that it has now.
        if original and stand_in(original) == name and not is_apt_identifier(original):
            options = {key: value for key, value in node.options.items() if key != ORIGINAL_ID}
            if original not in nodes:
                renaming[name] = original, options
    return renaming


def _renamed(document: Document, places: _Renaming, transitions: _Renaming) -> Document:
    if not places and not transitions:
        return document

    def moved(tokens: Tokens) -> Tokens:
        return {places[p][0] if p in places else p: count for p, count in tokens.items()}

    # Where the notation cannot hold an id, its stand-in serves in either format.
    new_ids = {old: new for old, (new, _) in places.items() if fits_transits(new)}

    def with_transits(options: Options) -> Options:
        key = spelling(options, "tfl")
        if key and (text := options[key]):
            return {**options, key: renamed_transits(text, new_ids)}
        return options

    result = replace(document, places={}, transitions={}, initial=moved(document.initial))
    result.final_markings = list(map(moved, document.final_markings))
    for old, place in document.places.items():
        name, options = places.get(old, (old, place.options))
        result.places[name] = replace(place, options=options)
    for old, node in document.transitions.items():
        name, options = transitions.get(old, (old, node.options))
        result.transitions[name] = Transition(
            with_transits(options),
            moved(node.preset),
            moved(node.postset),
            with_transits(node.flow_options),
            node.position,
        )
    return result
