"""Wonham's transfer line in petrisynth and in libFAUDES, side by side. Needs `pip install faudes`.

libFAUDES computes the most permissive nonblocking supervisor, which is a larger job than finding
one controller that keeps the line going. Its time leaves out start-up, and ours is a whole process.
"""

import argparse
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import faudes

import petrisynth
from measuring import measure
from petrisynth.families.registry import find_family

Move = tuple[str, str, str]


def automaton(moves: list[Move]) -> Any:
    """Its first state is initial and marked."""
    made = faudes.Generator()
    for source, event, target in moves:
        for state in source, target:
            if not made.ExistsState(state):
                made.InsState(state)
        made.InsEvent(event)
        made.SetTransition(source, event, target)
    made.SetInitState(moves[0][0])
    made.SetMarkedState(moves[0][0])
    return made


def machine(start: str, *ends: str) -> Any:
    return automaton([("idle", start, "busy"), *(("busy", end, "idle") for end in ends)])


def buffer(capacity: int, fillers: list[str], drainer: str) -> Any:
    moves = [(f"n{k}", event, f"n{k + 1}") for k in range(capacity) for event in fillers]
    return automaton(moves + [(f"n{k + 1}", drainer, f"n{k}") for k in range(capacity)])


def composed(parts: list[Any]) -> Any:
    whole, *others = parts
    for part in others:
        faudes.Parallel(whole, part, whole := faudes.Generator())
    return whole


def supervisor(cells: int) -> tuple[float, int]:
    """The seconds for composing and synthesis, and the supervisor's states."""
    started = time.perf_counter()
    machines, buffers, commands = [machine("feed", "accept0")], [], faudes.EventSet()
    commands.Insert("feed")
    for i in range(1, cells + 1):
        machines += (
            machine(f"work{i}", f"finish{i}"),
            machine(f"test{i}", f"accept{i}", f"reject{i}"),
        )
        buffers.append(buffer(3, [f"accept{i - 1}", f"reject{i}"], f"work{i}"))
        buffers.append(buffer(1, [f"finish{i}"], f"test{i}"))
        for command in f"work{i}", f"test{i}":
            commands.Insert(command)
    plant, specification, result = composed(machines), composed(buffers), faudes.Generator()
    faudes.InvProject(specification, plant.Alphabet())
    faudes.SupCon(plant, commands, specification, result)
    return time.perf_counter() - started, result.Size()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cells", type=int, nargs="*", default=[1, 2, 3], help="default: 1 2 3")
    for cells in parser.parse_args().cells:
        with tempfile.TemporaryDirectory() as scratch:
            petrisynth.save(find_family("cells").game([cells]), path := Path(scratch, "line.apt"))
            ours = measure([sys.executable, "-P", "-m", "petrisynth", "solve", str(path)], 60)
        seconds, states = supervisor(cells)
        verdict = ours.stdout.partition("\n")[0]
        print(f"{cells} cells: libFAUDES {seconds:.2f} s, {states:,} states;", end=" ")
        print(f"petrisynth {ours.seconds:.2f} s, {verdict}")


if __name__ == "__main__":
    main()
