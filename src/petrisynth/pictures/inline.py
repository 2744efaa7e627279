"""Pictures for a page or a notebook, where a huge one would only be in the way."""

from petrisynth.pictures.figure import Figure
from petrisynth.pictures.scene import MAX_DOT_SIZE, arrange
from petrisynth.pictures.svg import format_svg


def inline_svg(figure: Figure) -> str | None:
    return format_svg(arrange(figure)) if figure.size <= MAX_DOT_SIZE else None
