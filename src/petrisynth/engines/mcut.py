"""What the two engines over decision sets share: boards, the class of games, certification."""

from collections.abc import Callable, Iterable
from itertools import islice
from typing import TypeVar

from petrisynth.analysis.witnesses import pumping_witness, two_environments_witness
from petrisynth.checker.judge import Failure, Judge
from petrisynth.checker.prefix import UnboundedStrategyError
from petrisynth.encoding.board import Board, NoRoomError
from petrisynth.encoding.decision_set import (
    CONTINUE,
    RETIRE,
    DecisionSet,
    Edge,
    occupied_slots,
)
from petrisynth.encoding.segment import Run
from petrisynth.encoding.threats import Threats
from petrisynth.engines.task import GaveUpError, Task
from petrisynth.errors import InternalError
from petrisynth.model.strategy import Strategy
from petrisynth.strategies.extraction import Extraction, extract
from petrisynth.strategies.hidden import hidden_violations, learn
from petrisynth.strategies.history import History
from petrisynth.strategies.plan import Node
from petrisynth.strategies.shrinking import Certified, shrunk, without_memory
from petrisynth.strategies.trimming import trim
from petrisynth.strategies.unwinding import unwind

Answer = TypeVar("Answer")

# An unbounded net is often decided with a few slots more; after these tries it is given up.
_WIDENINGS_WHEN_UNBOUNDED = 4
_LESSONS_PER_FAILURE = 16


def on_growing_boards(task: Task, search: Callable[[Board, Threats], Answer]) -> Answer:
    """Run a search, and again with more slots whenever a place turns out to be too small."""
    game, threats = task.game, Threats()
    if game.environment_tokens(game.net.initial) > 1:
        raise GaveUpError(two_environments_witness(game, []))
    board, widenings = Board(game), 0
    while True:
        try:
            return search(board, threats)
        except NoRoomError as full:
            if witness := pumping_witness(game, full.sequence):
                widenings += 1
                if widenings > _WIDENINGS_WHEN_UNBOUNDED:
                    raise GaveUpError(witness) from None
            board = board.widened(full.places)


def successors(
    board: Board, threats: Threats, run: Run, sequence: Callable[[], list[int]]
) -> dict[Edge, DecisionSet]:
    """Where play can go after a run. `sequence` gives the transitions fired up to its end."""
    game = board.game
    players = game.environment_tokens(map(board.place, occupied_slots(run.rest)))
    if players > 1:
        raise GaveUpError(two_environments_witness(game, sequence()))
    try:
        if run.full_places:
            raise NoRoomError(run.full_places)
        edges = [CONTINUE] if run.continues else list(board.moves(run.rest))
    except NoRoomError as full:
        full.sequence = sequence()
        raise
    for edge in edges:
        if edge != CONTINUE and game.environment_tokens(game.net.postsets[edge.transition]) > 1:
            raise GaveUpError(two_environments_witness(game, [*sequence(), edge.transition]))
    if run.retired:
        edges.append(RETIRE)
    return {edge: threats.successor(board, run, edge) for edge in edges}


def fired(edge: Edge | None, runs: Iterable[Run]) -> list[int]:
    """The transitions of an edge and of the runs after it."""
    moved = [] if edge is None or edge in (CONTINUE, RETIRE) else [edge.transition]
    return moved + [firing.transition for run in runs for firing in run.firings]


def certify(task: Task, board: Board, threats: Threats, plan: Node) -> Strategy | None:
    """A small strategy from the plan, accepted by the checker; or `threats` now rule it out."""
    progress = task.progress
    extraction = _extracted(task, board, plan)
    with progress.phase("extract"):
        if simple := without_memory(extraction.strategy, progress):
            return shrunk(simple, progress)
    judge, failure = _judged(task, extraction)
    if failure:
        plan = trim(plan)
        extraction = _extracted(task, board, plan)
        judge, failure = _judged(task, extraction)
    if failure:
        _learn_from(failure, judge, extraction, board, threats, plan)
        return None
    if not judge.prefix.safe:
        extraction = _extracted(task, board, unwind(plan, board))
        judge, failure = _judged(task, extraction)
        if failure or not judge.prefix.safe:
            raise InternalError("a winning strategy did not stay winning when it was made safe")
    return shrunk(Certified(extraction.strategy, judge.prefix), progress)


def _extracted(task: Task, board: Board, plan: Node) -> Extraction:
    with task.progress.phase("extract"):
        return extract(plan, board)


def _judged(task: Task, extraction: Extraction) -> tuple[Judge, Failure | None]:
    with task.progress.phase("check"):
        judge = Judge(extraction.strategy)
        try:
            return judge, judge.first_failure()
        except UnboundedStrategyError as error:
            witness = pumping_witness(task.game, error.sequence)
            raise GaveUpError(f"the strategy found is no finite safe net; {witness}") from None


def _learn_from(
    failure: Failure,
    judge: Judge,
    extraction: Extraction,
    board: Board,
    threats: Threats,
    plan: Node,
) -> None:
    events = (judge.prefix.events[index] for index in failure.events)
    transitions = ((event.label, judge.prefix.marking(event.preset)) for event in events)
    moves = [extraction.moves[t] for t in transitions if t in extraction.moves]
    # Each round of a loop moves every token that ever moves, so this many outlast the play.
    history = History(board, plan, moves, rounds=len(failure.events) + 3)
    known = len(threats)
    for hidden in islice(hidden_violations(history), _LESSONS_PER_FAILURE):
        learn(history, hidden, threats)
    if len(threats) == known:
        raise InternalError(f"the engine's strategy fails the checker: {failure.detail}")
