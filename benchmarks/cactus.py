"""The cactus plot: how many games are solved within a given time each."""

from collections.abc import Sequence
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from reporting import by_configuration
from trials import Trial

_PEER = "AdamSYNT (recorded)"


def draw_cactus(trials: Sequence[Trial], timeout: float, path: Path) -> None:
    series = {
        name: [trial.seconds for trial in group if trial.solved]
        for name, group in by_configuration(trials).items()
    }
    peers = {trial.subject.name: trial.subject.peer for trial in trials}
    if any(peer.seconds for peer in peers.values()):
        series[_PEER] = [peer.solved_in for peer in peers.values() if peer.solved_in]
    times = [timeout, *(seconds for solved in series.values() for seconds in solved)]
    left, right = min(times) / 1.5, max(times)

    figure = Figure(figsize=(7, 4.2), layout="constrained")
    axes = figure.subplots()
    for name, solved in series.items():
        # Our lines end at the timeout: nothing is known of what a longer run would solve.
        end = right if name == _PEER else max([timeout, *solved])
        axes.step(
            [left, *sorted(solved), end],
            [*range(len(solved) + 1), len(solved)],
            where="post",
            label=f"{name}: {len(solved)}",
            color="0.35" if name == _PEER else None,
            linestyle="--" if name == _PEER else "-",
        )
    axes.set(xscale="log", xlim=(left, right * 1.1), ylim=(0, len(peers) * 1.05))
    axes.set(xlabel="wall time for one game (s)", ylabel=f"games solved, of {len(peers)}")
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color="0.9")
    axes.legend(loc="lower right")
    figure.savefig(path)
