"""The commands and their flags, as data. `commands.py` has a function of each command's name."""

from pathlib import Path
from typing import Any, NamedTuple

from petrisynth.logic.backend import SOLVERS
from petrisynth.running.settings import ENGINES

Argument = tuple[tuple[str, ...], dict[str, Any]]
"""What `add_argument` is given."""


class Command(NamedTuple):
    summary: str
    arguments: tuple[Argument, ...]


def count(text: str) -> int:
    """Its name appears in the message for a bad value."""
    if (number := int(text)) < 1:
        raise ValueError
    return number


def _argument(names: str, metavar: str, words: str, **details: Any) -> Argument:
    return tuple(names.split()), {"metavar": metavar, "help": words, **details}


def _switch(name: str, words: str) -> Argument:
    return (name,), {"action": "store_true", "help": words}


def _output(words: str = "The file to write.", required: bool = True) -> Argument:
    return _argument("-o --output", "FILE", words, type=Path, required=required)


_GAME = _argument("game", "GAME", "A game file, or - for stdin.")
_STRATEGY = _argument("strategy", "STRATEGY", "A labelled net, or a directory of controllers.")
_JSON = _switch("--json", "Print one JSON object a line.")
_LIMITS = (
    _argument("--timeout", "SECONDS", "Time limit for each game.", type=float),
    _argument("--memory", "MB", "Memory limit for each game.", type=float),
)
_ROLES = tuple(
    _argument(flag, metavar, f"Make matching places {role}.", action="append", default=[])
    for flag, metavar, role in (
        ("--env", "PATTERN", "the environment's"),
        ("--bad", "PATTERN", "bad"),
        ("--pending", "PATTERN", "pending: a duty for each pattern, or for each NAME=PATTERN"),
    )
)
_SOLVING = (
    _argument("paths", "PATH", "Files, directories, or - for stdin.", nargs="+"),
    _argument("--engine", "|".join(ENGINES), "auto takes the first sound answer.", default="auto"),
    _argument("--solver", "|".join(SOLVERS), "The solver that does the search.", default="cadical"),
    _argument("--max-bound", "N", "Give up on strategies beyond this bound.", type=int),
    *_LIMITS,
    _switch("--minimize", "Search for the strategy with the fewest places."),
    _argument("--controllers", "DIR", "Write one controller a player.", type=Path),
    _argument("--strategy", "FILE", "Write the strategy net of one game.", type=Path),
    _argument("--report", "FILE.html", "Write an interactive offline page.", type=Path),
    _argument("--out", "DIR", "Write each game's files below DIR.", type=Path),
    _argument("--jobs", "N", "Games to solve at once.", type=count, default=1),
    _argument("--scheduler", "ADDRESS", "Run the games on a Dask cluster."),
    _argument(
        "--results", "FILE.jsonl", "Append results, and skip games decided there.", type=Path
    ),
    _argument("--csv", "FILE.csv", "Write the results as a table.", type=Path),
    _argument("--expect", "FILE.tsv", "Compare with known verdicts."),
)

COMMANDS = {
    "solve": Command(
        "Decide games, and find a strategy or the plays that defeat every strategy.",
        (*_SOLVING, *_ROLES, _JSON),
    ),
    "check": Command(
        "Judge a strategy net from any source; on failure print a losing play.",
        (_GAME, _STRATEGY, *_LIMITS, *_ROLES, _JSON),
    ),
    "export": Command(
        "Write a strategy's controllers as .py, .pml (Promela, for SPIN) or .json.",
        (_GAME, _STRATEGY, _output(), *_ROLES),
    ),
    "info": Command(
        "Objective, sizes, token bounds, environment players, complete engines and warnings.",
        (_GAME, *_ROLES, _JSON),
    ),
    "graph": Command(
        "Write the finite-graph game of a small game as .dot, with its winning regions.",
        (
            _GAME,
            _output(),
            _argument("--max-states", "N", "Refuse beyond this (1000).", type=count, default=1000),
            *_ROLES,
        ),
    ),
    "encode": Command(
        "Write the bounded encoding as .cnf (DIMACS) or .smt2, with variable names.",
        (
            _GAME,
            _argument("--bound", "N", "The most segments to encode.", type=count, required=True),
            _output(),
            *_ROLES,
        ),
    ),
    "draw": Command(
        "Draw a net as .svg, .pdf, .png, .dot or .tex (TikZ).",
        (_argument("game", "FILE", "A game, a strategy, or controllers."), _output(), *_ROLES),
    ),
    "convert": Command(
        "Convert between .apt and .pnml.",
        (
            _argument("game", "IN", "A net file, or - for stdin."),
            _argument("output", "OUT", "The .apt or .pnml to write.", type=Path),
            *_ROLES,
        ),
    ),
    "generate": Command(
        "Write a member of a benchmark family as APT. Without arguments, list the families.",
        (
            _argument("family", "FAMILY", "A code such as CM, or a long name.", nargs="?"),
            _argument("parameters", "N", "The family's parameters.", type=int, nargs="*"),
            _output("The file to write, or else stdout.", required=False),
        ),
    ),
}
