"""Persistent sets: enabled transitions of which every maximal play can fire one first.

The net is that of a deterministic strategy. So nothing takes a system token from a firable
instance, and only tokens of the environment are contested.
"""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from functools import cache, cached_property

from petrisynth.model.concurrency import Concurrency
from petrisynth.model.marks import Marked, tokens_on
from petrisynth.model.monitor import LEDGER
from petrisynth.model.objective import Goal
from petrisynth.model.strategy import Strategy


class Persistence:
    def __init__(self, strategy: Strategy, safe: bool) -> None:
        self.net, self._safe, game = strategy.net, safe, strategy.game
        self.strategy = strategy
        self._free = {p for p, x in enumerate(strategy.place_labels) if x in game.environment}
        self._is_uncontested = [
            x not in game.environment_transitions for x in strategy.transition_labels
        ]
        self._threats = cache(self._find_threats)

    @cached_property
    def _concurrency(self) -> Concurrency:
        return Concurrency(self.net)

    def _find_threats(self, transition: int) -> list[int]:
        """Those that might take a token from an instance of it, or bring one for another."""
        if self._is_uncontested[transition]:
            return []
        net, concurrency = self.net, self._concurrency
        own = Counter(net.presets[transition])
        threats = [
            t
            for place in self._free.intersection(own)
            for t in net.consumers[place]
            if t != transition
            and not self._only_delays(t, transition, place)
            and concurrency.can_cover((*(own | Counter(net.presets[t])).items(),))
        ]
        crowded = (p for p in own if not self._safe and not concurrency.is_safe(p))
        return threats + [t for place in crowded for t in net.producers[place]]

    @cached_property
    def _recurring(self) -> frozenset[int]:
        return self.net.self_feeding(range(len(self.net.transitions)))

    def _only_delays(self, rival: int, transition: int, place: int) -> bool:
        """Both put the token back as it was, so their order changes no marking and no debt.

        The rival fires finitely often, so it cannot starve the transition either.
        """
        net, game = self.net, self.strategy.game
        is_free = game.objective.goal in (Goal.SAFETY, Goal.DUTIES) and (
            self.strategy.place_labels[place] not in game.objective.places
        )
        sides = (side[t] for t in (rival, transition) for side in (net.presets, net.postsets))
        is_look = all(places.count(place) == 1 for places in sides)
        return is_free and is_look and rival not in self._recurring

    def around(self, seed: int, enabled: Collection[int], marking: Marked) -> list[int]:
        """A persistent set with `seed`: the first member that a play fires could fire at once."""
        found = []
        for transition in self._closure([seed], enabled, marking):
            found.append(transition)
            if len(found) == len(enabled):
                break
        return found

    def _closure(
        self, seeds: Iterable[int], enabled: Collection[int], marking: Marked
    ) -> Iterator[int]:
        """The enabled members of a stubborn set that contains the seeds."""
        net, members = self.net, dict.fromkeys(seeds)
        pending, awaited = list(members), set[int]()
        for transition in pending:
            if transition in enabled:
                yield transition
                causes: Iterable[int] = self._threats(transition)
            else:
                missing = [
                    p for p, count in net.inputs[transition] if len(tokens_on(marking, p)) < count
                ]
                if not awaited.isdisjoint(missing):
                    continue
                # Waiting for a controller leads back along its own moves, and spares the choices
                # of all those whom it meets on the way.
                place = min(missing, key=lambda p: (p in self._free, len(net.producers[p])))
                awaited.add(place)
                causes = net.producers[place]
            pending += (t for t in causes if t not in members)
            members.update(dict.fromkeys(causes))

    def best(self, preferred: list[int], enabled: Collection[int], marking: Marked) -> list[int]:
        """Any set would do. Choices of the environment come last, since they branch the graph."""
        for transition in preferred:
            if self._is_uncontested[transition]:
                return [transition]
        if set.intersection(*(set(self.net.presets[t]) for t in enabled)):
            return list(enabled)
        for transition in preferred:
            if not self._threats(transition):
                return [transition]
        players = (p for p, _ in marking if p != LEDGER and p not in self._free)
        waiting = (t for place in players for t in self.net.consumers[place])
        needed = (t for t in self._closure(waiting, enabled, marking) if t in preferred)
        return self.around(next(needed, preferred[0]), enabled, marking)
