"""What the builder's calls take: players, their states, sets of states, and steps."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple, NoReturn

from petrisynth.errors import InputError
from petrisynth.formats.document import MAX_TOKENS
from petrisynth.model.phrases import listing


class _NoSuchStateError(InputError, AttributeError):
    pass


@dataclass(frozen=True, eq=False, repr=False)
class State:
    """A state of a player, or a plain place. `a >> b` is the step from `a` to `b`."""

    id: str
    _player: str | None
    _all: list["State"] = field(default_factory=list)
    """The states of its player."""

    def __repr__(self) -> str:
        return self.id

    def __rshift__(self, target: "State | Player") -> "Step":
        goal = sole_state(target)
        if not isinstance(goal, State):
            raise InputError(f"{self} >> {target!r}: a step leads to a state, as in `a.x >> a.y`")
        if self._player != goal._player:
            raise InputError(f"{self} >> {goal}: a step stays within the states of one player")
        return Step(self, goal)

    def __or__(self, other: "State | StateSet") -> "StateSet":
        return set_of(self) | other

    def __and__(self, other: "State | StateSet") -> "StateSet":
        return set_of(self) & other

    def __invert__(self) -> "StateSet":
        return ~set_of(self)

    def __call__(self) -> NoReturn:
        raise InputError(f"{self} is a state already; leave out the parentheses")

    def __ge__(self, count: int) -> "Tokens":
        if isinstance(count, State):
            raise InputError(f"{self} and {count}: a step is written with `>>`")
        if isinstance(count, bool) or not isinstance(count, int) or not 0 < count <= MAX_TOKENS:
            raise InputError(f"{self}: ask for a whole number of tokens from 1 to {MAX_TOKENS:,}")
        return Tokens(self._as_plain_place(), count)

    def __gt__(self, count: int) -> "Tokens":
        return self >= (count + 1 if isinstance(count, int) else count)

    def __le__(self, count: object) -> NoReturn:
        raise InputError(f"{self}: nobody can see that tokens are missing; use a counter")

    __lt__ = __le__

    @property
    def up(self) -> "Steps":
        """The step that puts a token on a plain place."""
        return Steps(f"{self}.up", (Arcs((), (self._as_plain_place(),)),))

    @property
    def down(self) -> "Steps":
        """The step that takes one."""
        return Steps(f"{self}.down", (Arcs((self._as_plain_place(),), ()),))

    def _as_plain_place(self) -> "State":
        if self._player:
            raise _NoSuchStateError(f"{self} is a state; only counters and plain places count")
        return self


@dataclass(frozen=True, repr=False)
class Step:
    source: State
    target: State

    def __repr__(self) -> str:
        return f"{self.source} >> {self.target}"

    def __rshift__(self, target: object) -> "Step":
        raise InputError(f"{self} >> {target}: a step has two states; make it two moves")

    def __or__(self, other: object) -> NoReturn:
        raise InputError(f"{self} and {other}: a step starts from a set as `(a.x | a.y) >> a.z`")

    __ror__ = __and__ = __or__


class Arcs(NamedTuple):
    takes: tuple[State, ...]
    gives: tuple[State, ...]


@dataclass(frozen=True, repr=False)
class Steps:
    """Alternatives, each of which makes a transition of its own."""

    text: str
    alternatives: tuple[Arcs, ...]

    def __repr__(self) -> str:
        return self.text

    def __call__(self) -> NoReturn:
        raise InputError(f"{self} is a step already; leave out the parentheses")


@dataclass(frozen=True, repr=False)
class Tokens:
    """At least so many lie on a plain place."""

    place: State
    count: int

    def __repr__(self) -> str:
        return f"{self.place} >= {self.count}"


@dataclass(frozen=True, repr=False)
class StateSet:
    """Some of one player's states, made with `|`, `&`, `~` or a comparison."""

    _all: tuple[State, ...]
    _members: frozenset[State]
    _in_meetings: Step | None = None
    """What it stands for there, unless that is to be in one of its states and stay."""

    def __repr__(self) -> str:
        return " | ".join(map(repr, self)) or f"no state of {self._all[0]._player}"

    def __iter__(self) -> Iterator[State]:
        return (state for state in self._all if state in self._members)

    def __bool__(self) -> NoReturn:
        raise InputError(f"{self} is a set; write `|`, `&` and `~` for `or`, `and` and `not`")

    def __or__(self, other: "State | StateSet") -> "StateSet":
        return StateSet(self._all, self._members | self._of_same_player(other))

    def __and__(self, other: "State | StateSet") -> "StateSet":
        return StateSet(self._all, self._members & self._of_same_player(other))

    def __invert__(self) -> "StateSet":
        return StateSet(self._all, frozenset(self._all) - self._members)

    def __rshift__(self, target: State) -> Steps:
        steps = (state >> target for state in self)
        arcs = tuple(Arcs((step.source,), (step.target,)) for step in steps)
        return Steps(f"({self}) >> {target}", arcs)

    def _of_same_player(self, other: "State | StateSet") -> frozenset[State]:
        if isinstance(other, Step | Steps):
            raise InputError(
                f"{self} and {other}: a step starts from a set as `(a.x | a.y) >> a.z`"
            )
        if (theirs := set_of(other))._all != self._all:
            raise InputError(
                f"{self} and {other}: a set has the states of one player; "
                "give those of another as a further argument, or in a further call"
            )
        return theirs._members


