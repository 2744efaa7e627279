"""Plain places by kind and index, for the benchmark families, whose tokens come and go."""

from collections.abc import Callable
from functools import cache

from petrisynth.builder import Builder, State

Kind = Callable[..., State]
"""Places of one kind: `idle(2, 5)` is the place `idle_2_5`, which exists from its first use."""


def upto(count: int) -> range:
    return range(1, count + 1)


def kinds(net: Builder, names: str, env: bool = False, bad: bool = False) -> list[Kind]:
    @cache
    def place(name: str) -> State:
        made = net.place(name, env=env)
        if bad:
            net.never(made)
        return made

    def kind(name: str) -> Kind:
        return lambda *indices: place("_".join((name, *map(str, indices))))

    return list(map(kind, names.split()))
