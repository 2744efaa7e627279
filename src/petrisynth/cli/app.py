"""The program: runs one command, and turns every way in which it can end into an exit status."""

import gc
import os
import signal
import sys
from typing import NoReturn

import typer

from petrisynth.cli.commands import app
from petrisynth.errors import InputError
from petrisynth.running.clean_state import GC_THRESHOLDS
from petrisynth.views.terminal import ClosedPipeError, Exit, complain, status, write


def main() -> NoReturn:
    # Searching the loaded modules for garbage, now and at the exit, would outlast a small game.
    gc.freeze()
    gc.set_threshold(*GC_THRESHOLDS)
    # Unwinding on SIGTERM stops the worker processes, as it does on Ctrl-C.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        sys.exit(_run(sys.argv[1:]))
    except InputError as error:
        complain("error", str(error))
        sys.exit(Exit.BAD_INPUT)
    except ClosedPipeError:
        sys.exit(Exit.CLOSED_PIPE)
    except KeyboardInterrupt:
        sys.exit(Exit.INTERRUPTED)
    except Exception as error:
        if os.environ.get("PETRISYNTH_DEBUG"):
            raise
        complain("internal error", f"{error} ({type(error).__name__})")
        sys.exit(Exit.INTERNAL)
    finally:
        status("")
        gc.freeze()


def _run(words: list[str]) -> int:
    try:
        # Typer expands wildcards on Windows only in words that it takes from sys.argv itself.
        return app(_with_long_output(words), prog_name="petrisynth", standalone_mode=False) or 0
    except typer.TyperException as error:
        write(f"error: {error.format_message()}\n{_where_help_is(error)}", "stderr")
        return Exit.BAD_INPUT
    except SystemExit as end:
        # Typer ends with 1 if nobody reads its help, and for us that status means "loses".
        if isinstance(end.__context__, BrokenPipeError):
            return Exit.OK
        raise


def _with_long_output(words: list[str]) -> list[str]:
    """Typer would take `-o=x.svg` for the path `=x.svg`."""
    end = words.index("--", 1) if "--" in words[1:] else len(words)
    flags = [f"--output{word[2:]}" if word.startswith("-o=") else word for word in words[:end]]
    return flags + words[end:]


def _where_help_is(error: typer.TyperException) -> str:
    context = getattr(error, "ctx", None)
    return f"See `{context.command_path if context else 'petrisynth'} --help`.\n"
