"""Results in words."""

import textwrap
from collections.abc import Sequence

from petrisynth.formats.controllers import TABLES_FILE
from petrisynth.model.game import Game
from petrisynth.model.phrases import counted, table
from petrisynth.model.result import Play, Result
from petrisynth.model.strategy import Strategy
from petrisynth.strategies.summary import decisions

_MOST_DECISIONS = 30
_MOST_TABLE_LINES = 80
_WIDTH = 96


def describe_result(game: Game, result: Result) -> list[str]:
    facts = [f"{result.engine} engine"] if result.engine else []
    facts += [f"bound {result.bound}"] if result.bound else []
    how = f"({', '.join([*facts, f'{result.seconds:.2f} s'])})"
    lines = [result.verdict.upper()]
    if result.strategy:
        net = result.strategy.net
        size = counted(len(net.places), "place"), counted(len(net.transitions), "transition")
        lines += _wrapped(f"A checked strategy with {' and '.join(size)} {how}.")
        if result.minimal:
            lines.append("No winning strategy has fewer places.")
        elif result.lower_bound is not None:
            least = counted(result.lower_bound, "place")
            lines += _wrapped(f"Not proved minimal ({result.reason}); any strategy needs {least}.")
        lines += _describe_strategy(result.strategy)
    elif result.reason:
        lines += _wrapped(f"{result.reason[0].upper()}{result.reason[1:]} {how}.")
    else:
        lines.append(f"No strategy wins, whatever its memory {how}.")
        lines += describe_plays(game, result.plays)
        lines += ["", *_wrapped(result.explanation)] if result.explanation else []
    return lines


def _describe_strategy(strategy: Strategy) -> list[str]:
    rows = decisions(strategy)
    if not rows:
        return ["The system has nothing to decide."]
    lines = ["", *table([("the player on", "knowing", "allows"), *rows[:_MOST_DECISIONS]], "  ")]
    if len(rows) > _MOST_DECISIONS:
        lines.append(f"  ... and {len(rows) - _MOST_DECISIONS:,} more; --strategy FILE writes all")
    return lines


def describe_controllers(files: dict[str, str], folder: str) -> list[str]:
    lines = files[TABLES_FILE].splitlines()
    if len(lines) > _MOST_TABLE_LINES:
        lines[_MOST_TABLE_LINES:] = ["  ..."]
    where = f"{counted(len(files) - 1, 'controller')} in {folder}, their tables in {TABLES_FILE}."
    return ["", *lines, "", f"Wrote {where}"]


def describe_plays(game: Game, plays: Sequence[Play]) -> list[str]:
    lines = []
    for number, play in enumerate(plays, 1):
        lines += ["", f"Play {number}:" if len(plays) > 1 else "Play:"]
        steps = [_step(game, game.net.transition_index[name]) for name in play.transitions]
        lines += table(steps, "  ") if steps else ["  (the initial marking)"]
        lines += _wrapped(f"=> {play.violation}: {play.detail}", indent="  ")
    return lines


def _step(game: Game, transition: int) -> tuple[str, str, str]:
    mover = "system"
    if transition in game.environment_transitions:
        mover = "both" if game.system_tokens[transition] else "environment"
    before, after = (
        ", ".join(game.places[place] for place in arcs[transition]) or "nothing"
        for arcs in (game.net.presets, game.net.postsets)
    )
    return mover, game.transitions[transition], f"{before} -> {after}"


def _wrapped(text: str, indent: str = "") -> list[str]:
    return textwrap.wrap(
        text,
        _WIDTH,
        initial_indent=indent,
        subsequent_indent=indent + "   " * bool(indent),
        break_long_words=False,
        break_on_hyphens=False,
    )
