"""Which games each suite runs."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

STARTUP_REPEATS = 11
FRONTIER_MEGABYTES = 2048
_AIM, _NEAR_ENOUGH = 0.8, 0.6  # shares of the time limit
_MOST_FAILURES = 2

_CORPUS_PARAMETERS = {
    "AS": "2 3 4 5 6 7 8 10 12",
    "CA": "2 3 4 5",
    "CM": "2-1 2-2 2-4 2-6 3-2 3-3 3-5 4-2 4-3 4-4 5-2 5-3 5-4 5-5 6-3 6-5 6-6"
    " 8-7 8-8 10-9 10-10 12-6",
    "CS": "1 2 3 4 5 6 8 12",
    "DR": "2 3 4 5 6 8 12",
    "DW": "2 4 6 8 10 12 14 16 18 20 30 40 60",
    "DWs": "2 4 6 8 10 12 14 16 18 20 30 40 60",
    "EB": "1-1 2-2 3-3",
    "JP": "2 3 4 5 6 7 8 9 10 11 12 20",
    "PD": "1-1 1-2 1-3 1-5 2-1 2-2 2-3 2-4 3-1 3-2 3-3 3-4 4-1 4-2 4-3 4-4 5-4",
    "PH": "2 3 4 5 6 8",
    "PL": "1 2 3 4 5 6 8",
    "RC": "3-1 4-2",
    "SR": "2-1 2-2 2-3 2-4 3-1 3-2 3-3 3-4 4-1 4-2 4-3 5-1 5-2 6-2",
    "WD": "2 3 4 5 6 8 20",
    "WM": "2 3 4 5 6 8",
}
_PROTOCOL_PARAMETERS = {
    "commit": "2 3 4 6 8 12 2-1 3-1 6-1",
    "election": "2 3 4 6 8",
    "generals": "1 3 6 10",
    "track": "2 3 4 6 10 16",
}
_DUTY_PARAMETERS = {
    "arbiter": "2 3 6 12",
    "broadcast": "2 4 12 2-1 4-1 8-1",
    "channel": "1 2 4 1-0 2-0",
    "election": "2-0 3-0 4-0",
    "lights": "2 4 16 2-0 4-0 8-0",
    "line": "2 3 8",
    "track": "2-1 3-1 5-1",
}


_FIXED = {
    "duties": _DUTY_PARAMETERS,
    "large": {"DW": "100", "JP": "24", "CS": "32", "SR": "6-2", "PH": "150", "AS": "24"},
    "peer": {
        "AS": "5",
        "CM": "2-6 3-5 4-4 6-3",
        "DW": "20",
        "JP": "11 12",
        "PD": "2-3 3-2",
        "RC": "4-2",
        "WD": "8",
    },
    "pigeonhole": {"CM": "11-11 14-14 16-15"},
    "plants": {
        "stream": "40 100 200 400",
        "cluster": "64 160 320 640",
        "factory": "12 30 60 120",
        "cells": "2 6 25 50",
        "lift": "4 8",
        "yard": "4 12",
    },
    "local": {"shop": "3 6 12 16", "belt": "4 8 20"},
    "protocols": _PROTOCOL_PARAMETERS,
    "scaling": {"DW": "20 50 100 200"},
}
SUITES = sorted([*_FIXED, "corpus", "frontier", "startup"])


def _members(parameters: dict[str, str]) -> list[str]:
    return [f"{code}-{p}" for code, listed in parameters.items() for p in listed.split()]


def fixed_games(suite: str, corpus: Iterable[str]) -> list[str]:
    if suite == "startup":
        return ["alarm"]
    if suite in _FIXED:
        return _members(_FIXED[suite])
    return list(corpus) or _members(_CORPUS_PARAMETERS)


@dataclass(frozen=True)
class Series:
    """The members of a family along which the frontier suite grows n, beginning at `start`."""

    pattern: str
    start: int

    def member(self, n: int) -> str:
        return self.pattern.replace("-(n+1)", f"-{n + 1}").replace("-n", f"-{n}")


# Each series but the generals' is realizable from n = 2 on, so a run also checks a strategy.
_LEAST = 2
SERIES = (
    Series("AS-n", 16),
    Series("CA-n", 6),
    Series("CM-(n+1)-n", 12),
    Series("CS-n", 24),
    Series("DR-n", 12),
    Series("DW-n", 64),
    Series("DWs-n", 64),
    Series("EB-n-n", 8),
    Series("JP-n", 16),
    Series("PD-n-n", 4),
    Series("PH-n", 64),
    Series("PL-n", 16),
    Series("RC-n-2", 10),
    Series("SR-n-2", 4),
    Series("WD-n", 64),
    Series("WM-n", 256),
    Series("commit-n", 6),
    Series("election-n", 4),
    Series("generals-n", 6),
    Series("track-n", 64),
    Series("arbiter-n", 28),
    Series("broadcast-n", 18),
    Series("channel-n", 64),
    Series("election-n-0", 4),
    Series("lights-n", 40),
    Series("line-n", 128),
    Series("track-n-1", 28),
    Series("stream-n", 400),
    Series("cluster-n", 640),
    Series("factory-n", 120),
    Series("shop-n", 12),
    Series("belt-n", 20),
    Series("cells-n", 50),
    Series("lift-n", 8),
    Series("yard-n", 12),
)


def largest_decided(
    start: int, load: Callable[[int], float | None]
) -> tuple[int | None, int | None]:
    """The largest n that was decided, and the least that was not, if one was tried.

    `load` gives the share of the time limit that a member used, or None if it failed. Runs near
    the limit are slow, so each step aims just below it, by the growth seen so far.
    """
    loads: dict[int, float] = {}
    failed: list[int] = []
    n = start
    while len(failed) < _MOST_FAILURES and n >= _LEAST and n not in (*loads, *failed):
        share = load(n)
        if share is None:
            failed.append(n)
        else:
            loads[n] = share
            if share >= _NEAR_ENOUGH:
                break
        n = (max(loads, default=0) + min(failed)) // 2 if failed else _next_size(loads)
    return max(loads, default=None), min(failed, default=None)


def _next_size(loads: dict[int, float]) -> int:
    *smaller, n = loads
    factor = 2.0
    if smaller:
        degree = math.log(loads[n] / loads[smaller[-1]]) / math.log(n / smaller[-1])
        factor = min(factor, (_AIM / loads[n]) ** (1 / max(degree, 1.0)))
    return max(n + 1, int(n * factor))
