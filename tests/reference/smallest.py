"""The fewest places of a safe, winning strategy net, by trying every net that play can build."""

from itertools import chain, combinations

from reference.judge import violations
from reference.plain import PlainStrategy, TooLarge, clashes, fire, instances, unsafe


def fewest_places(game, most, effort=5_000):
    """The least number up to `most` for which a net exists. Raises TooLarge past the effort."""
    # A place is a pair of a place of the game and a number.
    initial = tuple((place, game.initial[:i].count(place)) for i, place in enumerate(game.initial))
    steps = iter(range(effort))
    sizes = range(len(initial), most + 1)
    return next(
        n for n in sizes if _complete((game, n, initial, steps), dict.fromkeys(initial), {})
    )


def _complete(problem, allowed, postsets):
    """Explore the net so far. At the first thing not yet decided, try all ways to decide it."""
    game, most, initial, steps = problem
    if next(steps, None) is None:
        raise TooLarge("too many nets")
    queue = [tuple(sorted(initial))]
    seen = set(queue)
    for marking in queue:
        labels = tuple(label for label, _ in marking)
        if len(set(marking)) < len(marking) or unsafe(game, labels):
            return False
        for place in marking:
            if allowed[place] is None:
                ways = (allowed | {place: choice} for choice in _commitments(game, place[0]))
                return any(_complete(problem, way, postsets) for way in ways)
        enabled = list(instances(game, labels))
        firable = [(t, at) for t, at in enabled if all(t in allowed[marking[i]] for i in at)]
        if (enabled and not firable) or any(clashes(game, labels, firable)):
            return False
        for name, at in firable:
            key = name, tuple(marking[i] for i in at)
            if key not in postsets:
                return any(
                    _complete(problem, dict.fromkeys(post) | allowed, postsets | {key: post})
                    for post in _postsets(game.transitions[name][1], set(allowed), most)
                )
            if (after := fire(marking, key[1], postsets[key])) not in seen:
                seen.add(after)
                queue.append(after)
    transitions = {key: (*key, postset) for key, postset in postsets.items()}
    assert not violations(game, PlainStrategy({p: p[0] for p in allowed}, transitions, initial))
    return True


def _commitments(game, place):
    outgoing = [name for name, (preset, _) in game.transitions.items() if place in preset]
    if place in game.environment:
        return [outgoing]
    return chain.from_iterable(combinations(outgoing, n) for n in range(len(outgoing) + 1))


def _postsets(labels, places, most):
    """Each token goes to a copy that exists, or to a new one."""
    if not labels:
        yield ()
        return
    copies = sum(label == labels[0] for label, _ in places)
    for number in range(copies + (len(places) < most)):
        place = labels[0], number
        yield from ((place, *rest) for rest in _postsets(labels[1:], places | {place}, most))
