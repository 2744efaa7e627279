"""Dataclasses that are quick to define, for internal use.

`dataclass` compiles up to six methods for a class, which over all classes takes longer than
solving a small game. These compile one.
"""

from dataclasses import dataclass, field, fields
from functools import cached_property
from operator import attrgetter
from typing import Any, TypeVar, dataclass_transform

Kind = TypeVar("Kind")


@dataclass_transform(eq_default=False, field_specifiers=(field,))
def entity(kind: type[Kind]) -> type[Kind]:
    """Changes, and is equal only to itself."""
    # Without a docstring, `dataclass` works one out from the signature.
    kind.__doc__ = kind.__doc__ or kind.__name__
    return dataclass(kind, eq=False, repr=False, match_args=False, slots=not _caches(kind))


@dataclass_transform(frozen_default=True, field_specifiers=(field,))
def value(kind: type[Kind]) -> type[Kind]:
    """Is equal to another with equal fields. That it never changes is left to the type checker."""
    made: Any = entity(kind)
    key = attrgetter(*(part.name for part in fields(made) if part.compare))
    made.__eq__ = lambda one, other: type(one) is type(other) and key(one) == key(other)
    made.__hash__ = lambda one: hash(key(one))
    return made  # type: ignore[no-any-return]


def _caches(kind: type) -> bool:
    return any(isinstance(member, cached_property) for member in vars(kind).values())
