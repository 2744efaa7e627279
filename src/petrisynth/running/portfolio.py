"""Runs engines on one game under limits, and takes the first verdict."""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from petrisynth.engines.registry import run_engine
from petrisynth.engines.task import Task
from petrisynth.errors import InternalError
from petrisynth.model.game import Game
from petrisynth.model.result import Result, Verdict
from petrisynth.progress import Progress
from petrisynth.running.child import Child, Crash, poll
from petrisynth.running.settings import Settings

# Most games are decided within the first engine's head start, and never pay for a second.
_HEAD_START_SECONDS = 0.15
_TICK_SECONDS = 0.05
_MEMORY_TICK_SECONDS = 0.02

Listener = Callable[[dict[str, str], float], None]
"""Is told what each running engine last reported, and the seconds that have passed."""


def decide(game: Game, settings: Settings, listener: Listener | None = None) -> Result:
    race = _Race(game, settings, listener)
    try:
        result = race.run()
    finally:
        for child in race.running:
            child.stop()
    strategy = result.strategy and replace(result.strategy, game=game)
    return replace(result, strategy=strategy, seconds=race.elapsed)


def _work(engine: str, game: Game, settings: Settings, send: Callable[[object], None]) -> Result:
    return run_engine(engine, Task(game, settings.solver, settings.max_bound, Progress(send)))


class _Race:
    def __init__(self, game: Game, settings: Settings, listener: Listener | None) -> None:
        self.game, self.settings, self.listener = game, settings, listener
        self.waiting = ["bounded", "exact"] if settings.engine == "auto" else [settings.engine]
        self.running: dict[Child[Result], str] = {}
        self.status: dict[str, str] = {}
        self.undecided: list[Result] = []
        self.started = time.monotonic()

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self.started

    def run(self) -> Result:
        timeout, next_start = self.settings.timeout or float("inf"), 0.0
        tick = _MEMORY_TICK_SECONDS if self.settings.memory else _TICK_SECONDS
        while self.running or self.waiting:
            if self.waiting and (not self.running or self.elapsed >= next_start):
                self.start(self.waiting.pop(0))
                next_start = self.elapsed + _HEAD_START_SECONDS
            for child in poll(self.running, max(0, min(tick, timeout - self.elapsed))):
                result = self.result_of(child)
                if result.verdict != Verdict.UNKNOWN:
                    return result
                self.undecided.append(result)
            if self.elapsed >= timeout and (self.running or self.waiting):
                return self.unknown(f"timeout after {timeout:g} s")
            self.enforce_memory_limit()
            if self.listener:
                self.listener({e: self.status[e] for e in self.running.values()}, self.elapsed)
        return self.unknown()

    def start(self, engine: str) -> None:
        def note(news: object) -> None:
            self.status[engine] = str(news)

        self.status[engine] = "starting"
        self.running[Child(partial(_work, engine, self.game, self.settings), note)] = engine

    def result_of(self, child: Child[Result]) -> Result:
        engine, outcome = self.running.pop(child), child.outcome
        assert outcome is not None
        if not isinstance(outcome, Crash):
            return outcome
        if not outcome.lacked_memory:
            raise InternalError(f"{engine} engine: {outcome.cause}")
        return Result(Verdict.UNKNOWN, engine, reason=outcome.cause)

    def enforce_memory_limit(self) -> None:
        """The engines share the limit. The largest gives way, so the others may still finish."""
        if self.settings.memory:
            sizes = {child: child.megabytes() for child in self.running}
            if sum(sizes.values()) > self.settings.memory:
                largest = max(sizes, key=sizes.__getitem__)
                largest.stop()
                reason = f"memory limit of {self.settings.memory:g} MB reached"
                engine = self.running.pop(largest)
                self.undecided.append(Result(Verdict.UNKNOWN, engine, reason=reason))

    def unknown(self, limit: str | None = None) -> Result:
        reasons = dict.fromkeys([limit, *(result.reason for result in self.undecided)])
        return Result(
            Verdict.UNKNOWN,
            engine=None if self.settings.engine == "auto" else self.settings.engine,
            reason="; ".join(reason for reason in reasons if reason),
            bound=next((r.bound for r in reversed(self.undecided) if r.bound), None),
        )
