"""The program: runs one command, and turns every way in which it can end into an exit status."""

import os
import signal
import sys
from typing import NoReturn

from petrisynth.cli.parsing import parse
from petrisynth.errors import InputError
from petrisynth.views.terminal import ClosedPipeError, Exit, complain, status


def main() -> NoReturn:
    # Unwinding on SIGTERM stops the worker processes, as it does on Ctrl-C.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        name, arguments = parse(sys.argv[1:])
        if name == "solve":
            from petrisynth.cli.solving import solve

            sys.exit(solve(arguments))
        from petrisynth.cli import commands

        sys.exit(getattr(commands, name)(arguments))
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
