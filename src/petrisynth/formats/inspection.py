"""A net that need not be a game, for drawing, describing and converting it."""

from contextlib import suppress
from dataclasses import dataclass, replace

from petrisynth.errors import InputError
from petrisynth.formats.document import Document, Omit
from petrisynth.formats.files import read_bytes
from petrisynth.formats.games import obstacle, to_game
from petrisynth.formats.patterns import Patterns
from petrisynth.formats.reading import parse_document
from petrisynth.model.game import Game

_MOST_TRANSITIONS = 3
"""Named as obstacles. A coloured transition may have thousands of instances."""


@dataclass(frozen=True)
class Inspection:
    document: Document
    game: Game
    """What is left without the obstacles. If there are any, it must not be solved."""
    obstacles: list[str]
    """Why the net is no game."""

    @staticmethod
    def of(document: Document) -> "Inspection":
        odd = {name: cause for name in document.transitions if (cause := obstacle(document, name))}
        causes = list(dict.fromkeys(odd.values()))[:_MOST_TRANSITIONS]
        obstacles = [f"{cause}; the net is no game" for cause in causes]
        kept = {name: node for name, node in document.transitions.items() if name not in odd}
        rest = replace(document, transitions=kept)
        if document.may_omit is Omit.ANYTHING:
            rest.omissions = {}
            obstacles += (
                f"{cause}; the net is no game, and is shown with plain nodes and arcs"
                for cause in document.omissions.values()
            )
        return Inspection(document, to_game(rest), obstacles)

    @property
    def warnings(self) -> list[str]:
        return [*self.obstacles, *self.game.warnings]

    @property
    def transitions(self) -> int:
        return sum(1 for node in self.document.transitions.values() if node.preset or node.postset)

    @property
    def arcs(self) -> int:
        return sum(len(t.preset) + len(t.postset) for t in self.document.transitions.values())


def inspect(file: str, patterns: Patterns) -> Inspection:
    data, document = read_bytes(file), None
    # If timing is all that is dropped, what is left is a game and can be described in full.
    if patterns.ignore_timing:
        with suppress(InputError):
            document = parse_document(data, file, Omit.TIMING)
    return Inspection.of(patterns.apply(document or parse_document(data, file, Omit.ANYTHING)))
