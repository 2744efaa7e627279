"""Plays of a candidate: random ones that find most faults quickly, and what a play rests on."""

from collections import Counter
from collections.abc import Iterable, Iterator
from copy import copy
from random import Random
from typing import NamedTuple

from petrisynth.engines.planning.automata.encoding import Candidate, Firing, LocalState
from petrisynth.model.game import Game
from petrisynth.model.net import covers, weights
from petrisynth.model.strategy import Strategy

_LONGEST_START, _MOST_STEPS = 40, 100
"""Random firings before a play keeps to one order, and steps in which it must then come round."""


class Lasso(NamedTuple):
    """A maximal play, as transitions of the game. The loop is empty if it ends."""

    stem: list[int]
    loop: list[int]


class Replay:
    """Follows a play. Each token collects the decisions in its causal past."""

    def __init__(self, candidate: Candidate, stem: Iterable[int]) -> None:
        self.candidate, self._net = candidate, candidate.automata.game.net
        self.marking = Counter(self._net.initial)
        self.states = {state.place: state for state in candidate.automata.initial}
        """For each place, the state of the last token that came."""
        self._pasts: dict[int, set[int]] = {}
        self.fire(stem)

    def fire(self, transitions: Iterable[int]) -> None:
        net, pasts = self._net, self._pasts
        for t in transitions:
            firing = Firing(t, tuple(self.states[place] for place in net.presets[t]))
            past = self.candidate.decisions(firing) | self.past(net.presets[t])
            self.marking.subtract(net.presets[t])
            for state in self.candidate.after(firing):
                place = state.place
                pasts[place] = past | self.past([place]) if self.marking[place] else past
                self.states[place] = state
                self.marking[place] += 1
        self.marking = +self.marking

    def go_round(self, loop: list[int]) -> None:
        """Until the states come round too, which may take the loop several times."""
        seen: list[list[LocalState]] = []
        while (states := [self.states[place] for place in sorted(self.marking)]) not in seen:
            seen.append(states)
            self.fire(loop)

    def past(self, places: Iterable[int]) -> set[int]:
        return set().union(*(self._pasts.get(place, ()) for place in places))

    def cycle(self, loop: list[int]) -> set[int]:
        """The decisions that take some players round their loop, from where they are."""
        again = copy(self)
        again.marking, again.states, again._pasts = self.marking.copy(), self.states.copy(), {}
        again.go_round(loop)
        return again.past(again.marking)


def random_lasso(strategy: Strategy, random: Random) -> Lasso | None:
    """A fair play in which the environment has random preferences, if it comes round in time."""
    net, fair, labels = strategy.net, strategy.game.objective.fair, strategy.transition_labels
    # Weights that differ widely let some players run far ahead of others.
    weight = [random.random() ** 4 for _ in labels]
    marking, fired = Counter(net.initial), list[int]()
    for _ in range(random.randrange(_LONGEST_START)):
        if enabled := net.enabled(marking):
            fired += random.choices(enabled, [weight[t] for t in enabled])
            marking = net.after(marking, fired[-1])
    positions: dict[frozenset[tuple[int, int]], int] = {}
    last_enabled: dict[int, int] = {}
    while (key := frozenset(marking.items())) not in positions:
        if len(positions) == _MOST_STEPS:
            return None
        positions[key], enabled = len(fired), net.enabled(marking)
        last_enabled |= {labels[t]: len(fired) for t in enabled if labels[t] in fair}
        enabled.sort(key=lambda t: (labels[t] not in fair, -weight[t]))
        for t in _maximal_step(strategy, marking, enabled):
            fired.append(t)
            marking = net.after(marking, t)
    play, start = [labels[t] for t in fired], positions[key]
    is_fair = all(t in play[start:] for t, last in last_enabled.items() if last >= start)
    return Lasso(play[:start], play[start:]) if is_fair else None


def _maximal_step(strategy: Strategy, marking: Counter[int], enabled: list[int]) -> Iterator[int]:
    """Nothing else can fire beside these, so a cycle of such steps neglects nobody."""
    net, left = strategy.net, marking.copy()
    for t in enabled:
        if covers(left, net.inputs[t]):
            left.subtract(net.presets[t])
            yield t


def unsafe_start(game: Game, play: list[int]) -> list[int] | None:
    """The play up to the first bad marking, if it has one."""
    bad = [weights(tokens) for tokens in (*game.bad_markings, *((p,) for p in game.bad_places))]
    marking = Counter(game.net.initial)
    for length, t in enumerate(play, 1):
        marking.subtract(game.net.presets[t])
        marking.update(outputs := game.net.postsets[t])
        if any(covers(marking, arcs) for arcs in bad if any(p in outputs for p, _ in arcs)):
            return play[:length]
    return None
