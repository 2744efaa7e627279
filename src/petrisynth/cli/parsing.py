"""From the words of a command line to the arguments of one command."""

import os
import sys
from argparse import ArgumentParser, HelpFormatter, Namespace
from pathlib import Path
from typing import Any, NoReturn

from petrisynth.cli.grammar import COMMANDS
from petrisynth.errors import InputError
from petrisynth.model.phrases import listing, table
from petrisynth.views.terminal import Exit, say, write

_PROGRAM = "petrisynth"
_FILES = "game", "strategy", "expect"


class _Parser(ArgumentParser):
    def _get_formatter(self) -> HelpFormatter:
        # Asking for the terminal's width would import `shutil` at every start.
        return HelpFormatter(self.prog, width=100)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; see `{self.prog} --help`")

    def print_help(self, file: Any = None) -> None:
        write(self.format_help())


def parse(words: list[str]) -> tuple[str, Namespace]:
    """Exits after the help or the version."""
    name, *rest = words[words[:1] == ["--"] :] or [""]
    if name not in COMMANDS:
        _without_command(name)
    summary, arguments = COMMANDS[name]
    usage = [_usage(names, details) for names, details in arguments if _is_needed(names, details)]
    parser = _Parser(
        f"{_PROGRAM} {name}", f"%(prog)s {' '.join(usage)} [OPTIONS]", summary, allow_abbrev=False
    )
    for names, details in arguments:
        parser.add_argument(*names, **details)
    valued = {n for names, details in arguments for n in names if "metavar" in details}
    options, operands = _sorted(rest, valued)
    parsed = parser.parse_args([*options, "--", *operands] if operands else options)
    if sys.platform == "win32":
        _expand_files(parsed)
    return name, parsed


def _sorted(words: list[str], valued: set[str]) -> tuple[list[str], list[str]]:
    """Flags may stand anywhere, and a value may start with a dash. argparse allows neither."""
    options: list[str] = []
    operands: list[str] = []
    for word in (rest := iter(words)):
        if word == "--":
            operands += rest
        elif word == "-" or not word.startswith("-"):
            operands.append(word)
        else:
            value = next(rest, None) if word in valued else None
            options.append(word if value is None else f"{word}={value}")
    return options, operands


def _expand_files(parsed: Namespace) -> None:
    """The shells of Windows leave that to us. Patterns for places must stay as they are."""
    from glob import glob

    def matches(word: str) -> list[str]:
        name = os.path.expandvars(os.path.expanduser(word))
        return [word] if os.path.exists(word) else sorted(glob(name, recursive=True)) or [name]

    for key, value in vars(parsed).items():
        if key == "paths":
            parsed.paths = [path for word in value for path in matches(word)]
        elif isinstance(value, Path):
            setattr(parsed, key, Path(os.path.expandvars(os.path.expanduser(value))))
        elif key in _FILES and value and len(found := matches(value)) == 1:
            setattr(parsed, key, found[0])


def _is_needed(names: tuple[str, ...], details: dict[str, Any]) -> bool:
    return not names[0].startswith("-") or bool(details.get("required"))


def _usage(names: tuple[str, ...], details: dict[str, Any]) -> str:
    form = {"+": "{}...", "?": "[{}]", "*": "[{}...]"}.get(details.get("nargs", ""), "{}")
    return f"{names[0]} " * names[0].startswith("-") + form.format(details["metavar"])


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
