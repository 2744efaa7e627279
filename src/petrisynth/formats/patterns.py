"""Turns a plain net into a game by marking the places whose names match a pattern."""

from dataclasses import dataclass
from fnmatch import fnmatchcase

from petrisynth.errors import InputError
from petrisynth.formats.document import INSTANCE_OF, Document, option, spelling

_NAME_KEYS = ("name", *map(str.lower, INSTANCE_OF))


@dataclass(frozen=True)
class Patterns:
    """Shell-style patterns for the places to mark, on top of those that the file marks."""

    env: tuple[str, ...] = ()
    bad: tuple[str, ...] = ()

    def apply(self, document: Document) -> Document:
        for role, patterns in ("env", self.env), ("bad", self.bad):
            for pattern in patterns:
                matched = False
                for name, place in document.places.items():
                    names = name, *(option(place.options, key) or name for key in _NAME_KEYS)
                    if any(fnmatchcase(each, pattern) for each in names):
                        place.options[spelling(place.options, role) or role] = "true"
                        matched = True
                # A slip in a pattern would silently change the verdict.
                if not matched:
                    raise InputError(f"{document.source}: no place matches --{role} '{pattern}'")
        return document
