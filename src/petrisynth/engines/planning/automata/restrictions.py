"""Guesses about the automata that make the search smaller. Each is dropped if it is wrong."""

from collections import Counter, defaultdict
from dataclasses import replace
from itertools import combinations

from petrisynth.engines.planning.automata.encoding import Automata, LocalState, Restriction
from petrisynth.engines.planning.automata.invariant import Invariant
from petrisynth.model.symmetry import symmetries


class Restrictions:
    def __init__(self, automata: Automata, invariant: Invariant) -> None:
        _no_halting(automata, invariant)
        _exclusive_choices(automata)
        _unused_players(automata)
        _like_tables(automata)
        self._formula, self._kinds = automata.formula, automata.restrictions
        self._dropped: dict[int, list[int]] = {}
        """Each with the weightier ones that it contradicts. It is back once one of those goes."""

    @property
    def assumed(self) -> list[int]:
        return [literal for literal in self._kinds if literal not in self._dropped]

    def relax(self) -> bool:
        """After the solver has found no model, drops the least of those to blame, if any is."""
        kinds = self._kinds
        if not (core := self._formula.shrink(sorted(self._formula.core(), key=kinds.__getitem__))):
            return False
        least = core[0]
        self._dropped = {x: rivals for x, rivals in self._dropped.items() if least not in rivals}
        self._dropped[least] = [literal for literal in core if kinds[literal] > kinds[least]]
        return True

    def drop_all(self, kind: Restriction) -> None:
        self._dropped |= {literal: [] for literal, own in self._kinds.items() if own is kind}


def _no_halting(automata: Automata, invariant: Invariant) -> None:
    """A controller that could go on waits for something that may come."""
    game, holds = automata.game, automata.restriction(Restriction.NO_HALTING)
    ways_on = defaultdict[LocalState, list[int]](list)
    for firing, fires in invariant.fires.items():
        for state in firing.inputs:
            if state.place not in game.environment:
                ways_on[state].append(fires)
    for state, literals in ways_on.items():
        automata.formula.add(-holds, *invariant.excludes([state]), *literals)


def _exclusive_choices(automata: Automata) -> None:
    """A state allows only transitions that the game never enables together."""
    game, holds = automata.game, automata.restriction(Restriction.EXCLUSIVE_CHOICES)
    for place in sorted(automata.on.keys() - game.environment):
        choices = [t for t in game.net.consumers[place] if t in automata.firings]
        for first, second in combinations(choices, 2):
            both = Counter(game.net.presets[first]) | Counter(game.net.presets[second])
            if game.concurrency.can_cover(tuple(both.items())):
                for state in automata.on[place]:
                    refusals = (-automata.allows[state, t] for t in (first, second))
                    automata.formula.add(-holds, *refusals)


def _unused_players(automata: Automata) -> None:
    """No controller meets this player of the environment. So one bit is tried before ten."""
    game, players = automata.game, automata.players
    is_unused = {
        player: automata.restriction(Restriction.UNUSED_PLAYER)
        for player in sorted(players.on(game.environment))
    }
    for (state, t), allows in automata.allows.items():
        if state.place not in game.environment:
            for player in sorted(players.on(game.net.presets[t]) & is_unused.keys()):
                automata.formula.add(-is_unused[player], -allows)


def _like_tables(automata: Automata) -> None:
    """Controllers that a symmetry exchanges allow the same, but for where they start."""
    game, players, allows = automata.game, automata.players, automata.allows
    unmarked = replace(game, net=replace(game.net, initial=()))
    for symmetry in symmetries(unmarked, [0] * len(game.places)):
        holds = automata.restriction(Restriction.LIKE_TABLES)
        for (state, t), literal in allows.items():
            place = symmetry.places[state.place]
            is_exchanged = players.of_place[place] != players.of_place[state.place]
            if is_exchanged and state.origin is not None:
                image = LocalState(place, symmetry.transitions[state.origin], state.memory)
                if like := allows.get((image, symmetry.transitions[t])):
                    automata.formula.equate(literal, like, holds)
