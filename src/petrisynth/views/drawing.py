"""From a file of any kind to its picture."""

import os

from petrisynth.errors import InputError
from petrisynth.formats.controllers import compose, controller_paths
from petrisynth.formats.files import write_atomically
from petrisynth.formats.inspection import inspect
from petrisynth.formats.kinds import PICTURE
from petrisynth.formats.patterns import Patterns
from petrisynth.formats.reading import read_document
from petrisynth.formats.replacing import output_suffix, refuse_replacing
from petrisynth.views.pictures.figure import Figure, controllers_figure, document_figure
from petrisynth.views.pictures.rendering import RENDERERS
from petrisynth.views.pictures.scene import arrange
from petrisynth.views.terminal import complain


def draw(file: str, patterns: Patterns, output: str) -> None:
    suffix = output_suffix(output, RENDERERS)
    files = controller_paths(file) if os.path.isdir(file) else [file]
    refuse_replacing(output, [PICTURE], files)
    if os.path.isdir(file):
        figure = _controllers(file, files, patterns)
    else:
        found = inspect(file, patterns)
        complain("warning", *found.warnings)
        figure = document_figure(found.document, found.game)
    try:
        scene = arrange(figure)
        picture = RENDERERS[suffix](scene)
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    complain("warning", *(f"{file}: {warning}" for warning in scene.warnings))
    write_atomically(output, picture)


def _controllers(directory: str, files: list[str], patterns: Patterns) -> Figure:
    documents = [read_document(path) for path in files]
    # A pattern need only match in one file, so it is applied to the union.
    union = compose(documents)
    union.source = directory
    patterns.apply(union)
    for path, document in zip(files, documents, strict=True):
        document.name = document.name or os.path.basename(path).partition(".")[0]
        document.places = {name: union.places[name] for name in document.places}
    return controllers_figure(documents)
