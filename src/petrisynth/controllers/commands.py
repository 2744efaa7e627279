"""Tells a controller's commands from its waits: the plant is sure to be ready for a command."""

from itertools import product

from petrisynth.model.bitsets import bits
from petrisynth.model.concurrency import Concurrency
from petrisynth.model.net import multiset
from petrisynth.model.players import Players
from petrisynth.model.strategy import Strategy


def commanding_states(strategy: Strategy) -> set[str]:
    """The ids of the states whose transitions are no looks, and of which one is always enabled.

    It goes by the pairs of places that may be marked together, and so errs towards waiting.
    """
    game, net, labels = strategy.game, strategy.net, strategy.place_labels
    beside, players = Concurrency(net).beside, Players(game)
    present, found = _always_present(strategy, players), set[str]()
    for place, label in enumerate(labels):
        allowed = strategy.commitments[place]
        presets = {game.net.presets[t] for t in allowed}
        is_look = any(game.net.presets[t] == game.net.postsets[t] for t in allowed)
        others = {p for preset in presets for p in preset} - {label}
        partners = players.on(others)
        if label in game.environment or is_look or not others <= game.environment:
            continue
        possible = {labels[other] for other in bits(beside[place])}
        states = [possible.intersection(players.places[partner]) for partner in partners]
        if partners <= present and all(multiset((label, *x)) in presets for x in product(*states)):
            found.add(net.places[place])
    return found


def _always_present(strategy: Strategy, players: Players) -> set[int]:
    """The players who are there at the start, and whom no transition ends."""
    net, present = strategy.game.net, set(players.on(strategy.game.net.initial))
    for t in set(strategy.transition_labels):
        present -= players.on(net.presets[t]) - players.on(net.postsets[t])
    return present
