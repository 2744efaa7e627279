"""Finds the few players that are to blame for a play without progress.

A *stall* is a set of players who rest or go round for ever, whatever all others do. A clause about
them alone holds for every behaviour of the others, so a long line is learnt piece by piece.
"""

from collections import defaultdict
from typing import NamedTuple

from petrisynth.checker.single_duties import duty_groups
from petrisynth.engines.planning.automata.replay import Replay
from petrisynth.model.game import Game


class Stall(NamedTuple):
    players: frozenset[int]
    owed: frozenset[int]
    """The group of pending places whose duty stays. Empty for a deadlock."""
    loop: list[int]
    """What these players repeat."""
    refused: list[int]
    """The transitions that would end it, if the resting controllers allowed them."""


def pending_groups(game: Game) -> list[frozenset[int]]:
    """The sets of places between which a duty is passed."""
    groups = defaultdict[tuple[int, int], set[int]](set)
    for number, layer in enumerate(game.layers):
        for place, group in duty_groups(layer).items():
            groups[number, group].add(place)
    return list(map(frozenset, groups.values()))


def discharges(game: Game, transition: int, group: frozenset[int]) -> bool:
    before, after = game.net.presets[transition], game.net.postsets[transition]
    return group.isdisjoint(after) and not group.isdisjoint(before)


def never_discharged(
    game: Game, loop: list[int], groups: list[frozenset[int]]
) -> list[frozenset[int]]:
    transitions = set(loop)
    return [group for group in groups if not any(discharges(game, t, group) for t in transitions)]


class Blame:
    """For a replay that has gone round its loop."""

    def __init__(self, replay: Replay, loop: list[int]) -> None:
        self._replay, self._loop, automata = replay, loop, replay.candidate.automata
        self._game, self._players = automata.game, automata.players
        # A transition into a bad place is no way out.
        self._harmless = automata.firings.keys() - self._game.fatal_transitions
        self._resting = replay.marking.keys() - set().union(*map(self._moved_by, loop))

    def stall(self, places: list[int], owed: frozenset[int]) -> Stall:
        """The players on these places, with those who keep them from going on."""
        net, players = self._game.net, self._players
        found, exits = sorted(players.on(places)), list[int]()
        for player in found:
            own = players.places[player]
            loop = (t for t in self._loop if not self._moved_by(t).isdisjoint(own))
            found += sorted(players.on(p for t in loop for p in net.presets[t]).difference(found))
            for place in self._resting.intersection(own):
                for t in self._harmless.intersection(net.consumers[place]):
                    if place in self._moved_by(t):
                        exits.append(t)
                        found += sorted(players.on(self._causes(t, found)).difference(found))
        inside = players.places_of(found)
        repeated = [t for t in self._loop if not inside.isdisjoint(self._moved_by(t))]
        refused = [t for t in dict.fromkeys(exits) if not self._missing(t) and self._refusing(t)]
        return Stall(frozenset(found), owed, repeated, refused)

    def _causes(self, transition: int, found: list[int]) -> list[int]:
        """Places whose players keep it from firing. Those found already are the best."""
        missing, refusing = self._missing(transition), self._refusing(transition)
        if causes := missing or refusing:
            return causes[:1] if self._players.on(causes).isdisjoint(found) else []
        # Others starve it, by looking at its inputs again and again.
        presets = self._game.net.presets
        rivals = (t for t in self._loop if not set(presets[t]).isdisjoint(presets[transition]))
        return [place for t in rivals for place in presets[t]]

    def _moved_by(self, transition: int) -> set[int]:
        return moved_by(self._game, transition)

    def _missing(self, transition: int) -> list[int]:
        """The inputs that it cannot count on, those of the environment first."""
        game, marking = self._game, self._replay.marking
        inputs = game.net.inputs[transition]
        missing = [p for p, count in inputs if p not in self._resting or marking[p] < count]
        if len(missing) == 1 and transition in game.objective.fair and self._refusing(transition):
            # A fair meeting can count on one partner that only comes by again and again.
            missing = [p for p in missing if all(p not in game.net.presets[t] for t in self._loop)]
        return sorted(missing, key=lambda place: place not in game.environment)

    def _refusing(self, transition: int) -> list[int]:
        replay = self._replay
        resting = (p for p in self._game.net.presets[transition] if p in self._resting)
        return [p for p in resting if not replay.candidate.allows(replay.states[p], transition)]


def moved_by(game: Game, transition: int) -> set[int]:
    """Its places, but for those of the environment at which it only looks."""
    before, after = game.net.inputs[transition], game.net.outputs[transition]
    looks = {arc for arc in before if arc in after and arc[0] in game.environment}
    return {place for place, _ in {*before, *after} - looks}
