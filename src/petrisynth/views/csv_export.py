"""Results as a table for spreadsheets."""

import csv
import io
import unicodedata
from collections.abc import Iterable

from petrisynth.model.phrases import printable
from petrisynth.views.records import Record
from petrisynth.views.words import violations

_COLUMNS = (
    *("file", "verdict", "expected", "engine", "seconds", "bound"),
    *("places", "transitions", "minimal", "violations", "reason", "left_waiting"),
)


def format_csv(records: Iterable[Record]) -> str:
    text = io.StringIO()
    text.write(",".join(_COLUMNS) + "\r\n")
    # Quotes keep a cell whole where a spreadsheet splits at semicolons too.
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    for record in records:
        row = record | record.get("strategy", {}) | {"violations": violations(record)}
        row["left_waiting"] = ", ".join(record.get("left_waiting", ()))
        writer.writerow(_cell(row.get(column)) for column in _COLUMNS)
    return text.getvalue()


def _cell(value: object) -> str | float:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return value
    text = printable(str(value or ""))
    # Spreadsheets skip leading spaces, and some read full-width signs as the plain ones.
    is_formula = unicodedata.normalize("NFKC", text).lstrip().startswith(("=", "+", "-", "@"))
    return f"'{text}" if is_formula else text
