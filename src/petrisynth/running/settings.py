"""How a game is to be solved."""

from dataclasses import dataclass, field

from petrisynth.engines.registry import SOLVE_BY_ENGINE
from petrisynth.errors import InputError
from petrisynth.logic.backend import SOLVERS
from petrisynth.sketches.syntax import Sketch

ENGINES = ("auto", *SOLVE_BY_ENGINE)

DEFAULT_TIMEOUT = 120.0
"""Seconds for a search that need never end, if the user sets no limit."""


@dataclass(frozen=True)
class Limits:
    timeout: float | None = None
    memory: float | None = None

    def __post_init__(self) -> None:
        for kind, limit in ("timeout", self.timeout), ("memory limit", self.memory):
            if limit is not None and not limit > 0:
                raise InputError(f"the {kind} must be positive, not {limit}")

    @property
    def out_of_memory(self) -> str:
        return f"memory limit of {self.memory:g} MB reached"


@dataclass(frozen=True)
class Settings:
    engine: str = "auto"
    solver: str = "cadical"
    max_bound: int | None = None
    limits: Limits = field(default_factory=Limits)
    minimize: bool = False
    sketch: Sketch | None = None

    def __post_init__(self) -> None:
        for kind, name, known in ("engine", self.engine, ENGINES), ("solver", self.solver, SOLVERS):
            if name not in known:
                raise InputError(f"unknown {kind} '{name}'; choose from {', '.join(known)}")
        if self.max_bound is not None and not self.max_bound > 0:
            raise InputError(f"the bound must be positive, not {self.max_bound}")
