"""Classes of data that are quick to define.

Importing `dataclasses` and defining our classes with it takes longer than solving a small game.
These compile one method each. Users may still hand them to the functions of that module.
"""

from collections.abc import Callable
from functools import cache, cached_property
from operator import attrgetter
from typing import TYPE_CHECKING, Any, TypeVar, dataclass_transform

__all__ = ["entity", "field", "frozen", "parts", "record", "replace", "value"]

Kind = TypeVar("Kind")

if TYPE_CHECKING:
    from dataclasses import field, replace
else:

    class field(dict):
        """The keywords of `dataclasses.field`: default, default_factory, compare and repr."""

    def replace(original, /, **changes):
        return type(original)(**parts(original) | changes)


def parts(data: Any) -> dict[str, Any]:
    return {name: getattr(data, name) for name in data._fields}


@dataclass_transform(eq_default=False, field_specifiers=(field,))
def entity(kind: type[Kind]) -> type[Kind]:
    """Changes, and is equal only to itself."""
    return _made(kind)


@dataclass_transform(field_specifiers=(field,))
def record(kind: type[Kind]) -> type[Kind]:
    """Changes, and is equal to another with equal fields."""
    return _made(kind, compared=True)


@dataclass_transform(frozen_default=True, field_specifiers=(field,))
def value(kind: type[Kind]) -> type[Kind]:
    """A record that never changes, which is left to the type checker."""
    return _made(kind, compared=True, hashed=True)


@dataclass_transform(frozen_default=True, field_specifiers=(field,))
def frozen(kind: type[Kind]) -> type[Kind]:
    """A value that refuses to change, as one that users get must."""
    return _made(kind, compared=True, hashed=True, guarded=True)


def _made(
    kind: type[Kind], compared: bool = False, hashed: bool = False, guarded: bool = False
) -> type[Kind]:
    body, fields = dict(vars(kind)), dict[str, Any]()
    for name in kind.__annotations__:
        given = body.pop(name, field())
        fields[name] = given if type(given) is field else field(default=given)
    body |= {"_fields": fields, "__match_args__": tuple(fields), "__replace__": replace}
    body |= {name: _OfDataclass(name) for name in ("__dataclass_fields__", "__dataclass_params__")}
    body["__init__"] = _initialiser(kind, fields, guarded)
    if compared:
        key = attrgetter(*(name for name, spec in fields.items() if spec.get("compare", True)))
        body["__eq__"] = lambda a, b: key(a) == key(b) if type(a) is type(b) else NotImplemented
        body["__hash__"] = (lambda one: hash(key(one))) if hashed else None
        body.setdefault("__repr__", _shown)
    if guarded:
        body["__setattr__"] = body["__delattr__"] = _refuse
        body |= {name: spec["default"] for name, spec in fields.items() if "default" in spec}
    elif not any(isinstance(member, cached_property) for member in body.values()):
        body["__slots__"] = tuple(fields)
    for own in "__dict__", "__weakref__":
        body.pop(own, None)
    return type(kind.__name__, kind.__bases__, body | {"__qualname__": kind.__qualname__})


def _initialiser(kind: type, fields: dict[str, Any], guarded: bool) -> Callable[..., None]:
    scope: dict[str, Any] = {"_UNSET": object()}
    heads, lines = [], []
    for name, spec in fields.items():
        scope[f"_{name}"] = spec.get("default_factory", spec.get("default"))
        head, given = f"{name}=_{name}" if "default" in spec else name, name
        if "default_factory" in spec:
            head, given = f"{name}=_UNSET", f"_{name}() if {name} is _UNSET else {name}"
        heads.append(head)
        lines.append(f"self.__dict__['{name}'] = {given}" if guarded else f"self.{name} = {given}")
    lines += ["self.__post_init__()"] * hasattr(kind, "__post_init__")
    exec(f"def __init__(self, {', '.join(heads)}): {'; '.join(lines)}", scope)
    scope["__init__"].__qualname__ = f"{kind.__qualname__}.__init__"
    return scope["__init__"]  # type: ignore[no-any-return]


def _shown(data: Any) -> str:
    names = (name for name, spec in data._fields.items() if spec.get("repr", True))
    return f"{type(data).__qualname__}({', '.join(f'{n}={getattr(data, n)!r}' for n in names)})"


def _refuse(data: Any, name: str, *new: object) -> None:
    """Sets or deletes only what a user's subclass has added."""
    from dataclasses import FrozenInstanceError

    if name in data._fields or "_fields" in vars(type(data)):
        raise FrozenInstanceError(f"cannot assign to field {name!r}")
    (object.__setattr__ if new else object.__delattr__)(data, name, *new)


class _OfDataclass:
    """An attribute by which `dataclasses` knows its own, taken from a real one when it asks."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __get__(self, _: object, kind: Any) -> object:
        defining = next(base for base in kind.__mro__ if "_fields" in vars(base))
        return getattr(_real(defining), self._name)


@cache
def _real(kind: Any) -> type:
    import dataclasses

    types, specs = kind.__annotations__, kind._fields.items()
    fields = [(name, types[name], dataclasses.field(**spec)) for name, spec in specs]
    return dataclasses.make_dataclass(kind.__name__, fields, frozen=kind.__setattr__ is _refuse)
