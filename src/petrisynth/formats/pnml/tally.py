"""Adds tokens to arcs and markings, within the limits."""

from petrisynth.formats.document import MAX_TOKENS, MAX_TOTAL_TOKENS, Tokens
from petrisynth.formats.pnml.markup import Element


class Tally:
    def __init__(self) -> None:
        self._total = 0

    def add(self, tokens: Tokens, place: str, count: int, element: Element) -> None:
        if count:
            tokens[place] = tokens.get(place, 0) + count
            self._total += count
            if tokens[place] > MAX_TOKENS:
                raise element.error(f"more than the limit of {MAX_TOKENS:,} tokens")
            if self._total > MAX_TOTAL_TOKENS:
                raise element.error(f"more than {MAX_TOTAL_TOKENS:,} tokens in one file")
