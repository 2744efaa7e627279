"""The commands and their flags, as data. Each command is a function of its name."""

from collections.abc import Callable
from typing import Literal

from petrisynth.logic.backend import SOLVERS
from petrisynth.model.values import value
from petrisynth.running.settings import ENGINES


@value
class Argument:
    name: str
    """A flag if it starts with a dash, or else an operand."""
    shown: str
    """What the help calls its value. A flag without one is a switch."""
    words: str
    read: Callable[[str], object] = str
    times: Literal["1", "?", "+", "*"] = "?"
    default: object = None
    short: str | None = None

    @property
    def is_flag(self) -> bool:
        return self.name.startswith("-")


@value
class Command:
    summary: str
    arguments: tuple[Argument, ...]


def count(text: str) -> int:
    if (number := int(text)) < 1:
        raise ValueError
    return number


def output(text: str) -> str:
    """A path to write to."""
    return text.rstrip("/") or text or "."


def _output(words: str = "The file to write.", times: Literal["1", "?"] = "1") -> Argument:
    return Argument("--output", "FILE", words, output, times, short="-o")


_GAME = Argument("game", "GAME", "A game file, or - for stdin.", times="1")
_STRATEGY = Argument(
    "strategy", "STRATEGY", "A labelled net, or a directory of controllers.", times="1"
)
_JSON = Argument("--json", "", "Print one JSON object a line.", default=False)
_LIMITS = (
    Argument("--timeout", "SECONDS", "Time limit for each game.", read=float),
    Argument("--memory", "MB", "Memory limit for each game.", read=float),
)
_ROLES = tuple(
    Argument(flag, metavar, f"Make matching places {role}.", times="*")
    for flag, metavar, role in (
        ("--env", "PATTERN", "the environment's"),
        ("--bad", "PATTERN", "bad"),
        ("--pending", "PATTERN", "pending: one duty a pattern, or a NAME=PATTERN"),
    )
)
_SOLVING = (
    Argument("paths", "PATH", "Files, directories, or - for stdin.", times="+"),
    Argument("--engine", "|".join(ENGINES), "auto takes the first sound answer.", default="auto"),
    Argument("--solver", "|".join(SOLVERS), "The solver that does the search.", default="cadical"),
    Argument("--max-bound", "N", "Give up on strategies beyond this bound.", read=int),
    *_LIMITS,
    Argument("--minimize", "", "Search for the strategy with the fewest places.", default=False),
    Argument("--controllers", "DIR", "Write one controller a player.", read=output),
    Argument("--strategy", "FILE", "Write the strategy net of one game.", read=output),
    Argument("--report", "FILE.html", "Write an interactive offline page.", read=output),
    Argument("--out", "DIR", "Write each game's files below DIR.", read=output),
    Argument("--jobs", "N", "Games to solve at once.", read=count, default=1),
    Argument("--scheduler", "ADDRESS", "Run the games on a Dask cluster."),
    Argument(
        "--results", "FILE.jsonl", "Append results, and skip games decided there.", read=output
    ),
    Argument("--csv", "FILE.csv", "Write the results as a table.", read=output),
    Argument("--expect", "FILE.tsv", "Compare with known verdicts."),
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
            Argument("--max-states", "N", "Refuse beyond this (1000).", read=count, default=1000),
            *_ROLES,
        ),
    ),
    "encode": Command(
        "Write the bounded encoding as .cnf (DIMACS) or .smt2, with variable names.",
        (
            _GAME,
            Argument("--bound", "N", "The most segments to encode.", read=count, times="1"),
            _output(),
            *_ROLES,
        ),
    ),
    "draw": Command(
        "Draw a net as .svg, .pdf, .png, .dot or .tex (TikZ).",
        (
            Argument("game", "FILE", "A game, a strategy, or controllers.", times="1"),
            _output(),
            *_ROLES,
        ),
    ),
    "convert": Command(
        "Convert between .apt and .pnml.",
        (
            Argument("game", "IN", "A net file, or - for stdin.", times="1"),
            Argument("output", "OUT", "The .apt or .pnml to write.", read=output, times="1"),
            *_ROLES,
        ),
    ),
    "generate": Command(
        "Write a member of a benchmark family as APT. Without arguments, list the families.",
        (
            Argument("family", "FAMILY", "A code such as CM, or a long name.", times="?"),
            Argument("parameters", "N", "The family's parameters.", read=int, times="*"),
            _output("The file to write, or else stdout.", times="?"),
        ),
    ),
}
