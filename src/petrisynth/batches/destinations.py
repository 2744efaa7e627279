"""Where the files of each game go."""

import os

from petrisynth.batches.claims import Claims
from petrisynth.batches.discovery import Entry
from petrisynth.batches.request import SolveRequest
from petrisynth.errors import InputError
from petrisynth.formats.controllers import replace_controllers
from petrisynth.formats.files import suffix_of, write_atomically
from petrisynth.formats.kinds import CSV, LABELLED, REPORT, STRATEGY
from petrisynth.running.jobs import REPORT_SUFFIX, STRATEGY_SUFFIX, Outcome


class Destinations:
    def __init__(self, request: SolveRequest, entries: dict[str, Entry]) -> None:
        self._request, self._entries = request, entries
        sketch = request.settings.sketch.source if request.settings.sketch else None
        self._inputs = [*entries, *filter(None, [request.expect, sketch])]

    def check(self) -> None:
        """Refuse before the work starts what could not be written after it."""
        request = self._request
        if len(self._entries) > 1:
            if request.strategy:
                raise InputError("--strategy is for one game; use --out DIR for several")
            if request.report and not request.out:
                raise InputError("--report names one file; add --out DIR for a report a game")
        if request.strategy and suffix_of(request.strategy) == ".pnml":
            raise InputError("--strategy writes APT; `petrisynth convert` turns that into PNML")
        self._claim_outputs()

    def _claim_outputs(self) -> None:
        request, claims = self._request, Claims(self._inputs)
        if request.results:
            claims.claim_file(request.results, "the results", [])
        if request.csv:
            claims.claim_file(request.csv, "the CSV table", [CSV])
        for file in self._entries:
            for path in self.paths(file, STRATEGY_SUFFIX):
                kinds = [STRATEGY, LABELLED] if path.endswith(STRATEGY_SUFFIX) else [STRATEGY]
                claims.claim_file(path, f"the strategy of {file}", kinds)
            for path in self.paths(file, REPORT_SUFFIX):
                claims.claim_file(path, f"the report of {file}", [REPORT])
        for file in self._entries:
            if folder := self.controller_folder(file):
                claims.claim_controllers(folder, f"the controllers of {file}")

    def paths(self, file: str, ending: str) -> list[str]:
        request = self._request
        named = request.strategy if ending == STRATEGY_SUFFIX else request.report
        paths = [named] if named and len(self._entries) == 1 else []
        if request.out and (named or ending == STRATEGY_SUFFIX):
            paths.append(os.path.join(request.out, self._stem(file) + ending))
        return paths

    def controller_folder(self, file: str) -> str | None:
        folder, is_batch = self._request.controllers, self._request.is_batch
        return os.path.join(folder, self._stem(file)) if folder and is_batch else folder

    def _stem(self, file: str) -> str:
        return os.path.splitext(self._entries[file].relative)[0]

    def write(self, file: str, outcome: Outcome) -> None:
        for ending, content in outcome.files.items():
            for path in self.paths(file, ending):
                write_atomically(path, content)
        if outcome.controllers and (folder := self.controller_folder(file)):
            replace_controllers(folder, outcome.controllers, self._inputs)
