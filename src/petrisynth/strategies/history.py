"""One play of a plan, written out as a causal net, in which every order of it can be seen."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import combinations

from petrisynth.encoding.board import Board
from petrisynth.encoding.decision_set import (
    CONTINUE,
    NO_SLOT,
    RETIRE,
    Edge,
    Firing,
    commitments,
    occupied,
)
from petrisynth.model.net import Multiset
from petrisynth.strategies.plan import Node


@dataclass(eq=False)
class Token:
    place: int
    slot: int
    producer: "Event | None"
    stage: "Stage"
    """The stage that produces it, or that follows the move that does."""
    consumer: "Event | None" = None
    commitment: frozenset[int] | None = None
    """None until it has committed. The environment's tokens never do."""
    committed_at: "Stage | None" = None


@dataclass(eq=False)
class Event:
    firing: Firing
    number: int
    preset: list[Token]
    stage: "Stage"
    """A move of the environment belongs to the stage that it leads to."""
    past: int
    """Itself and the events before it, as a set of bits."""


@dataclass(eq=False)
class Stage:
    """One visit to a node of the plan."""

    node: Node
    parent: "Stage | None" = None
    edge: Edge | None = None
    start: dict[int, Token] = field(default_factory=dict)
    end: dict[int, Token] = field(default_factory=dict)
    move: Event | None = None

    def lineage(self) -> list["Stage"]:
        """The stages from the first one down to this."""
        stages = [self]
        while stages[-1].parent:
            stages.append(stages[-1].parent)
        return stages[::-1]


class History:
    def __init__(self, board: Board, root: Node, moves: Iterable[Edge], rounds: int) -> None:
        """Follow the environment's `moves` while the plan has them, and loops for `rounds`."""
        self.board = board
        self.tokens: list[Token] = []
        self.events: list[Event] = []
        self._on_place: dict[int, list[Token]] = {}
        remaining = iter(moves)
        stage = Stage(root)
        self._produce(board.net.initial, board.opening, None, stage, stage.start)
        while True:
            self._play(stage)
            self.last = stage
            if RETIRE in stage.node.children:
                self._loop(stage, rounds)
            edge = CONTINUE if CONTINUE in stage.node.children else next(remaining, None)
            if edge is None or edge not in stage.node.children:
                break
            stage = self._follow(stage, edge)

    def _loop(self, stage: Stage, rounds: int) -> None:
        visits: Counter[Node] = Counter()
        edge = RETIRE
        while edge in stage.node.children and visits[stage.node] < rounds:
            stage, edge = self._follow(stage, edge), CONTINUE
            visits[stage.node] += 1
            self._play(stage)

    def _follow(self, parent: Stage, edge: Edge) -> Stage:
        run, stage = parent.node.run, Stage(parent.node.children[edge], parent, edge)
        side = run.retired if edge == RETIRE else run.rest
        stage.start = {slot: token for slot, token in parent.end.items() if occupied(slot) in side}
        if edge not in (CONTINUE, RETIRE):
            stage.move = self._fire(edge, stage, stage.start)
        return stage

    def _play(self, stage: Stage) -> None:
        node = stage.node
        stage.start = {s: token for s, token in stage.start.items() if occupied(s) in node.start}
        stage.end = dict(stage.start)
        for firing in node.run.firings:
            self._fire(firing, stage, stage.end)
        if not node.run.continues:
            chosen = commitments(node.run.rest)
            for slot, token in stage.end.items():
                if occupied(slot) in node.run.rest:
                    self._commit(token, chosen.get(slot, frozenset()), stage)

    def _commit(self, token: Token, commitment: frozenset[int], stage: Stage) -> None:
        if token.commitment is None and token.place not in self.board.game.environment:
            token.commitment, token.committed_at = commitment, stage

    def _fire(self, firing: Firing, stage: Stage, tokens: dict[int, Token]) -> Event:
        preset = [tokens.pop(slot) for slot in firing.takes]
        past = self.past(preset) | 1 << len(self.events)
        self.events.append(event := Event(firing, len(self.events), preset, stage, past))
        for token in preset:
            token.consumer = event
            self._commit(token, frozenset([firing.transition]), stage)
        self._produce(self.board.net.postsets[firing.transition], firing, event, stage, tokens)
        return event

    def _produce(
        self,
        places: Multiset,
        firing: Firing,
        event: Event | None,
        stage: Stage,
        tokens: dict[int, Token],
    ) -> None:
        for place, slot in zip(places, firing.puts, strict=True):
            self.tokens.append(token := Token(place, slot, event, stage))
            self._on_place.setdefault(place, []).append(token)
            if slot != NO_SLOT:
                tokens[slot] = token

    def past(self, tokens: Iterable[Token]) -> int:
        past = 0
        for token in tokens:
            past |= token.producer.past if token.producer else 0
        return past

    def events_in(self, past: int) -> list[Event]:
        return [event for event in self.events if past >> event.number & 1]

    def concurrent(self, tokens: Iterable[Token]) -> bool:
        """In a causal net, tokens are marked together unless their past consumes one of them."""
        tokens = list(tokens)
        past = self.past(tokens)
        return not any(token.consumer and past >> token.consumer.number & 1 for token in tokens)

    def cosets(self, places: Multiset, allowing: int | None = None) -> Iterator[tuple[Token, ...]]:
        """The sets of concurrent tokens on `places` whose system tokens allow a transition."""
        environment = self.board.game.environment
        demands = []
        for place in dict.fromkeys(places):
            pool = self._on_place.get(place, [])
            if allowing is not None and place not in environment:
                pool = [token for token in pool if allowing in (token.commitment or ())]
            if not pool:
                return
            demands.append((pool, places.count(place)))
        stack: list[tuple[int, tuple[Token, ...]]] = [(0, ())]
        while stack:
            met, chosen = stack.pop()
            if met == len(demands):
                yield chosen
                continue
            larger = [(*chosen, *more) for more in combinations(*demands[met])]
            stack += ((met + 1, tokens) for tokens in reversed(larger) if self.concurrent(tokens))
