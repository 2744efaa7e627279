"""How the actions pass duties on and discharge them."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cache

from petrisynth.engines.planning.actions import Action, Actions
from petrisynth.model.bitsets import members, union
from petrisynth.model.union_find import connected


class Duties:
    def __init__(self, actions: Actions) -> None:
        names = actions.duty_names
        self.pending = union(1 << fact for fact in names)
        """The facts that say that a token is on a pending place."""
        self.heirs: list[dict[int, int]] = []
        """For each action and each of its pending inputs, the outputs that inherit the duty."""
        ties: list[tuple[int, ...]] = []
        for action in actions.all:
            outputs = list(members(action.outputs & self.pending))
            heirs = {}
            for fact in members(action.needs & self.pending):
                heirs[fact] = union(1 << heir for heir in outputs if names[heir] == names[fact])
                ties.append((fact, *members(heirs[fact])))
            self.heirs.append(heirs)
        named = defaultdict[str, int](int)
        for fact, name in names.items():
            # The places on which one player may wait for different things are one group too.
            if alternatives := named[name] & actions.excluded_by(1 << fact):
                ties.append((fact, alternatives.bit_length() - 1))
            named[name] |= 1 << fact
        leaders, groups = connected(len(actions.place_of), ties), defaultdict[int, int](int)
        for fact in names:
            groups[leaders[fact]] |= 1 << fact
        self.group = {fact: groups[leaders[fact]] for fact in names}
        """For a pending fact, all that are connected with it by the passing on of duties."""
        self.discharges = [
            union(self.group[fact] for fact, outputs in heirs.items() if not outputs)
            for heirs in self.heirs
        ]
        """For each action, the groups in which it ends a duty."""
        self.are_final = bool(names) and all(
            action.needs & self.pending for action in actions.all if action.outputs & self.pending
        )
        """There are duties, and none comes anew once all are discharged."""
        self.groups = cache(self._groups)

    def after(self, watched: int, action: Action) -> int:
        """Where the watched duties are then. A stock is watched until it is empty."""
        if not watched & action.needs:
            return watched
        heirs = self.heirs[action.number]
        inherited = union(outputs for fact, outputs in heirs.items() if watched >> fact & 1)
        stocks = union(row for row, _ in action.counts)
        return watched & (stocks | ~action.needs) | inherited

    def spread(self, watched: int, actions: Iterable[Action]) -> int:
        """Everywhere that these actions can take the watched duties."""
        passing = [pair for action in actions for pair in self.heirs[action.number].items()]
        while more := union(outputs for fact, outputs in passing if watched >> fact & 1) & ~watched:
            watched |= more
        return watched

    def circling(self, actions: Iterable[Action]) -> int:
        """The facts from which these actions can pass a duty on for ever."""
        passing = [pair for action in actions for pair in self.heirs[action.number].items()]
        facts = self.pending
        while (kept := union(1 << fact for fact, outputs in passing if outputs & facts)) != facts:
            facts = kept
        return facts

    def _groups(self, watched: int) -> frozenset[int]:
        return frozenset(self.group[fact] for fact in members(watched))
