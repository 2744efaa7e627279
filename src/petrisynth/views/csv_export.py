"""Results as a table for spreadsheets."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterable

from petrisynth.formats.files import as_unicode
from petrisynth.model.phrases import printable
from petrisynth.views.records import Record
from petrisynth.views.words import violations

_COLUMNS = (
    *("file", "verdict", "expected", "engine", "seconds", "bound"),
    *("places", "transitions", "minimal", "violations", "reason", "left_waiting", "warnings"),
)
# Control characters, and those that turn the direction of the text around.
_UNSHOWABLE = "[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]"


def format_csv(records: Iterable[Record]) -> str:
    text = io.StringIO()
    text.write(",".join(_COLUMNS) + "\r\n")
    # Quotes keep a cell whole where a spreadsheet splits at semicolons too.
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    for record in records:
        row = record | record.get("strategy", {}) | {"violations": violations(record)}
        row["left_waiting"] = ", ".join(record.get("left_waiting", ()))
        row["warnings"] = "; ".join(record.get("warnings", ()))
        writer.writerow(_cell(row.get(column)) for column in _COLUMNS)
    table = text.getvalue()
    # Without the byte-order mark, Excel reads a legacy code page. ASCII is the same in those.
    return table if table.isascii() else "\ufeff" + table


def _cell(value: object) -> str | float:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return value
    text = re.sub(_UNSHOWABLE, lambda match: printable(match[0]), as_unicode(str(value or "")))
    # Spreadsheets skip leading spaces, and some read full-width signs as the plain ones.
    is_formula = unicodedata.normalize("NFKC", text).lstrip().startswith(("=", "+", "-", "@"))
    return f"'{text}" if is_formula else text
