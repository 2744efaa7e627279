"""Small changes to a winning strategy that may win too."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, partial
from itertools import chain, islice, permutations

from petrisynth.checker.prefix import Prefix
from petrisynth.model.draft import Draft
from petrisynth.model.net import Multiset, multiset
from petrisynth.model.strategy import Strategy

Trial = tuple[Draft, list[int]]
"""With the transitions that lead to the change."""


def simplifications(strategy: Strategy, prefix: Prefix, first: int) -> Iterator[Trial]:
    """Variants in which one copy stands in for another, or one commitment is smaller.

    Those before `first` come last.
    """
    game, labels, whole = strategy.game, strategy.place_labels, Draft.of(strategy)
    copies: defaultdict[int, list[int]] = defaultdict(list)
    for place, label in enumerate(labels):
        copies[label].append(place)
    conditions = {place: (condition,) for condition, place in enumerate(prefix.places)}
    uses = {(prefix.places[c], e.label): e.preset for e in prefix.events for c in e.preset}
    aimless = set() if game.terminates else _aimless(strategy)

    @cache
    def route(goal: tuple[int, ...]) -> list[int]:
        return [prefix.events[event].label for event in prefix.past(goal)]

    def refusing(place: int, transition: int) -> Trial:
        draft = _variant(whole, copies, {})
        draft.commitments = [*whole.commitments]
        draft.commitments[place] = whole.commitments[place] - {transition}
        return draft, route(uses.get((place, transition), ()))

    def replacing(gone: int, kept: int) -> Trial:
        return _variant(whole, copies, {gone: kept}), route(conditions.get(gone, ()))

    def halting(places: set[int]) -> Trial:
        kept = [frozenset() if p in places else x for p, x in enumerate(whole.commitments)]
        return replace(whole, commitments=kept), []

    def changes() -> Iterator[Callable[[], Trial]]:
        if aimless:
            yield partial(halting, aimless)
        for places in copies.values():
            yield from (partial(replacing, *pair) for pair in permutations(places[::-1], 2))
        for place, commitment in enumerate(strategy.commitments):
            if labels[place] not in game.environment and len(commitment) > 1:
                yield from (partial(refusing, place, t) for t in sorted(commitment))

    for change in chain(islice(changes(), first, None), islice(changes(), first)):
        yield change()


def _aimless(strategy: Strategy) -> set[int]:
    """Places from which a player goes on alone, only to halt midway while others loop.

    No other last commitment is taken away, since it may be the player's job.
    """
    game, net, labels = strategy.game, strategy.net, strategy.place_labels
    halts = [
        place
        for place, label in enumerate(labels)
        if not net.consumers[place]
        and not game.fatal_transitions.issuperset(game.net.consumers[label])
    ]
    aimless: set[int] = set()
    for place in halts:
        for t in net.producers[place]:
            before, *others = net.presets[t]
            is_step = not others and len(net.postsets[t]) == 1 == len(net.consumers[before])
            if is_step and labels[before] not in game.environment:
                aimless.add(before)
                halts.append(before)
    return aimless


def _variant(whole: Draft, copies: dict[int, list[int]], stand_in: dict[int, int]) -> Draft:
    original = whole.respond
    replaced = {kept: gone for gone, kept in stand_in.items()}

    def respond(transition: int, preset: Multiset) -> list[int] | None:
        postset = original(transition, preset)
        if postset is None:
            postset = original(transition, multiset(replaced.get(p, p) for p in preset))
        if postset is None:
            outputs = whole.game.net.postsets[transition]
            if not all(place in copies for place in outputs):
                return None
            postset = [copies[place][0] for place in outputs]
        return [stand_in.get(place, place) for place in postset]

    return replace(whole, respond=respond, initial=[stand_in.get(p, p) for p in whole.initial])
