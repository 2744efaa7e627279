"""Pictures for a page or a notebook, where a huge one would only be in the way."""

from petrisynth.views.pictures.figure import Figure
from petrisynth.views.pictures.scene import MAX_DOT_SIZE, arrange
from petrisynth.views.pictures.svg import format_svg


def inline_svg(figure: Figure) -> str | None:
    return format_svg(arrange(figure)) if figure.size <= MAX_DOT_SIZE else None
