"""Printing. Names come from files, so nothing in them may steer the terminal."""

import json
import os
import sys
import unicodedata
from collections.abc import Iterable
from enum import IntEnum

from petrisynth.model.phrases import printable
from petrisynth.views.records import Record


class Exit(IntEnum):
    OK = 0
    LOSES = 1
    BAD_INPUT = 2
    UNKNOWN = 3
    INTERNAL = 4
    INTERRUPTED = 130


def worst(statuses: Iterable[Exit]) -> Exit:
    order = Exit.OK, Exit.UNKNOWN, Exit.BAD_INPUT, Exit.LOSES, Exit.INTERNAL
    return max(statuses, key=order.index, default=Exit.OK)


def columns(text: str) -> int:
    """How wide printable text is on a terminal."""
    if text.isascii():
        return len(text)
    visible = (c for c in text if not unicodedata.combining(c))
    return sum(2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in visible)


def say(*lines: str) -> None:
    status("")
    print("\n".join(map(printable, lines)), flush=True)


def say_json(record: Record) -> None:
    say(json.dumps(record))


def complain(kind: str, *messages: str) -> None:
    status("")
    for message in messages:
        print(f"{kind}: {printable(message)}", file=sys.stderr, flush=True)


class _StatusLine:
    """One line at the bottom of a terminal, rewritten in place. Files never see it."""

    def __init__(self) -> None:
        self._shown = ""

    def __call__(self, text: str) -> None:
        if text != self._shown and sys.stderr.isatty() and os.environ.get("TERM") != "dumb":
            width = os.get_terminal_size(sys.stderr.fileno()).columns or 80
            # A line that wraps cannot be rewritten.
            line = printable(text)[:width]
            while columns(line) >= width:
                line = line[:-1]
            sys.stderr.write("\r\x1b[K" + line)
            sys.stderr.flush()
            self._shown = text


status = _StatusLine()
