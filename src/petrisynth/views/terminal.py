"""Printing. Names come from files, so nothing in them may steer the terminal."""

import errno
import json
import os
import sys
import unicodedata
from collections.abc import Iterable
from enum import IntEnum

from petrisynth.errors import InputError
from petrisynth.model.phrases import printable
from petrisynth.views.records import Record

_unread: set[str] = set()


class Exit(IntEnum):
    OK = 0
    LOSES = 1
    BAD_INPUT = 2
    UNKNOWN = 3
    INTERNAL = 4
    INTERRUPTED = 130
    CLOSED_PIPE = 141


class ClosedPipeError(Exception):
    """Nobody reads the output any more, and nothing else was asked for."""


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
    write("".join(f"{printable(line)}\n" for line in lines))


def say_json(record: Record) -> None:
    say(json.dumps(record))


def complain(kind: str, *messages: str) -> None:
    status("")
    for message in messages:
        write(f"{kind}: {printable(message)}\n", "stderr")


def write(text: str, name: str = "stdout") -> None:
    """A reader who has left, such as `head`, does not stop the work or change its status."""
    stream = getattr(sys, name)
    try:
        if stream:
            stream.write(text)
            stream.flush()
    except OSError as error:
        # Python flushes once more at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        _unread.add(name)
        # Windows calls a closed pipe an invalid argument.
        if name == "stdout" and error.errno not in (errno.EPIPE, errno.EINVAL):
            raise InputError(f"cannot write the output: {error.strerror}") from None


def is_unread() -> bool:
    return "stdout" in _unread


class _StatusLine:
    """One line at the bottom of a terminal, rewritten in place. Files never see it."""

    def __init__(self) -> None:
        self._shown = ""

    def __call__(self, text: str) -> None:
        is_new = text != self._shown
        if is_new and sys.stderr and sys.stderr.isatty() and os.environ.get("TERM") != "dumb":
            width = os.get_terminal_size(sys.stderr.fileno()).columns or 80
            # A line that wraps cannot be rewritten.
            line = printable(text)[:width]
            while columns(line) >= width:
                line = line[:-1]
            sys.stderr.write("\r\x1b[K" + line)
            sys.stderr.flush()
            self._shown = text


status = _StatusLine()
