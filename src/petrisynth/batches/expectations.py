"""Known verdicts, from a table with the columns `file` and `verdict`."""

import csv
import io
import os
import unicodedata
from collections.abc import Collection, Iterator
from dataclasses import dataclass

from petrisynth.batches.discovery import MOST_LISTED, Entry
from petrisynth.errors import InputError
from petrisynth.formats.files import Identity, as_unicode, decode, identity, read_bytes
from petrisynth.formats.kinds import kind_of
from petrisynth.formats.reading import GAME_SUFFIXES
from petrisynth.model.phrases import counted, listing
from petrisynth.model.result import Verdict

_DECIDED = (Verdict.REALIZABLE.value, Verdict.UNREALIZABLE.value)
_UNDECIDED = ("open", "unknown", "error", "-", "")


@dataclass(frozen=True)
class _Row:
    line: int
    file: str
    verdict: str


class Expectations:
    def __init__(self, path: str) -> None:
        self._path, self._folder = path, os.path.dirname(os.path.realpath(path))
        self._by_file: dict[Identity, list[_Row]] = {}
        """The rows that name an existing file from the table's folder, and judge no other."""
        self._by_name: dict[str, _Row] = {}
        self._all: dict[str, _Row] = {}
        for line, row in read_table(path, required=("file", "verdict")):
            file, verdict = _comparable(row["file"]), row["verdict"].lower()
            if not row["file"]:
                if verdict:
                    raise InputError(f"{path}:{line}:1: the row has a verdict but no file")
                continue
            if verdict not in _DECIDED + _UNDECIDED:
                cause = f"the verdict '{row['verdict']}' is not {', '.join(_DECIDED)} or open"
                raise InputError(f"{path}:{line}:1: {cause}")
            if self._all.setdefault(file, _Row(line, row["file"], verdict)).verdict != verdict:
                raise InputError(f"{path}:{line}:1: '{row['file']}' has two different verdicts")
        for file, known in self._all.items():
            if found := _existing(self._folder, known.file):
                self._by_file.setdefault(identity(found), []).append(known)
            else:
                self._by_name[file] = known

    def _rows(self, entry: Entry) -> list[_Row]:
        """A row names its game from the table's folder, as on the command line, or from DIR."""
        if rows := self._by_file.get(identity(entry.file)):
            return rows
        real = os.path.realpath(entry.file)
        names = os.path.relpath(real, self._folder), real, entry.file, entry.relative
        return [row for name in names if (row := self._by_name.get(_comparable(name)))][:1]

    def contradicted(self, entry: Entry, verdict: str) -> str | None:
        """The expected verdict, if `verdict` is its opposite."""
        expected = (row.verdict for row in self._rows(entry))
        return next((each for each in expected if {each, verdict} == set(_DECIDED)), None)

    def gaps(self, entries: Collection[Entry], paths: Collection[str]) -> Iterator[str]:
        """Warnings of games without a row, and of rows that judged no game."""
        rows = {entry.file: self._rows(entry) for entry in entries}
        if unlisted := [file for file in rows if not rows[file]]:
            games = counted(len(unlisted), "game")
            yield f"{self._path} has no row for {games}: {listing(unlisted, MOST_LISTED)}"
        used = {row for found in rows.values() for row in found}
        searched = tuple(os.path.join(os.path.realpath(p), "") for p in paths if os.path.isdir(p))
        folders = {self._folder, os.getcwd(), *searched}
        folders.update(os.path.dirname(path) for path in paths)
        missing, skipped = [], []
        for row in self._all.values():
            # A line without a verdict may be a note below the table.
            if row in used or not (row.verdict or row.file.lower().endswith(GAME_SUFFIXES)):
                continue
            files = [file for folder in folders if (file := _existing(folder, row.file))]
            if not files:
                missing.append(row)
            # One table may serve many runs, so a game elsewhere is no gap.
            elif all(os.path.realpath(file).startswith(searched) for file in files):
                skipped.append(row)
        for group, cause in (missing, "is missing"), (skipped, "was not compared"):
            if group:
                names = listing((row.file for row in group), MOST_LISTED)
                subject = f"the game of {counted(len(group), 'row')}"
                yield f"{self._path}:{group[0].line}:1: {subject} {cause}: {names}"


def _existing(folder: str, name: str) -> str | None:
    plain = _comparable(name)
    spellings = name, plain, unicodedata.normalize("NFD", plain), os.fsdecode(plain.encode())
    paths = (os.path.join(folder, spelling) for spelling in spellings)
    return next(filter(os.path.isfile, paths), None)


def _comparable(file: str) -> str:
    """Spreadsheets and file systems disagree on slashes, blanks and how accents are composed."""
    plain = as_unicode(file).replace("\\", "/").replace("\xa0", " ")
    return os.path.normpath(unicodedata.normalize("NFC", plain))


def read_table(path: str, required: tuple[str, ...]) -> list[tuple[int, dict[str, str]]]:
    """The rows below the first line that names the required columns, with their line numbers."""
    data = read_bytes(path)
    kind = kind_of(data)
    if kind and kind.advice:
        raise InputError(f"{path}:1:1: the file is no table: it holds {kind.described}")
    text = decode(data, path)
    for delimiter in "\t,;":
        reader = csv.reader(io.StringIO(text), delimiter=delimiter)
        header: list[str] = []
        rows = []
        try:
            for row in reader:
                # An unclosed quote would swallow the rows below it.
                if header and any(_swallows_a_row(cell, delimiter) for cell in row):
                    raise csv.Error("a quote above is not closed, and swallows rows")
                cells = [cell.strip() for cell in row]
                if header and any(cells):
                    cells += [""] * (len(header) - len(cells))
                    rows.append((reader.line_num, dict(zip(header, cells, strict=False))))
                elif set(required) <= {cell.lower() for cell in cells}:
                    header = [cell.lower() for cell in cells]
        except csv.Error as error:
            raise InputError(f"{path}:{reader.line_num}:1: {error}") from None
        if header:
            return rows
    raise InputError(f"{path}:1:1: expected a header with the columns {' and '.join(required)}")


def _swallows_a_row(cell: str, delimiter: str) -> bool:
    lines = cell.lower().split("\n")[1:]
    return any(part.strip() in _DECIDED for line in lines for part in line.split(delimiter))
