"""The game in which the controllers must keep to a sketch: its product with the automata.

What a sketch rules out stays in the net, and leads to a bad place. So it still counts as enabled,
and the winning strategies are exactly those of the real game that keep to the sketch.
"""

import re
from collections.abc import Iterable
from itertools import product

from petrisynth.errors import InputError
from petrisynth.formats.identifiers import UniqueNames
from petrisynth.model import phrases
from petrisynth.model.game import Game
from petrisynth.model.net import Multiset, Net, multiset
from petrisynth.model.objective import Goal, Objective
from petrisynth.model.result import Play, Violation
from petrisynth.model.strategy import Strategy, StrategyBuilder, memoryless
from petrisynth.sketches.automaton import SketchAutomaton
from petrisynth.sketches.syntax import Sketch

_MOST_TRANSITIONS = 200_000
_MARK = "@sketch"
"""With a number, it tells the copies of a place apart. Texts for the user are rid of it."""

_Copy = tuple[int, int]
"""A place of the real game, and a state of its automaton; 0 if it has none."""


class SketchedGame:
    def __init__(self, real: Game, sketch: Sketch) -> None:
        self._real, self._automata = real, _automata(real, sketch)
        self._states = [[0] for _ in real.places]
        for place, automaton in self._automata.items():
            self._states[place] = [k for k, own in enumerate(automaton.places) if own == place]
        copies = [(place, state) for place, states in enumerate(self._states) for state in states]
        self._numbers = {copy: number for number, copy in enumerate(copies)}
        self._place_labels = [place for place, _ in copies]
        self._off_sketch = len(copies)
        """The bad place."""
        self._labels: list[int] = []
        """For each transition, that of the real game."""
        self.game = self._game(self._net(copies))

    def whole(self) -> Strategy:
        """The strategy of the real game that allows all that the sketch does."""
        net = self.game.net
        refused = frozenset(net.producers[self._off_sketch])
        return self.real_strategy(memoryless(self.game, net.closure(net.initial, refused)))

    def real_strategy(self, strategy: Strategy) -> Strategy:
        net, builder = strategy.net, StrategyBuilder(self._real)

        def copies(places: Multiset) -> list[int]:
            return [builder.place(self._place_labels[strategy.place_labels[p]], p) for p in places]

        initial = copies(net.initial)
        for t, label in enumerate(strategy.transition_labels):
            builder.transition(self._labels[label], copies(net.presets[t]), copies(net.postsets[t]))
        return builder.build(initial)

    def real_play(self, play: Play) -> Play | None:
        """One that leaves the sketch shows that to keep to it is a deadlock, or else nothing."""
        net, real = self.game.net, self._real
        stem, loop = ([net.transition_index[t] for t in x] for x in (play.transitions, play.loop))
        fired = [self._labels[t] for t in stem]
        if not stem or self._off_sketch not in net.postsets[stem[-1]]:
            looped = [self._labels[t] for t in loop]
            return Play.of(real, fired, play.violation, self.real_text(play.detail), loop=looped)
        enabled = real.net.enabled(real.net.marking_after(fired[:-1]))
        if not all(real.system_tokens[t] for t in enabled):
            return None
        return Play.of(real, fired[:-1], Violation.DEADLOCK, phrases.deadlock(real, enabled))

    @staticmethod
    def real_text(text: str) -> str:
        return re.sub(rf"{_MARK}\d+", "", text)

    def _net(self, copies: list[_Copy]) -> Net:
        real, presets, postsets = self._real, list[Multiset](), list[Multiset]()
        for t, preset in enumerate(real.net.presets):
            for inputs in self._copies_of(preset):
                self._labels.append(t)
                presets.append(multiset(map(self._numbers.__getitem__, inputs)))
                postsets.append(self._postset(t, inputs))
                if len(presets) > _MOST_TRANSITIONS:
                    raise InputError(f"the sketch makes over {_MOST_TRANSITIONS:,} transitions")
        names, unique = real.place_names, UniqueNames(())
        places = [f"{names[p]}{_MARK}{k}" if p in self._automata else names[p] for p, k in copies]
        return Net(
            places=tuple(map(unique.fresh, (*places, "outside the sketch"))),
            transitions=tuple(f"t{number}" for number in range(len(presets))),
            presets=tuple(presets),
            postsets=tuple(postsets),
            initial=multiset(self._numbers[place, 0] for place in real.net.initial),
        )

    def _copies_of(self, places: Multiset) -> Iterable[tuple[_Copy, ...]]:
        return product(*([(place, state) for state in self._states[place]] for place in places))

    def _postset(self, transition: int, inputs: tuple[_Copy, ...]) -> Multiset:
        targets: dict[SketchAutomaton | None, int | None] = {None: 0}
        for place, state in inputs:
            if automaton := self._automata.get(place):
                if (state, transition) not in automaton.moves:
                    return (self._off_sketch,)
                targets[automaton] = automaton.moves[state, transition]
        outputs = self._real.net.postsets[transition]
        return multiset(self._numbers[p, targets[self._automata.get(p)] or 0] for p in outputs)

    def _game(self, net: Net) -> Game:
        real, labels = self._real, self._place_labels

        def copies(places: frozenset[int]) -> frozenset[int]:
            return frozenset(number for number, label in enumerate(labels) if label in places)

        goal, kept = real.objective, set(range(len(self._labels))) - {*net.producers[-1]}
        duties = ((self._numbers[p, k], name) for p, name in goal.duties for k in self._states[p])
        fair = frozenset(t for t in kept if self._labels[t] in goal.fair)
        bad = (marking for tokens in real.bad_markings for marking in self._copies_of(tokens))
        return Game(
            net,
            copies(real.environment),
            copies(real.bad_places) | {self._off_sketch},
            tuple(multiset(map(self._numbers.__getitem__, marking)) for marking in bad),
            objective=Objective(goal.goal, copies(goal.places), frozenset(duties), fair=fair),
            owners={n: real.owners[p] for n, p in enumerate(labels) if p in real.owners},
            forgetful=copies(real.forgetful),
            actions={t: real.transition_names[label] for t, label in enumerate(self._labels)},
        )

    def covers_all_controllers(self) -> bool:
        return len(self._automata) + len(self._real.environment) == len(self._real.places)


def _automata(game: Game, sketch: Sketch) -> dict[int, SketchAutomaton]:
    """For each place of a sketched controller."""
    found: dict[int, SketchAutomaton] = {}
    for name, expression in sketch.controllers:
        if game.objective.goal not in (Goal.SAFETY, Goal.DUTIES):
            raise InputError(f"{name.position}: sketches serve only safety and duties")
        automaton = SketchAutomaton(game, name, expression)
        if not automaton.own_places.isdisjoint(found):
            raise InputError(f"{name.position}: '{name.text}' has a sketch already")
        found |= dict.fromkeys(automaton.own_places, automaton)
    return found