class Player:
    """Its states are `player.idle`, or `player["idle"]`, and iterating gives them all.

    If they are numbers, `player >= 2` and the like are sets of them.
    """

    def __init__(self, name: str, states: dict[str, State]) -> None:
        self.__name, self.__states = name, states

    def __repr__(self) -> str:
        return f"<Player {self.__name}: {' '.join(self.__states)}>"

    def __getitem__(self, state: str | float) -> State:
        name = str(state) if isinstance(state, int | float) else state
        if not isinstance(name, str) or name not in self.__states:
            known = listing(self.__states, most=12)
            raise _NoSuchStateError(f"player '{self.__name}' has no state {state!r}, only {known}")
        return self.__states[name]

    def __getattr__(self, state: str) -> State:
        if state.startswith(("__", "_Player__")):
            raise AttributeError(state)
        return self[state]

    def __iter__(self) -> Iterator[State]:
        return iter(self.__states.values())

    def __dir__(self) -> list[str]:
        return list(self.__states)

    def __rshift__(self, target: "State | Player") -> Step:
        if not isinstance(state := sole_state(self), State):
            raise InputError(f"{self} >> {target}: name the state that the step starts from")
        return state >> target

    def __ge__(self, bound: float) -> StateSet:
        return self.__where(bound, lambda value: value >= bound)

    def __gt__(self, bound: float) -> StateSet:
        return self.__where(bound, lambda value: value > bound)

    def __le__(self, bound: float) -> StateSet:
        return self.__where(bound, lambda value: value <= bound)

    def __lt__(self, bound: float) -> StateSet:
        return self.__where(bound, lambda value: value < bound)

    def __where(self, bound: float, holds: Callable[[float], bool]) -> StateSet:
        if not isinstance(bound, int | float):
            raise InputError(f"compare '{self.__name}' with a number, not with {bound!r}")
        try:
            members = [state for name, state in self.__states.items() if holds(float(name))]
        except ValueError:
            cause = f"the states of '{self.__name}' are no numbers"
            raise InputError(f"{cause}; join them with `|` instead") from None
        return StateSet(tuple(self), frozenset(members))


class Counter(Player):
    """A player whose states are the numbers from 0 to its top."""

    def __add__(self, amount: object) -> NoReturn:
        raise InputError("a counter steps by `up` and `down`, or as in `stock[0] >> stock[2]`")

    __sub__ = __add__

    @property
    def up(self) -> Steps:
        """The step to the next value, which is impossible at the top."""
        return _steps("up", pairwise(self))

    @property
    def down(self) -> Steps:
        """The step to the value before, which is impossible at 0."""
        return _steps("down", ((higher, lower) for lower, higher in pairwise(self)))


def _steps(name: str, pairs: Iterable[tuple[State, State]]) -> Steps:
    alternatives = tuple(Arcs((source,), (target,)) for source, target in pairs)
    return Steps(f"{alternatives[0].takes[0]._player}.{name}", alternatives)


def sole_state(item: object) -> object:
    """A player with one state stands for it."""
    states = list(item) if isinstance(item, Player) else []
    return states[0] if len(states) == 1 else item


def set_of(item: object) -> StateSet:
    if isinstance(item := sole_state(item), StateSet):
        return item
    if not isinstance(item, State):
        raise InputError(f"{item!r} is no state; write one as `player.state`")
    if not item._player:
        raise InputError(f"{item} is a plain place; only a player's states form sets")
    return StateSet(tuple(item._all), frozenset([item]))
