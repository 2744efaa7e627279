"""The whole builder: the basic calls, and the channels and crashes that are made of them."""

from collections.abc import Iterator
from contextlib import contextmanager
from copy import copy
from dataclasses import replace
from functools import reduce
from itertools import pairwise
from operator import or_

from petrisynth.builder.collected import Variant
from petrisynth.builder.expansion import Part
from petrisynth.builder.names import Name, Names, checked_name, checked_number, listed_names
from petrisynth.builder.rules import Rules
from petrisynth.builder.states import Arcs, Player, State, StateSet, Step, Steps, set_of
from petrisynth.errors import InputError
from petrisynth.model.phrases import listing

_ARCS_A_SHIFT = 4


class Channel:
    """A queue of messages. Its steps go into `meet` like any others."""

    def __init__(self, name: str, entries: dict[str, Step], end: Player) -> None:
        self._name, self._entries, self._end = name, entries, end

    def __repr__(self) -> str:
        return f"<Channel {self._name}: {' '.join(self._entries)}>"

    def send(self, message: Name | None = None) -> Step:
        """It waits for room. A channel for one kind of message needs no `message`."""
        if message is None and len(self._entries) == 1:
            [message] = self._entries
        return self._entries[self._known(message)]

    def receive(self, message: Name | None = None) -> Step | Steps:
        """Takes the oldest message, if it is this one. Without `message`, whichever it is."""
        if message is not None:
            return self._end[f"holds_{self._known(message)}"] >> self.empty
        holding = (set_of(self._end[f"holds_{name}"]) for name in self._entries)
        return reduce(or_, holding) >> self.empty

    @property
    def empty(self) -> State:
        """No message has arrived, though one may be on its way. Meeting this is a timeout."""
        return self._end.empty

    def _known(self, message: Name | None) -> str:
        if str(message) not in self._entries:
            known = listing(self._entries, conjunction="or")
            raise InputError(f"channel '{self._name}' carries {known}, not {message!r}")
        return str(message)


class Host(Player):
    """What a player runs on. It is `up` or `down`.

    After each use it decides whether to last for one more. No player can tell that from a crash
    at any moment, and unlike a host that idles, it lets two such players meet.
    """

    @property
    def up(self) -> StateSet:
        return replace(~self.down, _in_meetings=self.lasting >> self.used)


class Builder(Rules):
    """Collects a game. A call that raises InputError changes nothing."""

    def channel(
        self,
        name: str,
        *messages: Names,
        size: int = 1,
        lossy: bool = False,
        sender: Part | None = None,
        receiver: Part | None = None,
        forgetful: bool = True,
    ) -> Channel:
        """A queue for up to `size` messages. A `lossy` one loses some, but not all of any kind.

        A `sender` and a `receiver` get an action for each message, such as `send_Wire_ping`.
        """
        name = checked_name("a channel", name)
        kinds = listed_names(f"channel '{name}'", "message", messages) or ["message"]
        size = checked_number(f"the size of channel '{name}'", size, least=1)
        self._with_room_for(f"channel '{name}'", _ARCS_A_SHIFT * size * len(kinds))
        with self._undone_by_errors():
            channel = self._queue(name, kinds, size, lossy, forgetful)
            for kind in kinds:
                action = f"{name}_{kind}" if messages else name
                if sender is not None:
                    self.meet(f"send_{action}", sender, channel.send(kind))
                if receiver is not None:
                    self.meet(f"receive_{action}", receiver, channel.receive(kind))
        return channel

    def crashes(
        self, *players: Player, most: int | None = None, forgetful: bool = True
    ) -> list[Player]:
        """Up to `most` of these may crash at any time, or never, and then take no further step.

        Returns their hosts, whose `up` and `down` serve in rules and in meetings.
        """
        if not players or not all(isinstance(player, Player) for player in players):
            raise InputError("crashes() needs players, as in `crashes(*nodes, most=1)`")
        names = [next(iter(player))._player or "" for player in players]
        with self._undone_by_errors():
            self._numbered("crashes()", (next(iter(player)) for player in players))
            budget = []
            if most is not None and checked_number("`most`", most, least=1) < len(players):
                counter = self.counter(f"{names[0]}_crashes", most, env=True, forgetful=forgetful)
                budget.append(counter.up)
            return [self._host(name, budget, forgetful) for name in names]

    def _queue(
        self, name: str, kinds: list[str], size: int, lossy: bool, forgetful: bool
    ) -> Channel:
        """A player for each slot, so that neither end learns what else is in the queue."""
        full, at_risk = ([f"{verb}_{kind}" for kind in kinds] for verb in ("holds", "risks"))
        names = [name] if size == 1 else [f"{name}_{k}" for k in range(1, size + 1)]
        states = [full + at_risk if lossy else full, *[full] * (size - 1)]
        slots = [
            self.environment(slot, "empty", own, forgetful=forgetful)
            for slot, own in zip(names, states, strict=True)
        ]
        first = slots[0]
        for slot_name, (slot, ahead) in zip(names, pairwise(slots), strict=False):
            shifts = [Arcs((slot[x], ahead.empty), (slot.empty, ahead[x])) for x in full]
            self._add_action(f"{slot_name}_shifts", [shifts], fair=False)
        entries = at_risk if lossy else full
        if lossy:
            keeps = [Arcs((first[x],), (first[y],)) for x, y in zip(at_risk, full, strict=True)]
            losses = [Arcs(keep.takes, (first.empty,)) for keep in keeps]
            self._add_action(f"{name}_keeps", [keeps], fair=True)
            self._add_action(f"{name}_loses", [losses], fair=False)
        steps = {kind: first.empty >> first[x] for kind, x in zip(kinds, entries, strict=True)}
        return Channel(name, steps, slots[-1])

    def _host(self, player: str, budget: list[Steps], forgetful: bool) -> Host:
        if player in self._told.hosts:
            raise InputError(f"'{player}' may crash already; name all players in one call")
        name = f"{player}_host"
        host = Host(name, self._states(name, ["used lasting down"], None, True, forgetful))
        self.move(f"{player}_lasts", host.used >> host.lasting)
        crash = f"{player}_crashes"
        self._add_action(crash, self._factors(crash, [host.used >> host.down, *budget]), False)
        step = (self._numbered(name, [state]) for state in (host.lasting, host.used))
        self._told.hosts[player] = Variant(*step)
        return host

    @contextmanager
    def _undone_by_errors(self) -> Iterator[None]:
        saved = {key: copy(value) for key, value in vars(self).items()}
        vars(saved["_told"]).update({key: copy(x) for key, x in vars(self._told).items()})
        try:
            yield
        except InputError:
            vars(self).update(saved)
            raise
