"""Guesses which places of a game belong to the same player. Any guess gives correct controllers."""

from collections import Counter
from functools import partial

from petrisynth.model.game import Game
from petrisynth.model.union_find import root


def roles(game: Game) -> list[int]:
    """A number for each place. A token is taken to keep its role through a transition."""
    net, leader = game.net, list(range(len(game.places)))
    find = partial(root, leader)
    # Roles that have a token at the start are different players, and stay apart.
    founded = set(net.initial)

    def join(a: int, b: int) -> bool:
        if a in founded and b in founded:
            return False
        a, b = (b, a) if b in founded else (a, b)
        leader[b] = a
        return True

    def follow(transition: int, most: int) -> bool:
        """Pair off the roles that enter and leave, if at most `most` a team are unaccounted for."""
        joined = False
        for team in (True, False):
            before, after = (
                Counter(find(p) for p in arcs[transition] if (p in game.environment) == team)
                for arcs in (net.presets, net.postsets)
            )
            lost, gained = list(before - after), list(after - before)
            if lost and gained and max(len(lost), len(gained)) <= most:
                joined |= any(join(a, b) for a in lost for b in gained)
        return joined

    # What is certain is settled first; then one guess at a time, with what follows from it.
    transitions = [t for t in range(len(net.transitions)) if t not in game.fatal_transitions]
    while sum(follow(transition, 1) for transition in transitions):
        pass
    for transition in transitions:
        while follow(transition, len(net.places)):
            pass
    return [find(place) for place in range(len(net.places))]
