"""Controllers for people: a decision table each, and what must be communicated."""

from collections import defaultdict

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
        game, alike = self._game, defaultdict[tuple[str | None, str, str, str], list[int]](list)
        for move in controller.moves:
            rest = (
                self.action(move.meeting),
                self._with(controller, move),
                self._states[move.target],
            )
            alike[move.source, *rest].append(game.net.transition_index[move.meeting.action])
        rows = []
        for (source, _, partners, target), transitions in alike.items():
            places = [] if source is None else [self._place_index[source]]
            [action] = self._names.of(transitions, places)
            rows.append((self._states[source], action, partners, target))
        return rows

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
