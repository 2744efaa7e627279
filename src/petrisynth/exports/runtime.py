"""The part of an exported module that is the same for every game. It is copied, not imported."""

from __future__ import annotations

import os
import sys

if __name__ == "__main__":
    # Otherwise a file with a name such as queue.py would hide the standard library's.
    sys.path[:] = [path for path in sys.path if path != os.path.dirname(os.path.realpath(__file__))]

import argparse
import random
import threading
import weakref
from collections.abc import Awaitable, Callable, Coroutine, Iterable, Iterator
from contextvars import ContextVar
from functools import cache
from queue import SimpleQueue
from typing import Any, ClassVar, NamedTuple


class Meeting(NamedTuple):
    """An action of the game with particular players. It can happen once all `party` offer it."""

    action: str
    party: tuple[str, ...]
    wakes: tuple[str, ...] = ()  # idle players, who start if they have a move for what they hear


class Move(NamedTuple):
    meeting: str
    to: str | None  # None is idle: not born yet, or gone
    says: int | None = None
    hears: dict[str, int] | None = None


def _is_exported(owner: object) -> bool:
    return isinstance(owner, type) and Player in (owner, *owner.__bases__)


class Player:
    """Holds its own state and nothing else. Put your code in a subclass, and leave `state`."""

    name: ClassVar[str]
    state: str | None
    table: ClassVar[dict[str | None, list[Move]]]

    def choose(self, actions: list[str]) -> Iterable[str]:
        """Those of its next actions that it is ready for. Override it to connect real inputs.

        It may block, and is asked once in each state. Holding an action back is always safe,
        but may stall the play.
        """
        return actions

    def act(self, action: str) -> None:
        """Is called at each of its actions, in the new state, and calls the action's method."""
        _complete(_method(self, *_hooks(action))())

    def offers(self) -> dict[str, int | None]:
        """The meetings that it wants next, each with the signal that it gives there."""
        actions = _actions(self)
        return _offers(self, _method(self, "choose")(actions) if actions else [])

    def step(self, meeting: str, heard: dict[str, int]) -> None:
        """Take part in a meeting, knowing only the signals that its table asks for."""
        _UNUSED.pop(id(self), None)
        moves = self.table[self.state]
        [self.state] = (m.to for m in moves if (m.meeting, m.hears or {}) == (meeting, heard))
        _complete(_method(self, "act")(_action(meeting)))

    def __init_subclass__(cls) -> None:
        if not _is_exported(cls):
            for owner in (owner for owner in cls.__mro__ if not _is_exported(owner)):
                _refuse_stray_handlers(cls, owner)


# <generated>
# Exports replace this block, and copy the rest word for word.
MEETINGS: dict[str, Meeting] = {}
ACTIONS: dict[str, str] = {}
HOOKS: dict[str, str] = {}
ASCII_HOOKS: dict[str, str] = {}
PLAYERS: dict[str, type[Player]] = {}
# </generated>


def simulate(*players: Player, steps: int | None = None, seed: int = 0) -> Iterator[str]:
    """Play in one thread, against random choices. Yields each action.

    The given players stand in for the plain ones. It ends after `steps`, or when nobody can move.
    """
    team, dice, done = _team(players, may_await=False), random.Random(seed), 0
    waiting = {name: _asked(player) for name, player in team.items()}
    while done != steps and (possible := _possible(waiting)):
        meeting, guests = dice.choice(possible)
        for name, heard in guests.items():
            team[name].step(meeting, heard)
        done += 1
        yield MEETINGS[meeting].action
        waiting.update({name: _asked(team[name]) for name in guests if done != steps})
    if done != steps:
        _forget_answers(team)


