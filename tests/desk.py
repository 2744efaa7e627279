"""A directory of games in which the command runs as a batch."""

import json
import os
import shutil
import subprocess
from contextlib import contextmanager

from support import COMMAND, INSTANCES, records, run, wait_until

WON = INSTANCES / "alarm.apt"
LOST = INSTANCES / "alarm-no-communication.apt"


class Desk:
    """A directory with `games/`, in which commands run with `--results r.jsonl`."""

    def __init__(self, path):
        self.path, self.games, self.results = path, path / "games", path / "r.jsonl"
        self.games.mkdir()
        shutil.copy(WON, self.games / "a.apt")
        shutil.copy(LOST, self.games / "b.apt")

    def solve(self, *flags, what="games"):
        return run("solve", what, "--results", self.results, *flags, cwd=self.path)

    def solved(self, *flags):
        """The names of the games that a run does not skip."""
        found = records(self.solve("--json", *flags))
        assert len(found) == len(list(self.games.iterdir()))
        return sorted(os.path.basename(r["file"]) for r in found if "resumed" not in r)

    def lines(self):
        return [json.loads(line) for line in self.results.read_text().splitlines()]

    def recorded(self):
        return sorted(os.path.basename(line["file"]) for line in self.lines())

    def edit(self, change):
        lines = self.lines()
        change(lines[0])
        self.results.write_text("".join(json.dumps(line) + "\n" for line in lines))

    def wait_for_lines(self, count):
        wait_until(lambda: self.results.exists() and self.results.read_text().count("\n") >= count)

    @contextmanager
    def running(self, *flags):
        command = [*COMMAND, "solve", "games", "--results", self.results, *map(str, flags)]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        with subprocess.Popen(command, cwd=self.path, **pipes) as process:
            try:
                yield process
            finally:
                process.kill()
