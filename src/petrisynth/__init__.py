"""Synthesis of distributed controllers from Petri games.

These names are the public API. Everything else is internal.
"""

from petrisynth.api import check, distribute, export, load, loads, save, solve
from petrisynth.builder import Builder, Channel, Counter, Player, State, StateSet, Step
from petrisynth.errors import InputError, InternalError
from petrisynth.model.controller import Controller, Meeting, Move
from petrisynth.model.game import Game
from petrisynth.model.result import CheckResult, Confusion, Play, Result, Verdict, Violation
from petrisynth.model.strategy import Strategy

__all__ = [
    "Builder",
    "Channel",
    "CheckResult",
    "Confusion",
    "Controller",
    "Counter",
    "Game",
    "InputError",
    "InternalError",
    "Meeting",
    "Move",
    "Play",
    "Player",
    "Result",
    "State",
    "StateSet",
    "Step",
    "Strategy",
    "Verdict",
    "Violation",
    "check",
    "distribute",
    "export",
    "load",
    "loads",
    "save",
    "solve",
]