def run(
    *players: Player, steps: int | None = None, watch: Callable[[str], object] | None = None
) -> int:
    """Like `simulate`, but each player has a thread. Returns the number of actions.

    `watch` is told of each as it begins. An action ends when the code of all its players has
    returned, and only then do they go on. An exception in a player is raised here.
    """
    team = _team(players, may_await=False)
    play = _Coordinator(team, steps, watch, random.Random())
    inboxes: dict[str, SimpleQueue[_Order | None]] = {name: SimpleQueue() for name in team}
    news: SimpleQueue[_News] = SimpleQueue()

    def live(name: str, player: Player) -> None:
        try:
            while order := inboxes[name].get():
                if order.meeting is not None:
                    player.step(order.meeting, order.heard)
                news.put((name, _asked(player) if order.meeting is None else None))
        except BaseException as error:
            news.put((name, error))

    try:
        for name, player in team.items():
            threading.Thread(target=live, args=(name, player), name=name, daemon=True).start()
        while True:
            for order in play.orders(may_begin=news.empty()):
                inboxes[order.player].put(order)
            if play.is_over():
                return play.done
            play.hear(*news.get())
    finally:
        for inbox in inboxes.values():
            inbox.put(None)


async def run_async(
    *players: Player,
    steps: int | None = None,
    watch: Callable[[str], object] | None = None,
    seed: int | None = None,
) -> int:
    """Like `run`, but each player is an asyncio task, and its methods may be `async`.

    However it ends, also by being cancelled, none of these tasks is left.
    """
    import asyncio  # noqa: PLC0415 - it loads many modules, whose names this file then cannot have

    team = _team(players, may_await=True)
    play = _Coordinator(team, steps, watch, random.Random(seed))
    inboxes: dict[str, asyncio.Queue[_Order | None]] = {name: asyncio.Queue() for name in team}
    news: asyncio.Queue[_News] = asyncio.Queue()

    async def live(name: str, player: Player) -> None:
        try:
            while order := await inboxes[name].get():
                news.put_nowait((name, await _obeyed(player, order)))
        except BaseException as error:
            news.put_nowait((name, error))

    tasks = [asyncio.create_task(live(name, player), name=name) for name, player in team.items()]
    try:
        while True:
            for order in play.orders(may_begin=news.empty()):
                inboxes[order.player].put_nowait(order)
            if play.is_over():
                return play.done
            play.hear(*await news.get())
    finally:
        for task, inbox in zip(tasks, inboxes.values()):  # noqa: B905 - not in Python 3.9
            inbox.put_nowait(None)
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)


_Offers = dict[str, "int | None"]
_News = tuple[str, "_Offers | BaseException | None"]
"""A player's offers, its error, or None when it has taken its step."""


class _Order(NamedTuple):
    player: str
    meeting: str | None  # None asks for its offers
    heard: dict[str, int]


class _Coordinator:
    """Says who does what next. Threads and tasks differ only in how they pass that on."""

    def __init__(
        self,
        team: dict[str, Player],
        steps: int | None,
        watch: Callable[[str], object] | None,
        dice: random.Random,
    ) -> None:
        self._team, self._steps, self._watch, self._dice = team, steps, watch, dice
        self.done = 0
        self._to_ask = list(team)
        self._waiting: dict[str, _Offers] = {}
        self._acting: dict[str, list[str]] = {}  # each with all players of its action

    def orders(self, may_begin: bool) -> Iterator[_Order]:
        """An action begins only when all news is heard, so that every offer has its chance."""
        while self._to_ask and self.done != self._steps:
            yield _Order(self._to_ask.pop(), None, {})
        while may_begin and self.done != self._steps and (possible := _possible(self._waiting)):
            meeting, guests = self._dice.choice(possible)
            if self._watch:
                self._watch(MEETINGS[meeting].action)
            self.done += 1
            for name, heard in guests.items():
                del self._waiting[name]
                self._acting[name] = list(guests)
                yield _Order(name, meeting, heard)

    def hear(self, name: str, news: _Offers | BaseException | None) -> None:
        if isinstance(news, BaseException):
            raise news
        if news is not None:
            self._waiting[name] = news
        elif self._acting.keys().isdisjoint(guests := self._acting.pop(name)):
            self._to_ask += guests

    def is_over(self) -> bool:
        if self.done == self._steps:
            return not self._acting
        is_stuck = len(self._waiting) == len(self._team) and not _possible(self._waiting)
        if is_stuck:
            _forget_answers(self._team)
        return is_stuck


