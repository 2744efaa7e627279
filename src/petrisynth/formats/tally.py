"""Adds tokens to arcs and markings, within the limits."""

from collections.abc import Callable

from petrisynth.formats.document import MAX_TOKENS, MAX_TOTAL_TOKENS, Tokens


class Tally:
    def __init__(self) -> None:
        self._total = 0

    def add(
        self, tokens: Tokens, place: str, count: int, error: Callable[[str], Exception]
    ) -> None:
        if count:
            tokens[place] = tokens.get(place, 0) + count
            if tokens[place] > MAX_TOKENS:
                raise error(f"more than the limit of {MAX_TOKENS:,} tokens")
            self.count(count, error)

    def count(self, tokens: int, error: Callable[[str], Exception]) -> None:
        self._total += tokens
        if self._total > MAX_TOTAL_TOKENS:
            raise error(f"more than {MAX_TOTAL_TOKENS:,} tokens in one file")
