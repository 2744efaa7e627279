"""Says who loses a lost easier game, and what one of them cannot know."""

from collections.abc import Iterator
from itertools import islice
from math import inf
from typing import NamedTuple

from petrisynth.explanations.causal_net import CausalNet
from petrisynth.explanations.repairs import MEETING, repair
from petrisynth.explanations.story import explained
from petrisynth.model.cycles import Edge
from petrisynth.model.game import Game
from petrisynth.model.phrases import listing
from petrisynth.model.players import Players
from petrisynth.model.result import Play, Result, Verdict, Violation
from petrisynth.refutation.easier_game import EasierGame, Position
from petrisynth.refutation.plays import real_play
from petrisynth.refutation.projection import Knowledge, Projection
from petrisynth.refutation.solution import Solution
from petrisynth.refutation.starvation import fairness_advice

_OMNISCIENT = "The system loses even if every player knows everything, so no communication helps."
_VARIANT_EDGES = 2_000
"""For the variants that are solved only to word the explanation: a tenth of a second each."""
_MOST_MOVES = 4
"""A move that lies further ahead than so many is seldom what the system is stuck on."""
_MOST_LOOPS = 12
"""Each is replayed in the real game, to find what it starves. The nearest ones come first."""


class _Ignorance(NamedTuple):
    """The player on a place decides on a move without having heard of some news."""

    place: int
    move: int
    news: int


def refutation(solution: Solution) -> Result:
    game, projection = solution.graph.game, solution.graph.projection
    informed = solution
    if projection.knowledge is not Knowledge.FULL:
        edges = max(solution.graph.size, _VARIANT_EDGES)
        informed = _variant(projection, Knowledge.FULL, edges, game)
    plays, story = _omniscient(informed) if informed.is_lost else _ignorant(solution, informed)
    if plays and plays[0].loop and (advised := _advice(solution)):
        starving, advice = advised
        plays = [starving]
        story = f"{_OMNISCIENT} {advice}" if informed.is_lost else advice
    if not plays:
        return explained(Result(Verdict.UNREALIZABLE), game, [])
    explanation = " ".join(filter(None, [_culprits(projection), story]))
    return Result(Verdict.UNREALIZABLE, plays=tuple(plays), explanation=explanation)


def _variant(projection: Projection, knowledge: Knowledge, edges: int, game: Game) -> Solution:
    graph = EasierGame(Projection(Players(game), projection.kept, knowledge))
    graph.explore(edges)
    return Solution(graph)


def _advice(solution: Solution) -> tuple[Play, str] | None:
    projection, edges = solution.graph.projection, max(2 * solution.graph.size, _VARIANT_EDGES)

    def loops(lost: Solution) -> list[Play]:
        lassos = [lost.losing_play(), *islice(lost.restless_plays(), _MOST_LOOPS)]
        return list(filter(None, (real_play(lost.graph, *lasso) for lasso in lassos)))

    def trial(repaired: Game) -> list[Play] | None:
        # With full knowledge the system gets its turn even beside a restless partner.
        variant = _variant(projection, max(projection.knowledge, Knowledge.CAUSAL), edges, repaired)
        return loops(variant) if variant.is_lost else None

    return fairness_advice(projection.game, loops(solution), trial)


def _omniscient(solution: Solution) -> tuple[list[Play], str]:
    """That the system must not just stop goes without saying, so it goes on while it can."""
    graph = solution.graph

    def stops(edge: Edge) -> bool:
        return edge.transition is None and graph.violations.get(edge.target) is Violation.DEADLOCK

    if not (play := real_play(graph, *solution.losing_play(stops))):
        return [], ""
    return [play], f"{_OMNISCIENT} {repair(graph.game, play)}"


