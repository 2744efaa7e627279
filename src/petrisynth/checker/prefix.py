"""A finite complete prefix of the unfolding of a strategy net.

Events are the instances that the *game* offers and the commitments allow, so an instance that
the strategy net lacks shows up as an event without a transition.

Complete means: every reachable marking, up to tokens that can no longer matter, is the cut of a
configuration of fired events, and every instance firable there is an event.
"""

from array import array
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache, partial
from heapq import heappop, heappush
from math import inf
from operator import itemgetter

from pyroaring import BitMap

from petrisynth.checker.like_tokens import is_queue
from petrisynth.checker.occurrence_net import INITIAL, Demand, OccurrenceNet, PrefixEvent
from petrisynth.model.draft import Draft
from petrisynth.model.net import Multiset, without_one
from petrisynth.model.strategy import Strategy, StrategyBuilder

_GRACE_CONDITIONS = 400
"""How far to go on once the net is known to be unbounded: a losing play tells the user more."""
_VAIN_TRIES = 20
"""How often to look for tokens that no longer matter in an endless game, until one is found.

Each look costs a closure of the net, and in a game whose players all loop it finds none.
"""

_Growth = tuple[int, Iterable[int]]
_Offer = tuple[int, list[Demand]]
"""A transition of the game, and the other tokens that it takes."""


class UnboundedStrategyError(Exception):
    """The strategy net can pile up tokens without end, so it has no finite complete prefix."""

    def __init__(self, place: str, sequence: list[int]) -> None:
        super().__init__(f"the strategy net is unbounded: tokens pile up on '{place}'")
        self.place = place
        self.sequence = sequence
        """Transitions of the game whose last part can be repeated for ever."""


def _packed(places: Sequence[int]) -> bytes:
    return array("I", sorted(places)).tobytes()


