"""How a game is to be solved."""

from dataclasses import dataclass

from petrisynth.errors import InputError
from petrisynth.logic.backend import SOLVERS

ENGINES = ("auto", "bounded", "exact", "unfolding", "symbolic")

DEFAULT_TIMEOUT = 120.0
"""Seconds for a search that need never end, if the user sets no limit."""


@dataclass(frozen=True)
class Settings:
    engine: str = "auto"
    solver: str = "cadical"
    max_bound: int | None = None
    timeout: float | None = None
    memory: float | None = None
    minimize: bool = False

    def __post_init__(self) -> None:
        for kind, name, known in ("engine", self.engine, ENGINES), ("solver", self.solver, SOLVERS):
            if name not in known:
                raise InputError(f"unknown {kind} '{name}'; choose from {', '.join(known)}")
        limits = {"bound": self.max_bound, "timeout": self.timeout, "memory limit": self.memory}
        for kind, limit in limits.items():
            if limit is not None and not limit > 0:
                raise InputError(f"the {kind} must be positive, not {limit}")
