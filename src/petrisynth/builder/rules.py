"""The calls that say who the players are, what they can do, and what must and must not happen."""

import collections
import warnings
from collections.abc import Iterable, Mapping
from typing import Never

from petrisynth.builder.collected import Collected, Variant
from petrisynth.builder.expansion import (
    Condition,
    Factor,
    Part,
    arcs_needed,
    combinations,
    holding,
    is_plain,
    joined,
    moves,
    stepping,
)
from petrisynth.builder.names import (
    MAX_ARCS,
    Name,
    Names,
    checked_name,
    checked_number,
    listed_names,
)
from petrisynth.builder.states import (
    Arcs,
    Counter,
    Player,
    State,
    StateSet,
    Step,
    Steps,
    set_of,
    sole_state,
)
from petrisynth.errors import InputError
from petrisynth.formats.document import MAX_TOKENS
from petrisynth.model.fairness import obstacle_to_fairness
from petrisynth.model.game import Game
from petrisynth.model.net import Multiset, multiset

Side = Iterable[Condition] | Mapping[Condition, int]

_IN_A_LOOP = "in a loop, put the index into the name"


class Rules:
    def __init__(self, name: str = "") -> None:
        self._told = Collected(checked_name("a game", name) if name != "" else "")
        self._players: set[str] = set()
        self._ids: set[str] = set()
        self._arcs = 0

    def system(self, name: str, *states: Names, initial: Name | None = None) -> Player:
        """A player for whom we want a controller. It starts in its first state, or in `initial`.

        States are names, numbers or iterables of them, and one string may hold several names.
        Without any, the player has one state and stands for it.
        """
        return Player(name, self._states(name, states, initial, env=False, forgetful=False))

    def environment(
        self, name: str, *states: Names, initial: Name | None = None, forgetful: bool = False
    ) -> Player:
        """Likewise a player who may do whatever the rules allow.

        Whoever meets a `forgetful` one learns which meeting took place, and nothing more.
        """
        return Player(name, self._states(name, states, initial, True, forgetful))

    def counter(
        self, name: str, top: int, *, env: bool = False, initial: int = 0, forgetful: bool = False
    ) -> Counter:
        """A player with the values 0 to `top`, and the steps `up` and `down`."""
        values = range(checked_number(f"the top of counter {name!r}", top, least=1) + 1)
        return Counter(name, self._states(name, [values], initial, env, forgetful))

    def place(self, name: str, *, env: bool = False, forgetful: bool = False) -> State:
        """A plain place, for tokens that come and go, such as messages. It starts empty."""
        place = State(checked_name("a place", name), None)
        self._add_places(f"place '{place}'", [place], env, forgetful)
        return place

    def mark(self, *places: State) -> None:
        """Put a token on each of these plain places at the start."""
        numbers = self._numbered("mark()", map(sole_state, places))
        if owned := [place for place in places if isinstance(place, Player) or place._player]:
            raise InputError(
                f"mark({owned[0]}): a player starts in the first of its states, or in `initial`"
            )
        self._told.initial += numbers

    def move(
        self, name: str, step: Step | Steps | Player, *others: Never, fair: bool = False
    ) -> None:
        """A step that a player takes alone. The environment does not neglect a `fair` one."""
        if others:
            raise InputError(f"move {name!r} is one player's step; several need `meet`")
        if not isinstance(step, Step | Steps) and sole_state(step) is step:
            raise InputError(f"move {name!r} needs a step such as `a.x >> a.y`, not {step!r}")
        self._add_action(name, self._factors(name, [step]), fair)

    def meet(self, name: str, *steps: Part, fair: bool = False) -> None:
        """Players step together, and each learns all that the others know.

        A bare state is a player who must be there, and stays. A restless player of the environment
        does not slip away for ever from a `fair` meeting for which all others wait.
        """
        checked_name("a transition", name)
        if len(steps) < 2:
            raise InputError(f"meeting {name!r} needs two players or more; one alone makes a move")
        self._add_action(name, self._factors(name, steps), fair)

    def may(self, name: str, *steps: Part) -> None:
        """The environment does this at any time, or never.

        That starves no controller who waits for one of these players while its other partners rest.
        """
        factors, told = self._factors(name, steps), self._told
        sources = [[state for arcs in factor for state in arcs.takes] for factor in factors]
        inputs = self._numbered(f"may {name!r}", (state for states in sources for state in states))
        if not told.environment.issuperset(inputs):
            raise InputError(f"may {name!r} is for the environment; a controller needs `meet`")
        self._add_action(name, factors, fair=False)
        # One idle player keeps it from happening. A second could miss the first for ever.
        _, idle = max(zip(factors, sources, strict=True), key=lambda x: (bool(x[1]), moves(x[0])))
        told.idling |= dict.fromkeys(self._numbered(name, idle))
        told.restless.update(inputs)

    def transition(self, name: str, takes: Side, gives: Side, *, fair: bool = False) -> None:
        """Any arcs. For a weight, repeat the place or give a dict from places to weights."""
        where = _transition(name)
        before, after = _listed(where, takes), _listed(where, gives)
        factors = []
        for states in [item for item in before if isinstance(item, StateSet)]:
            before.remove(states)
            if states in after:
                after.remove(states)
                factors.append(stepping(where, states))
            else:
                factors.append([Arcs((state,), ()) for state in states])
        sides = (tuple(_single(where, item) for item in side) for side in (before, after))
        self._add_action(name, [[Arcs(*sides)], *factors], fair)

    def never(self, *states: Condition) -> None:
        """These must never hold together. A single one must never hold."""
        where = f"never({', '.join(map(repr, states))})"
        if not states:
            raise InputError(f"{where} needs a state")
        factors = [holding(where, condition) for condition in states]
        if not all(together := joined(where, factors)):
            cause = "a set is empty; to forbid an overflow, give the counter one more value"
            if all(factors):
                player = _twice(factor[0].takes[0] for factor in factors)
                cause = f"'{player}' is in one state at a time; to forbid either, write `a.x | a.y`"
            raise InputError(f"{where} says nothing: {cause}")
        self._forbid(where, [together])

    def always(self, condition: Condition, *consequences: State | StateSet | Player) -> None:
        """Whenever the first holds, so do all the others."""
        where = f"always({', '.join(map(repr, (condition, *consequences)))})"
        if not consequences:
            raise InputError(f"{where} needs a consequence; to demand a set, write `never(~set)`")
        if not (premise := holding(where, condition)):
            raise InputError(f"{where} says nothing: its condition is empty")
        failures = (holding(where, ~set_of(consequence)) for consequence in consequences)
        self._forbid(where, [joined(where, [premise, failure]) for failure in failures])

    def duty(self, *states: State | StateSet | Player) -> None:
        """Whoever is in one of these states must get out of them all, sooner or later."""
        where = f"duty({', '.join(map(repr, states))})"
        members = [arcs.takes[0] for condition in states for arcs in holding(where, condition)]
        if not members:
            raise InputError(f"{where} needs a state")
        places, name = self._numbered(where, members), f"leave_{members[0]}".replace(",", ";")
        while name in self._told.duties:
            name += "_too"
        self._told.duties[name] = places

    def build(self) -> Game:
        """The game so far. The builder can go on, to a variant of it."""
        if not self._told.initial:
            raise InputError("the game has no player, and no place is marked")
        game = self._told.game()
        for remark in game.warnings:
            warnings.warn(remark, stacklevel=2)
        return game

    def _states(
        self, name: str, words: Iterable[Names], initial: Name | None, env: bool, forgetful: bool
    ) -> dict[str, State]:
        name, arguments = checked_name("a player", name), list(words)
        where, own = f"player '{name}'", list[State]()
        if name in self._players:
            raise InputError(f"there is a {where} already; {_IN_A_LOOP}")
        ids = {x: f"{name}_{x}" for x in listed_names(where, "state", arguments)}
        if arguments and not ids:
            raise InputError(f"{where} needs a state to start in")
        states = {x: State(id_, name, own) for x, id_ in (ids or {name: name}).items()}
        own += states.values()
        start = own[0] if initial is None else Player(name, states)[initial]
        self._add_places(where, own, env, forgetful)
        self._players.add(name)
        self._told.initial.append(self._told.places[start])
        return states

    def _add_places(self, where: str, places: list[State], env: bool, forgetful: bool) -> None:
        if taken := self._ids.intersection(place.id for place in places):
            raise InputError(f"there is a place '{min(taken)}' already")
        if forgetful and not env:
            raise InputError(f"{where} can be forgetful only with env=True")
        told = self._told
        for place in places:
            self._ids.add(place.id)
            number = told.places[place] = len(told.places)
            if env:
                told.environment.add(number)
            if forgetful:
                told.forgetful.add(number)

    def _factors(self, name: str, parts: Iterable[Part]) -> list[Factor]:
        where = _transition(name)
        factors = [stepping(where, part) for part in parts]
        return factors if all(map(is_plain, parts)) else joined(where, factors)

    def _add_action(self, name: str, factors: list[Factor], fair: bool) -> None:
        where, name = _transition(name), checked_name("a transition", name)
        if name in self._told.actions:
            raise InputError(f"there is a {where} already; {_IN_A_LOOP}")
        if not factors or not all(factors):
            raise InputError(f"{where} can never happen: it has no player, or an empty set")
        arcs = self._with_room_for(where, arcs_needed(factors, sides=2))
        variants = [self._variant(where, each, fair) for each in combinations(factors)]
        self._told.actions[name], self._arcs = variants, arcs
        if fair:
            self._told.fair.add(name)

    def _variant(self, where: str, arcs: Arcs, fair: bool) -> Variant:
        preset, postset = (self._numbered(where, side) for side in arcs)
        if not preset:
            raise InputError(f"{where} takes no token, so no player fires it")
        if twice := _twice(arcs.takes) or _twice(arcs.gives):
            raise InputError(f"{where} has '{twice}' in two states at once")
        before, after = ({state._player or "" for state in side} for side in arcs)
        if odd := (before ^ after) - {""}:
            raise InputError(f"{where} must take one state of '{min(odd)}' and give one")
        if fair and (obstacle := obstacle_to_fairness(preset, self._told.environment)):
            raise InputError(f"{where} cannot be fair: it {obstacle}")
        return Variant(preset, postset)

    def _forbid(self, where: str, rules: list[list[Factor]]) -> None:
        arcs = self._with_room_for(where, sum(arcs_needed(rule, sides=1) for rule in rules))
        markings = [self._numbered(where, x.takes) for rule in rules for x in combinations(rule)]
        self._told.forbidden |= dict.fromkeys(markings)
        self._arcs = arcs

    def _with_room_for(self, where: str, arcs: int) -> int:
        if self._arcs + arcs > MAX_ARCS:
            game = self._told.name or "the game"
            cause = f"{game} has more than the limit of {MAX_ARCS:,} arcs"
            raise InputError(f"{cause}: {where} alone needs {arcs:,}; use fewer or smaller sets")
        return self._arcs + arcs

    def _numbered(self, where: str, states: Iterable[object]) -> Multiset:
        numbers = []
        for item in states:
            if (state := _single(where, item)) not in self._told.places:
                raise InputError(f"{where}: {state} belongs to another builder")
            numbers.append(self._told.places[state])
        return multiset(numbers)


def _transition(name: str) -> str:
    return f"transition '{checked_name('a transition', name)}'"


def _single(where: str, item: object) -> State:
    if isinstance(item, StateSet):
        raise InputError(f"{where}: one state is needed, not the set {item}")
    if not isinstance(state := sole_state(item), State):
        raise InputError(f"{where}: {item!r} is no state; write one as `player.state`")
    return state


def _listed(where: str, side: Side) -> list[Condition]:
    if isinstance(side, Mapping):
        for place, weight in side.items():
            if not isinstance(weight, int) or not 0 <= weight <= MAX_TOKENS:
                cause = f"a whole number from 0 to {MAX_TOKENS:,}, not {weight!r}"
                raise InputError(f"{where}: the weight of {place} must be {cause}")
        return list(collections.Counter(side).elements())
    if isinstance(side, str | Player | StateSet) or not isinstance(side, Iterable):
        raise InputError(f"{where} takes and gives lists of states, not {side!r}")
    return list(side)


def _twice(states: Iterable[State]) -> str | None:
    """A player who has two of these states."""
    players = [state._player for state in states if state._player]
    is_twice = len(set(players)) < len(players)
    return collections.Counter(players).most_common(1)[0][0] if is_twice else None
