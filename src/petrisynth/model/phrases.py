"""Pieces of text, and the violations in the game's own names."""

from collections.abc import Iterable, Sequence

from petrisynth.model.game import Game
from petrisynth.model.net import Multiset, weights


def listing(names: Iterable[str], most: int = 6, conjunction: str = "and") -> str:
    quoted = [f"'{name}'" for name in dict.fromkeys(names)]
    if len(quoted) > most:
        quoted[most - 1 :] = [f"{len(quoted) - most + 1} more"]
    if len(quoted) < 2:
        return "".join(quoted) or "nothing"
    return f"{', '.join(quoted[:-1])} {conjunction} {quoted[-1]}"


def counted(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def plain_text(text: str) -> str:
    """The characters alone. A subclass, such as a `(str, Enum)`, may print as something else."""
    return str.__str__(text)


def printable(text: str) -> str:
    """Control characters spelled out, since no output can show them."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def table(rows: Sequence[Sequence[str]], indent: str = "") -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        indent + "  ".join(cell.ljust(n) for cell, n in zip(row, widths, strict=True)).rstrip()
        for row in rows
    ]


def tokens(game: Game, places: Multiset) -> str:
    names = game.place_names
    return ", ".join(f"{n}*{names[p]}" if n > 1 else names[p] for p, n in weights(places))


def bad_place(game: Game, place: int) -> str:
    return f"the bad place '{game.place_names[place]}' holds a token"


def entering(game: Game, fatal_transition: int) -> str:
    return bad_place(game, min(game.bad_places.intersection(game.net.postsets[fatal_transition])))


def bad_marking(game: Game, marking: Multiset) -> str:
    return f"the bad marking {{{tokens(game, marking)}}} is covered"


def race(game: Game, first: int, second: int, place: int) -> str:
    names = game.transition_names
    rivals = f"'{names[first]}' and '{names[second]}'"
    if first == second:
        rivals = f"two instances of '{names[first]}'"
    return f"{rivals} can both fire with the player on '{game.place_names[place]}'"


def deadlock(game: Game, enabled: list[int]) -> str:
    names = dict.fromkeys(game.transition_names[transition] for transition in enabled)
    verb = "is" if len(names) == 1 else "are"
    return f"nothing can fire, although {listing(names)} {verb} enabled"
