"""The commands, with their flags and their help."""

import os
from importlib.metadata import version
from typing import Annotated

import typer

from petrisynth.batches.request import SolveRequest
from petrisynth.batches.solving import solve_paths
from petrisynth.cli.parameters import (
    AsJson,
    Bad,
    Env,
    Forgetful,
    GameFile,
    IgnoreTiming,
    Memory,
    Output,
    Pending,
    StrategyFile,
    Timeout,
    expanded,
    input_argument,
    input_path,
    output_option,
    output_path,
)
from petrisynth.engines.decision_sets.bounded import export as encodings
from petrisynth.engines.decision_sets.exact.graph_game import graph_game
from petrisynth.engines.task import GaveUpError, Task
from petrisynth.errors import InputError
from petrisynth.families.registry import find_family, overview
from petrisynth.formats.apt_writer import format_apt
from petrisynth.formats.files import decode, read_bytes, write_atomically
from petrisynth.formats.games import from_game, refuse_inhibitors
from petrisynth.formats.inspection import Inspection, inspect
from petrisynth.formats.kinds import ENCODING, EXPORT, GAME, NETS, PICTURE
from petrisynth.formats.patterns import Patterns
from petrisynth.formats.reading import GAME_SUFFIXES
from petrisynth.formats.replacing import output_suffix, refuse_replacing
from petrisynth.formats.writing import write_document
from petrisynth.logic.backend import SOLVERS
from petrisynth.model.game import Game
from petrisynth.running import exporting
from petrisynth.running.settings import DEFAULT_TIMEOUT, ENGINES, Limits, Settings
from petrisynth.running.sources import Source, game_from
from petrisynth.running.submissions import checked
from petrisynth.sketches.syntax import Sketch, parse_sketch
from petrisynth.views import drawing
from petrisynth.views.info import show_info
from petrisynth.views.pictures.graph_game import graph_game_dot
from petrisynth.views.records import check_record
from petrisynth.views.terminal import Exit, complain, say, say_json, write
from petrisynth.views.words import describe_plays

app = typer.Typer(
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _show_version(wanted: bool) -> None:
    if wanted:
        say(f"petrisynth {version('petrisynth')}")
        raise typer.Exit


@app.callback(invoke_without_command=True)
def _program(
    context: typer.Context,
    _: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Print the version."),
    ] = False,
) -> None:
    """Synthesize distributed controllers from Petri games."""
    if context.invoked_subcommand is None:
        write(f"{context.get_help()}\n", "stderr")
        raise typer.Exit(Exit.BAD_INPUT)


@app.command(short_help="Decide games, and find a strategy or the losing plays.")
def solve(
    paths: Annotated[
        list[str], typer.Argument(metavar="PATH", help="Files, directories, or - for stdin.")
    ],
    engine: Annotated[
        str, typer.Option(metavar="|".join(ENGINES), help="auto takes the first sound answer.")
    ] = "auto",
    solver: Annotated[
        str, typer.Option(metavar="|".join(SOLVERS), help="The solver that does the search.")
    ] = "cadical",
    max_bound: Annotated[
        int | None, typer.Option(metavar="N", help="Give up on strategies beyond this bound.")
    ] = None,
    timeout: Annotated[
        float | None,
        typer.Option(
            metavar="SECONDS",
            help=f"Time limit for each game. An open-ended search gets {DEFAULT_TIMEOUT:g}.",
        ),
    ] = None,
    memory: Memory = None,
    minimize: Annotated[
        bool, typer.Option("--minimize", help="Search for the strategy with the fewest places.")
    ] = False,
    sketch: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="Keep to this sketch.", callback=input_path),
    ] = None,
    controllers: Annotated[
        str | None, output_option(metavar="DIR", words="Write one controller a player.")
    ] = None,
    strategy: Annotated[
        str | None, output_option(metavar="FILE", words="Write the strategy net of one game.")
    ] = None,
    report: Annotated[
        str | None, output_option(metavar="FILE.html", words="Write an interactive offline page.")
    ] = None,
    out: Annotated[
        str | None, output_option(metavar="DIR", words="Write each game's files below DIR.")
    ] = None,
    jobs: Annotated[int, typer.Option(metavar="N", min=1, help="Games to solve at once.")] = 1,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run the games on a Dask cluster.")
    ] = None,
    results: Annotated[
        str | None,
        output_option(metavar="FILE.jsonl", words="Append results, and skip games decided there."),
    ] = None,
    csv: Annotated[
        str | None, output_option(metavar="FILE.csv", words="Write the results as a table.")
    ] = None,
    expect: Annotated[
        str | None,
        typer.Option(metavar="FILE.tsv", help="Compare with known verdicts.", callback=input_path),
    ] = None,
    env: Env = None,
    bad: Bad = None,
    pending: Pending = None,
    forgetful: Forgetful = None,
    ignore_timing: IgnoreTiming = False,
    as_json: AsJson = False,
) -> Exit:
    """Decide games, and find a strategy or the plays that defeat every strategy."""
    files = tuple(file for path in paths for file in expanded(path))
    limits = Limits(timeout, memory)
    request = SolveRequest(
        paths=files,
        is_batch=len(files) > 1 or os.path.isdir(files[0]),
        settings=Settings(engine, solver, max_bound, limits, minimize, _sketch(sketch)),
        patterns=_patterns(env, bad, pending, forgetful, ignore_timing),
        as_json=as_json,
        jobs=jobs,
        strategy=strategy,
        controllers=controllers,
        report=report,
        out=out,
        results=results,
        csv=csv,
        scheduler=scheduler,
        expect=expect,
    )
    return solve_paths(request)


