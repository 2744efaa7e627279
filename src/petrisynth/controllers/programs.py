"""A cyclic controller as a numbered sequence of what it waits for and does.

Folding leaves states that allow several transitions of which only one can be next. So a line of a
program is not a state but what can really follow, as the graph of all plays shows it.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable
from itertools import product
from typing import NamedTuple

from petrisynth.checker.persistence import Persistence
from petrisynth.checker.play_graph import PlayGraph
from petrisynth.controllers.distribution import Distribution
from petrisynth.model.cycles import Edge, pre_order
from petrisynth.model.strategy import Strategy, StrategyBuilder

_EFFORT = 1_000_000
"""For the graph of plays: about a second. Beyond it, a line lists all that its state allows."""
_START = -1

_Options = tuple[int, ...]
"""Transitions of the strategy."""


class Option(NamedTuple):
    transition: int
    """Of the strategy."""
    then: int | None
    """The index of the next line, unless the controller halts."""
    may_block: bool
    """It waits for a move of somebody else."""


Program = list[list[Option]]


def programs(distribution: Distribution) -> dict[str, Program] | None:
    """By the names of the controllers. None if one of them comes, goes, or changes its team."""
    strategy, owners = distribution.strategy, distribution.owners
    net, environment = strategy.net, strategy.game.environment
    is_own = [label not in environment for label in strategy.place_labels]
    controllers = {owners[place]: place for place in net.initial if is_own[place]}
    if any((owner in controllers) != own for owner, own in zip(owners, is_own, strict=True)):
        return None
    for preset, postset in zip(net.presets, net.postsets, strict=True):
        if {owners[p] for p in postset if is_own[p]} - {owners[p] for p in preset}:
            return None
    plays = _Plays(strategy)
    return {
        distribution.players[owner]: _program(plays, start, owners)
        for owner, start in controllers.items()
    }


def by_lines(strategy: Strategy) -> Strategy:
    """A net with the same plays, in which a controller's state allows only what can be next."""
    game, net, labels, plays = strategy.game, strategy.net, strategy.place_labels, _Plays(strategy)
    builder, lines = StrategyBuilder(game), defaultdict[int, dict[int, _Options]](dict)
    arrivals = [(_START, net.initial), *enumerate(net.postsets)]
    copies = {cause: list[int]() for cause, _ in arrivals}
    for cause, places in arrivals:
        for place in places:
            is_free = labels[place] in game.environment
            line = net.consumers[place] if is_free else plays.following(cause, place)
            copies[cause].append(copy := builder.place(labels[place], (place, line)))
            lines[place][copy] = line
    for t, label in enumerate(strategy.transition_labels):
        allowing = ([copy for copy in lines[p] if t in lines[p][copy]] for p in net.presets[t])
        for inputs in product(*allowing):
            builder.transition(label, inputs, copies[t])
    return builder.build(copies[_START])


def _program(plays: "_Plays", start: int, owners: list[int]) -> Program:
    postsets = plays.net.postsets

    def after(transition: int) -> _Options:
        places = (place for place in postsets[transition] if owners[place] == owners[start])
        return next((plays.following(transition, place) for place in places), ())

    lines = _depth_first(plays.following(_START, start), after)
    # Lines that read alike and go on alike become one. Where others listen, copies do differ.
    same: dict[_Options, _Options] = {(): ()} | dict.fromkeys(lines, lines[0] if lines else ())
    while True:
        firsts: dict[Hashable, _Options] = {}
        refined = same | {
            line: firsts.setdefault(
                frozenset((plays.wording(t), same[after(t)]) for t in line), line
            )
            for line in lines
        }
        if len(set(refined.values())) == len(set(same.values())):
            break
        same = refined
    kept = _depth_first(same[lines[0]], lambda t: same[after(t)]) if lines else []
    numbers = {line: number for number, line in enumerate(kept)}
    return [
        [Option(t, numbers.get(same[after(t)]), t in plays.blocking) for t in line] for line in kept
    ]


def _depth_first(first: _Options, after: Callable[[int], _Options]) -> list[_Options]:
    """So that most lines go on with the one below."""
    return [line for line in pre_order([first], lambda line: map(after, line[::-1])) if line]


class _Plays:
    def __init__(self, strategy: Strategy) -> None:
        self._strategy, self._copies = strategy, Counter(strategy.place_labels)
        self.net = net = strategy.net
        graph = PlayGraph(Persistence(strategy, safe=True), net.initial, None, effort=_EFFORT)
        self._is_complete = graph.effort > 0
        self._entering = defaultdict[int, list[Edge]](list)
        self._sources = defaultdict[int | None, list[int]](list)
        for edge in graph.edges:
            self._entering[edge.target].append(edge)
            self._sources[edge.transition].append(edge.source)
        self.blocking: set[int] = set()
        self._following = defaultdict[tuple[int, int], list[int]](list)
        for t, preset in enumerate(net.presets):
            for place in preset:
                if strategy.place_labels[place] not in strategy.game.environment:
                    for cause in self._causes(t, place):
                        self._following[cause, place].append(t)

    def following(self, cause: int, place: int) -> _Options:
        """What can take the token that the `cause` has put on the place."""
        if not self._is_complete:
            return self.net.consumers[place]
        # The variants of an action stay together, also if only some of them can be next.
        game, labels = self._strategy.game, self._strategy.transition_labels
        following = self._following[cause, place]
        actions = {game.actions[labels[t]] for t in following if labels[t] in game.actions}
        outgoing = self.net.consumers[place]
        return tuple(
            t for t in outgoing if t in following or game.actions.get(labels[t]) in actions
        )

    def wording(self, transition: int) -> tuple[int, int | None]:
        """What tells lines apart: the label, and also the copy if another player can tell which."""
        label = self._strategy.transition_labels[transition]
        labels = [self._strategy.place_labels[place] for place in self.net.postsets[transition]]
        copied = [x for x in labels if self._copies[x] > 1 and x in self._strategy.game.environment]
        is_heard = self._strategy.game.system_tokens[label] > 1 or copied
        return label, transition if is_heard else None

    def _causes(self, transition: int, place: int) -> set[int]:
        """Walks back from each firing to the arrival of the token, and notes what it waited for."""
        label = self._strategy.transition_labels[transition]
        if self._strategy.game.system_tokens[label] > 1 and len(self.net.consumers[place]) == 1:
            return {_START, *self.net.producers[place]}
        causes, inputs = set[int](), set(self.net.presets[transition])
        queue = list(self._sources[transition])
        seen = set(queue)
        for node in queue:
            if node == 0 and place in self.net.initial:
                causes.add(_START)
            for source, _, earlier, *_ in self._entering[node]:
                assert earlier is not None
                if place in self.net.postsets[earlier]:
                    causes.add(earlier)
                    continue
                if not inputs.isdisjoint(self.net.postsets[earlier]):
                    self.blocking.add(transition)
                if source not in seen:
                    seen.add(source)
                    queue.append(source)
        return causes
