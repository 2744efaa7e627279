"""The `generate` command."""

import sys
from pathlib import Path

from petrisynth.cli.commands import output_suffix
from petrisynth.cli.terminal import say
from petrisynth.errors import InputError
from petrisynth.families.registry import FAMILIES, find_family
from petrisynth.formats.apt_writer import format_apt
from petrisynth.formats.files import write_atomically
from petrisynth.formats.games import from_game
from petrisynth.model.phrases import table


def generate(name: str | None, parameters: list[int], output: Path | None) -> None:
    if name is not None:
        _write_member(name, parameters, output)
    elif output:
        raise InputError("name a family to write; `petrisynth generate` lists them")
    else:
        _list_families()


def _write_member(name: str, parameters: list[int], output: Path | None) -> None:
    family = find_family(name)
    if output:
        output_suffix(output, [".apt"], [])
    text = format_apt(from_game(family.game(parameters), family.description(parameters)))
    if output:
        write_atomically(output, text)
    else:
        sys.stdout.write(text)
        sys.stdout.flush()


def _list_families() -> None:
    rows = [("code", "name", "parameters", "realizable")]
    for family in FAMILIES:
        parameters = ", ".join(f"{name} >= {least}" for name, least in family.minimums.items())
        rows.append((family.code, family.name, parameters, family.realizable.text))
    say(*table(rows))
