"""The commands and their flags. Each imports its work only when it runs, to start quickly."""

import os
import signal
import sys
from pathlib import Path
from typing import Annotated

import typer

from petrisynth.errors import InputError
from petrisynth.formats.patterns import Patterns
from petrisynth.logic.backend import SOLVERS
from petrisynth.running.settings import ENGINES, Settings
from petrisynth.views.terminal import Exit, complain, status

app = typer.Typer(
    help="Synthesize distributed controllers from Petri games.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)

GameFile = Annotated[str, typer.Argument(metavar="GAME", help="A game file, or - for stdin.")]
StrategyFile = Annotated[
    str, typer.Argument(metavar="STRATEGY", help="A labelled net, or a directory of controllers.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object a line.")]
Output = Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="The file to write.")]
EnvPatterns = Annotated[
    list[str] | None,
    typer.Option("--env", metavar="PATTERN", help="Make matching places the environment's."),
]
BadPatterns = Annotated[
    list[str] | None, typer.Option("--bad", metavar="PATTERN", help="Make matching places bad.")
]
PendingPatterns = Annotated[
    list[str] | None,
    typer.Option(
        "--pending",
        metavar="[NAME=]PATTERN",
        help="Make matching places pending: one duty for each pattern, or for each NAME.",
    ),
]


def _patterns(*roles: list[str] | None) -> Patterns:
    return Patterns(*(tuple(patterns or ()) for patterns in roles))


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"petrisynth {version('petrisynth')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Print the version."),
    ] = False,
) -> None:
    pass


