"""The command `convert`."""

from pathlib import Path

from petrisynth.cli.commands import output_suffix
from petrisynth.cli.terminal import complain
from petrisynth.formats.games import to_game
from petrisynth.formats.patterns import Patterns
from petrisynth.formats.reading import GAME_SUFFIXES, read_document
from petrisynth.formats.writing import write_document


def convert(source: str, patterns: Patterns, output: Path) -> None:
    output_suffix(output, GAME_SUFFIXES, [source])
    document = patterns.apply(read_document(source))
    # What is no game is refused: another tool would take an inhibitor arc for an ordinary one.
    complain("warning", *to_game(document).warnings)
    write_document(document, output)
