"""An automaton for each controller, as the variables of a formula.

A state is a place, the transition by which the token came, and a value of memory. The solver picks
what each state allows, and what the outputs of a transition remember. A place of the environment
has one state, so the environment carries nothing.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from enum import IntEnum, auto
from functools import cache
from itertools import product
from math import prod
from typing import NamedTuple

from petrisynth.logic.formula import TRUE, Formula, Model
from petrisynth.model.game import Game
from petrisynth.model.players import Players
from petrisynth.model.strategy import Strategy, StrategyBuilder


def _usable(game: Game) -> list[int]:
    """No controller allows a transition into a bad place."""
    refused = {t for t in game.fatal_transitions if game.system_tokens[t]}
    return [t for t in game.possible_transitions if t not in refused]


def size(game: Game, memory: int) -> int:
    """About the number of clauses: each firing with each state that may lie beside it."""
    net = game.net
    counts = [
        1 if place in game.environment else memory * len(producers) + 1
        for place, producers in enumerate(net.producers)
    ]
    firings = sum(prod(counts[p] for p in net.presets[t]) for t in _usable(game))
    return firings * memory * sum(counts)


class Restriction(IntEnum):
    """What is assumed until the formula has no model with it. The first is given up first."""

    LIKE_TABLES = auto()
    UNUSED_PLAYER = auto()
    NO_LOCAL_DEADLOCK = auto()
    NO_OVERTAKING = auto()
    NO_TRAPS = auto()
    NO_HALTING = auto()
    EXCLUSIVE_CHOICES = auto()
    NO_CYCLE = auto()
    SAFE_BY_PAIRS = auto()


class LocalState(NamedTuple):
    place: int
    origin: int | None = None
    memory: int = 0


class Firing(NamedTuple):
    """A transition, taken from particular states."""

    transition: int
    inputs: tuple[LocalState, ...]


class Automata:
    def __init__(self, game: Game, formula: Formula, memory: int) -> None:
        self.game, self.formula, self.players = game, formula, Players(game)
        self.memory = memory
        self.restrictions: dict[int, Restriction] = {}
        """Literals that the search assumes."""
        net, transitions = game.net, _usable(game)
        self.initial = [LocalState(place) for place in net.initial]
        targets = {t: [_targets(game, t, p, memory) for p in net.postsets[t]] for t in transitions}
        arriving = (state for outputs in targets.values() for states in outputs for state in states)
        self.states = list(dict.fromkeys([*self.initial, *arriving]))
        self.on = defaultdict[int, list[LocalState]](list)
        for state in self.states:
            self.on[state.place].append(state)
        self.allows = {
            (state, t): TRUE if place in game.environment else formula.variable()
            for t in transitions
            for place in net.presets[t]
            for state in self.on[place]
        }
        self.firings = {
            t: [Firing(t, inputs) for inputs in product(*(self.on[p] for p in net.presets[t]))]
            for t in transitions
        }
        self.outputs = {
            firing: list(map(formula.one_of, targets[t]))
            for t, firings in self.firings.items()
            for firing in firings
        }
        """For each output place, a literal for each state in which the token may arrive."""

    def restriction(self, kind: Restriction) -> int:
        literal = self.formula.variable()
        self.restrictions[literal] = kind
        return literal

    def of_players(self, players: Iterable[int]) -> list[LocalState]:
        return [s for place in sorted(self.players.places_of(players)) for s in self.on[place]]


def _targets(game: Game, transition: int, place: int, memory: int) -> list[LocalState]:
    if place in game.environment or not game.net.consumers[place]:
        return [LocalState(place)]
    return [LocalState(place, transition, value) for value in range(memory)]


class Candidate:
    """The automata of one model."""

    def __init__(self, automata: Automata, model: Model) -> None:
        self.automata, self.model = automata, model
        self.strategy = self._net()
        """It has every firing whose inputs can be reached one by one."""

    def allows(self, state: LocalState, transition: int) -> bool:
        literal = self.automata.allows.get((state, transition))
        return literal is not None and literal in self.model

    def after(self, firing: Firing) -> list[LocalState]:
        return [self.model.select(states)[0] for states in self.automata.outputs[firing]]

    def decisions(self, firing: Firing) -> set[int]:
        """The literals that make it possible, and make it end as it does."""
        outputs = zip(self.automata.outputs[firing], self.after(firing), strict=True)
        allowing = (self.automata.allows[state, firing.transition] for state in firing.inputs)
        return {*allowing, *(states[state] for states, state in outputs)}

    def _net(self) -> Strategy:
        net, builder = self.automata.game.net, StrategyBuilder(self.automata.game)

        @cache
        def behaviour(state: LocalState) -> Hashable:
            """Without memory, states that allow the same also go on alike."""
            allowed = tuple(t for t in net.consumers[state.place] if self.allows(state, t))
            return allowed if self.automata.memory == 1 else state

        def copies(states: Iterable[LocalState]) -> list[int]:
            return [builder.place(state.place, behaviour(state)) for state in states]

        initial, queue = copies(self.automata.initial), list(dict.fromkeys(self.automata.initial))
        allowing = defaultdict[tuple[int, int], list[LocalState]](list)
        for state in queue:
            for t in net.consumers[state.place]:
                if self.allows(state, t):
                    allowing[state.place, t].append(state)
                    partners = {p: allowing[p, t] for p in net.presets[t]} | {state.place: [state]}
                    for inputs in product(*(partners[p] for p in net.presets[t])):
                        outputs = self.after(Firing(t, inputs))
                        builder.transition(t, copies(inputs), copies(outputs))
                        queue += [new for new in dict.fromkeys(outputs) if new not in queue]
        return builder.build(initial)
