"""A Petri game: a net, its two teams, and what the system must avoid and achieve."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property

from petrisynth.model.concurrency import Concurrency
from petrisynth.model.monitor import Monitor
from petrisynth.model.net import Multiset, NamedArcs, Net, Weights, covers, weights
from petrisynth.model.objective import Goal, Objective

Point = tuple[float, float]


@dataclass(frozen=True)
class Layout:
    """Where a file puts its nodes, for the nodes that it places."""

    places: Mapping[int, Point] = field(default_factory=dict)
    transitions: Mapping[int, Point] = field(default_factory=dict)


@dataclass(frozen=True)
class Captions:
    """What a file calls its nodes, for those that have a name beside their id."""

    places: Mapping[int, str] = field(default_factory=dict)
    transitions: Mapping[int, str] = field(default_factory=dict)


def _shown(
    ids: tuple[str, ...], captions: Mapping[int, str], originals: Mapping[str, str]
) -> tuple[str, ...]:
    """A name that several nodes go by comes with the id."""
    names = [captions.get(node) or originals.get(each, each) for node, each in enumerate(ids)]
    uses = Counter(names)
    return tuple(
        name if uses[name] == 1 or name == identifier else f"{name} ({identifier})"
        for name, identifier in zip(names, ids, strict=True)
    )


@dataclass(frozen=True)
class Game(NamedArcs):
    """A Petri game, as `load` or a `Builder` returns it."""

    net: Net
    environment: frozenset[int]
    bad_places: frozenset[int]
    bad_markings: tuple[Multiset, ...] = ()
    name: str = field(default="", compare=False)
    layout: Layout = field(default_factory=Layout, compare=False)
    warnings: tuple[str, ...] = field(default=(), compare=False)
    objective: Objective = field(default_factory=Objective)
    captions: Captions = field(default_factory=Captions, compare=False)
    owners: Mapping[int, str] = field(default_factory=dict, compare=False)
    """The player whose state a place is, where the game says so. No verdict depends on it."""
    original_ids: Mapping[str, str] = field(default_factory=dict, compare=False)
    """For each id that stands in for one that APT cannot hold, that one."""
    ignores_timing: bool = field(default=False, compare=False)
    forgetful: frozenset[int] = frozenset()
    """Places of the environment whose tokens tell nothing of their past."""
    actions: Mapping[int, str] = field(default_factory=dict, compare=False)
    """For a transition that is one of several variants of an action, the name of that."""

    def __repr__(self) -> str:
        return (
            f"<Game {self.name!r}: {len(self.places)} places, {len(self.transitions)} transitions>"
        )

    @property
    def places(self) -> tuple[str, ...]:
        return self.net.places

    @property
    def transitions(self) -> tuple[str, ...]:
        return self.net.transitions

    @property
    def environment_places(self) -> tuple[str, ...]:
        return tuple(self.places[place] for place in sorted(self.environment))

    @property
    def forgetful_places(self) -> tuple[str, ...]:
        return tuple(self.places[place] for place in sorted(self.forgetful))

    @property
    def forbidden_markings(self) -> tuple[dict[str, int], ...]:
        """What must never be covered. A bad place is a marking of one token."""
        singles = ((place,) for place in sorted(self.bad_places))
        return tuple(map(self.net.named, (*singles, *self.bad_markings)))

    @property
    def players(self) -> dict[str, tuple[str, ...]]:
        """The places of each player that the game names."""
        places: dict[str, list[str]] = {}
        for place, player in sorted(self.owners.items()):
            places.setdefault(player, []).append(self.places[place])
        return {player: tuple(states) for player, states in places.items()}

    @cached_property
    def place_names(self) -> tuple[str, ...]:
        """For people. Data has the ids."""
        return _shown(self.places, self.captions.places, self.original_ids)

    @cached_property
    def transition_names(self) -> tuple[str, ...]:
        """The variants of an action share one."""
        names = _shown(self.transitions, self.captions.transitions, self.original_ids)
        return tuple(self.actions.get(t, name) for t, name in enumerate(names))

    @cached_property
    def system_tokens(self) -> tuple[int, ...]:
        """How many system tokens each transition consumes."""
        is_free = self.environment.__contains__
        return tuple([len(preset) - sum(map(is_free, preset)) for preset in self.net.presets])

    @cached_property
    def telling_inputs(self) -> tuple[Weights, ...]:
        """The inputs of each transition, with those first that are likeliest to lack a token."""
        uses = [(p not in self.environment, len(c)) for p, c in enumerate(self.net.consumers)]
        rank = {arc: uses[arc[0]] for arc in set().union(*self.net.inputs)}.__getitem__
        return tuple([(*sorted(arcs, key=rank),) for arcs in self.net.inputs])

    @cached_property
    def environment_transitions(self) -> frozenset[int]:
        """The transitions in which an environment token takes part."""
        return frozenset(t for place in self.environment for t in self.net.consumers[place])

    @cached_property
    def fatal_transitions(self) -> frozenset[int]:
        """The transitions that mark a bad place."""
        return frozenset(t for place in self.bad_places for t in self.net.producers[place])

    @cached_property
    def fair_moves(self) -> frozenset[int]:
        """The fair transitions that are no meetings."""
        return frozenset(t for t in self.objective.fair if len(self.net.presets[t]) == 1)

    @cached_property
    def unlucky(self) -> frozenset[int]:
        """The transitions that the environment takes in place of a fair move."""
        places = (self.net.presets[t][0] for t in self.fair_moves)
        return frozenset(t for place in places for t in self.net.consumers[place]) - self.fair_moves

    @cached_property
    def watched_places(self) -> frozenset[int]:
        """The places that occur in a bad marking."""
        return frozenset(place for marking in self.bad_markings for place in marking)

    @cached_property
    def terminates(self) -> bool:
        """The structure shows that no play goes on for ever without entering a bad place."""
        return not self.net.self_feeding(set(range(len(self.transitions))) - self.fatal_transitions)

    @cached_property
    def has_one_environment(self) -> bool:
        """The structure shows that there is never more than one token of the environment."""
        count, net = self.environment_tokens, self.net
        makers = {t for place in self.environment for t in net.producers[place]}
        return count(net.initial) <= 1 and all(
            count(net.postsets[t]) <= count(net.presets[t]) for t in makers
        )

    @cached_property
    def has_one_controller(self) -> bool:
        """The structure shows that there is never more than one token of the system."""
        count, net = self.environment_tokens, self.net
        changes = zip(self.system_tokens, net.postsets, strict=True)
        return len(net.initial) - count(net.initial) <= 1 and all(
            len(postset) - count(postset) <= taken for taken, postset in changes
        )

    @cached_property
    def layers(self) -> tuple["Game", ...]:
        """The game once for each layer of its duties. A monitor follows one duty a token."""
        if len(objectives := self.objective.layers()) == 1:
            return (self,)
        return tuple(replace(self, objective=objective) for objective in objectives)

    @cached_property
    def monitors(self) -> tuple[Monitor, ...]:
        """One for each layer; none if safety is all that the game demands."""
        if self.objective.goal is Goal.SAFETY:
            return ()
        return tuple(Monitor(self.net, self.environment, x) for x in self.objective.layers())

    @cached_property
    def monitor(self) -> Monitor | None:
        """The first. All agree on what kind of goal they watch."""
        return self.monitors[0] if self.monitors else None

    @property
    def can_stagnate(self) -> bool:
        """For all that the structure shows, a play can go on for ever and miss the goal."""
        return bool(self.monitor) and not self.terminates

    @cached_property
    def concurrency(self) -> Concurrency:
        """Of all plays, also beyond a bad place."""
        return Concurrency(self.net)

    @cached_property
    def possible_transitions(self) -> list[int]:
        """All that can fire in some play are among them."""
        net = self.net
        reachable = sorted(net.closure(net.initial))
        return [t for t in reachable if self.concurrency.can_cover(net.inputs[t])]

    def environment_tokens(self, places: Iterable[int]) -> int:
        return sum(map(self.environment.__contains__, places))

    def covered_bad_marking(self, marking: Counter[int]) -> Multiset | None:
        return next((bad for bad in self.bad_markings if covers(marking, weights(bad))), None)

    def live_places(self, marked: frozenset[int]) -> frozenset[int]:
        """Of the places that hold tokens, those on which a token can still matter.

        A token anywhere else is neither bad nor part of a bad marking, helps to enable no
        transition and is joined by no other token. So the future is the same without it.
        """
        if marked not in self._live:
            net, idle = self.net, marked - self.bad_places - self.watched_places
            is_apart = set(net.closure(marked)).isdisjoint
            self._live[marked] = marked.difference(
                p for p in idle if is_apart(net.consumers[p]) and is_apart(net.producers[p])
            )
        return self._live[marked]

    @cached_property
    def _live(self) -> dict[frozenset[int], frozenset[int]]:
        return {}

    def __getstate__(self) -> dict[str, object]:
        """What is cached does not travel between processes."""
        return {part.name: getattr(self, part.name) for part in fields(self)}