@app.command(short_help="Judge a strategy net from any source.")
def check(
    file: GameFile,
    strategy: StrategyFile,
    timeout: Timeout = None,
    memory: Memory = None,
    env: Env = None,
    bad: Bad = None,
    pending: Pending = None,
    forgetful: Forgetful = None,
    ignore_timing: IgnoreTiming = False,
    as_json: AsJson = False,
) -> Exit:
    """Judge a strategy net from any source; on failure print a losing play."""
    limits = Limits(timeout, memory)
    game, result = checked(
        Source.of(file, _patterns(env, bad, pending, forgetful, ignore_timing)), strategy, limits
    )
    complain("warning", *(game.warnings if game else ()))
    if as_json:
        say_json(check_record(result))
    elif game:
        say("WINNING" if result.winning else "LOSING", *describe_plays(game, result.plays))
    else:
        say("UNKNOWN", f"Not judged: {result.reason}.")
    return {True: Exit.OK, False: Exit.LOSES, None: Exit.UNKNOWN}[result.winning]


@app.command(short_help="Write a strategy's controllers as code.")
def export(
    file: GameFile,
    strategy: StrategyFile,
    output: Output,
    env: Env = None,
    bad: Bad = None,
    pending: Pending = None,
    forgetful: Forgetful = None,
    ignore_timing: IgnoreTiming = False,
) -> Exit:
    """Write a strategy's controllers as .py, .h (C), .pml (Promela, for SPIN) or .json."""
    output_suffix(output, exporting.WRITERS)
    refuse_replacing(output, [EXPORT], [file, strategy])
    game = _game(file, _patterns(env, bad, pending, forgetful, ignore_timing))
    result = exporting.exported(game, strategy, output)
    complain("warning", *(f"{strategy}: {warning}" for warning in result.warnings))
    if result.text is None:
        say("LOSING", *describe_plays(game, result.lost))
        complain("error", f"{output} is not written: a strategy that loses goes only to .pml")
        return Exit.LOSES
    write_atomically(output, result.text)
    return Exit.OK


@app.command(short_help="Describe a game, and warn of modelling slips.")
def info(
    file: GameFile,
    env: Env = None,
    bad: Bad = None,
    pending: Pending = None,
    forgetful: Forgetful = None,
    ignore_timing: IgnoreTiming = False,
    as_json: AsJson = False,
) -> None:
    """Objective, sizes, token bounds, environment players, complete engines and warnings."""
    show_info(file, inspect(file, _patterns(env, bad, pending, forgetful, ignore_timing)), as_json)


@app.command(short_help="Write the finite-graph game of a small game.")
def graph(
    file: GameFile,
    output: Output,
    max_states: Annotated[int, typer.Option(metavar="N", min=1, help="Refuse beyond this.")] = 1000,
    env: Env = None,
    bad: Bad = None,
    pending: Pending = None,
    forgetful: Forgetful = None,
    ignore_timing: IgnoreTiming = False,
) -> None:
    """Write the finite-graph game of a small game as .dot, with its winning regions."""
    output_suffix(output, [".dot"])
    refuse_replacing(output, [PICTURE], [file])
    try:
        found = graph_game(
            Task(_game(file, _patterns(env, bad, pending, forgetful, ignore_timing))), max_states
        )
    except GaveUpError as error:
        raise InputError(f"{file}: the finite-graph game is not written: {error}") from None
    write_atomically(output, graph_game_dot(found))


