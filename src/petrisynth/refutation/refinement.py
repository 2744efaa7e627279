"""Chooses the easier games to try: few players first, and more where a win relied on the dropped.

Any choice is sound, so all of this is heuristic.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from heapq import heappop, heappush
from typing import NamedTuple

from petrisynth.model.bitsets import bits
from petrisynth.model.game import Game
from petrisynth.model.players import Players
from petrisynth.model.symmetry import colours
from petrisynth.refutation.easier_game import EasierGame, Position, Request
from petrisynth.refutation.projection import Knowledge, Projection
from petrisynth.refutation.solution import Solution

_COMMITMENT_COST = 3
"""As much as three further players: such graphs are large, and few losses need them."""


class _Trial(NamedTuple):
    cost: int
    """Grows by one with each further player, and with each larger graph."""
    knowledge: Knowledge
    order: int
    kept: frozenset[int]
    graph: EasierGame | None = None
    """As far as it has been explored."""


@dataclass
class _Queue:
    trials: list[_Trial] = field(default_factory=list)
    work: int = 0

    @property
    def work_after_next(self) -> int:
        graph = self.trials[0].graph
        return self.work + (graph.next_size - graph.size if graph else 0)


class Refinement:
    """Games that keep everybody get half of the work, since some losses need all players."""

    def __init__(self, game: Game) -> None:
        self._players = players = Players(game)
        self._colours = colours(game)
        everybody = frozenset(players.places)
        self._stateless = players.on(
            place
            for place in game.net.initial
            if place not in game.environment
            and all(place in game.net.postsets[t] for t in game.net.consumers[place])
        )
        self._whole = _Queue([_Trial(kind**2, kind, 0, everybody) for kind in Knowledge])
        self._partial = _Queue()
        self._seen, self._shapes = {everybody}, set[int]()
        for player in sorted(players.on(place for place, _ in game.objective.duties)):
            self._add(frozenset([player]))

    def solutions(self, most_work: int) -> Iterator[Solution]:
        """Work is counted in edges."""
        whole, partial = self._whole, self._partial
        while queues := [queue for queue in (whole, partial) if queue.trials]:
            queue = min(queues, key=lambda queue: queue.work_after_next)
            trial = heappop(queue.trials)
            graph = trial.graph or EasierGame(
                Projection(self._players, trial.kept, trial.knowledge)
            )
            if whole.work + partial.work + graph.next_size - graph.size > most_work:
                continue
            # Setting up a projection costs about as much as an edge for each transition.
            queue.work += graph.explore(graph.next_size) + len(graph.game.transitions)
            yield (solution := Solution(graph))
            if not graph.is_explored:
                heappush(queue.trials, trial._replace(cost=trial.cost + 1, graph=graph))
            elif trial.knowledge is Knowledge.CAUSAL and queue is partial:
                self._refine(trial, solution)

    def _refine(self, trial: _Trial, solution: Solution) -> None:
        """A controller with one state tells nothing unless it commits."""
        game, projection = self._players.game, solution.graph.projection
        for further in _relied_on(solution):
            self._add(trial.kept | (further - self._stateless))
        partners = self._players.on(p for t in projection.inputs for p in game.net.presets[t])
        kept = trial.kept | (partners & self._stateless)
        if not game.environment.issuperset(self._players.places_of(kept)):
            cost = trial.cost + _COMMITMENT_COST
            heappush(self._partial.trials, _Trial(cost, Knowledge.COMMITTED, trial.order, kept))

    def _add(self, kept: frozenset[int]) -> None:
        """Players who look like some that were tried are nearly always symmetric to them."""
        if kept not in self._seen:
            self._seen.add(kept)
            if (shape := self._shape(kept)) not in self._shapes:
                self._shapes.add(shape)
                trial = _Trial(len(kept), Knowledge.CAUSAL, len(self._shapes), kept)
                heappush(self._partial.trials, trial)

    def _shape(self, kept: frozenset[int]) -> int:
        """The same for sets of players that a symmetry of the game maps to each other."""
        game, places = self._players.game, self._players.places_of(kept)
        touching = {t for place in places for t in game.net.consumers[place]}
        parts = [*(game.net.presets[t] for t in touching), *game.bad_markings]
        views = Counter(
            tuple(sorted((self._colours[place], place in places) for place in part))
            for part in parts
            if not places.isdisjoint(part)
        )
        return hash(frozenset(views.items()))


def _relied_on(solution: Solution) -> Iterator[frozenset[int]]:
    """Sets of dropped players who might spoil the system's way of winning."""
    projection = solution.graph.projection
    game, players = projection.game, projection.players
    markings, transitions = _met_in_best_play(solution)
    # It may have neglected the duty of somebody who needs a kept player.
    for place in sorted(game.objective.places - projection.places):
        if any(
            projection.places.intersection(game.net.presets[t]) for t in game.net.consumers[place]
        ):
            yield players.on([place])
    threats = [*game.bad_markings, *(game.net.presets[t] for t in sorted(game.fatal_transitions))]
    for threat in threats:
        kept_part = projection.places.intersection(threat)
        if kept_part and any(map(kept_part.issubset, markings)):
            yield players.on(threat) - projection.kept
    for t in transitions:
        for player in sorted(players.on(game.net.presets[t]) - projection.kept):
            yield frozenset([player])


def _met_in_best_play(solution: Solution) -> tuple[list[frozenset[int]], list[int]]:
    """The markings, and the transitions that the system fires or keeps the environment from."""
    graph, game = solution.graph, solution.graph.game
    markings: dict[frozenset[int], None] = {}
    transitions: dict[int, None] = {}
    for edge in solution.best_play():
        match graph.nodes[edge.source]:
            case Position() as position:
                markings[frozenset(position.marking.tokens)] = None
            case Request(_, requested):
                for t in bits(requested):
                    if t == edge.transition or not game.system_tokens[t]:
                        transitions[t] = None
    return list(markings), list(transitions)
