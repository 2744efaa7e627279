"""All that the builder has been told, in numbers, and the game that it makes."""

from dataclasses import dataclass, field
from typing import NamedTuple

from petrisynth.builder.states import State
from petrisynth.formats.identifiers import UniqueNames
from petrisynth.model.fairness import obstacle_to_fairness
from petrisynth.model.game import Game
from petrisynth.model.net import Multiset, Net, multiset
from petrisynth.model.objective import Goal, Objective
from petrisynth.model.phrases import listing


class Variant(NamedTuple):
    """One transition of an action."""

    preset: Multiset
    postset: Multiset


@dataclass
class Collected:
    name: str
    places: dict[State, int] = field(default_factory=dict)
    environment: set[int] = field(default_factory=set)
    forgetful: set[int] = field(default_factory=set)
    initial: list[int] = field(default_factory=list)
    actions: dict[str, list[Variant]] = field(default_factory=dict)
    fair: set[str] = field(default_factory=set)
    forbidden: dict[Multiset, None] = field(default_factory=dict)
    duties: dict[str, Multiset] = field(default_factory=dict)
    idling: dict[int, None] = field(default_factory=dict)
    """The places on which the environment may stay for ever, although it could move."""
    restless: set[int] = field(default_factory=set)
    """The inputs of what it may do at any time."""
    hosts: dict[str, Variant] = field(default_factory=dict)
    """For a player that may crash, the step that its host adds to each of its actions."""

    def game(self) -> Game:
        states = list(self.places)
        actions = {name: [self._hosted(v, states) for v in x] for name, x in self.actions.items()}
        actions |= self._stays(states)
        unique, variants, names = UniqueNames(actions), dict[str, Variant](), list[str]()
        for name, own in actions.items():
            common = set(own[0].preset).intersection(*(variant.preset for variant in own))
            for variant in own:
                where = "".join(f"_{states[p].id}" for p in variant.preset if p not in common)
                variants[unique.fresh(name + where) if len(own) > 1 else name] = variant
                names.append(name)
        net = Net(
            places=tuple(state.id for state in states),
            transitions=tuple(variants),
            presets=tuple(variant.preset for variant in variants.values()),
            postsets=tuple(variant.postset for variant in variants.values()),
            initial=multiset(self.initial),
        )
        remarks = ["fair moves are ignored without a duty"] if self.fair and not self.duties else []
        return Game(
            net,
            frozenset(self.environment),
            bad_places=frozenset(marking[0] for marking in self.forbidden if len(marking) == 1),
            bad_markings=tuple(marking for marking in self.forbidden if len(marking) > 1),
            name=self.name,
            warnings=(*remarks, *_never_enabled(net, names)),
            objective=self._objective(net, names),
            forgetful=frozenset(self.forgetful),
            owners={n: state._player for n, state in enumerate(states) if state._player},
            actions={t: name for t, name in enumerate(names) if name != net.transitions[t]},
        )

    def _hosted(self, variant: Variant, states: list[State]) -> Variant:
        """With the step of each player's host, unless the host takes part anyway."""
        players = {states[place]._player or "" for place in variant.preset}
        preset, postset = variant
        for step in (self.hosts[player] for player in players & self.hosts.keys()):
            if states[step.preset[0]]._player not in players:
                preset, postset = preset + step.preset, postset + step.postset
        return Variant(multiset(preset), multiset(postset))

    def _stays(self, states: list[State]) -> dict[str, list[Variant]]:
        """Nobody idles in a Petri game, so doing nothing is a move that changes nothing."""
        places: dict[str, list[Variant]] = {}
        for place in self.idling:
            who = states[place]._player or states[place].id
            places.setdefault(who, []).append(Variant((place,), (place,)))
        unique = UniqueNames(self.actions)
        return {unique.fresh(f"{who}_stays"): variants for who, variants in places.items()}

    def _objective(self, net: Net, names: list[str]) -> Objective:
        def is_fair(transition: int) -> bool:
            preset = net.presets[transition]
            is_awaited = not self.restless.isdisjoint(preset) and not self.environment >= {*preset}
            is_possible = not obstacle_to_fairness(preset, self.environment)
            return names[transition] in self.fair or (is_awaited and is_possible)

        duties = frozenset((p, name) for name, places in self.duties.items() for p in places)
        if not duties:
            return Objective()
        fair = frozenset(filter(is_fair, range(len(names))))
        return Objective(Goal.DUTIES, frozenset(p for p, _ in duties), duties, fair=fair)


def _never_enabled(net: Net, names: list[str]) -> list[str]:
    """A forgotten move or mark can make a game trivial to win."""
    alive = net.closure(net.initial)
    marked = {*net.initial, *(place for t in alive for place in net.postsets[t])}
    happening = {names[t] for t in alive}
    dead = [t for t, name in enumerate(names) if name not in happening]
    empty = (net.places[p] for t in dead for p in net.presets[t] if p not in marked)
    actions = listing(names[t] for t in dead)
    return [f"{actions} can never happen: nothing leads to {listing(empty)}"] if dead else []
