"""Pieces of HTML. Every argument is text, unless it is called `markup`."""

from collections.abc import Sequence
from html import escape

from petrisynth.model.phrases import printable

_MOST_ROWS = 200


def element(tag: str, text: str, kind: str = "") -> str:
    attribute = f' class="{kind}"' if kind else ""
    return f"<{tag}{attribute}>{escape(printable(text))}</{tag}>"


def note(text: str) -> str:
    return element("p", text, "note")


def table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    lines = ["".join(element("th", cell) for cell in header)]
    lines += ("".join(element("td", cell) for cell in row) for row in rows[:_MOST_ROWS])
    rest = note(f"... and {len(rows) - _MOST_ROWS:,} more rows") if len(rows) > _MOST_ROWS else ""
    return "<table>" + "".join(f"<tr>{line}</tr>" for line in lines) + "</table>" + rest


def card(title: str, *markup: str) -> str:
    return f'<section class="card">{element("h2", title)}{"".join(markup)}</section>'