def _ignorant(solution: Solution, informed: Solution) -> tuple[list[Play], str]:
    """In play 1 the system risks nothing, and gets stuck. In play 2 it takes a chance."""
    graph, game = solution.graph, solution.graph.game
    numbers = {
        node.marking.marked: number
        for number, node in enumerate(informed.graph.nodes)
        if isinstance(node, Position) and not node.refused
    }

    def is_unwise(edge: Edge) -> bool:
        """If the system knew everything, the move would lose, or bring it no nearer."""
        ends = (graph.position(node).marking.marked for node in (edge.source, edge.target))
        source, target = (numbers.get(marked, -1) for marked in ends)
        is_nearer = informed.distances.get(target, inf) < informed.distances.get(source, inf)
        is_aimless = edge.transition is not None and not (is_nearer or edge.at_breakpoint)
        return is_aimless or target in informed.lost

    stem, loop = solution.losing_play(is_unwise)
    if not (play := real_play(graph, stem, loop)):
        return [], ""
    stuck = graph.position(loop[0].source)
    moves = _informed_moves(informed, numbers.get(stuck.marking.marked))
    moves.sort(key=lambda move: not stuck.refused >> move & 1)
    found = (_ignorance(graph.projection, play, move) for move in moves)
    if not (ignorance := next(filter(None, found), None)):
        return [play], repair(game, play)
    move, news = game.transition_names[ignorance.move], game.transition_names[ignorance.news]
    owner = game.owners.get(ignorance.place)
    who = f"'{owner}'" if owner else f"The player on '{game.place_names[ignorance.place]}'"
    story = f"{who} decides on '{move}', but never meets anybody who has seen '{news}'"
    if gamble := next(_gambles(solution, stem, ignorance.move), None):
        story += f" in play 1. Play 2 shows how '{move}' can go wrong"
    else:
        story += " in this play"
    return [play, gamble] if gamble else [play], f"{story}. {MEETING}"


def _informed_moves(informed: Solution, start: int | None) -> list[int]:
    """The first moves by which the system would get on from a node, if it knew everything."""
    if start is None or start in informed.lost:
        return []
    projection = informed.graph.projection
    fired = (edge.transition for edge in informed.best_play(start=start))
    moves = (
        t
        for t in dict.fromkeys(fired)
        if t is not None and projection.inputs[t] != projection.outputs[t]
    )
    return [t for t in moves if projection.game.system_tokens[t]][:_MOST_MOVES]


def _ignorance(projection: Projection, play: Play, move: int) -> _Ignorance | None:
    """News that no hidden transition could bring, and that the player lacks in the real play."""
    game, net, causal = projection.game, projection.game.net, CausalNet(projection.game)
    # In so many rounds news reaches whoever it ever will.
    rounds = play.loop * len(net.initial)
    for t in map(net.transition_index.__getitem__, play.transitions + rounds):
        causal.fire(t, causal.oldest(net.presets[t]))
    if not all(map(game.concurrency.is_safe, {token.place for token in causal.tokens})):
        return None
    last = {event.transition: event for event in causal.events[: len(play.transitions)]}
    for place in (p for p in net.presets[move] if p not in game.environment):
        # The move itself may be the meeting that brings the news.
        partners = (token for p in net.presets[move] for token in causal.standing(p))
        known = causal.past([*partners, *(x for x in causal.tokens if x.place == place)])
        unseen = [
            event
            for t, event in last.items()
            if t in projection.inputs and not projection.reconsidered(t) >> move & 1
            if not known >> event.number & 1
        ]
        if unseen and causal.standing(place):
            news = max(unseen, key=lambda e: (not game.system_tokens[e.transition], e.number))
            return _Ignorance(place, move, news.transition)
    return None


def _gambles(solution: Solution, stem: list[Edge], move: int) -> Iterator[Play]:
    """Plays in which the system makes the move where it has refused it, the latest first."""
    graph, name = solution.graph, solution.graph.game.transitions[move]
    for step, edge in reversed(list(enumerate(stem))):
        for other in graph.leaving[edge.source] if edge.transition is None else ():
            if other.transition == move and other.target in solution.lost:
                rest, loop = solution.losing_play(lambda a: a.transition is None, other.target)
                play = real_play(graph, [*stem[:step], other, *rest], loop)
                if play and name in play.transitions:
                    yield play


def _culprits(projection: Projection) -> str:
    game, players = projection.game, projection.players
    if projection.is_whole or not projection.kept:
        return ""
    homes = sorted(
        min(players.places[player], key=lambda place: place not in game.net.initial)
        for player in projection.kept
    )
    owners = {game.owners.get(place) for place in players.places_of(projection.kept)}
    if None in owners:
        noun = "players" if len(homes) > 1 else "player"
        who = f"the {noun} on {listing((game.place_names[p] for p in homes), len(homes))}"
    else:
        who = listing(sorted(filter(None, owners)), len(owners))
    return f"The cause lies with {who}: the game stays lost without the rules about the others."
