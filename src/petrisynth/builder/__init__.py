"""Writes a game in the words of a protocol: players, their moves and meetings, and the rules."""

from petrisynth.builder.devices import Builder, Channel
from petrisynth.builder.states import Counter, Player, State, StateSet, Step

__all__ = ["Builder", "Channel", "Counter", "Player", "State", "StateSet", "Step"]
