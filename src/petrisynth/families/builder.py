"""Puts a game together from numbered places and transitions."""

from collections.abc import Callable, Iterable

from petrisynth.model.game import Game
from petrisynth.model.net import Multiset, Net, multiset
from petrisynth.model.objective import Goal, Objective

# Reached within a second, and the file stays below the size that the reader accepts.
MAX_ARCS = 500_000

Places = Callable[..., int]
"""Places of one kind: `idle(2, 5)` is the place `idle_2_5`, which exists from its first use."""


class TooLargeError(Exception):
    """The game has outgrown MAX_ARCS."""


def upto(count: int) -> range:
    return range(1, count + 1)


class Builder:
    def __init__(self) -> None:
        self._places: dict[str, int] = {}
        self._environment: set[int] = set()
        self._bad: set[int] = set()
        self._initial: list[int] = []
        self._transitions: list[str] = []
        self._presets: list[Multiset] = []
        self._postsets: list[Multiset] = []
        self._bad_markings: list[Multiset] = []
        self._duties: dict[int, str] = {}
        self._fair: set[int] = set()
        self._arcs = 0

    def system(self, kind: str) -> Places:
        return self._kind(kind, set())

    def environment(self, kind: str) -> Places:
        return self._kind(kind, self._environment)

    def bad(self, kind: str) -> Places:
        return self._kind(kind, self._bad)

    def mark(self, *places: int) -> None:
        self._initial += places

    def transition(
        self, name: str, preset: Iterable[int], postset: Iterable[int], fair: bool = False
    ) -> None:
        if fair:
            self._fair.add(len(self._transitions))
        self._transitions.append(name)
        self._presets.append(multiset(preset))
        self._postsets.append(multiset(postset))
        self._count(len(self._presets[-1]) + len(self._postsets[-1]))

    def meeting(self, name: str, *places: int) -> None:
        """The players learn each other's past and stay where they are."""
        self.transition(name, places, places)

    def duty(self, name: str, *places: int) -> None:
        self._duties |= dict.fromkeys(places, name)

    def forbid(self, *places: int) -> None:
        self._bad_markings.append(multiset(places))
        self._count(len(places))

    def _count(self, arcs: int) -> None:
        self._arcs += arcs
        if self._arcs > MAX_ARCS:
            raise TooLargeError

    def game(self, name: str) -> Game:
        net = Net(
            places=tuple(self._places),
            transitions=tuple(self._transitions),
            presets=tuple(self._presets),
            postsets=tuple(self._postsets),
            initial=multiset(self._initial),
        )
        teams = frozenset(self._environment), frozenset(self._bad)
        objective = Objective(
            Goal.DUTIES if self._duties else Goal.SAFETY,
            frozenset(self._duties),
            frozenset(self._duties.items()),
            fair=frozenset(self._fair),
        )
        return Game(net, *teams, tuple(self._bad_markings), name, objective=objective)

    def _kind(self, kind: str, members: set[int]) -> Places:
        def place(*indices: int | str) -> int:
            name = "_".join((kind, *map(str, indices)))
            number = self._places.setdefault(name, len(self._places))
            members.add(number)
            return number

        return place
