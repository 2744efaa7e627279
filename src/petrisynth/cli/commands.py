"""The commands other than `solve`."""

from collections.abc import Collection
from pathlib import Path

from petrisynth import api
from petrisynth.cli.narration import describe_plays
from petrisynth.cli.terminal import Exit, complain, say, say_json
from petrisynth.errors import InputError
from petrisynth.formats.files import refuse_overwriting, write_atomically
from petrisynth.formats.patterns import Patterns
from petrisynth.model.game import Game
from petrisynth.running.records import check_record


def check_strategy(game_file: str, patterns: Patterns, strategy_file: str, as_json: bool) -> Exit:
    game = load_game(game_file, patterns)
    result = api.check(game, strategy_file)
    if as_json:
        say_json(check_record(result))
    else:
        say("WINNING" if result.winning else "LOSING", *describe_plays(game, result.plays))
    return Exit.OK if result.winning else Exit.LOSES


def write_encoding(game_file: str, patterns: Patterns, bound: int, output: Path) -> None:
    from petrisynth.engines.export import WRITERS, bounded_encoding
    from petrisynth.engines.task import GaveUpError

    suffix = output_suffix(output, WRITERS, [game_file])
    game = load_game(game_file, patterns)
    try:
        write_atomically(output, bounded_encoding(game, bound, suffix))
    except GaveUpError as error:
        raise InputError(f"{game_file}: the bounded encoding does not apply: {error}") from None


def write_graph_game(game_file: str, patterns: Patterns, most_states: int, output: Path) -> None:
    from petrisynth.engines.graph_game import graph_game
    from petrisynth.engines.task import GaveUpError, Task
    from petrisynth.pictures.graph_game import graph_game_dot

    output_suffix(output, [".dot"], [game_file])
    try:
        graph = graph_game(Task(load_game(game_file, patterns)), most_states)
    except GaveUpError as error:
        raise InputError(f"{game_file}: the finite-graph game is not written: {error}") from None
    write_atomically(output, graph_game_dot(graph))


def load_game(file: str, patterns: Patterns) -> Game:
    game = api.load(file, env=patterns.env, bad=patterns.bad)
    complain("warning", *game.warnings)
    return game


def output_suffix(output: Path, known: Collection[str], inputs: list[str]) -> str:
    refuse_overwriting(output, inputs)
    if output.suffix.lower() not in known:
        raise InputError(f"{output}: the name must end in one of {', '.join(known)}")
    return output.suffix.lower()
