"""A verdict in a sentence or two."""

from petrisynth.model.net import Net
from petrisynth.model.phrases import counted
from petrisynth.model.result import Result, Verdict


def net_size(net: Net) -> str:
    return f"{counted(len(net.places), 'place')} and {counted(len(net.transitions), 'transition')}"


def summary(result: Result) -> str:
    facts = [f"{result.engine} engine"] if result.engine else []
    facts += [f"bound {result.bound}"] if result.bound else []
    how = f"({', '.join([*facts, f'{result.seconds:.2f} s'])})"
    if result.strategy:
        found = f"A checked strategy with {net_size(result.strategy.net)} wins {how}."
        return found + " No winning strategy has fewer places." * result.minimal
    if result.verdict is Verdict.UNKNOWN:
        return f"Not decided: {result.reason or 'a limit was reached'} {how}."
    return f"No strategy wins, whatever its memory {how}."
