"""Records in words: the table, progress bar and summary of a batch, or a single game."""

import time
from collections import Counter
from collections.abc import Collection

from petrisynth.cli.terminal import columns, printable, status
from petrisynth.model.phrases import counted
from petrisynth.model.result import Verdict
from petrisynth.running.records import ERROR, RESUMED, Record

_BAR_WIDTH = 20


class BatchView:
    def __init__(self, files: Collection[str]) -> None:
        self._total = len(files)
        self._width = max(columns(printable(file)) for file in ("file", *files))
        self._started = time.monotonic()
        self._verdicts: Counter[str] = Counter()
        self._resumed = self._unexpected = 0

    def count(self, record: Record) -> None:
        self._verdicts[record["verdict"]] += 1
        self._resumed += RESUMED in record
        self._unexpected += "expected" in record

    def header(self) -> str:
        return self._row("file", "verdict", "engine", "seconds", "details")

    def row(self, record: Record) -> str:
        seconds = f"{record['seconds']:.2f}" if "seconds" in record else ""
        engine = record.get("engine", "")
        return self._row(record["file"], record["verdict"], engine, seconds, _details(record))

    def show_progress(self, activity: str = "") -> None:
        done = self._verdicts.total()
        bar = "#" * (_BAR_WIDTH * done // self._total)
        minutes, seconds = divmod(int(time.monotonic() - self._started), 60)
        clock = f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
        trouble = self._tally(Verdict.UNKNOWN, ERROR)
        parts = f"[{bar:.<{_BAR_WIDTH}}] {done}/{self._total}", clock, *trouble, activity
        status("  ".join(parts).rstrip())

    def summary(self) -> str:
        tally = self._tally(*Verdict, ERROR)
        if self._unexpected:
            tally.append(f"{self._unexpected} not as expected")
        if left := self._total - self._verdicts.total():
            tally.append(f"{left} not finished")
        resumed = f" ({self._resumed} from the results file)" if self._resumed else ""
        return f"{counted(self._total, 'game')}: {', '.join(tally)}{resumed}"

    def _tally(self, *verdicts: str) -> list[str]:
        return [f"{self._verdicts[v]} {v}" for v in verdicts if self._verdicts[v]]

    def _row(self, file: str, verdict: str, engine: str, seconds: str, details: str) -> str:
        name = printable(file)
        padding = " " * (self._width - columns(name))
        return f"{name}{padding}  {verdict:<12}  {engine:<9}  {seconds:>7}  {details}".rstrip()


def describe_record(record: Record) -> list[str]:
    """For a single game that was solved elsewhere or earlier, so that only its record is here."""
    facts = [f"{record['engine']} engine"] if "engine" in record else []
    facts += [f"{record['seconds']:.2f} s"] if "seconds" in record else []
    facts += ["from the results file"] if RESUMED in record else []
    finding = record.get("reason") or "no strategy wins, whatever its memory"
    if strategy := record.get("strategy"):
        size = counted(strategy["places"], "place"), counted(strategy["transitions"], "transition")
        kind = "checked, minimal" if strategy["minimal"] else "checked"
        finding = f"a {kind} strategy with {' and '.join(size)}"
    how = f" ({', '.join(facts)})" if facts else ""
    lines = [record["verdict"].upper(), f"{finding[0].upper()}{finding[1:]}{how}."]
    for play in record.get("plays", ()):
        moves = ", ".join(play["transitions"]) or "(the initial marking)"
        lines += ["", f"Play: {moves}", f"  => {play['violation']}: {play['detail']}"]
    return [*lines, "", record["explanation"]] if "explanation" in record else lines


def violations(record: Record) -> str:
    return ", ".join(dict.fromkeys(play["violation"] for play in record.get("plays", ())))


def _details(record: Record) -> str:
    details = violations(record) or record.get("reason", "")
    if "strategy" in record:
        details = counted(record["strategy"]["places"], "place")
    return f"{details} (EXPECTED {record['expected']})" if "expected" in record else details