@app.command()
def solve(
    paths: Annotated[
        list[str], typer.Argument(metavar="PATH...", help="Files, directories, or - for stdin.")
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
        float | None, typer.Option(metavar="SECONDS", help="Time limit for each game.")
    ] = None,
    memory: Annotated[
        float | None, typer.Option(metavar="MB", help="Memory limit for each game.")
    ] = None,
    minimize: Annotated[
        bool, typer.Option("--minimize", help="Search for the strategy with the fewest places.")
    ] = False,
    controllers: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write one controller a player.")
    ] = None,
    strategy: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the strategy net of one game.")
    ] = None,
    report: Annotated[
        Path | None, typer.Option(metavar="FILE.html", help="Write an interactive offline page.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write each game's files below DIR.")
    ] = None,
    jobs: Annotated[int, typer.Option(metavar="N", min=1, help="Games to solve at once.")] = 1,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run the games on a Dask cluster.")
    ] = None,
    results: Annotated[
        Path | None,
        typer.Option(metavar="FILE.jsonl", help="Append results, and skip games decided there."),
    ] = None,
    csv: Annotated[
        Path | None, typer.Option(metavar="FILE.csv", help="Write the results as a table.")
    ] = None,
    expect: Annotated[
        str | None, typer.Option(metavar="FILE.tsv", help="Compare with known verdicts.")
    ] = None,
    env: EnvPatterns = None,
    bad: BadPatterns = None,
    pending: PendingPatterns = None,
    as_json: AsJson = False,
) -> None:
    """Decide games, and find a strategy or the plays that defeat every strategy."""
    from petrisynth.batches.request import Request
    from petrisynth.batches.solving import solve_paths

    request = Request(
        paths=paths,
        settings=Settings(engine, solver, max_bound, timeout, memory, minimize),
        patterns=_patterns(env, bad, pending),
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
    raise typer.Exit(solve_paths(request))


@app.command()
def check(
    game: GameFile,
    strategy: StrategyFile,
    env: EnvPatterns = None,
    bad: BadPatterns = None,
    pending: PendingPatterns = None,
    as_json: AsJson = False,
) -> None:
    """Judge a strategy net from any source; on failure print a losing play."""
    from petrisynth.cli.commands import check_strategy

    raise typer.Exit(check_strategy(game, _patterns(env, bad, pending), strategy, as_json))


@app.command()
def export(
    game: GameFile,
    strategy: StrategyFile,
    output: Output,
    env: EnvPatterns = None,
    bad: BadPatterns = None,
    pending: PendingPatterns = None,
) -> None:
    """Write a strategy's controllers as .py, .pml (Promela, for SPIN) or .json."""
    from petrisynth.cli.commands import export

    raise typer.Exit(export(game, _patterns(env, bad, pending), strategy, output))


@app.command()
def info(
    game: GameFile,
    env: EnvPatterns = None,
    bad: BadPatterns = None,
    pending: PendingPatterns = None,
    as_json: AsJson = False,
) -> None:
    """Objective, sizes, token bounds, environment players, complete engines and warnings."""
    from petrisynth.cli.commands import load_game
    from petrisynth.views.info import show_info

    show_info(game, load_game(game, _patterns(env, bad, pending)), as_json)


@app.command()
def graph(
    game: GameFile,
    output: Output,
    max_states: Annotated[int, typer.Option(metavar="N", min=1, help="Refuse beyond this.")] = 1000,
    env: EnvPatterns = None,
    bad: BadPatterns = None,
    pending: PendingPatterns = None,
) -> None:
    """Write the finite-graph game of a small game as .dot, with its winning regions."""
    from petrisynth.cli.commands import write_graph_game

    write_graph_game(game, _patterns(env, bad, pending), max_states, output)


@app.command()
def encode(
    game: GameFile,
    bound: Annotated[int, typer.Option(metavar="N", min=1, help="The most segments to encode.")],
    output: Output,
    env: EnvPatterns = None,
    bad: BadPatterns = None,
    pending: PendingPatterns = None,
) -> None:
    """Write the bounded encoding as .cnf (DIMACS) or .smt2, with variable names."""
    from petrisynth.cli.commands import write_encoding

    write_encoding(game, _patterns(env, bad, pending), bound, output)


@app.command()
def draw(
    file: Annotated[
        str, typer.Argument(metavar="FILE", help="A game, a strategy, or controllers.")
    ],
    output: Output,
    env: EnvPatterns = None,
    bad: BadPatterns = None,
    pending: PendingPatterns = None,
) -> None:
    """Draw a net as .svg, .pdf, .png, .dot or .tex (TikZ)."""
    from petrisynth.views.drawing import draw

    draw(file, _patterns(env, bad, pending), output)


@app.command()
def convert(
    source: Annotated[str, typer.Argument(metavar="IN", help="A net file, or - for stdin.")],
    output: Annotated[Path, typer.Argument(metavar="OUT", help="The .apt or .pnml to write.")],
    env: EnvPatterns = None,
    bad: BadPatterns = None,
    pending: PendingPatterns = None,
) -> None:
    """Convert between .apt and .pnml."""
    from petrisynth.cli.commands import convert

    convert(source, _patterns(env, bad, pending), output)


@app.command()
def generate(
    family: Annotated[
        str | None, typer.Argument(metavar="FAMILY", help="A code such as CM, or a long name.")
    ] = None,
    parameters: Annotated[
        list[int] | None, typer.Argument(metavar="N...", help="The family's parameters.")
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="The file to write, or else stdout."),
    ] = None,
) -> None:
    """Write a member of a benchmark family as APT. Without arguments, list the families."""
    from petrisynth.cli.commands import generate

    generate(family, parameters or [], output)


def main() -> None:
    # Unwinding on SIGTERM stops the worker processes, as it does on Ctrl-C.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="petrisynth")
    except InputError as error:
        complain("error", str(error))
        sys.exit(Exit.BAD_INPUT)
    except KeyboardInterrupt:
        sys.exit(Exit.INTERRUPTED)
    except Exception as error:
        # PySAT reports a Ctrl-C that arrives inside a solver as an error of its own.
        if "keyboard interrupt" in str(error).lower():
            sys.exit(Exit.INTERRUPTED)
        if os.environ.get("PETRISYNTH_DEBUG"):
            raise
        complain("internal error", f"{error} ({type(error).__name__})")
        sys.exit(Exit.INTERNAL)
    finally:
        status("")
