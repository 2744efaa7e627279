"""Random plays. They find most faults of a candidate far sooner than the checker does."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from random import Random
from typing import NamedTuple

from petrisynth.model.game import Game
from petrisynth.model.net import Net, Weights, covers, weights
from petrisynth.model.strategy import Strategy

_START_ROUNDS = 4
"""A play starts with up to so many single firings for each transition: enough to fill a buffer."""
_MOST_STEPS = 100
"""Then it keeps to one order. If it has not come round by now, it is left to the checker."""


class Lasso(NamedTuple):
    """A maximal, fair play, as transitions of the game. The loop is empty if it ends."""

    stem: list[int]
    loop: list[int]


class Simulation:
    def __init__(self, game: Game) -> None:
        self._game, self._random = game, Random(0)
        self._bad = defaultdict[int, list[Weights]](list)
        """The bad markings that each place is in."""
        for tokens in (*game.bad_markings, *((place,) for place in game.bad_places)):
            for place in tokens:
                self._bad[place].append(weights(tokens))

    def lassos(self, strategy: Strategy, firings: int) -> Iterator[Lasso]:
        """Of about so many firings in all. In each the players have other preferences."""
        while firings > 0:
            # Weights that differ widely let some players run far ahead of others.
            weight = [self._random.random() ** 4 for _ in strategy.transition_labels]
            marking, fired = Counter(strategy.net.initial), list[int]()
            for _ in range(self._random.randrange(_START_ROUNDS * len(weight) + 1)):
                if enabled := strategy.net.enabled(marking):
                    fired += self._random.choices(enabled, [weight[t] for t in enabled])
                    _fire(strategy.net, marking, fired[-1])
            if lasso := self._continued(strategy, marking, fired, weight):
                yield lasso
            firings -= len(fired) + 1

    def unsafe_start(self, play: list[int]) -> list[int] | None:
        """The play up to its first bad marking, if it has one."""
        net = self._game.net
        marking = Counter(net.initial)
        for length, t in enumerate(play, 1):
            _fire(net, marking, t)
            if any(covers(marking, bad) for place in net.postsets[t] for bad in self._bad[place]):
                return play[:length]
        return None

    def _continued(
        self, strategy: Strategy, marking: Counter[int], fired: list[int], weight: list[float]
    ) -> Lasso | None:
        """In each step all fires that can, so a cycle of steps neglects nobody."""
        net, labels, fair = strategy.net, strategy.transition_labels, self._game.objective.fair
        positions: dict[frozenset[tuple[int, int]], int] = {}
        last_enabled: dict[int, int] = {}
        while (key := frozenset(marking.items())) not in positions:
            if len(positions) == _MOST_STEPS:
                return None
            positions[key], enabled, left = len(fired), net.enabled(marking), marking.copy()
            last_enabled |= {labels[t]: len(fired) for t in enabled if labels[t] in fair}
            for t in sorted(enabled, key=lambda t: (labels[t] not in fair, -weight[t])):
                if covers(left, net.inputs[t]):
                    left.subtract(net.presets[t])
                    fired.append(t)
                    _fire(net, marking, t)
        play, start = [labels[t] for t in fired], positions[key]
        is_fair = all(t in play[start:] for t, last in last_enabled.items() if last >= start)
        return Lasso(play[:start], play[start:]) if is_fair else None


def _fire(net: Net, marking: Counter[int], transition: int) -> None:
    for place in net.postsets[transition]:
        marking[place] += 1
    for place in net.presets[transition]:
        marking[place] -= 1
        if not marking[place]:
            marking.pop(place)
