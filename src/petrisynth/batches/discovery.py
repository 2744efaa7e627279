"""Finds the games that a list of paths stands for."""

import os
import re
from collections.abc import Iterable
from dataclasses import dataclass

from petrisynth.errors import InputError
from petrisynth.formats.controllers import CONTROLLER_SUFFIX
from petrisynth.formats.files import STANDARD_INPUT
from petrisynth.formats.reading import GAME_SUFFIXES
from petrisynth.running.jobs import STRATEGY_SUFFIX

# What petrisynth itself writes next to games is no game.
_OWN_OUTPUT = (STRATEGY_SUFFIX, CONTROLLER_SUFFIX)


@dataclass(frozen=True)
class Entry:
    file: str
    relative: str
    """The path below the directory that was searched, or else the file's name."""


def find_games(paths: Iterable[str]) -> list[Entry]:
    entries: dict[str, Entry] = {}
    for path in paths:
        if path == STANDARD_INPUT:
            entries[path] = Entry(path, "stdin")
            continue
        found = _search(path) if os.path.isdir(path) else [Entry(path, os.path.basename(path))]
        for entry in found:
            entries.setdefault(os.path.abspath(entry.file), entry)
    return list(entries.values())


def _search(directory: str) -> list[Entry]:
    files: list[str] = []

    def keep_as_error(error: OSError) -> None:
        if error.filename == directory:
            raise InputError(f"{directory}: cannot search the directory: {error.strerror}")
        # Reading it fails in the same way, which costs one row instead of the batch.
        files.append(error.filename)

    for folder, subfolders, names in os.walk(directory, onerror=keep_as_error):
        subfolders[:] = [name for name in subfolders if not name.startswith(".")]
        paths = (os.path.join(folder, name) for name in names if _is_game(name))
        # A pipe would block the batch. A dangling link stays, to be reported.
        files += (path for path in paths if os.path.isfile(path) or not os.path.exists(path))
    if not files:
        raise InputError(f"{directory}: the directory has no {' or '.join(GAME_SUFFIXES)} files")
    files.sort(key=_natural_order)
    return [Entry(file, os.path.relpath(file, directory)) for file in files]


def _is_game(name: str) -> bool:
    name = name.lower()
    return name.endswith(GAME_SUFFIXES) and not (name.startswith(".") or name.endswith(_OWN_OUTPUT))


def _natural_order(file: str) -> list[str]:
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", file)]
