"""Known verdicts, from a table with the columns `file` and `verdict`."""

import csv
import io
import os
import unicodedata

from petrisynth.batches.discovery import Entry
from petrisynth.errors import InputError
from petrisynth.formats.files import decode, read_bytes
from petrisynth.model.result import Verdict

_DECIDED = (Verdict.REALIZABLE.value, Verdict.UNREALIZABLE.value)
_UNDECIDED = ("open", "unknown", "error", "-", "")


class Expectations:
    def __init__(self, path: str) -> None:
        self._folder = os.path.dirname(os.path.realpath(path))
        self._verdicts: dict[str, str] = {}
        for line, row in read_table(path, required=("file", "verdict")):
            file, verdict = _comparable(row["file"]), row["verdict"].lower()
            if not row["file"]:
                if verdict:
                    raise InputError(f"{path}:{line}:1: the row has a verdict but no file")
                continue
            if verdict not in _DECIDED + _UNDECIDED:
                cause = f"the verdict '{row['verdict']}' is not {', '.join(_DECIDED)} or open"
                raise InputError(f"{path}:{line}:1: {cause}")
            if self._verdicts.setdefault(file, verdict) != verdict:
                raise InputError(f"{path}:{line}:1: '{row['file']}' has two different verdicts")

    def _row(self, entry: Entry) -> str | None:
        """A row names its game from the table's folder, as on the command line, or from DIR."""
        real = os.path.realpath(entry.file)
        names = os.path.relpath(real, self._folder), real, entry.file, entry.relative
        found = (self._verdicts.get(_comparable(name)) for name in names)
        return next((verdict for verdict in found if verdict is not None), None)

    def lists(self, entry: Entry) -> bool:
        return self._row(entry) is not None

    def contradicted(self, entry: Entry, verdict: str) -> str | None:
        """The expected verdict, if `verdict` is its opposite."""
        expected = self._row(entry)
        return expected if {expected, verdict} == set(_DECIDED) else None


def _comparable(file: str) -> str:
    """Spreadsheets and file systems disagree on slashes, blanks and how accents are composed."""
    plain = file.replace("\\", "/").replace("\xa0", " ")
    return os.path.normpath(unicodedata.normalize("NFC", plain))


def read_table(path: str, required: tuple[str, ...]) -> list[tuple[int, dict[str, str]]]:
    """The rows below the first line that names the required columns, with their line numbers."""
    text = decode(read_bytes(path), path)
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
