"""Controllers as one C99 header: the runtime, with constant tables."""

import re
from collections.abc import Iterable, Iterator
from importlib.resources import files
from typing import NamedTuple

from petrisynth.controllers.commands import commanding_states
from petrisynth.controllers.distribution import Distribution, distribute
from petrisynth.controllers.programs import by_lines
from petrisynth.controllers.tables import Tables
from petrisynth.exports.names import identifiers, lasting_identifiers
from petrisynth.model.controller import Controller, Move

_LONGEST_LITERAL = 4_095
"""What C99 promises for a string."""


class _Row(NamedTuple):
    """The fields of `plant_move`."""

    event: int
    meeting: int
    is_command: int
    signal: int
    first_heard: int
    last_heard: int
    target: int


def format_c(distribution: Distribution, stem: str) -> str:
    """All names start with the `stem` of the file's, so that one program can have several."""
    [prefix] = identifiers("", [stem])
    runtime = files("petrisynth.exports").joinpath("runtime.h").read_text(encoding="utf-8")
    prefixes = {"plant": prefix, "PLANT": prefix.upper()}
    runtime = re.sub(r"(plant|PLANT)(?=_)", lambda match: prefixes[match[0]], runtime)
    tables = _CTables(distribution, prefix)
    parts = {"types": tables.types(), "tables": tables.tables(), "demo": tables.demo()}
    return re.sub(r"/\* <(\w+)> \*/", lambda match: "\n".join([*parts[match[1]], ""]), runtime)


class _CTables:
    def __init__(self, distribution: Distribution, prefix: str) -> None:
        # A program has no model of the plant, by which to tell what cannot be next.
        refined = distribute(by_lines(distribution.strategy))
        self._prefix, self._tables = prefix, Tables(refined)
        self._commanding = commanding_states(refined.strategy)
        controllers = self._tables.controllers
        self._players = {name: number for number, name in enumerate(controllers)}
        self._meetings = {key: number for number, key in enumerate(self._tables.meetings)}
        self._events: dict[str, int] = {}
        states = ((name, s) for name, each in controllers.items() for s in (None, *each.states))
        self._states = {state: number for number, state in enumerate(states)}
        self._rows: list[list[_Row]] = [[] for _ in self._states]
        self._heard: list[tuple[int, int]] = []
        for name, controller in controllers.items():
            for move, event in zip(controller.moves, self._tables.events(controller), strict=True):
                self._rows[self._states[name, move.source]].append(
                    self._row(controller, move, event)
                )

    def _row(self, controller: Controller, move: Move, event: str) -> _Row:
        first = len(self._heard)
        self._heard += ((self._players[sender], signal) for sender, signal in move.hears.items())
        return _Row(
            event=self._events.setdefault(event, len(self._events)),
            meeting=self._meetings[move.meeting.id],
            is_command=int(move.source in self._commanding),
            signal=move.says or 0,
            first_heard=first,
            last_heard=len(self._heard),
            target=self._states[controller.name, move.target],
        )

    def types(self) -> Iterator[str]:
        largest = max(len(self._states), sum(map(len, self._rows)), len(self._heard))
        bits = next(bits for bits in (8, 16, 32) if largest < 2**bits)
        yield f"typedef uint{bits}_t {self._prefix}_number;\n"
        upper = self._prefix.upper()
        for kind, names in ("PLAYER", self._players), ("EVENT", self._events):
            words = lasting_identifiers(f"{upper}_{kind}_", names, ascii_only=True).values()
            yield from ("enum {", *(f"    {word}," for word in words), f"    {upper}_{kind}S", "};")

    def tables(self) -> Iterator[str]:
        controllers, firsts = self._tables.controllers.items(), [0]
        for rows in self._rows:
            firsts.append(firsts[-1] + len(rows))
        starts = (self._states[name, controller.initial] for name, controller in controllers)
        moves = [row for rows in self._rows for row in rows]
        # C has no empty arrays, so some end with a spare entry.
        yield self._array("number", "starts", map(str, [*starts, 0]))
        yield self._array("number", "first_move", map(str, firsts))
        yield self._array("move", "moves", map(_braced, [*moves, [0] * len(_Row._fields)]))
        yield self._array("heard", "hears", map(_braced, [*self._heard, (0, 0)]))

    def demo(self) -> Iterator[str]:
        guests, meetings = list[int](), []
        for meeting in self._tables.meetings.values():
            first = len(guests)
            guests += (self._players[name] for name in meeting.party + meeting.wakes)
            bounds = first, first + len(meeting.party), len(guests)
            meetings.append(_braced([_literal(meeting.action), *bounds]))
        yield f"enum {{ {self._prefix.upper()}_MEETINGS = {len(meetings)} }};"
        yield self._array("number", "guests", map(str, [*guests, 0]))
        yield self._array("meeting", "meetings", [*meetings, '{"", 0, 0, 0}'])

    def _array(self, kind: str, name: str, entries: Iterable[str]) -> str:
        lines = "".join(f"    {entry},\n" for entry in entries)
        return f"static const {self._prefix}_{kind} {self._prefix}_{name}[] = {{\n{lines}}};"


def _braced(fields: Iterable[object]) -> str:
    return f"{{{', '.join(map(str, fields))}}}"


def _literal(text: str) -> str:
    """Octal escapes keep out quotes, trigraphs and the ends of comments."""
    data = text.encode(errors="replace")
    if len(data) > _LONGEST_LITERAL:
        return "(const char[])" + _braced(f"'\\{byte:03o}'" for byte in (*data, 0))
    escaped = re.sub(rb"[^\w ]", lambda match: b"\\%03o" % match[0][0], data)
    return f'"{escaped.decode()}"'
