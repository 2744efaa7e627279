"""Checks the names and numbers that a model gives."""

from collections import Counter
from collections.abc import Iterable
from itertools import islice

from petrisynth.errors import InputError
from petrisynth.model.phrases import plain_text

MAX_ARCS = 500_000
"""Reached within seconds, and the file stays below the size that the reader accepts."""

Name = str | float
Names = Name | Iterable[Name]


def checked_name(what: str, name: object) -> str:
    if not isinstance(name, str) or not name or name != name.strip() or not name.isprintable():
        raise InputError(f"{what} needs a name, as text without outer blanks, not {name!r}")
    return plain_text(name)


def checked_number(what: str, number: int, least: int) -> int:
    if isinstance(number, bool) or not isinstance(number, int) or not least <= number < MAX_ARCS:
        raise InputError(f"{what} must be a whole number from {least} to below {MAX_ARCS:,}")
    return number


def listed_names(owner: str, kind: str, arguments: Iterable[Names]) -> list[str]:
    """One string may hold several names, separated by blanks or commas."""
    names = []
    for argument in arguments:
        words: list[object] = [argument]
        if isinstance(argument, Iterable) and not isinstance(argument, str | bytes):
            words = list(islice(argument, MAX_ARCS))
        if len(words) == MAX_ARCS:
            raise InputError(f"{owner} has more {kind}s than the limit of {MAX_ARCS:,}")
        own = [name for word in words for name in _names(f"a {kind} of {owner}", word)]
        # A set has another order in each run.
        names += sorted(own) if isinstance(argument, set | frozenset) else own
    if twice := [name for name, count in Counter(names).items() if count > 1]:
        raise InputError(f"{owner} lists the {kind} '{twice[0]}' twice")
    return names


def _names(what: str, word: object) -> list[str]:
    if isinstance(word, int | float) and not isinstance(word, bool):
        return [str(word)]
    return checked_name(what, word).replace(",", " ").split()
