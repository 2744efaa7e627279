"""Measures how the time and memory of reading a game grow with the size of its file."""

import argparse
import gc
import time
import tracemalloc
from collections.abc import Callable

from petrisynth.formats.apt_writer import format_apt
from petrisynth.formats.document import Document, Number, Options, Place, Transition
from petrisynth.formats.games import to_game
from petrisynth.formats.pnml.writer import format_pnml
from petrisynth.formats.reading import parse_document

REPEATS = 3
FORMATS: dict[str, Callable[[Document], str]] = {"APT": format_apt, "PNML": format_pnml}


def ring(places: int) -> Document:
    """A cycle with roles, coordinates and weights, whose names all have the same length."""
    names = [f"p{index:07}" for index in range(places)]
    document = Document(name="Ring", initial={names[0]: 1})
    for index, name in enumerate(names):
        options: Options = {"xCoord": Number(index % 100), "yCoord": Number(index % 70)}
        document.places[name] = Place(options | ({} if index % 3 else {"env": "true"}))
        document.transitions[f"t{index:07}"] = Transition({}, {names[index - 1]: 1}, {name: 2})
    return document


def seconds(data: bytes) -> float:
    gc.collect()
    start = time.process_time()
    to_game(parse_document(data, "ring"))
    return time.process_time() - start


def peak_megabytes(data: bytes) -> float:
    tracemalloc.start()
    try:
        to_game(parse_document(data, "ring"))
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("places", nargs="*", type=int, default=[500, 5_000, 50_000])
    sizes = parser.parse_args().places
    print("| Format | Places | File MB | CPU seconds | Peak MB | Time ratio | Memory ratio |")
    print("| --- " * 7 + "|")
    for name, write in FORMATS.items():
        before = None
        for places in sizes:
            data = write(ring(places)).encode()
            took, peak = min(seconds(data) for _ in range(REPEATS)), peak_megabytes(data)
            ratios = f"{took / before[0]:.1f} | {peak / before[1]:.1f}" if before else "- | -"
            figures = f"{places:,} | {len(data) / 1e6:.2f} | {took:.3f} | {peak:.1f}"
            print(f"| {name} | {figures} | {ratios} |", flush=True)
            before = took, peak


if __name__ == "__main__":
    main()
