"""Looks for an easier game that the system loses."""

from dataclasses import replace

from petrisynth.model.game import Game
from petrisynth.model.phrases import counted
from petrisynth.model.players import Players
from petrisynth.model.result import Result, Verdict
from petrisynth.refutation.easier_game import EasierGame
from petrisynth.refutation.explanation import refutation
from petrisynth.refutation.projection import Knowledge, Projection
from petrisynth.refutation.refinement import Refinement
from petrisynth.refutation.solution import Solution
from petrisynth.refutation.starvation import ADVISES_FAIRNESS
from petrisynth.status import Reporter

_MOST_WORK = 400_000
"""In edges: about 15 s and 220 MB. A loss that needs 14,000 markings takes two thirds."""
_RETELLING_WORK = 2_000
"""A tenth of a second."""

_WON_IF_INFORMED = (
    "One controller who sees everything would win, so the question is whether the players can "
    "learn enough. Check that whoever must react to a move can meet somebody who has seen it."
)


def refute(game: Game, reporter: Reporter, most_work: int = _MOST_WORK) -> Result:
    """`unrealizable` or `unknown`."""
    undecided = Result(Verdict.UNKNOWN, reason="no easier game was found that is lost")
    for number, solution in enumerate(Refinement(game).solutions(most_work), 1):
        graph = solution.graph
        if solution.is_lost:
            with reporter.phase("explain"):
                return refutation(solution)
        if graph.projection.knowledge is Knowledge.FULL and solution.is_exact:
            undecided = replace(undecided, explanation=_WON_IF_INFORMED)
            reporter.interim(undecided)
        reporter.report(counted(number, "easier game"))
    return undecided


def with_fairness_advice(result: Result, game: Game) -> Result:
    """For a loss in a loop that another engine has proved. Only here can advice be tried."""
    if result.plays and result.plays[0].loop and not result.confusion:
        retold = refute(game, Reporter(), _RETELLING_WORK)
        if retold.plays and ADVISES_FAIRNESS in (retold.explanation or ""):
            return replace(result, plays=retold.plays, explanation=retold.explanation)
    return result


def refuted_with_full_information(game: Game, most_edges: int) -> Result | None:
    """The one easier game that keeps everybody, for an engine that has no refuter beside it."""
    players = Players(game)
    graph = EasierGame(Projection(players, frozenset(players.places), Knowledge.FULL))
    while not graph.is_explored and graph.size < most_edges:
        graph.explore(min(most_edges, graph.next_size))
        if (solution := Solution(graph)).is_lost:
            return refutation(solution)
    return None
