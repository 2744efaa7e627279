"""From the words of a command line to the arguments of one command.

Importing and setting up `argparse` takes longer than solving a small game.
"""

import os
import sys
from collections import defaultdict
from types import SimpleNamespace
from typing import NoReturn

from petrisynth.cli.grammar import COMMANDS, Argument, count, output
from petrisynth.errors import InputError
from petrisynth.model.phrases import listing, table
from petrisynth.views.terminal import Exit, say, write

_PROGRAM = "petrisynth"
_HELP = Argument("--help", "", "Show this help.", short="-h")
_FILES = "paths", "game", "strategy", "--expect"
_EXPECTED: dict[object, str] = {int: "a whole number", count: "a positive whole number"}


def parse(words: list[str]) -> tuple[str, SimpleNamespace]:
    """Exits after the help or the version."""
    name, *rest = words[words[:1] == ["--"] :] or [""]
    if name not in COMMANDS:
        _without_command(name)
    arguments = COMMANDS[name].arguments
    try:
        given = _sorted(rest, (*arguments, _HELP))
        if _HELP in given:
            say(*_help(name))
            sys.exit(Exit.OK)
        values = {a.name.lstrip("-").replace("-", "_"): _value(a, given[a]) for a in arguments}
    except InputError as error:
        raise InputError(f"{error}; see `{_PROGRAM} {name} --help`") from None
    return name, SimpleNamespace(**values)


def _sorted(words: list[str], arguments: tuple[Argument, ...]) -> dict[Argument, list[str]]:
    """The words for each argument. Flags may stand anywhere, and a value may start with a dash."""
    flags = {name: a for a in arguments if a.is_flag for name in (a.name, a.short)}
    given: defaultdict[Argument, list[str]] = defaultdict(list)
    operands: list[str] = []
    for word in (rest := iter(words)):
        if word == "--":
            operands += rest
        elif word == "-" or not word.startswith("-"):
            operands.append(word)
        else:
            name = word.partition("=")[0] if word.startswith("--") else word[:2]
            if not (flag := flags.get(name)):
                raise InputError(f"there is no flag {word.partition('=')[0]}")
            text = word.removeprefix(name).removeprefix("=") if word != name else None
            if not flag.shown and text is not None:
                raise InputError(f"{name} takes no value")
            if flag.shown and text is None and (text := next(rest, None)) is None:
                raise InputError(f"{name} needs a value, {flag.shown}")
            given[flag].append(text or "")
    for operand in (a for a in arguments if not a.is_flag):
        most = len(operands) if operand.times in "+*" else 1
        given[operand], operands = operands[:most], operands[most:]
    if operands and _HELP not in given:
        raise InputError(f"'{operands[0]}' is one argument too many")
    return given


def _value(argument: Argument, words: list[str]) -> object:
    name = argument.name if argument.is_flag else argument.shown
    if not words and argument.times in "1+":
        raise InputError(f"{name} is missing")
    if sys.platform == "win32":
        words = [path for word in words for path in _expanded(argument, word)]
    values = []
    for word in words:
        try:
            values.append(argument.read(word) if argument.shown else True)
        except ValueError:
            expected = _EXPECTED.get(argument.read, "a number")
            raise InputError(f"{name} must be {expected}, not '{word}'") from None
    return tuple(values) if argument.times in "+*" else [argument.default, *values][-1]


def _expanded(argument: Argument, word: str) -> list[str]:
    """The shells of Windows leave that to us. Patterns for places must stay as they are."""
    from glob import glob

    name = os.path.expandvars(os.path.expanduser(word))
    if argument.read is output:
        return [name]
    if argument.name not in _FILES or os.path.exists(word):
        return [word]
    found = sorted(glob(name, recursive=True)) or [name]
    return found if argument.times == "+" or len(found) == 1 else [word]


def _help(name: str) -> list[str]:
    command = COMMANDS[name]
    forms = {"1": "{}", "+": "{}...", "?": "[{}]", "*": "[{}...]"}
    usage = (
        forms[a.times].format(f"{a.short or a.name} " * a.is_flag + a.shown)
        for a in command.arguments
        if not a.is_flag or a.times == "1"
    )
    lines = [f"usage: {_PROGRAM} {name} {' '.join(usage)} [OPTIONS]", "", command.summary, ""]
    for a in (*command.arguments, _HELP):
        term = f"{a.short}, " * bool(a.short) + f"{a.name} " * a.is_flag + a.shown
        lines += [f"  {term:22}{a.words}"] if len(term) < 21 else [f"  {term}", " " * 24 + a.words]
    return lines


def _without_command(word: str) -> NoReturn:
    if word == "--version":
        from importlib.metadata import version

        say(f"{_PROGRAM} {version(_PROGRAM)}")
        sys.exit(Exit.OK)
    if word not in ("", "-h", "--help"):
        raise InputError(f"there is no command '{word}', only {listing(COMMANDS, len(COMMANDS))}")
    lines = [
        f"usage: {_PROGRAM} COMMAND ... [--help], or {_PROGRAM} --version",
        "",
        "Synthesize distributed controllers from Petri games.",
        "",
        *table([(name, command.summary) for name, command in COMMANDS.items()], "  "),
    ]
    write("\n".join(lines) + "\n", "stdout" if word else "stderr")
    sys.exit(Exit.OK if word else Exit.BAD_INPUT)
