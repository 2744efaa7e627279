"""Regresses a dead end to the few facts that cause it, which then count as a danger."""

from petrisynth.engines.planning.actions import members, union
from petrisynth.engines.planning.relaxation import is_lost
from petrisynth.engines.planning.states import State, StateSpace


class DeadEnds:
    def __init__(self, space: StateSpace) -> None:
        self._space = space

    def learn_from(self, state: State) -> None:
        """What leads into the new dangers is often lost too, and is learnt without planning."""
        space, belief = self._space, state.belief
        suspects = [belief.certain]
        if not is_lost(space, belief.certain, belief.possible):
            suspects = [belief.certain | rest.facts for p in belief.parts for rest in p.rests]
        while self._learn(suspects):
            suspects = [
                action.needs | obstacle
                for action in space.actions.controllable
                for obstacle in space.dangers.obstacles(action)
            ]

    def _learn(self, suspects: list[int]) -> bool:
        dangers, before = self._space.dangers, len(self._space.dangers)
        found: list[int] = []
        for facts in dict.fromkeys(suspects):
            is_known = dangers.is_implied(facts) or any(not cause & ~facts for cause in found)
            if not is_known and is_lost(self._space, facts):
                found.append(self._cause(0, list(members(facts))))
        dangers.add(found)
        return len(dangers) > before

    def _cause(self, kept: int, facts: list[int]) -> int:
        """Those of the facts that the loss needs beside `kept`, found by halving."""
        if is_lost(self._space, kept):
            return 0
        if len(facts) == 1:
            return 1 << facts[0]
        front, back = facts[: len(facts) // 2], facts[len(facts) // 2 :]
        needed = self._cause(kept | union(1 << fact for fact in front), back)
        return needed | self._cause(kept | needed, front)
