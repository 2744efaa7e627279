"""Which games each suite runs."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

SUITES = ("corpus", "frontier", "scaling", "startup")
STARTUP_REPEATS = 11
FRONTIER_MEGABYTES = 2048
_BISECTIONS = 3

_CORPUS_PARAMETERS = {
    "AS": "2 3 4 5 6 7 8 10 12",
    "CA": "2 3 4 5",
    "CM": "2-1 2-2 2-4 2-6 3-2 3-3 3-5 4-2 4-3 4-4 5-2 5-3 5-4 5-5 6-3 6-5 6-6"
    " 8-7 8-8 10-9 10-10 12-6",
    "CS": "1 2 3 4 5 6 8 12",
    "DR": "2 3 4 5 6 8 12",
    "DW": "2 4 6 8 10 12 14 16 18 20 30 40 60",
    "DWs": "2 4 6 8 10 12 14 16 18 20 30 40 60",
    "JP": "2 3 4 5 6 7 8 9 10 11 12 20",
    "PD": "1-1 1-2 1-3 1-5 2-1 2-2 2-3 2-4 3-1 3-2 3-3 3-4 4-1 4-2 4-3 4-4 5-4",
    "PH": "2 3 4 5 6 8",
    "PL": "1 2 3 4 5 6 8",
    "RC": "3-1 4-2",
    "SR": "2-1 2-2 2-3 2-4 3-1 3-2 3-3 3-4 4-1 4-2 4-3 5-1 5-2 6-2",
    "WD": "2 3 4 5 6 8 20",
    "WM": "2 3 4 5 6 8",
}


def fixed_games(suite: str, corpus: Iterable[str]) -> list[str]:
    if suite == "startup":
        return ["alarm"]
    if suite == "scaling":
        return [f"DW-{clerks}" for clerks in (20, 40, 60, 100, 140, 200)]
    generated = [
        f"{code}-{p}" for code, listed in _CORPUS_PARAMETERS.items() for p in listed.split()
    ]
    return list(corpus) or generated


@dataclass(frozen=True)
class Line:
    """The members of a family along which the frontier suite grows n, beginning at `start`."""

    pattern: str
    start: int

    def member(self, n: int) -> str:
        return self.pattern.replace("(n+1)", str(n + 1)).replace("n", str(n))


# Every line is realizable from n = 2 on, so each run also builds and checks a strategy.
_LEAST = 2
LINES = (
    Line("AS-n", 8),
    Line("CA-n", 4),
    Line("CM-(n+1)-n", 8),
    Line("CS-n", 16),
    Line("DR-n", 8),
    Line("DW-n", 64),
    Line("DWs-n", 64),
    Line("JP-n", 16),
    Line("PD-n-n", 4),
    Line("PH-n", 16),
    Line("PL-n", 8),
    Line("RC-n-2", 4),
    Line("SR-n-2", 4),
    Line("WD-n", 16),
    Line("WM-n", 64),
)


def largest_decided(start: int, decides: Callable[[int], bool]) -> tuple[int | None, int]:
    """Doubles n until it fails, then bisects. The largest n decided and the least that was not."""
    reached, failed = _LEAST - 1, start
    while decides(failed):
        reached, failed = failed, 2 * failed
    for _ in range(_BISECTIONS):
        middle = (reached + failed) // 2
        if middle == reached:
            break
        if decides(middle):
            reached = middle
        else:
            failed = middle
    return reached if reached >= _LEAST else None, failed
