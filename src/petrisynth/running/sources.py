"""A game that may still have to be read, under the limits and in whichever process."""

from dataclasses import dataclass, field

from petrisynth.formats.document import Document
from petrisynth.formats.files import read_bytes
from petrisynth.formats.games import to_game
from petrisynth.formats.patterns import Patterns
from petrisynth.formats.reading import parse_document
from petrisynth.model.game import Game


@dataclass(frozen=True)
class Source:
    file: str
    data: bytes
    patterns: Patterns = field(default_factory=Patterns)

    @staticmethod
    def of(file: str, patterns: Patterns) -> "Source":
        return Source(file, read_bytes(file), patterns)

    def document(self) -> Document:
        return self.patterns.apply(parse_document(self.data, self.file, self.patterns.may_omit))


def game_from(source: Source | Game) -> Game:
    if isinstance(source, Game):
        return source
    return to_game(source.document())
