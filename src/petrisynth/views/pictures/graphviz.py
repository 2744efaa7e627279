"""Calls the Graphviz library inside the pygraphviz wheel.

It runs in a child process: it cannot be interrupted, and it writes to standard error.
"""

import json
import re
import subprocess
import sys
from collections.abc import Sequence

_MARKER = "petrisynth-drawing"
"""Sets our output apart from what Python may print while it starts or ends."""
_SCRIPT = """
import base64, json, sys
import pygraphviz
marker, program, output, sources = json.load(sys.stdin)
for source in sources:
    drawn = pygraphviz.AGraph(string=source).draw(format=output, prog=program)
    print(marker, base64.b16encode(drawn).decode())
"""


class GraphvizError(Exception):
    pass


def run_graphviz(program: str, output: str, sources: Sequence[str], seconds: float) -> list[bytes]:
    """Each DOT source, laid out by `program` and written in the format `output`."""
    request = json.dumps([_MARKER, program, output, sources]).encode()
    # -P keeps files of the working directory from being imported.
    command = [sys.executable, "-P", "-c", _SCRIPT]
    try:
        done = subprocess.run(command, input=request, capture_output=True, timeout=seconds)
    except subprocess.TimeoutExpired:
        raise GraphvizError(f"Graphviz did not finish in {seconds:g} s") from None
    except OSError as error:
        raise GraphvizError(f"Graphviz did not start: {error.strerror}") from None
    if done.returncode:
        last_words = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise GraphvizError(f"Graphviz failed: {last_words or done.returncode}")
    drawings = re.findall(rf"{_MARKER} (\w*)", done.stdout.decode(errors="replace"))
    return [bytes.fromhex(drawing) for drawing in drawings]
