"""Check a strategy net by visiting every one of its reachable markings."""

from .plain import TooLarge, clashes, covers, explore, fire, instances, unsafe

__all__ = ["KINDS", "TooLarge", "is_safe", "play_shows", "violations"]

KINDS = ("bad-place", "bad-marking", "nondeterminism", "deadlock", "unjustified-refusal")
LIMIT = 50_000


def _markings(strategy, limit):
    return explore(strategy.initial, [t[1:] for t in strategy.transitions.values()], limit)


def violations(game, strategy, limit=LIMIT) -> set[str]:
    """Every kind of violation in some reachable marking; none means the strategy wins.

    Commitments alone make an instance firable. One that the net lacks is therefore an
    unjustified refusal and no deadlock, and it still counts towards nondeterminism.
    """
    present = {(name, tuple(sorted(preset))) for name, preset, _ in strategy.transitions.values()}
    allowed = {(place, name) for name, preset in present for place in preset}
    found = set()
    for marking in _markings(strategy, limit):
        labels = tuple(strategy.places[place] for place in marking)
        enabled = list(instances(game, labels))
        firable = [
            (name, taken)
            for name, taken in enabled
            if all(labels[i] in game.environment or (marking[i], name) in allowed for i in taken)
        ]
        found |= unsafe(game, labels)
        if any(clashes(game, labels, firable)):
            found.add("nondeterminism")
        if enabled and not firable:
            found.add("deadlock")
        if any((name, tuple(marking[i] for i in taken)) not in present for name, taken in firable):
            found.add("unjustified-refusal")
    return found


def is_safe(strategy, limit=LIMIT) -> bool:
    """Whether no reachable marking has two tokens on one place of the strategy net."""
    return all(len(set(marking)) == len(marking) for marking in _markings(strategy, limit))


def play_shows(game, transitions, violation) -> bool:
    """Whether the game transitions fire in order, to a marking where the violation can hold."""
    if violation not in KINDS:
        raise ValueError(f"unknown violation {violation!r}")
    marking = game.initial
    for name in transitions:
        if name not in game.transitions or not covers(marking, game.transitions[name][0]):
            return False
        marking = fire(marking, *game.transitions[name])
    enabled = list(instances(game, marking))
    if violation == "nondeterminism":
        return any(clashes(game, marking, enabled))
    if violation == "deadlock":
        return bool(enabled) and all(
            any(marking[i] not in game.environment for i in taken) for _, taken in enabled
        )
    if violation == "unjustified-refusal":
        return bool(enabled)
    return violation in unsafe(game, marking)
