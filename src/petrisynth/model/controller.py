"""What one player does, knowing only its own state and what it is told at meetings."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Meeting:
    """A transition of the game with particular players. It can happen once all offer it."""

    id: str
    action: str
    """The id of the game's transition."""
    party: tuple[str, ...]
    """Those who must offer it. A player's own move has a party of one."""
    wakes: tuple[str, ...]
    """Idle players whom it may start: each does so if it has a move for what it hears."""


@dataclass(frozen=True)
class Move:
    """One row of a controller. A state of None is idle: not born yet, or gone."""

    source: str | None
    meeting: Meeting
    says: int | None
    """Its signal to the others, if anybody needs one. The source and the meeting decide it."""
    hears: Mapping[str, int]
    """The signal of each player whom it must listen to."""
    target: str | None


@dataclass(frozen=True)
class Controller:
    name: str
    initial: str | None
    states: Mapping[str, str]
    """The id of each state, with the id of the game's place that it copies."""
    moves: tuple[Move, ...]
