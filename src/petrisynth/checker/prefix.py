"""A finite complete prefix of the unfolding of a strategy net.

Events are the instances that the *game* offers and the commitments allow, so an instance that
the strategy net lacks shows up as an event without a transition.

Complete means: every reachable marking, up to tokens that can no longer matter, is the cut of a
configuration of fired events, and every instance firable there is an event.
"""

from array import array
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import cache, partial
from heapq import heappop, heappush
from math import inf

from pyroaring import BitMap

from petrisynth.checker.like_tokens import is_queue
from petrisynth.checker.occurrence_net import INITIAL, Demand, Event, OccurrenceNet
from petrisynth.model.draft import Draft
from petrisynth.model.net import Multiset, multiset
from petrisynth.model.strategy import Strategy, StrategyBuilder

# How far to go on once the net is known to be unbounded, in case it also loses.
_GRACE_CONDITIONS = 400
_VAIN_TRIES = 20
"""How often to look for tokens that no longer matter in an endless game, until one is found."""


class UnboundedStrategyError(Exception):
    """The strategy net can pile up tokens without end, so it has no finite complete prefix."""

    def __init__(self, place: str, sequence: list[int]) -> None:
        super().__init__(f"the strategy net is unbounded: tokens pile up on '{place}'")
        self.place = place
        self.sequence = sequence
        """Transitions of the game whose last part can be repeated for ever."""


def _packed(places: Sequence[int]) -> bytes:
    return array("I", sorted(places)).tobytes()


def _may_meet(demands: list[Demand], around: BitMap) -> bool:
    """A pool that fails moves to the front, since it will likely fail the next token too."""
    for index, (pool, _) in enumerate(demands):
        if not pool.intersect(around):
            demands.insert(0, demands.pop(index))
            return False
    return True


