"""A strategy net whose transitions are worked out only when play reaches them."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

from petrisynth.model.game import Game
from petrisynth.model.net import Multiset
from petrisynth.model.strategy import Strategy

Respond = Callable[[int, Multiset], Sequence[int] | None]
"""From a transition of the game and a preset to the postset, or None if there is no such copy."""


@dataclass(eq=False)
class Draft:
    game: Game
    respond: Respond
    initial: Sequence[int] = ()
    place_labels: list[int] = field(default_factory=list)
    commitments: list[frozenset[int]] = field(default_factory=list)
    names: Sequence[str] = ()

    @staticmethod
    def of(strategy: Strategy) -> "Draft":
        net = strategy.net
        keys = zip(strategy.transition_labels, net.presets, strict=True)
        postsets = dict(zip(keys, net.postsets, strict=True))
        return Draft(
            strategy.game,
            lambda label, preset: postsets.get((label, preset)),
            net.initial,
            list(strategy.place_labels),
            list(strategy.commitments),
            strategy.state_names,
        )

    def add_place(self, label: int, commitment: Iterable[int]) -> int:
        """A place of the environment allows everything, whatever `commitment` says."""
        everything = label in self.game.environment
        self.commitments.append(
            frozenset(self.game.net.consumers[label] if everything else commitment)
        )
        self.place_labels.append(label)
        return len(self.place_labels) - 1

    def name(self, place: int) -> str:
        return self.names[place] if self.names else self.game.place_names[self.place_labels[place]]
