"""The commands other than `solve`."""

import sys
from pathlib import Path

from petrisynth import api
from petrisynth.errors import InputError
from petrisynth.formats.apt_writer import format_apt
from petrisynth.formats.files import output_suffix, write_atomically
from petrisynth.formats.games import from_game, to_game
from petrisynth.formats.patterns import Patterns
from petrisynth.formats.reading import GAME_SUFFIXES, read_document
from petrisynth.formats.writing import write_document
from petrisynth.model.game import Game
from petrisynth.views.records import check_record
from petrisynth.views.terminal import Exit, complain, say, say_json
from petrisynth.views.words import describe_plays


def check_strategy(game_file: str, patterns: Patterns, strategy_file: str, as_json: bool) -> Exit:
    game = load_game(game_file, patterns)
    result = api.check(game, strategy_file)
    if as_json:
        say_json(check_record(result))
    else:
        say("WINNING" if result.winning else "LOSING", *describe_plays(game, result.plays))
    return Exit.OK if result.winning else Exit.LOSES


def export(game_file: str, patterns: Patterns, strategy_file: str, output: Path) -> Exit:
    from petrisynth.running.exporting import WRITERS, exported

    suffix = output_suffix(output, WRITERS, [game_file, strategy_file])
    game = load_game(game_file, patterns)
    result = exported(game, strategy_file, suffix)
    complain("warning", *(f"{strategy_file}: {warning}" for warning in result.warnings))
    if result.text is None:
        say("LOSING", *describe_plays(game, result.lost))
        complain("error", f"{output} is not written: a strategy that loses goes only to .pml")
        return Exit.LOSES
    write_atomically(output, result.text)
    return Exit.OK


def write_encoding(game_file: str, patterns: Patterns, bound: int, output: Path) -> None:
    from petrisynth.engines.decision_sets.export import WRITERS, bounded_encoding
    from petrisynth.engines.task import GaveUpError

    suffix = output_suffix(output, WRITERS, [game_file])
    game = load_game(game_file, patterns)
    try:
        write_atomically(output, bounded_encoding(game, bound, suffix))
    except GaveUpError as error:
        raise InputError(f"{game_file}: the bounded encoding does not apply: {error}") from None


def write_graph_game(game_file: str, patterns: Patterns, most_states: int, output: Path) -> None:
    from petrisynth.engines.decision_sets.graph_game import graph_game
    from petrisynth.engines.task import GaveUpError, Task
    from petrisynth.views.pictures.graph_game import graph_game_dot

    output_suffix(output, [".dot"], [game_file])
    try:
        graph = graph_game(Task(load_game(game_file, patterns)), most_states)
    except GaveUpError as error:
        raise InputError(f"{game_file}: the finite-graph game is not written: {error}") from None
    write_atomically(output, graph_game_dot(graph))


def load_game(file: str, patterns: Patterns) -> Game:
    game = api.load(file, env=patterns.env, bad=patterns.bad, pending=patterns.pending)
    complain("warning", *game.warnings)
    return game


def convert(source: str, patterns: Patterns, output: Path) -> None:
    output_suffix(output, GAME_SUFFIXES, [source])
    document = patterns.apply(read_document(source))
    # What is no game is refused: another tool would take an inhibitor arc for an ordinary one.
    complain("warning", *to_game(document).warnings)
    write_document(document, output)


def generate(name: str | None, parameters: list[int], output: Path | None) -> None:
    from petrisynth.families.registry import find_family, overview

    if name is None:
        if output:
            raise InputError("name a family to write; `petrisynth generate` lists them")
        say(*overview())
        return
    family = find_family(name)
    if output:
        output_suffix(output, [".apt"], [])
    text = format_apt(from_game(family.game(parameters), family.description(parameters)))
    if output:
        write_atomically(output, text)
    else:
        sys.stdout.write(text)
        sys.stdout.flush()
