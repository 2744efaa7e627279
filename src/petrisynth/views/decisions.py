"""A strategy in words: who does what, knowing what."""

from collections import Counter, defaultdict, deque
from functools import reduce
from operator import and_

from petrisynth.model.strategy import Strategy

_MOST_NAMES = 4


def decisions(strategy: Strategy) -> list[tuple[str, str, str]]:
    """For each kind of system player with something to decide: place, knowledge, commitment."""
    game, net = strategy.game, strategy.net
    copies: defaultdict[int, list[int]] = defaultdict(list)
    for place, label in enumerate(strategy.place_labels):
        if label not in game.environment:
            copies[label].append(place)
    known = _certain_knowledge(strategy)
    rows: dict[tuple[str, str, str], None] = {}
    for label, places in copies.items():
        commitments = {strategy.commitments[place] for place in places}
        if game.fatal_transitions.issuperset(game.net.consumers[label]):
            continue
        common = reduce(and_, (known[place] for place in places))
        for place in places:
            if len(commitments) == 1:
                knowledge = "anything"
            elif particular := known[place] & ~common:
                moves = [name for t, name in enumerate(game.transitions) if particular >> t & 1]
                knowledge = _joined(moves, "and")
            else:
                knowledge = _origin(strategy, place)
            allowed = [game.transitions[t] for t in sorted(strategy.commitments[place])]
            rows[game.places[label], knowledge, _joined(allowed, "or") or "nothing"] = None
    return list(rows) if net.transitions else []


def _origin(strategy: Strategy, place: int) -> str:
    net = strategy.net
    arrivals = [net.transitions[t] for t in net.producers[place]]
    ways = ["it has just started"] * (place in net.initial)
    return " or ".join(ways + [f"it came by {_joined(arrivals, 'or')}"] * bool(arrivals))


def _certain_knowledge(strategy: Strategy) -> list[int]:
    """For each place, as bits: the environment's choices in the past of every token on it."""
    game, net = strategy.game, strategy.net
    options = Counter(p for preset in net.presets for p in set(preset))
    teams = [label in game.environment for label in strategy.place_labels]
    everything = (1 << len(game.transitions)) - 1
    known = [everything] * len(net.places)
    for place in net.initial:
        known[place] = 0
    pending = deque(range(len(net.transitions)))
    queued = set(pending)
    while pending:
        queued.remove(transition := pending.popleft())
        past = 0
        for place in net.presets[transition]:
            chosen = teams[place] and options[place] > 1
            past |= known[place] | chosen << strategy.transition_labels[transition]
        for place in net.postsets[transition]:
            if known[place] & ~past:
                known[place] &= past
                pending += (t for t in net.consumers[place] if t not in queued)
                queued.update(net.consumers[place])
    return known


def _joined(names: list[str], word: str) -> str:
    if len(names) > _MOST_NAMES:
        names = [*names[: _MOST_NAMES - 1], f"{len(names) - _MOST_NAMES + 1} more"]
    return f" {word} ".join(names)
