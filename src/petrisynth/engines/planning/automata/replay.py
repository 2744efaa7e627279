"""Follows a play of a candidate, to tell which of the solver's decisions it rests on."""

from collections import Counter
from collections.abc import Iterable
from copy import copy

from petrisynth.engines.planning.automata.encoding import Candidate, Firing, LocalState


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
