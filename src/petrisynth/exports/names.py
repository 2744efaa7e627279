"""Identifiers for names from a file, which may be any text."""

import re
import unicodedata
import zlib
from collections import Counter
from collections.abc import Iterable

from petrisynth.formats.identifiers import UniqueNames

_LONGEST = 80


def identifiers(prefix: str, names: Iterable[str], reserved: Iterable[str] = ()) -> list[str]:
    """Distinct, in ASCII, and as close to the names as that allows."""
    wanted, altered = [], []
    for name in names:
        letters = (c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
        word = prefix + re.sub(r"[^A-Za-z0-9_]", "_", "".join(letters))[:_LONGEST]
        wanted.append(word if word[:1].isalpha() else f"P{word}")
        altered.append(word != prefix + name)
    # A name that is an identifier as it stands is served first.
    order, unique = sorted(range(len(wanted)), key=altered.__getitem__), UniqueNames(reserved)
    chosen = {number: unique.fresh(wanted[number]) for number in order}
    return [chosen[number] for number in range(len(wanted))]


def lasting_identifiers(prefix: str, names: Iterable[str], ascii_only: bool) -> dict[str, str]:
    """None depends on the order of the names, so a new export does not swap two.

    Names that would have the same get a checksum, except for one that needs no change.
    """
    words = {name: prefix + _word(name, ascii_only) for name in names}
    uses = Counter(words.values())
    return {
        name: word
        if word == prefix + name or (uses[word] == 1 and (name.isascii() or not ascii_only))
        else f"{word}_{zlib.crc32(name.encode(errors='replace')):08x}"
        for name, word in words.items()
    }


def unambiguous_identifiers(prefix: str, names: list[str]) -> dict[str, str]:
    """Those of `identifiers` that no other order of the names would give to another."""
    words = {name: identifiers(prefix, [name])[0] for name in names}
    uses = Counter(word for name, word in words.items() if word != prefix + name)
    numbered = zip(names, identifiers(prefix, names), strict=True)
    return {
        name: word for name, word in numbered if word == prefix + name or uses[words[name]] == 1
    }


def _word(name: str, ascii_only: bool) -> str:
    """Python reads identifiers in this normal form."""
    letters = unicodedata.normalize("NFKC", name)[:_LONGEST]
    return "".join(
        c if f"_{c}".isidentifier() and (c.isascii() or not ascii_only) else "_" for c in letters
    )
