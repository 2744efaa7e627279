"""Expands the arguments of one call into plain arcs, with one combination for each transition."""

from collections.abc import Iterable, Iterator
from itertools import chain, product
from math import prod

from petrisynth.builder.states import (
    Arcs,
    Player,
    State,
    StateSet,
    Step,
    Steps,
    Tokens,
    sole_state,
)
from petrisynth.errors import InputError

Condition = State | StateSet | Player | Tokens
Part = Condition | Step | Steps
"""What one player, or one plain place, contributes to an action."""

Factor = list[Arcs]
"""The alternatives of one argument."""


def holding(where: str, condition: object) -> Factor:
    """Each way in which the condition holds, as arcs that leave it so."""
    match sole_state(condition):
        case State() as state:
            return [Arcs((state,), (state,))]
        case StateSet() as states:
            return [Arcs((state,), (state,)) for state in states]
        case Tokens(place, count):
            return [Arcs((place,) * count, (place,) * count)]
        case bool():
            cause = "`==` and `not` make no states; write `counter[2]` or `~player.state`"
            raise InputError(f"{where}: {cause}")
        case Step() | Steps():
            raise InputError(f"{where}: {condition!r} is a step, where a state is needed")
    raise InputError(f"{where}: {condition!r} is no state; write one as `player.state`")


def stepping(where: str, part: object) -> Factor:
    match part:
        case Step(source, target) | StateSet(_in_meetings=Step(source, target)):
            return [Arcs((source,), (target,))]
        case Steps():
            return list(part.alternatives)
    return holding(where, part)


def is_plain(part: object) -> bool:
    return isinstance(sole_state(part), State | Step)


def joined(where: str, factors: Iterable[Factor]) -> list[Factor]:
    """Factors about one player become one: a set narrows the states from which it steps."""
    found: dict[object, Factor] = {}
    for position, factor in enumerate(factors):
        players = {state._player for arcs in factor for state in arcs.takes}
        key = players.pop() if len(players) == 1 and None not in players else position
        if key in found:
            staying, moving = sorted((found[key], factor), key=moves)
            if moves(staying):
                raise InputError(f"{where} has two steps of '{key}'; make it two actions")
            allowed = {arcs.takes for arcs in staying}
            found[key] = [arcs for arcs in moving if arcs.takes in allowed]
        else:
            found[key] = factor
    return list(found.values())


def moves(factor: Factor) -> bool:
    return any(arcs.takes != arcs.gives for arcs in factor)


def arcs_needed(factors: list[Factor], sides: int) -> int:
    """Counted without expanding. A rule has only the first of the two sides."""
    widths = (max((sum(map(len, arcs[:sides])) for arcs in x), default=0) for x in factors)
    return prod(map(len, factors)) * sum(widths)


def combinations(factors: list[Factor]) -> Iterator[Arcs]:
    for choice in product(*factors):
        takes, gives = (tuple(chain.from_iterable(side)) for side in zip(*choice, strict=True))
        yield Arcs(takes, gives)
