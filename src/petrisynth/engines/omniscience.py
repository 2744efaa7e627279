"""Refutes a game that the system loses even if every player knows the whole marking.

The environment fires what it can fire alone, and now and then hands over. The system then fires
an instance in which it takes part, or hands back unless that is a deadlock. A winning strategy
wins this too, by firing its firable instances in turn: the play is maximal if the environment
neglects none of its own. Like tokens are only counted here, so stocks cost little.
"""

from collections import Counter
from functools import cache, partial
from heapq import heappop, heappush
from math import inf

from petrisynth.checker.cycles import Arrow, Neglect, fairness, lasso, lasting, stagnant
from petrisynth.engines.duel import ENVIRONMENT, SYSTEM, Duel
from petrisynth.engines.repairs import repair
from petrisynth.engines.variations import violation_in
from petrisynth.model.game import Game
from petrisynth.model.marks import Marked, after, instances
from petrisynth.model.monitor import LEDGER
from petrisynth.model.result import Play, Result, Verdict, Violation
from petrisynth.model.stagnation import no_progress

_FIRST_MARKINGS, _MOST_MARKINGS = 320, 20_000
_HANDING_OVER = -1, ()

_STORY = "The system loses even if every player knows everything, so no communication helps."


def refuted_with_full_knowledge(game: Game, most: int = _MOST_MARKINGS) -> Result | None:
    if not (play := _losing_play(game, most)):
        return None
    advice = repair(game, play, partial(_losing_play, most=_FIRST_MARKINGS))
    return Result(Verdict.UNREALIZABLE, plays=(play,), explanation=f"{_STORY} {advice}")


def _losing_play(game: Game, most: int) -> Play | None:
    graph, size = _Graph(game), _FIRST_MARKINGS
    while graph.pending and len(graph.explored) < most:
        graph.explore(min(most, size))
        if play := graph.losing_play():
            return play
        size *= 8
    return None


def refuted_endless(game: Game, most: int) -> Result | None:
    """For the losses that no finite play shows: the system goes round and never gets on."""
    return refuted_with_full_knowledge(game, most) if game.can_stagnate else None


class _Graph:
    """Marking n is node 2n for the environment, and node 2n + 1 for the system."""

    def __init__(self, game: Game) -> None:
        self.game, self._labels = game, range(len(game.places))
        rule = game.monitor.opening if game.monitor else {}
        self.markings = [after((), (), rule, game.net.initial, self._labels)[0]]
        self._numbers = {self.markings[0]: 0}
        self.pending = [(0, 0, 0)]
        self.explored: set[int] = set()
        self.arrows: list[Arrow] = []
        self.violations: dict[int, tuple[Violation, str]] = {}
        self._neglect, self._fairness = Neglect(), cache(partial(fairness, game))

    def explore(self, most: int) -> None:
        """First where the environment makes its first move at once: one line may be enough."""
        while self.pending and len(self.explored) < most:
            detours, _, number = heappop(self.pending)
            if number in self.explored:
                continue
            self.explored.add(number)
            marked, node = self.markings[number], 2 * number
            marking = Counter(place for place, _ in marked if place != LEDGER)
            if violation := violation_in(self.game, marking):
                self.violations[node] = violation
                self.arrows.append(Arrow(node, node, None, False, 0, 0, 0))
            else:
                self._add_moves(node, marked, self.game.net.enabled(marking), detours)

    def _add_moves(self, node: int, marked: Marked, enabled: list[int], detours: int) -> None:
        game, net, arrows = self.game, self.game.net, self.arrows
        moves = [(t, taken) for t in enabled for taken in instances(marked, net.inputs[t])]
        own = [move for move in moves if not game.system_tokens[move[0]]]
        neglected = self._neglect.among([_HANDING_OVER, *own])
        for t, taken in moves:
            rule = game.monitor.rules[t] if game.monitor else {}
            reached, paid = after(marked, taken, rule, net.postsets[t], self._labels)
            target = self._numbers.setdefault(reached, len(self.markings))
            self.markings += [reached] * (target == len(self.markings))
            detour = bool(own) and (t, taken) != own[0]
            heappush(self.pending, (detours + detour, len(arrows), target))
            source = node + bool(game.system_tokens[t])
            arrows.append(Arrow(source, 2 * target, t, paid, neglected(taken), *self._fairness(t)))
        paid = not any(mark for _, mark in marked)
        # Handing over is the first instance that is ever due.
        arrows.append(Arrow(node, node + 1, None, paid, neglected(()) & ~2, 0, 0))
        if own or not moves:
            arrows.append(Arrow(node + 1, node, None, paid, neglected(()), 0, 0))

    def losing_play(self) -> Play | None:
        """What is not explored yet counts as won."""
        game, monitor = self.game, self.game.monitor
        beyond = (2 * n for n in range(len(self.markings)) if n not in self.explored)
        arrows = [*self.arrows, *(Arrow(node, node, None, True, 2, 0, 0) for node in beyond)]
        duel, everything = Duel(arrows), set(range(len(arrows)))
        bad = (n for n, arrow in enumerate(arrows) if arrow.source in self.violations)
        doomed = duel.attractor(ENVIRONMENT, bad, everything)
        if 0 in doomed:
            way = [arrows[doomed[0]]]
            while way[-1].source not in self.violations:
                way.append(arrows[doomed[way[-1].target]])
            return Play.of(game, _fired(way), *self.violations[way[-1].source])
        if monitor is None:
            return None
        arrows = [a for a in arrows if a.source not in doomed and a.target not in doomed]
        paying = {n for n, arrow in enumerate(arrows) if arrow.at_breakpoint and monitor.must_pay}
        duel = Duel(arrows if monitor.must_pay else stagnant(arrows, must_pay=False))
        lost = [arrows[n] for n in sorted(duel.lost(set(range(len(arrows))), paying))]
        if not any(arrow.source == 0 for arrow in lost):
            return None
        # Against one way to play, the environment is alone in the graph.
        distances = _distances(arrows, monitor.must_pay)
        tries = sorted(
            lost, key=lambda a: (-distances.get(a.target, inf), a.transition is not None)
        )
        best = {arrow.source: arrow for arrow in tries if arrow.source % 2 == SYSTEM}
        lost = [arrow for arrow in lost if best.get(arrow.source, arrow) is arrow]
        stem, loop = lasso(lost, list(lasting(stagnant(lost, monitor.must_pay))))
        return no_progress(game, _fired(stem), _fired(loop))


def _distances(arrows: list[Arrow], must_pay: bool) -> dict[int, int]:
    """How far a node is from a breakpoint that the system wants, if the environment helps."""
    entering: dict[int, list[int]] = {}
    for arrow in arrows:
        entering.setdefault(arrow.target, []).append(arrow.source)
    distances = {arrow.source: 0 for arrow in arrows if arrow.at_breakpoint == must_pay}
    for node in (pending := list(distances)):
        for source in entering.get(node, ()):
            if source not in distances:
                distances[source] = distances[node] + 1
                pending.append(source)
    return distances


def _fired(arrows: list[Arrow]) -> list[int]:
    return [arrow.transition for arrow in arrows if arrow.transition is not None]
