"""Two-player games on a finite graph, in which the environment wants a lasting cycle that loses.

A part of the game is a set of arrows, by their numbers.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import reduce
from operator import or_

from petrisynth.checker.cycles import Arrow, defects
from petrisynth.model.concurrency import bits

ENVIRONMENT, SYSTEM = range(2)


class Duel:
    """The environment moves at the even nodes. Every node has an arrow."""

    def __init__(self, arrows: Sequence[Arrow]) -> None:
        self.arrows = arrows
        self._entering: defaultdict[int, list[int]] = defaultdict(list)
        self._leaving: defaultdict[int, list[int]] = defaultdict(list)
        for number, arrow in enumerate(arrows):
            self._entering[arrow.target].append(number)
            self._leaving[arrow.source].append(number)

    def attractor(self, player: int, goal: Iterable[int], part: set[int]) -> dict[int, int]:
        """The nodes from which the player can force an arrow of the goal, nearest first.

        Each has the arrow that decides it: the player's way, or the other's last resort.
        """
        ways = Counter(self.arrows[number].source for number in part)
        nodes: dict[int, int] = {}
        forced = dict.fromkeys(goal)
        pending = list(forced)
        for number in pending:
            node = self.arrows[number].source
            ways[node] -= 1
            if node not in nodes and (node % 2 == player or not ways[node]):
                nodes[node] = number
                pending += (n for n in self._entering[node] if n in part and n not in forced)
        return nodes

    def _attracted(self, player: int, goal: set[int], part: set[int]) -> set[int]:
        nodes = self.attractor(player, goal, part)
        around = (n for node in nodes for n in self._entering[node] + self._leaving[node])
        return goal | part.intersection(around)

    def lost(self, part: set[int], breaking: set[int]) -> set[int]:
        """Where the environment can keep a play maximal and fair, and out of the `breaking` arrows.

        This is Zielonka's recursion: whoever wins if all arrows recur tries to make them.
        """
        lost: set[int] = set()
        while part:
            arrows = [self.arrows[number] for number in part]
            neglected, denied = defects(arrows)
            if neglected:
                break
            if avoided := {n for n in part if n in breaking or self.arrows[n].asks & denied}:
                if not (
                    found := self.lost(part - self._attracted(SYSTEM, avoided, part), breaking)
                ):
                    break
                lost |= (found := self._attracted(ENVIRONMENT, found, part))
                part = part - found
                continue
            for needed in self._needs(part):
                rest = part - self._attracted(ENVIRONMENT, needed, part)
                if saved := rest - self.lost(rest, breaking):
                    part = part - self._attracted(SYSTEM, saved, part)
                    break
            else:
                return lost | part
        return lost

    def _needs(self, part: set[int]) -> Iterable[set[int]]:
        arrows = self.arrows
        for bit in bits(reduce(or_, (arrows[n].neglects for n in part))):
            yield {n for n in part if not arrows[n].neglects >> bit & 1}
        for bit in bits(reduce(or_, (arrows[n].grants for n in part))):
            yield {n for n in part if arrows[n].grants >> bit & 1}
