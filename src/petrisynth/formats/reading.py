"""Reads a net file, whatever its format."""

import os
import re

from petrisynth.formats.apt_reader import parse_apt
from petrisynth.formats.document import Document
from petrisynth.formats.files import decode, read_bytes

GAME_SUFFIXES = (".apt", ".pnml")

_XML_START = re.compile(r"[\s\u200b\u2060]*+<")
_XML_ENCODING = re.compile(rb"""\s*+<\?xml[^>]*?encoding\s*=\s*["']([\w.-]+)""", re.IGNORECASE)


def read_document(path: str | os.PathLike[str]) -> Document:
    return parse_document(read_bytes(path), os.fspath(path))


def parse_document(data: bytes, source: str) -> Document:
    """The content decides the format, so that standard input and misnamed files work."""
    declared = _XML_ENCODING.match(data[:200])
    text = decode(data, source, declared[1].decode() if declared else None)
    if _XML_START.match(text):
        from petrisynth.formats.pnml.reader import parse_pnml

        return parse_pnml(text, source)
    return parse_apt(text, source)
