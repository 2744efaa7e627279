"""The moves of a system that passes a baton: it decides only where all news comes together.

The environment's choices are made one at a time, as late as possible. A decision then goes with
a meeting that has heard of them all. The rules are guesses at what tokens can carry out, and
nothing rests on them.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator
from functools import reduce
from itertools import combinations, count
from operator import and_
from typing import NamedTuple

from petrisynth.engines.symbolic.scenario import OPENING, Instance, Slot
from petrisynth.engines.symbolic.stage import Stage
from petrisynth.model.monitor import LEDGER
from petrisynth.model.net import Multiset, Weights, weights

_MOST_LIKE_TOKENS = 64
_OUT_OF_TOUCH = -1


class State(NamedTuple):
    tokens: tuple[tuple[Slot, int], ...]
    """Each with the dangerous tokens, as bits, that are gone without its knowledge."""
    watched: frozenset[Slot]
    """Watched debts, and tokens whose move needs no decision and is overdue."""
    news: frozenset[frozenset[Slot]]
    """For the choices of the environment, who has heard of each. None implies another."""


class Outcome(NamedTuple):
    instance: Instance
    puts: tuple[Slot | None, ...]
    state: State
    at_breakpoint: bool


class Baton:
    def __init__(self, stage: Stage, local: bool) -> None:
        """With `local`, a token may also decide by itself on a part of the news."""
        self._local = local
        self.stage, self.game, self.net = stage, stage.game, stage.net
        assert self.game.monitor is not None
        self.monitor = self.game.monitor
        choosy = {
            place
            for place, moves in enumerate(stage.moves)
            if place not in self.game.environment
            and len(moves) > 1
            and (stage.rivals(place) or any(self._clash(*pair) for pair in combinations(moves, 2)))
        }
        self.decided = frozenset(t for place in choosy for t in self.net.consumers[place])
        """All other transitions fire whenever they can."""
        free = {t for moves in stage.moves for t in moves} - self.decided
        self._spinning = self.net.self_feeding(free)
        self._dangers: defaultdict[int, list[Weights]] = defaultdict(list)
        self._levels: defaultdict[int, int] = defaultdict(int)
        """For a place, the bits that count the tokens gone from it."""
        for bad in self.game.bad_markings:
            for place, tokens in weights(bad):
                self._dangers[place].append(weights(bad))
                self._levels[place] |= sum(1 << place + n * len(stage.moves) for n in range(tokens))

    def _clash(self, a: int, b: int) -> bool:
        presets = self.net.presets
        return presets[a] == presets[b] or 1 in (len(presets[a]), len(presets[b]))

    def opening(self, outputs: Multiset) -> Outcome | None:
        return self._fire(State((), frozenset(), frozenset()), OPENING, outputs, False)

    def _instances(self, slots: Collection[Slot]) -> list[Instance]:
        occupied = defaultdict[int, list[Slot]](list)
        for slot in slots:
            occupied[slot[0]].append(slot)
        return list(self.stage.instances(slots, occupied))

    def is_won(self, state: State) -> bool:
        marking = Counter(place for (place, _), _ in state.tokens)
        return self.monitor.debtors.isdisjoint(marking) and not self.net.enabled(marking)

    def moves(self, state: State) -> Iterator[list[Outcome]]:
        """Each with the outcomes among which the environment picks."""
        enabled = self._instances(dict(state.tokens))
        free = [instance for instance in enabled if instance[0] not in self.decided]
        is_united = not state.news or frozenset.intersection(*state.news)
        options: list[list[Instance]] = []
        for instance in enabled:
            transition, slots = instance
            rivals = [i for i in free if i != instance and not set(slots).isdisjoint(i[1])]
            heard = [not holders.isdisjoint(slots) for holders in state.news]
            if transition in self.decided:
                suffices = all(heard) or (self._local and len(slots) == 1 and any(heard))
                options += [[instance, *rivals]] * suffices
            elif not rivals and self._is_urgent(instance):
                options = [[instance]]
                break
            elif not rivals or (instance < min(rivals) and (is_united or any(heard))):
                options.append([instance, *rivals])
        postsets = self.net.postsets
        for option in options:
            outcomes = [self._fire(state, i, postsets[i[0]], len(option) > 1) for i in option]
            if all(outcomes):
                yield list(filter(None, outcomes))

    def _is_urgent(self, instance: Instance) -> bool:
        """Nothing is gained by putting it off."""
        transition, slots = instance
        others = (t for place, _ in slots for t in self.net.consumers[place])
        return transition not in self._spinning and self.decided.isdisjoint(others)

    def _fire(
        self, state: State, instance: Instance, outputs: Multiset, is_choice: bool
    ) -> Outcome | None:
        """None if it loses, in this order or in another."""
        game, tokens, (transition, slots) = self.game, dict(state.tokens), instance
        rule = self.monitor.opening if instance == OPENING else self.monitor.rules[transition]
        if LEDGER in rule or not game.bad_places.isdisjoint(outputs):
            return None
        unaware = reduce(and_, map(tokens.pop, slots), _OUT_OF_TOUCH if slots else 0)
        for place in (place for place, _ in slots if place in self._dangers):
            for slot, gone in tokens.items():
                tokens[slot] |= (spare := self._levels[place] & ~gone) & -spare
        puts: list[Slot | None] = []
        for place in outputs:
            slot = next(s for n in count() if (s := (place, n)) not in tokens)
            if slot[1] == _MOST_LIKE_TOKENS:
                return None
            puts.append(slot if self.stage.room[place] else None)
            tokens |= {slot: unaware} if self.stage.room[place] else {}
        if self.is_bad(outputs, Counter(place for place, _ in tokens), unaware):
            return None

        active = frozenset(slot for slot in puts if slot and self.stage.moves[slot[0]])
        news = {h.difference(slots) | active if h.intersection(slots) else h for h in state.news}
        news |= {active} if is_choice and active else set()
        news = {holders for holders in news if not any(other < holders for other in news)}
        for slot, gone in tokens.items():
            # A bystander's knowledge is kept only if it adds any, or the states would multiply.
            adds = unaware != _OUT_OF_TOUCH and unaware & ~gone
            stale = is_choice and not adds and not any(slot in holders for holders in news)
            if stale or not self.stage.moves[slot[0]]:
                tokens[slot] = _OUT_OF_TOUCH

        passing = {place for place, _ in state.watched.intersection(slots)}
        heirs = (s for s in active if s[0] in rule and passing.intersection(rule[s[0]].sources))
        watched = state.watched.difference(slots).union(heirs)
        after = State(tuple(sorted(tokens.items())), watched or self._due(tokens), frozenset(news))
        return Outcome(instance, tuple(puts), after, not watched)

    def _due(self, slots: Collection[Slot]) -> frozenset[Slot]:
        """The debts, and a token of each instance that needs no decision."""
        free = (taken[0] for t, taken in self._instances(slots) if t not in self.decided)
        return frozenset(slot for slot in slots if slot[0] in self.monitor.debtors).union(free)

    def is_bad(self, outputs: Iterable[int], marking: Counter[int], unaware: int = 0) -> bool:
        """A new token completes a bad marking, with those that are there for all it knows."""
        unaware = 0 if unaware == _OUT_OF_TOUCH else unaware
        return any(
            all(marking[p] + (unaware & self._levels[p]).bit_count() >= n for p, n in bad)
            for place in outputs
            for bad in self._dangers.get(place, ())
        )
