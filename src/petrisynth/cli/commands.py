"""What the other commands do. Each imports its work only when it runs, to start quickly."""

from types import SimpleNamespace

from petrisynth.errors import InputError
from petrisynth.formats.files import output_suffix, write_atomically
from petrisynth.formats.games import from_game, to_game
from petrisynth.formats.patterns import Patterns
from petrisynth.formats.reading import GAME_SUFFIXES, read_document
from petrisynth.model.game import Game
from petrisynth.running.settings import Limits
from petrisynth.running.sources import Source, game_from
from petrisynth.views.terminal import Exit, complain, say, say_json, write


def check(given: SimpleNamespace) -> Exit:
    from petrisynth.running.submissions import checked
    from petrisynth.views.records import check_record
    from petrisynth.views.words import describe_plays

    limits = Limits(given.timeout, given.memory)
    game, result = checked(Source.of(given.game, _patterns(given)), given.strategy, limits)
    complain("warning", *(game.warnings if game else ()))
    if given.json:
        say_json(check_record(result))
    elif game:
        say("WINNING" if result.winning else "LOSING", *describe_plays(game, result.plays))
    else:
        say("UNKNOWN", f"Not judged: {result.reason}.")
    return {True: Exit.OK, False: Exit.LOSES, None: Exit.UNKNOWN}[result.winning]


def export(given: SimpleNamespace) -> Exit:
    from petrisynth.running.exporting import WRITERS, exported
    from petrisynth.views.words import describe_plays

    suffix = output_suffix(given.output, WRITERS, [given.game, given.strategy])
    game = _game(given)
    result = exported(game, given.strategy, suffix)
    complain("warning", *(f"{given.strategy}: {warning}" for warning in result.warnings))
    if result.text is None:
        say("LOSING", *describe_plays(game, result.lost))
        complain("error", f"{given.output} is not written: a strategy that loses goes only to .pml")
        return Exit.LOSES
    write_atomically(given.output, result.text)
    return Exit.OK


def info(given: SimpleNamespace) -> None:
    from petrisynth.views.info import show_info

    show_info(given.game, _game(given), given.json)


def graph(given: SimpleNamespace) -> None:
    from petrisynth.engines.decision_sets.graph_game import graph_game
    from petrisynth.engines.task import GaveUpError, Task
    from petrisynth.views.pictures.graph_game import graph_game_dot

    output_suffix(given.output, [".dot"], [given.game])
    try:
        found = graph_game(Task(_game(given)), given.max_states)
    except GaveUpError as error:
        raise InputError(f"{given.game}: the finite-graph game is not written: {error}") from None
    write_atomically(given.output, graph_game_dot(found))


def encode(given: SimpleNamespace) -> None:
    from petrisynth.engines.decision_sets.export import WRITERS, bounded_encoding
    from petrisynth.engines.task import GaveUpError

    suffix = output_suffix(given.output, WRITERS, [given.game])
    try:
        write_atomically(given.output, bounded_encoding(_game(given), given.bound, suffix))
    except GaveUpError as error:
        raise InputError(f"{given.game}: the bounded encoding does not apply: {error}") from None


def draw(given: SimpleNamespace) -> None:
    from petrisynth.views import drawing

    drawing.draw(given.game, _patterns(given), given.output)


def convert(given: SimpleNamespace) -> None:
    from petrisynth.formats.writing import write_document

    output_suffix(given.output, GAME_SUFFIXES, [given.game])
    document = _patterns(given).apply(read_document(given.game))
    # What is no game is refused: another tool would take an inhibitor arc for an ordinary one.
    complain("warning", *to_game(document).warnings)
    write_document(document, given.output)


def generate(given: SimpleNamespace) -> None:
    from petrisynth.families.registry import find_family, overview
    from petrisynth.formats.apt_writer import format_apt

    if given.family is None:
        if given.output:
            raise InputError("name a family to write; `petrisynth generate` lists them")
        say(*overview())
        return
    family, parameters = find_family(given.family), given.parameters
    if given.output:
        output_suffix(given.output, [".apt"], [])
    text = format_apt(from_game(family.game(parameters), family.description(parameters)))
    if given.output:
        write_atomically(given.output, text)
    else:
        write(text)


def _patterns(given: SimpleNamespace) -> Patterns:
    return Patterns(given.env, given.bad, given.pending)


def _game(given: SimpleNamespace) -> Game:
    game = game_from(Source.of(given.game, _patterns(given)))
    complain("warning", *game.warnings)
    return game
