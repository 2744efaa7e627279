"""Calls the variants of an action by its one name, unless a controller tells them apart."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property

from petrisynth.model.bitsets import bitset
from petrisynth.model.concurrency import Concurrency
from petrisynth.model.game import Game
from petrisynth.model.strategy import Strategy, by_label


def variants_by_name(game: Game, transitions: Iterable[int]) -> dict[str, list[int]]:
    variants = defaultdict[str, list[int]](list)
    for transition in dict.fromkeys(transitions):
        variants[game.transition_names[transition]].append(transition)
    return variants


class ActionNames:
    def __init__(self, strategy: Strategy) -> None:
        self._strategy, self._game = strategy, strategy.game
        self._variants = variants_by_name(self._game, range(len(self._game.transitions)))
        self._copies = by_label(strategy.place_labels)

    def of(self, transitions: Iterable[int], places: Iterable[int]) -> list[str]:
        """For what a player on these copies of a place does. An action comes once."""
        names, copies = [], list(places)
        for name, own in variants_by_name(self._game, transitions).items():
            others = (t for t in self._variants[name] if t not in own)
            is_choosy = any(self._may_enable(copy, t) for t in others for copy in copies)
            names.append(self.precise(own) if is_choosy else name)
        return names

    def exactly(self, transitions: Iterable[int]) -> list[str]:
        """Likewise, but a bare name stands for all variants."""
        return [
            name if len(own) == len(self._variants[name]) else self.precise(own)
            for name, own in variants_by_name(self._game, transitions).items()
        ]

    def precise(self, variants: list[int]) -> str:
        """With the states that set these apart from the other variants of their action."""
        game, presets = self._game, self._game.net.presets
        name = game.transition_names[variants[0]]
        common = set(presets[variants[0]]).intersection(*(presets[t] for t in self._variants[name]))
        states = ([game.place_names[p] for p in presets[t] if p not in common] for t in variants)
        where = " or ".join(filter(None, map(" and ".join, states)))
        return f"{name} at {where}" if where else name

    def _may_enable(self, copy: int, transition: int) -> bool:
        """Errs towards yes, which only makes a name longer."""
        strategy = self._strategy
        own, preset = strategy.place_labels[copy], self._game.net.presets[transition]
        if own in self._game.environment:
            return transition in (
                strategy.transition_labels[t] for t in strategy.net.consumers[copy]
            )
        beside = self._concurrency.beside[copy]
        partners = (self._copies.get(place, ()) for place in preset if place != own)
        return own in preset and all(beside & bitset(copies) for copies in partners)

    @cached_property
    def _concurrency(self) -> Concurrency:
        return Concurrency(self._strategy.net)
