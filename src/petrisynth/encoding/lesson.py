"""What the unfolding engine has learnt from one lost play."""

from dataclasses import dataclass

from petrisynth.encoding.scenario import Scenario
from petrisynth.model.result import Violation


@dataclass(frozen=True)
class Lesson:
    """Clauses that every winning strategy satisfies. They bind while `guard` is assumed."""

    guard: int
    violation: Violation
    detail: str
    conditions: tuple[int, ...]
    """Concurrent conditions that lose together, unless the lesson is a scenario."""
    scenario: Scenario | None = None
