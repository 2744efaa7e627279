"""A scene in the format that a file's ending names."""

from collections.abc import Callable

from petrisynth.errors import InputError
from petrisynth.views.pictures.graphviz import GraphvizError, run_graphviz
from petrisynth.views.pictures.net_dot import format_dot
from petrisynth.views.pictures.scene import Scene
from petrisynth.views.pictures.svg import format_svg
from petrisynth.views.pictures.tikz import format_tikz

_SECONDS = 60
_DPI = 144
_MOST_PIXELS_A_SIDE = 8000


def _pdf(scene: Scene) -> bytes:
    return _painted(format_dot(scene), "pdf")


def _png(scene: Scene) -> bytes:
    dpi = min(_DPI, 72 * _MOST_PIXELS_A_SIDE / max(scene.width, scene.height))
    return _painted(format_dot(scene, dpi), "png")


def _painted(source: str, output: str) -> bytes:
    try:
        return run_graphviz("nop2", output, [source], _SECONDS)[0]
    except GraphvizError as error:
        raise InputError(
            f"no {output.upper()} is drawn. {error}. It takes the wheel of pygraphviz 2 "
            "(pip install --only-binary pygraphviz 'pygraphviz>=2'); .svg, .dot and .tex do not"
        ) from None


RENDERERS: dict[str, Callable[[Scene], str | bytes]] = {
    ".svg": format_svg,
    ".pdf": _pdf,
    ".png": _png,
    ".dot": format_dot,
    ".tex": format_tikz,
}
