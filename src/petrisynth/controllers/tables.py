"""Controllers for people: a decision table each, and what must be communicated."""

from collections import defaultdict
from collections.abc import Hashable

from petrisynth.controllers.actions import ActionNames
from petrisynth.controllers.communication import controllers_of
from petrisynth.controllers.distribution import Distribution
from petrisynth.model.controller import Controller, Meeting, Move
from petrisynth.model.phrases import counted, table

Row = tuple[str, str, str, str]
HEADER: Row = "in state", "on", "with", "go to"


class Tables:
    def __init__(self, distribution: Distribution) -> None:
        strategy, self.controllers = distribution.strategy, controllers_of(distribution)
        self._game, self._place_index = strategy.game, strategy.net.place_index
        self._names = ActionNames(strategy)
        self._states: dict[str | None, str] = {None: "(idle)"}
        self._states |= zip(strategy.net.places, strategy.state_names, strict=True)
        self._meanings: defaultdict[tuple[str, str], dict[int, dict[str, None]]] = defaultdict(dict)
        """For a meeting and a sender: the states in which it gives each signal."""
        self._listeners: defaultdict[tuple[str, str], dict[str, None]] = defaultdict(dict)
        self.meetings: dict[str, Meeting] = {}
        for name, controller in self.controllers.items():
            for move in controller.moves:
                self.meetings[key := move.meeting.id] = move.meeting
                if move.says is not None:
                    states = self._meanings[key, name].setdefault(move.says, {})
                    states[self._states[move.source]] = None
                for sender in move.hears:
                    self._listeners[key, sender][name] = None

    def rows(self, controller: Controller) -> list[Row]:
        """A partner's states are named only where the player must listen to it."""
        states, events = self._states, self.events(controller)
        rows = (
            (states[move.source], event, self._with(controller, move), states[move.target])
            for move, event in zip(controller.moves, events, strict=True)
        )
        return list(dict.fromkeys(rows))

    def events(self, controller: Controller) -> list[str]:
        """For each move its action, with the variants if the player tells those from others."""
        numbers, alike = self._game.net.transition_index, defaultdict[Hashable, list[int]](list)
        keys = [
            (move.source, self.action(move.meeting), move.target, move.says, *move.hears.items())
            for move in controller.moves
        ]
        for key, move in zip(keys, controller.moves, strict=True):
            alike[key].append(numbers[move.meeting.action])
        events = []
        for key, move in zip(keys, controller.moves, strict=True):
            places = [] if move.source is None else [self._place_index[move.source]]
            events += self._names.of(alike[key], places)
        return events

    def communication(self) -> list[str]:
        """One line for each sender at a meeting, and one for all the meetings without any."""
        lines: dict[str, None] = {}
        for (key, sender), groups in self._meanings.items():
            listeners = ", ".join(self._listeners[key, sender])
            bits = counted((len(groups) - 1).bit_length(), "bit")
            states = " | ".join(", ".join(groups[signal]) for signal in sorted(groups))
            need = f"{listeners} must tell apart these states of {sender} ({bits}): {states}"
            lines[f"{self.action(self.meetings[key])}: {need}"] = None
        spoken = {self.action(self.meetings[key]) for key, _ in self._meanings}
        silent = {
            self.action(meeting): None
            for meeting in self.meetings.values()
            if len(meeting.party + meeting.wakes) > 1 and self.action(meeting) not in spoken
        }
        if silent:
            lines[f"{', '.join(silent)}: no states need telling apart; meeting is enough"] = None
        return list(lines)

    def report(self) -> list[str]:
        lines = []
        for name, controller in self.controllers.items():
            lines.append(f"Controller {name}, starting in {self._states[controller.initial]}:")
            rows = self.rows(controller)
            lines += [*(table([HEADER, *rows], "  ") if rows else ["  never moves"]), ""]
        said = self.communication() or ["nothing: the players never synchronise"]
        return [*lines, "What must be communicated:", *(f"  {line}" for line in said)]

    def action(self, meeting: Meeting) -> str:
        return self._game.transition_names[self._game.net.transition_index[meeting.action]]

    def _with(self, controller: Controller, move: Move) -> str:
        meeting = move.meeting
        return ", ".join(
            f"{other} in {' or '.join(self._meanings[meeting.id, other][move.hears[other]])}"
            if other in move.hears
            else other
            for other in meeting.party + meeting.wakes
            if other != controller.name
        )
