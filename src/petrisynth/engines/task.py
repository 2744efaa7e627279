"""What an engine is given."""

from dataclasses import dataclass, field

from petrisynth.logic.backend import open_backend
from petrisynth.logic.formula import Formula
from petrisynth.model.game import Game
from petrisynth.progress import Progress


@dataclass(frozen=True)
class Task:
    game: Game
    solver: str = "cadical"
    max_bound: int | None = None
    progress: Progress = field(default_factory=Progress)
    small_first: bool = True
    """A large stock may be tried on a small scale, which in rare cases is the harder game."""

    def formula(self) -> Formula:
        return Formula(open_backend(self.solver), self.progress)


class GaveUpError(Exception):
    """The engine ends without a verdict. The message is the reason."""
