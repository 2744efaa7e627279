"""Strategy nets that differ from a given one in what a single place allows."""

from itertools import chain, islice

from .plain import PlainStrategy, fire, instances

MARKINGS = 1500


def mutants(game, strategy):
    """Each is completed to a net with a transition for every firable instance.

    Each change comes a second time with every token allowing the moves to bad places.
    """
    allows = {place: set() for place in strategy.places}
    for name, preset, _ in strategy.transitions.values():
        for place in preset:
            allows[place].add(name)
    fatal = {t for t, (_, postset) in game.transitions.items() if game.bad.intersection(postset)}
    for place, label in strategy.places.items():
        others = [t for t, (preset, _) in game.transitions.items() if label in preset]
        changes = chain(([t] for t in others), (allows[place] | {t} for t in others), [()])
        for allowed in dict.fromkeys(map(frozenset, changes)):
            if allowed != allows[place] and label not in game.environment:
                for anyway in [set(), fatal][: 1 + bool(fatal)]:
                    yield _completed(game, strategy, allows | {place: allowed}, anyway)


def _completed(game, strategy, allows, anyway):
    """A new transition leads to the first copy of each place, or to one that allows one thing."""
    places, first = dict(strategy.places), {}
    for label in game.places:
        first[label] = next((p for p in places if places[p] == label), f"new_{label}")
        if first[label] not in places:
            places[first[label]] = label
            allows[first[label]] = [t for t, (pre, _) in game.transitions.items() if label in pre][
                :1
            ]
    known = {(t, tuple(sorted(pre))): post for t, pre, post in strategy.transitions.values()}
    queue, used = [tuple(sorted(strategy.initial))], {}
    seen = set(queue)
    for marking in islice(queue, MARKINGS):
        for name, taken in instances(game, [places[p] for p in marking]):
            preset = tuple(marking[i] for i in taken)
            if name in anyway or all(
                places[p] in game.environment or name in allows[p] for p in preset
            ):
                fresh = tuple(map(first.get, game.transitions[name][1]))
                used[name, preset] = known.get((name, preset), fresh)
                if (after := fire(marking, preset, used[name, preset])) not in seen:
                    seen.add(after)
                    queue.append(after)
    transitions = {f"m{n}": (*key, postset) for n, (key, postset) in enumerate(used.items())}
    return PlainStrategy(places, transitions, strategy.initial)
