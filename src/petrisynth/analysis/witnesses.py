"""Firing sequences that put a game outside the decidable class, in words."""

from petrisynth.model.game import Game


def two_environments_witness(game: Game, sequence: list[int]) -> str:
    """Describes the shortest start of `sequence` that leads to several environment tokens."""
    for length, marking in enumerate(game.net.markings(sequence)):
        if game.environment_tokens(marking.elements()) > 1:
            sequence = sequence[:length]
            break
    when = f"after {_spelled(game, sequence)}" if sequence else "in the initial marking"
    return f"the game has several environment tokens {when}"


def pumping_witness(game: Game, sequence: list[int]) -> str | None:
    """Describes a part of `sequence` that gains tokens and loses none, if there is one."""
    markings = list(game.net.markings(sequence))
    sizes = [marking.total() for marking in markings]
    for end, later in enumerate(markings):
        for start in range(end - 1, -1, -1):
            if sizes[end] > sizes[start] and later > markings[start]:
                place = game.place_names[min(later - markings[start])]
                lead_in = f"after {_spelled(game, sequence[:start])}, " if start else ""
                cycle = _spelled(game, sequence[start:end])
                return f"the net is unbounded: {lead_in}repeating {cycle} fills '{place}'"
    return None


def _spelled(game: Game, sequence: list[int]) -> str:
    return "[" + ", ".join(game.transition_names[transition] for transition in sequence) + "]"
