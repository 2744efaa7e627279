"""Synthesis of distributed controllers from Petri games.

The names below are the public API. Everything in the subpackages is internal.
"""

from petrisynth.api import check, load, save, solve
from petrisynth.errors import InputError, InternalError
from petrisynth.model.game import Game
from petrisynth.model.result import CheckResult, Confusion, Play, Result, Verdict, Violation
from petrisynth.model.strategy import Strategy

__all__ = [
    "CheckResult",
    "Confusion",
    "Game",
    "InputError",
    "InternalError",
    "Play",
    "Result",
    "Strategy",
    "Verdict",
    "Violation",
    "check",
    "load",
    "save",
    "solve",
]