class _Answer:
    """What a player offers in one state. A play that ends before using it leaves it to the next."""

    def __init__(self, player: Player) -> None:
        self.state, self.offers = player.state, _Offers()
        self.asking = threading.Lock()
        key = id(player)
        self._cleanup = weakref.ref(player, lambda _: _UNUSED.pop(key, None))


_UNUSED: dict[int, _Answer] = {}
"""By the id of the player."""
_AWAITED: ContextVar[list[Awaitable[object]]] = ContextVar("what a player's task has to await")
_GENERATOR, _COROUTINE, _ASYNC_GENERATOR = 0x20, 0x80, 0x200
"""Flags of a function's code."""


def _answer(player: Player) -> _Answer:
    if id(player) not in _UNUSED or _UNUSED[id(player)].state != player.state:
        _UNUSED[id(player)] = _Answer(player)
    return _UNUSED[id(player)]


def _forget_answers(team: dict[str, Player]) -> None:
    """They have led nowhere, so the next play asks again."""
    for player in team.values():
        _UNUSED.pop(id(player), None)


def _asked(player: Player) -> _Offers:
    """A thread cannot be stopped within `choose`, so a later play waits for its answer."""
    with (answer := _answer(player)).asking:
        answer.offers = answer.offers or player.offers()
        return answer.offers


async def _obeyed(player: Player, order: _Order) -> _Offers | None:
    if order.meeting is not None:
        _AWAITED.set(awaited := list[Awaitable[object]]())
        player.step(order.meeting, order.heard)
        for result in awaited:
            await result
        return None
    if not (answer := _answer(player)).offers and (actions := _actions(player)):
        chosen = _method(player, "choose")(actions)
        answer.offers = _offers(player, await chosen if isinstance(chosen, Awaitable) else chosen)
    return answer.offers


def _complete(result: object) -> None:
    """Of a method that may be `async`."""
    if isinstance(result, Coroutine):
        if (awaited := _AWAITED.get(None)) is None:
            result.close()
            raise TypeError(f"{result!r} would never be awaited; use run_async")
        awaited.append(result)


def _actions(player: Player) -> list[str]:
    moves = player.table.get(player.state, []) if player.state is not None else []
    return list(dict.fromkeys(_action(move.meeting) for move in moves))


def _offers(player: Player, answer: Any) -> _Offers:
    actions, moves = _actions(player), player.table.get(player.state, [])
    chosen = [answer] if isinstance(answer, str) or answer is None else list(answer)
    if any(action not in actions for action in chosen):
        who = type(player).__name__
        raise ValueError(f"{who} chose {chosen}, but can choose only from {actions}")
    return {move.meeting: move.says for move in moves if _action(move.meeting) in chosen}


def _hooks(action: str) -> list[str]:
    own = HOOKS.get(action, f"on_{action}")
    return [own, ASCII_HOOKS[action]] if action in ASCII_HOOKS else [own]


def _method(player: Player, *names: str) -> Any:
    """The user's, also where it stands in a mixin behind the class that was exported."""
    order = type(player).__mro__
    for position, owner in enumerate((player, *order), -1):
        if not _is_exported(owner):
            for name in (name for name in names if name in vars(owner)):
                return getattr(super(order[position - 1], player) if position > 0 else player, name)
    return getattr(player, names[0])


def _refuse_stray_handlers(cls: type[Player], owner: type) -> None:
    """A mixin may serve several players, so it may have the handlers of any."""
    moves = [move for moves in cls.table.values() for move in moves]
    meetings = [move.meeting for move in moves] if issubclass(owner, Player) else MEETINGS
    hooks = [_hooks(action) for action in dict.fromkeys(map(_action, meetings))]
    own = {name for name in vars(owner) if name.startswith("on_")}
    if stray := own.difference(*hooks):
        known = sorted(names[0] for names in hooks)
        raise TypeError(f"{cls.__name__}.{min(stray)} would never be called: {known}")
    if twice := [names for names in hooks if len(own.intersection(names)) > 1]:
        raise TypeError(f"{cls.__name__} has two handlers for one action: {twice[0]}")