@dataclass(eq=False)
class _PlaceInfo:
    """What the prefix needs to know of a place of the strategy."""

    label: int
    allowed: frozenset[int]
    is_tracked: bool
    copies: BitMap
    """The conditions with this label."""
    pools: list[BitMap]
    """Those that its conditions join."""
    offers: list[_Offer] = field(default_factory=list)
    by_partner: dict[int, list[_Offer]] = field(default_factory=dict)
    """The offers, each under one place of the game that it needs."""
    known: int = -1
    """How many transitions were unopposed when the offers were made."""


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
        self._infos: dict[int, _PlaceInfo] = {}
        self._kinds: dict[tuple[int, frozenset[int]], _PlaceInfo] = {}
        self._unopposed = {t for t, tokens in enumerate(game.system_tokens) if not tokens}
        """The transitions that need no token of the system, or that one so far has allowed."""
        self._copying: defaultdict[int, BitMap] = defaultdict(BitMap)
        self._transitions: dict[tuple[int, Multiset], int | None] = {}
        self._postsets: list[Sequence[int]] = []
        self._initial_cut: Sequence[int] = range(len(strategy.initial))
        self._seen: set[bytes] = {_packed(strategy.initial)}
        self._is_queue = cache(partial(is_queue, game))
        self._queue: list[tuple[int, int]] = []
        self.unbounded: UnboundedStrategyError | None = None
        self._most_conditions = 0
        self._pending = frozenset(place for place, _ in game.objective.duties)
        """A token there matters even if it can never move."""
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

    def grow(self) -> Iterator[_Growth]:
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

    def _fire(self, index: int) -> Iterable[_Growth]:
        event = self.events[index]
        if self.crowded and not (self.unbounded or self._patient):
            self._look_for_pumping(index)
        if self.unbounded and len(self.places) > self._most_conditions:
            return ()
        places = self._postset(event)
        event.postset = tuple(range(len(self.places), len(self.places) + len(places)))
        event.cut = array("I", (*event.cut, *event.postset))
        event.fired = True
        beside = self.around(event.preset)
        for condition in event.preset:
            beside.remove(condition)
        return self._produce(places, index, beside)

    def _produce(self, places: Sequence[int], producer: int, beside: BitMap) -> Iterator[_Growth]:
        first, infos = len(self.places), [self._infos.get(p) or self._info(p) for p in places]
        self.add_conditions(places, producer, beside, [info.is_tracked for info in infos])
        for condition, info in enumerate(infos, first):
            if beside.intersect(info.copies):
                for twin in beside & info.copies:
                    self.twins.add((self.places[twin], self.places[condition]))
                    if self.places[twin] == self.places[condition]:
                        self.crowded.append((twin, condition))
            info.copies.add(condition)
        # A condition joins the pools just before its turn, so each instance is found once.
        for condition, info in enumerate(infos, first):
            for pool in info.pools:
                pool.add(condition)
            yield condition, self._completed_by(condition, info) if info.allowed else ()

    def _info(self, place: int) -> _PlaceInfo:
        """Places with the same label and commitment share one."""
        game, label = self.game, self.strategy.place_labels[place]
        allowed = self.strategy.commitments[place]
        if not (info := self._kinds.get((label, allowed))):
            pools = [self.labelled[label]]
            if label not in game.environment:
                pools += (self._allowing[label, transition] for transition in allowed)
                self._unopposed |= allowed
            is_tracked = label in game.watched_places or bool(game.net.consumers[label])
            info = _PlaceInfo(label, allowed, is_tracked, self._copying[label], pools)
        self._infos[place] = self._kinds[label, allowed] = info
        return info

    def _completed_by(self, condition: int, info: _PlaceInfo) -> Iterator[int]:
        around = self.concurrent[condition]
        for label, demands in self._offers(info, around):
            if not demands:
                yield self._add_event(label, (condition,))
            elif demands[0][0].intersect(around):
                for preset in self.cosets(condition, demands):
                    yield self._add_event(label, preset)

    def _offers(self, info: _PlaceInfo, around: BitMap) -> list[_Offer]:
        """The transitions that a token might take part in, if it has these around it."""
        own, allowed = info.label, info.allowed
        known = len(self._unopposed) if own in self.game.environment else 0
        if info.known != known:
            info.known, info.offers, info.by_partner = known, [], {}
            for t in sorted(allowed & self._unopposed if own in self.game.environment else allowed):
                info.offers.append(offer := (t, self._partners(own, t)))
                partner = next((p for p, _ in self.game.telling_inputs[t] if p != own), own)
                info.by_partner.setdefault(partner, []).append(offer)
        if len(around) >= len(info.offers):
            return info.offers
        partners = info.by_partner.keys() & map(self.label, around)
        return sorted((x for place in partners for x in info.by_partner[place]), key=itemgetter(0))

    def _add_event(self, label: int, preset: tuple[int, ...]) -> int:
        transition, index = self._transition(label, self.marking(preset)), len(self.events)
        self.events.append(event := PrefixEvent(label, transition, preset))
        if transition is not None:
            self._measure(event)
            heappush(self._queue, (event.size, index))
        return index

    def _partners(self, own: int, label: int) -> list[Demand]:
        """The other tokens that a transition takes, beside one on the game's place `own`."""
        arcs = without_one(self.game.telling_inputs[label], own)
        return [(self._pool(place, label), count) for place, count in arcs]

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

    def _measure(self, event: PrefixEvent) -> None:
        """Derive the size and the cut of an event's past from those of its largest cause."""
        events, preset, size, base = self.events, event.preset, 0, self._initial_cut
        for condition in preset:
            if (cause := self.producers[condition]) != INITIAL and events[cause].size > size:
                size, base = events[cause].size, events[cause].cut
        cut = set(base)
        if not cut.issuperset(preset):
            for other in self.past(preset, known=cut):
                cut.difference_update(events[other].preset)
                cut.update(events[other].postset)
                size += 1
        cut.difference_update(preset)
        event.size, event.cut = size + 1, array("I", cut)

    def _postset(self, event: PrefixEvent) -> Sequence[int]:
        assert event.transition is not None
        return self._postsets[event.transition]

    def marking(self, conditions: Sequence[int]) -> Multiset:
        return tuple(sorted(map(self.places.__getitem__, conditions)))

    def _without_cutoffs(self, level: list[int]) -> list[int]:
        """Of events with equally large pasts, those that reach a new marking first.

        The others are cut-offs, at which the prefix ends.
        """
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
            for order in self._rank, self._rank_by_places:
                if len(indices) > 1:
                    ranks = [order(self.events[index]) for index in indices]
                    best = min(ranks)
                    indices = [i for i, rank in zip(indices, ranks, strict=True) if rank == best]
            kept += indices
        return kept

    def _jumps_queue(self, event: PrefixEvent) -> bool:
        """It passes over an older token on the same place, from which events take one at a time.

        Any firing sequence can take the oldest token instead, with the same markings. And all that
        have left such a place before are in the event's past, so the older one is still there.
        """
        return bool(self.crowded) and any(
            self._is_queue(self.label(taken))
            and any(c < taken and self.places[c] == self.places[taken] for c in event.cut)
            for taken in event.preset
        )

    def _marking_reached(self, event: PrefixEvent) -> bytes:
        places = [*map(self.places.__getitem__, event.cut), *self._postset(event)]
        if self._tries_left and event.label in self.game.environment_transitions:
            # Markings that differ only in tokens that no longer matter have the same future.
            # Dropping them is optional, and pays where the environment has just chosen.
            labels = self.strategy.place_labels
            marked = frozenset(map(labels.__getitem__, places))
            live = self.game.live_places(marked) | (marked & self._pending)
            # Tokens on copies of one place stay in view: they may make the net unsafe.
            if len(marked) < len(places):
                tokens = Counter(map(labels.__getitem__, places))
                live = live | {label for label, count in tokens.items() if count > 1}
            self._tries_left = self._tries_left - 1 if len(live) == len(marked) else inf
            places = [place for place in places if labels[place] in live]
        return _packed(places)

    def _rank(self, event: PrefixEvent) -> list[list[int]]:
        """Breaks ties between pasts of one size, in a way that extending both preserves.

        That makes the order adequate, which completeness needs. It holds for the sorted
        transitions, and for the environment's moves if one token makes them, one after another.
        """
        past = [*(self.events[index] for index in self.past(event.preset)), event]
        moves = self.game.environment_transitions if self.game.has_one_environment else frozenset()
        transitions = sorted(e.transition or 0 for e in past)
        return [transitions, [e.transition or 0 for e in past if e.label in moves]]

    def _rank_by_places(self, event: PrefixEvent) -> list[list[int]]:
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
