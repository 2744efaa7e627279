"""Reads a net file, whatever its format."""

import os

from petrisynth.formats.apt_reader import parse_apt
from petrisynth.formats.document import Document
from petrisynth.formats.files import decode, read_bytes

GAME_SUFFIXES = (".apt",)


def read_document(path: str | os.PathLike[str]) -> Document:
    return parse_document(read_bytes(path), os.fspath(path))


def parse_document(data: bytes, source: str) -> Document:
    return parse_apt(decode(data, source), source)
