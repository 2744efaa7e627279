"""How a game is to be solved."""

from petrisynth.errors import InputError
from petrisynth.logic.backend import SOLVERS
from petrisynth.model.values import field, value
from petrisynth.running.limits import Limits

ENGINES = ("auto", "bounded", "exact", "unfolding", "symbolic")

DEFAULT_TIMEOUT = 120.0
"""Seconds for a search that need never end, if the user sets no limit."""


@value
class Settings:
    engine: str = "auto"
    solver: str = "cadical"
    max_bound: int | None = None
    limits: Limits = field(default_factory=Limits)
    minimize: bool = False

    def __post_init__(self) -> None:
        for kind, name, known in ("engine", self.engine, ENGINES), ("solver", self.solver, SOLVERS):
            if name not in known:
                raise InputError(f"unknown {kind} '{name}'; choose from {', '.join(known)}")
        if self.max_bound is not None and not self.max_bound > 0:
            raise InputError(f"the bound must be positive, not {self.max_bound}")
