"""How little of their pasts the players really exchange when they synchronise."""

from collections import defaultdict
from dataclasses import dataclass

from petrisynth.controllers.automata import Controller
from petrisynth.controllers.distribution import Distribution

_Meeting = dict[int, tuple[int, int]]
"""The move of each player in one transition of the strategy."""


@dataclass(frozen=True)
class Message:
    """At a transition of the game, the others must know which group the sender's state is in."""

    transition: int
    sender: int
    receivers: list[int]
    groups: list[list[int]]


def messages(distribution: Distribution, automata: list[Controller]) -> dict[int, list[Message]]:
    """For each transition of the game on which players synchronise. None may be needed."""
    moves: defaultdict[int, _Meeting] = defaultdict(dict)
    for player, controller in enumerate(automata):
        for transition, move in controller.moves.items():
            moves[transition][player] = move
    meetings: defaultdict[int, list[_Meeting]] = defaultdict(list)
    for transition, meeting in sorted(moves.items()):
        if len(meeting) > 1:
            meetings[distribution.strategy.transition_labels[transition]].append(meeting)
    return {label: _needed(label, copies) for label, copies in meetings.items()}


def _needed(label: int, meetings: list[_Meeting]) -> list[Message]:
    """Start with everybody telling their state, and merge states while nobody is misled."""
    signal = {(p, source): source for m in meetings for p, (source, _) in m.items()}
    senders = sorted({player for player, _ in signal})
    found = []
    for sender in senders:
        groups: list[list[int]] = []
        for state in [state for player, state in signal if player == sender]:
            for group in groups:
                signal[sender, state] = group[0]
                if not _misled(meetings, signal):
                    group.append(state)
                    break
            else:
                signal[sender, state] = state
                groups.append([state])
        if len(groups) > 1:
            silent = signal | {(sender, state): 0 for group in groups for state in group}
            found.append(Message(label, sender, sorted(_misled(meetings, silent)), groups))
    return found


def _misled(meetings: list[_Meeting], signal: dict[tuple[int, int], int]) -> set[int]:
    """The players whose next state does not follow from their own and the others' signals."""
    outcomes: dict[object, int] = {}
    misled = set()
    for meeting in meetings:
        heard = tuple((player, signal[player, move[0]]) for player, move in meeting.items())
        for player, (source, target) in meeting.items():
            if outcomes.setdefault((player, source, heard), target) != target:
                misled.add(player)
    return misled
