"""A value as the kind of file that a name asks for."""

from petrisynth.errors import InputError
from petrisynth.formats.files import suffix_of, write_atomically
from petrisynth.formats.games import from_game
from petrisynth.formats.kinds import NETS, PICTURE, REPORT, STRATEGY
from petrisynth.formats.replacing import keep_copy
from petrisynth.formats.strategies import from_strategy
from petrisynth.formats.writing import write_document
from petrisynth.model.game import Game
from petrisynth.model.result import Result
from petrisynth.model.strategy import Strategy
from petrisynth.views.pictures.figure import game_figure, strategy_figure
from petrisynth.views.pictures.rendering import RENDERERS
from petrisynth.views.pictures.scene import arrange
from petrisynth.views.report.page import render_report

_PAGES = ".html", ".htm"
_MISLEADING = {
    suffix: advice
    for suffixes, advice in {
        ".html .htm": "a report is made from the result of `solve`",
        ".py .pml .json": "`export` writes a strategy's controllers in this language",
        ".jpg .jpeg .gif .bmp .tif .tiff .webp .eps .ps .gv .tikz": (
            f"pictures end in {', '.join(RENDERERS)}"
        ),
        ".csv .tsv .xlsx .docx .md .ipynb .yaml .yml .cnf .smt2": "nets end in .apt or .pnml",
    }.items()
    for suffix in suffixes.split()
}
"""Endings that promise something else. They get APT like any other, and a warning."""


def save_value(value: Game | Strategy | Result, path: str) -> list[str]:
    """Returns the warnings."""
    suffix = suffix_of(path)
    if isinstance(value, Result):
        if suffix not in _PAGES or not value.game:
            raise InputError(f"{path}: a result is saved as .html; its strategy has more formats")
        warnings = keep_copy(path, [REPORT])
        write_atomically(path, render_report(value.game, value))
    elif suffix in RENDERERS:
        scene = arrange(game_figure(value) if isinstance(value, Game) else strategy_figure(value))
        warnings = [*scene.warnings, *keep_copy(path, [PICTURE])]
        write_atomically(path, RENDERERS[suffix](scene))
    else:
        warnings = keep_copy(path, NETS if isinstance(value, Game) else [STRATEGY])
        write_document(from_game(value) if isinstance(value, Game) else from_strategy(value), path)
        if suffix in _MISLEADING:
            warnings.append(f"{path} is written as APT, despite its name; {_MISLEADING[suffix]}")
    return warnings