def _refuse_idle_methods(player: Player, may_await: bool) -> None:
    """To call a generator runs none of its code, and neither does a coroutine without a task."""
    meetings = (move.meeting for moves in player.table.values() for move in moves)
    for names in ["choose"], ["act"], *map(_hooks, dict.fromkeys(map(_action, meetings))):
        flags = getattr(getattr(_method(player, *names), "__code__", None), "co_flags", 0)
        who = f"{type(player).__name__}.{names[0]}"
        if flags & _ASYNC_GENERATOR or (flags & _GENERATOR and names != ["choose"]):
            raise TypeError(f"{who} would never run, since it has a `yield`")
        if flags & _COROUTINE and not may_await:
            raise TypeError(f"{who} is async, and would never be awaited; use run_async")


def _action(meeting: str) -> str:
    transition = MEETINGS[meeting].action
    return ACTIONS.get(transition, transition)


def _team(players: Iterable[Player], may_await: bool) -> dict[str, Player]:
    given: dict[str, Player] = {}
    for player in players:
        names = [name for name, plain in PLAYERS.items() if isinstance(player, plain)]
        if len(names) != 1 or names[0] in given:
            raise TypeError(f"give at most one instance of each player's class, not {player!r}")
        _refuse_idle_methods(player, may_await)
        given[names[0]] = player
    # Fresh players beside used ones would be in no state that the strategy knows.
    for name, player in given.items():
        if player.state != PLAYERS[name].state and len(given) < len(PLAYERS):
            raise ValueError(
                f"{name} is in the state {player.state!r}, not at its start; "
                "give a new instance, or all players of the play that is to go on"
            )
    return {name: given[name] if name in given else plain() for name, plain in PLAYERS.items()}


def _possible(waiting: dict[str, _Offers]) -> list[tuple[str, dict[str, dict[str, int]]]]:
    """The meetings that can begin, each with its players and what each of them is told."""
    found = []
    for key in dict.fromkeys(key for offers in waiting.values() for key in offers):
        _, party, wakes = MEETINGS[key]
        if all(key in waiting.get(name, ()) for name in party):
            signals = {name: waiting[name][key] for name in party}
            guests = {
                name: dict(heard)
                for name in party + wakes
                for heard in _expected(name, key)
                if heard.items() <= signals.items()
            }
            if guests.keys() <= waiting.keys():
                found.append((key, guests))
    return found


@cache
def _expected(name: str, meeting: str) -> list[dict[str, int]]:
    """All that a player is prepared to hear at a meeting."""
    moves = (move for moves in PLAYERS[name].table.values() for move in moves)
    return [move.hears or {} for move in moves if move.meeting == meeting]


def main() -> None:
    parser = argparse.ArgumentParser(description="Print the actions of a random play.")
    parser.add_argument("--seed", type=int, default=0, help="decides the random choices")
    parser.add_argument("--steps", type=int, default=100, help="the most actions (default: 100)")
    parser.add_argument("--threads", action="store_true", help="one thread a player; no seed")
    parser.add_argument("--asyncio", action="store_true", help="one task a player")
    options = parser.parse_args()
    if options.steps < 0:
        parser.error("--steps must not be negative")

    def show(action: str) -> None:
        sys.stdout.buffer.write(f"{action}\n".encode(errors="replace"))
        sys.stdout.flush()

    try:
        if options.threads:
            run(steps=options.steps, watch=show)
        elif options.asyncio:
            import asyncio  # noqa: PLC0415

            asyncio.run(run_async(steps=options.steps, watch=show, seed=options.seed))
        else:
            for action in simulate(steps=options.steps, seed=options.seed):
                show(action)
    except BrokenPipeError:
        os._exit(0)


if __name__ == "__main__":
    main()
