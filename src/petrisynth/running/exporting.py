"""From a strategy that a user hands in to its controllers, in the language that a name asks for."""

import os
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from petrisynth.checker.exclusion import overlaps
from petrisynth.checker.judge import Judge
from petrisynth.controllers.distribution import Distribution, distribute
from petrisynth.errors import InputError
from petrisynth.exports.as_c import format_c
from petrisynth.exports.as_json import format_json
from petrisynth.exports.as_promela import format_promela
from petrisynth.exports.as_python import format_python
from petrisynth.formats.replacing import output_suffix
from petrisynth.model.concurrency import Concurrency
from petrisynth.model.game import Game
from petrisynth.model.result import Play, Violation
from petrisynth.model.strategy import Strategy
from petrisynth.running.submissions import judged
from petrisynth.strategies.lanes import with_lanes

WRITERS: dict[str, Callable[[Distribution, str], str]] = {
    ".py": lambda distribution, _: format_python(distribution),
    ".h": format_c,
    ".pml": lambda distribution, _: format_promela(distribution),
    ".json": lambda distribution, _: format_json(distribution),
}
"""Each gets the stem of the file's name too."""


@dataclass(frozen=True)
class Export:
    text: str | None
    """None if the strategy loses, and the language is one that is meant to be run."""
    warnings: tuple[str, ...] = ()
    lost: tuple[Play, ...] = ()


def exported(game: Game, given: Strategy | str | os.PathLike[str], output: str) -> Export:
    suffix, stem = output_suffix(output, WRITERS), Path(output).stem
    strategy, verdict = judged(game, given)
    if verdict.plays:
        [lost] = verdict.plays
        if suffix != ".pml":
            return Export(None, lost=verdict.plays)
        warning = f"the strategy loses ({lost.violation}): {lost.detail}"
        if lost.violation is Violation.NO_PROGRESS:
            warning += "; SPIN does not judge progress"
        return Export(format_promela(strategy, lost), (warning,))
    distribution = _distribution(strategy)
    if distribution:
        warnings = list(distribution.warnings)
        if suffix == ".py" and stem in sys.stdlib_module_names:
            clash = f"Python has a module '{stem}'"
            warnings.append(f"{output} needs another name to be imported: {clash}")
        return Export(WRITERS[suffix](distribution, stem), tuple(warnings))
    if suffix == ".pml":
        return Export(format_promela(strategy))
    source = "the strategy" if isinstance(given, Strategy) else given
    raise InputError(
        f"{source}: the net wins, but has tokens on one place that cannot be told apart as "
        "players; `solve --strategy` writes a net that has one token a place"
    )


def _distribution(strategy: Strategy) -> Distribution | None:
    if _is_safe(strategy):
        return distribute(strategy)
    laned = with_lanes(strategy)
    if laned and _is_safe(laned) and not Judge(laned, counting=True).first_failure():
        return distribute(laned)
    return None


def _is_safe(strategy: Strategy) -> bool:
    """Each place is taken for a player, who must never have two tokens."""
    return not overlaps(strategy, {p: str(p) for p in Concurrency(strategy.net).crowded})
