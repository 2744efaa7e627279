"""Finds the players of a game from its structure: sets of places that one token moves through.

They only guide the searches, so no verdict rests on them.
"""

from collections import defaultdict
from collections.abc import Iterable
from itertools import product

from petrisynth.model.bitsets import bitset
from petrisynth.model.game import Game
from petrisynth.model.union_find import root


class Players:
    """A player is known by one of its places. The places of a stock count as one player."""

    def __init__(self, game: Game) -> None:
        self.game = game
        self.of_place = _leaders(game)
        self.places = defaultdict[int, list[int]](list)
        for place, player in enumerate(self.of_place):
            self.places[player].append(place)

    def on(self, places: Iterable[int]) -> frozenset[int]:
        return frozenset(self.of_place[place] for place in places)

    def places_of(self, players: Iterable[int]) -> frozenset[int]:
        return frozenset(place for player in players for place in self.places[player])


def _leaders(game: Game) -> list[int]:
    net, beside = game.net, game.concurrency.beside
    crowded = game.concurrency.crowded
    leaders = list(range(len(net.places)))
    members, neighbours = [bitset([place]) for place in leaders], list(beside)
    changes = [
        (set(net.presets[t]) - set(net.postsets[t]), set(net.postsets[t]) - set(net.presets[t]))
        for t in game.possible_transitions
    ]
    # Where few tokens move, there is the least doubt about which goes where.
    for left, entered in sorted(changes, key=lambda change: len(change[0]) * len(change[1])):
        for source, target in product(sorted(left), sorted(entered)):
            first, second = root(leaders, source), root(leaders, target)
            is_one_token = not neighbours[first] & members[second]
            is_one_stock = (left & crowded, entered & crowded) == ({source}, {target})
            if first != second and (is_one_token or is_one_stock):
                leaders[second] = first
                members[first] |= members[second]
                neighbours[first] |= neighbours[second]
    return [root(leaders, place) for place in range(len(leaders))]
