"""Trials as a TSV file, a Markdown table and a summary."""

import csv
import io
from collections.abc import Iterable, Sequence
from statistics import geometric_mean

from trials import Trial

PHASES = ("read", "encode", "solve", "extract", "check", "explain")
# Below this AdamSYNT's time is largely the start of its virtual machine.
_HARD_SECONDS = 10
_MARKDOWN_COLUMNS = (
    *("game", "configuration", "verdict", "winner", "seconds", "spread", "megabytes", *PHASES),
    *("places", "transitions", "adam_seconds", "speedup", "adam_places", "note"),
)


def cells(trial: Trial) -> dict[str, str]:
    record, peer = trial.record, trial.subject.peer
    beyond = ">" if peer.timed_out else ""
    contradiction = f"WRONG: expected {trial.subject.expected}"
    return {
        "game": trial.subject.name,
        "configuration": trial.configuration.label,
        "verdict": trial.verdict,
        "expected": trial.subject.expected or "-",
        "winner": record.get("engine", "-") if trial.solved or trial.contradicts else "-",
        "seconds": _figure(trial.seconds, 3),
        "spread": " to ".join(_figure(seconds, 3) for seconds in trial.spread or ()),
        "megabytes": _figure(trial.megabytes, 0),
        **{phase: _figure(record.get("phases", {}).get(phase), 3) for phase in PHASES},
        "places": _figure(trial.places, 0),
        "transitions": _figure(record.get("strategy", {}).get("transitions"), 0),
        "adam_seconds": _figure(peer.seconds, 2, beyond),
        "speedup": _figure(trial.speedup, 1, beyond),
        "adam_places": _figure(peer.places, 0),
        "note": contradiction if trial.contradicts else " ".join(record.get("reason", "").split()),
    }


def tsv(trials: Sequence[Trial]) -> str:
    rows, text = list(map(cells, trials)), io.StringIO()
    writer = csv.DictWriter(text, rows[0], delimiter="\t", lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def markdown_table(trials: Iterable[Trial]) -> list[str]:
    rows = [_MARKDOWN_COLUMNS, ["---"] * len(_MARKDOWN_COLUMNS)]
    rows += ([row[column] for column in _MARKDOWN_COLUMNS] for row in map(cells, trials))
    return ["| " + " | ".join(cell.replace("|", "\\|") for cell in row) + " |" for row in rows]


def by_configuration(trials: Iterable[Trial]) -> dict[str, list[Trial]]:
    groups: dict[str, list[Trial]] = {}
    for trial in trials:
        groups.setdefault(trial.configuration.label, []).append(trial)
    return groups


def summary(trials: Sequence[Trial]) -> list[str]:
    lines = []
    for name, group in by_configuration(trials).items():
        lines.append(f"- {name}: solved {sum(trial.solved for trial in group)} of {len(group)}")
        lines += (f"  - {line}" for line in (*_speed(group), *_sizes(group), *_faults(group)))
    return lines + list(_ratios(trials))


def _ratios(trials: Sequence[Trial]) -> Iterable[str]:
    """Against the other installed version, on the games that both solve."""
    runs = {(trial.subject.name, trial.configuration.label): trial for trial in trials}
    pairs = [
        (ours, theirs)
        for (game, label), ours in runs.items()
        if (theirs := runs.get((game, f"other {label}"))) and ours.solved and theirs.solved
    ]
    for what, ratios in (
        ("time", {a.subject.name: b.seconds / a.seconds for a, b in pairs}),
        ("memory", {a.subject.name: b.megabytes / a.megabytes for a, b in pairs}),
    ):
        if ratios:
            least = min(ratios, key=ratios.__getitem__)
            yield (
                f"- the other version's {what} over ours, on {len(ratios)} games: geometric mean"
                f" {geometric_mean(ratios.values()):.2f}, minimum {ratios[least]:.2f} ({least})"
            )
    # Two medians may stem from different scramblings.
    alike = [(a, b) for a, b in pairs if a.subject.path == b.subject.path]
    if larger := [a.subject.name for a, b in alike if (a.places or 0) > (b.places or 0)]:
        yield f"- strategies larger than the other version's: {', '.join(larger)}"


def _speed(trials: Sequence[Trial]) -> Iterable[str]:
    hard = [
        trial
        for trial in trials
        if trial.subject.peer.one_environment
        and (trial.subject.peer.solved_in or 0) >= _HARD_SECONDS
    ]
    scope = f"one-environment games on which AdamSYNT needs {_HARD_SECONDS} s or more"
    if speedups := {trial.subject.name: trial.speedup for trial in hard if trial.speedup}:
        least = min(speedups, key=speedups.__getitem__)
        yield (
            f"speedup on {len(speedups)} of the {len(hard)} {scope}: geometric mean"
            f" {geometric_mean(speedups.values()):.1f}, minimum {speedups[least]:.1f} ({least})"
        )
    if unsolved := [trial.subject.name for trial in hard if not trial.solved]:
        yield f"NOT SOLVED, and so in no mean, among the {scope}: {', '.join(unsolved)}"


def _sizes(trials: Sequence[Trial]) -> Iterable[str]:
    pairs = [
        (trial.subject.name, trial.places, trial.subject.peer.places)
        for trial in trials
        if trial.places and trial.subject.peer.places
    ]
    larger = [f"{name} ({ours} > {theirs})" for name, ours, theirs in pairs if ours > theirs]
    if pairs:
        tally = f"strategies with more places than AdamSYNT's: {len(larger)} of {len(pairs)}"
        yield f"{tally}: {', '.join(larger)}" if larger else tally


def _faults(trials: Sequence[Trial]) -> Iterable[str]:
    for row in (cells(trial) for trial in trials if trial.faulty):
        yield f"{row['game']}: {row['verdict']} ({row['note']})"


def _figure(value: float | None, decimals: int, prefix: str = "") -> str:
    return "-" if value is None else f"{prefix}{value:.{decimals}f}"