@app.command(short_help="Write the bounded encoding for another solver.")
def encode(
    file: GameFile,
    bound: Annotated[int, typer.Option(metavar="N", min=1, help="The most segments to encode.")],
    output: Output,
    env: Env = None,
    bad: Bad = None,
    pending: Pending = None,
    forgetful: Forgetful = None,
    ignore_timing: IgnoreTiming = False,
) -> None:
    """Write the bounded encoding as .cnf (DIMACS) or .smt2, with variable names."""
    suffix = output_suffix(output, encodings.WRITERS)
    refuse_replacing(output, [ENCODING], [file])
    game = _game(file, _patterns(env, bad, pending, forgetful, ignore_timing))
    try:
        write_atomically(output, encodings.bounded_encoding(game, bound, suffix))
    except GaveUpError as error:
        raise InputError(f"{file}: the bounded encoding does not apply: {error}") from None


@app.command(short_help="Draw a game, a strategy or controllers.")
def draw(
    file: Annotated[str, input_argument("FILE", "A game, a strategy, or controllers.")],
    output: Output,
    env: Env = None,
    bad: Bad = None,
    pending: Pending = None,
    forgetful: Forgetful = None,
    ignore_timing: IgnoreTiming = False,
) -> None:
    """Draw a net as .svg, .pdf, .png, .dot or .tex (TikZ)."""
    drawing.draw(file, _patterns(env, bad, pending, forgetful, ignore_timing), output)


@app.command()
def convert(
    file: Annotated[str, input_argument("IN", "A net file, or - for stdin.")],
    output: Annotated[
        str, typer.Argument(metavar="OUT", help="The .apt or .pnml to write.", callback=output_path)
    ],
    env: Env = None,
    bad: Bad = None,
    pending: Pending = None,
    forgetful: Forgetful = None,
    ignore_timing: IgnoreTiming = False,
) -> None:
    """Convert between .apt and .pnml."""
    output_suffix(output, GAME_SUFFIXES)
    refuse_replacing(output, NETS, [file])
    document = Source.of(file, _patterns(env, bad, pending, forgetful, ignore_timing)).document()
    # Another tool would take an inhibitor arc for an ordinary one.
    refuse_inhibitors(document)
    complain("warning", *Inspection.of(document).warnings)
    write_document(document, output)


@app.command(short_help="Write a member of a benchmark family.")
def generate(
    name: Annotated[
        str | None, typer.Argument(metavar="FAMILY", help="A code such as CM, or a long name.")
    ] = None,
    numbers: Annotated[
        list[int] | None, typer.Argument(metavar="N", help="The family's parameters.")
    ] = None,
    output: Annotated[
        str | None,
        output_option("--output", "-o", metavar="FILE", words="The file to write, or else stdout."),
    ] = None,
) -> None:
    """Write a member of a benchmark family as APT. Without arguments, list the families."""
    if name is None:
        if output:
            raise InputError("name a family to write; `petrisynth generate` lists them")
        say(*overview())
        return
    family, parameters = find_family(name), tuple(numbers or ())
    if output:
        output_suffix(output, [".apt"])
        refuse_replacing(output, [GAME])
    text = format_apt(from_game(family.game(parameters), family.description(parameters)))
    if output:
        write_atomically(output, text)
    else:
        write(text)


def _patterns(
    env: Env, bad: Bad, pending: Pending, forgetful: Forgetful, ignore_timing: bool
) -> Patterns:
    return Patterns(
        tuple(env or ()),
        tuple(bad or ()),
        tuple(pending or ()),
        ignore_timing,
        tuple(forgetful or ()),
    )


def _sketch(file: str | None) -> Sketch | None:
    return None if file is None else parse_sketch(decode(read_bytes(file), file), file)


def _game(file: str, patterns: Patterns) -> Game:
    game = game_from(Source.of(file, patterns))
    complain("warning", *game.warnings)
    return game