class Prefix(OccurrenceNet):
    def __init__(self, strategy: Draft, patient: bool = False) -> None:
        super().__init__()
        self._patient = patient
        self.strategy = strategy
        self.game = game = strategy.game
        self.crowded: list[tuple[int, int]] = []
        """Pairs of concurrent conditions on one place."""
        self.twins: set[tuple[int, int]] = set()
        """Pairs of places that copy one place of the game and can be marked together."""
        self.labelled: list[BitMap] = [BitMap() for _ in game.places]
        """The conditions that copy each place of the game."""
        self._allowing: defaultdict[tuple[int, int], BitMap] = defaultdict(BitMap)
        self._offers: dict[tuple[int, frozenset[int]], list[tuple[int, list[Demand]]]] = {}
        self._unopposed = {t for t, tokens in enumerate(game.system_tokens) if not tokens}
        """The transitions that need no token of the system, or that one so far has allowed."""
        self._copying: defaultdict[int, BitMap] = defaultdict(BitMap)
        self._transitions: dict[tuple[int, Multiset], int | None] = {}
        self._postsets: list[Sequence[int]] = []
        self._initial_cut = tuple(range(len(strategy.initial)))
        self._seen: set[bytes] = {_packed(strategy.initial)}
        self._is_queue = cache(partial(is_queue, game))
        self._queue: list[tuple[int, int]] = []
        self.unbounded: UnboundedStrategyError | None = None
        self._most_conditions = 0
        self._tries_left = inf if game.terminates else _VAIN_TRIES

    @property
    def safe(self) -> bool:
        return not self.crowded

    @property
    def used_places(self) -> list[int]:
        return sorted({*self.strategy.initial, *(p for postset in self._postsets for p in postset)})

    def reachable_net(self, keep_order: bool = False) -> Strategy:
        """The places and transitions that the complete prefix has met.

        Places are numbered as play meets them, or with `keep_order` as the draft has them.
        """
        labels, builder = self.strategy.place_labels, StrategyBuilder(self.game)

        def copies(places: Sequence[int]) -> list[int]:
            return [builder.place(labels[place], place) for place in places]

        copies(self.used_places if keep_order else [])
        initial = copies(self.strategy.initial)
        for (label, preset), transition in self._transitions.items():
            if transition is not None:
                builder.transition(label, copies(preset), copies(self._postsets[transition]))
        return builder.build(initial)

    def label(self, condition: int) -> int:
        return self.strategy.place_labels[self.places[condition]]

    def grow(self) -> Iterator[tuple[int, Iterator[int]]]:
        """Build the prefix. Yields each new condition with the events that it completes.

        The caller must exhaust those events before it asks for the next condition.
        """
        yield from self._produce(self.strategy.initial, INITIAL, BitMap())
        while self._queue:
            size, level = self._queue[0][0], []
            while self._queue and self._queue[0][0] == size:
                level.append(heappop(self._queue)[1])
            for index in self._without_cutoffs(level):
                yield from self._fire(index)
        if self.unbounded:
            raise self.unbounded

    def _fire(self, index: int) -> Iterator[tuple[int, Iterator[int]]]:
        event = self.events[index]
        if not (self.safe or self.unbounded or self._patient):
            self._look_for_pumping(index)
        if self.unbounded and len(self.places) > self._most_conditions:
            return
        places = self._postset(event)
        event.postset = tuple(range(len(self.places), len(self.places) + len(places)))
        event.cut = array("I", (*event.cut, *event.postset))
        event.fired = True
        beside = self.around(event.preset) - BitMap(event.preset)
        yield from self._produce(places, index, beside)

    def _produce(
        self, places: Sequence[int], producer: int, beside: BitMap
    ) -> Iterator[tuple[int, Iterator[int]]]:
        strategy = self.strategy
        first, labels = len(self.places), [strategy.place_labels[place] for place in places]
        watched, consumers = self.game.watched_places, self.game.net.consumers
        tracked = [label in watched or bool(consumers[label]) for label in labels]
        self.add_conditions(places, producer, beside, tracked)
        for condition, label in enumerate(labels, first):
            for twin in beside & self._copying[label]:
                self.twins.add((self.places[twin], self.places[condition]))
                if self.places[twin] == self.places[condition]:
                    self.crowded.append((twin, condition))
            self._copying[label].add(condition)
        # A condition joins the pools just before its turn, so each instance is found once.
        for condition, place in enumerate(places, first):
            label = strategy.place_labels[place]
            self.labelled[label].add(condition)
            if label not in self.game.environment:
                self._unopposed |= strategy.commitments[place]
                for transition in strategy.commitments[place]:
                    self._allowing[label, transition].add(condition)
            yield condition, self._completed_by(condition)

    def _completed_by(self, condition: int) -> Iterator[int]:
        own, around = self.label(condition), self.concurrent[condition]
        allowed = self.strategy.commitments[self.places[condition]]
        if own in self.game.environment:
            allowed &= self._unopposed
        if (offers := self._offers.get((own, allowed))) is None:
            offers = self._offers[own, allowed] = [
                (t, self._partners(own, t)) for t in sorted(allowed)
            ]
        for label, demands in offers:
            if demands and not demands[0][0].intersect(around):
                continue
            for preset in self.cosets(condition, demands) if _may_meet(demands, around) else ():
                transition = self._transition(label, self.marking(preset))
                self.events.append(event := Event(label, transition, preset))
                if transition is not None:
                    self._measure(event)
                    heappush(self._queue, (event.size, len(self.events) - 1))
                yield len(self.events) - 1

    def _partners(self, own: int, label: int) -> list[Demand]:
        """The other tokens that a transition takes, beside one on the game's place `own`."""
        arcs = self.game.telling_inputs[label]
        return [(self._pool(p, label), n - (p == own)) for p, n in arcs if n > (p == own)]

    def _transition(self, label: int, preset: Multiset) -> int | None:
        if (label, preset) not in self._transitions:
            postset = self.strategy.respond(label, preset)
            self._transitions[label, preset] = None if postset is None else len(self._postsets)
            self._postsets.append(postset or ())
        return self._transitions[label, preset]

    def _pool(self, place: int, label: int) -> BitMap:
        if place in self.game.environment:
            return self.labelled[place]
        return self._allowing[place, label]

    def _measure(self, event: Event) -> None:
        """Derive the size and the cut of an event's past from those of its largest cause."""
        causes = [self.events[p] for c in event.preset if (p := self.producers[c]) != INITIAL]
        base = max(causes, key=lambda cause: cause.size, default=None)
        cut = set(base.cut if base else self._initial_cut)
        others = [] if cut.issuperset(event.preset) else self.past(event.preset, known=cut)
        for other in others:
            cut.difference_update(self.events[other].preset)
            cut.update(self.events[other].postset)
        cut.difference_update(event.preset)
        event.size, event.cut = (base.size if base else 0) + len(others) + 1, array("I", cut)

    def _postset(self, event: Event) -> Sequence[int]:
        assert event.transition is not None
        return self._postsets[event.transition]

    def marking(self, conditions: Sequence[int]) -> Multiset:
        return multiset(map(self.places.__getitem__, conditions))

    def _without_cutoffs(self, level: list[int]) -> list[int]:
        """Of events with equally large pasts, those that reach a new marking first."""
        rivals: defaultdict[bytes, list[int]] = defaultdict(list)
        for index in level:
            event = self.events[index]
            if self._jumps_queue(event) or (marking := self._marking_reached(event)) in self._seen:
                event.cut = ()
            else:
                rivals[marking].append(index)
        self._seen.update(rivals)
        kept = []
        for indices in rivals.values():
            for order in (self._rank, self._rank_by_places):
                if len(indices) > 1:
                    ranks = [order(self.events[index]) for index in indices]
                    best = min(ranks)
                    indices = [i for i, rank in zip(indices, ranks, strict=True) if rank == best]
            kept += indices
        return kept

    def _jumps_queue(self, event: Event) -> bool:
        """It passes over an older token on the same place, from which events take one at a time.

        Any firing sequence can take the oldest token instead, with the same markings. And all that
        have left such a place before are in the event's past, so the older one is still there.
        """
        return not self.safe and any(
            self._is_queue(self.label(taken))
            and any(c < taken and self.places[c] == self.places[taken] for c in event.cut)
            for taken in event.preset
        )

    def _marking_reached(self, event: Event) -> bytes:
        places = [*map(self.places.__getitem__, event.cut), *self._postset(event)]
        if self._tries_left and event.label in self.game.environment_transitions:
            # Markings that differ only in tokens that no longer matter have the same future.
            # Dropping them is optional, and pays where the environment has just chosen.
            labels = self.strategy.place_labels
            marked = frozenset(map(labels.__getitem__, places))
            live = self.game.live_places(marked)
            # Tokens on copies of one place stay in view: they may make the net unsafe.
            if len(marked) < len(places):
                live = live | {
                    p for p, n in Counter(map(labels.__getitem__, places)).items() if n > 1
                }
            self._tries_left = self._tries_left - 1 if len(live) == len(marked) else inf
            places = [place for place in places if labels[place] in live]
        return _packed(places)

    def _rank(self, event: Event) -> list[list[int]]:
        """Breaks ties between pasts of one size, in a way that extending both preserves.

        That makes the order adequate, which completeness needs. It holds for the sorted
        transitions, and for the environment's moves if one token makes them, one after another.
        """
        past = [*(self.events[index] for index in self.past(event.preset)), event]
        moves = self.game.environment_transitions if self.game.has_one_environment else frozenset()
        transitions = sorted(e.transition or 0 for e in past)
        return [transitions, [e.transition or 0 for e in past if e.label in moves]]

    def _rank_by_places(self, event: Event) -> list[list[int]]:
        """Likewise for the transitions that take from a safe place, one after another."""
        takers: defaultdict[int, list[int]] = defaultdict(list)
        for cause in (*(self.events[index] for index in self.past(event.preset)), event):
            for place in filter(self.game.concurrency.is_safe, map(self.label, cause.preset)):
                takers[place].append(cause.transition or 0)
        return [takers[place] for place in sorted(takers)]

    def _look_for_pumping(self, index: int) -> None:
        """A marking that strictly covers one in its past can be repeated for ever."""
        event = self.events[index]
        marking = Counter([*self.marking(event.cut), *self._postset(event)])
        past = self.past(event.preset)
        for cause in past:
            earlier = self.events[cause]
            if earlier.transition == event.transition:
                before = Counter(self.marking(earlier.cut))
                if marking > before:
                    order = dict.fromkeys([*self.past(earlier.preset), cause, *past, index])
                    place = self.strategy.name(min(marking - before))
                    sequence = [self.events[e].label for e in order]
                    self.unbounded = UnboundedStrategyError(place, sequence)
                    self._most_conditions = len(self.places) + _GRACE_CONDITIONS
                    return
