"""Deadlock avoidance: finds a deadlock in a complete prefix with at most one SAT call.

The same clauses find a play that ends with a duty unpaid.

The clauses are written here, without `logic`, so that a fault in the engines' encodings cannot
hide a deadlock.
"""

from collections import defaultdict
from collections.abc import Callable
from functools import cache
from itertools import count

from pyroaring import BitMap

from petrisynth.checker.occurrence_net import INITIAL
from petrisynth.checker.prefix import Prefix
from petrisynth.model.net import without_one
from petrisynth.sat import Cadical

_TRUE = 1


def find_deadlock(prefix: Prefix, deterministic: bool) -> list[int] | None:
    """A configuration after which nothing is firable although the game enables a transition."""
    resting = _resting(prefix, deterministic)
    beside = _concurrent_with(prefix, resting)
    refused = [
        t for t in range(len(prefix.game.transitions)) if _is_refused(prefix, resting, beside, t)
    ]
    if not refused:
        return None
    # The second pass finds what can be marked along with the conditions that the first has kept.
    for _ in range(2):
        resting, marked = _narrowed(prefix, resting, refused)
    # Each event of a configuration is before a condition of its cut, or leads to a dead end.
    dead_ends = [i for i, event in enumerate(prefix.events) if event.fired and not event.postset]
    causes = prefix.past([*marked, *(c for i in dead_ends for c in prefix.events[i].preset)])
    return _Search(prefix, sorted(causes + dead_ends)).run(resting, refused)


def find_unpaid_end(prefix: Prefix) -> list[int] | None:
    """A configuration after which nothing is firable, and a token rests on a pending place."""
    fired = [index for index, event in enumerate(prefix.events) if event.fired]
    search = _Search(prefix, fired)
    taken = search.encode_configuration()
    search.encode_nothing_firable(taken)
    pending = sorted({place for place, _ in prefix.game.objective.duties})
    search.add([-_TRUE, *(search.marked(c, taken) for p in pending for c in prefix.labelled[p])])
    return search.configuration()


def _resting(prefix: Prefix, deterministic: bool) -> list[BitMap]:
    """For each place of the game, the conditions that a deadlock might contain.

    It contains none that an event takes on its own. Nor one whose arrival makes a system event
    firable: in a deterministic strategy that event stays firable until it fires.
    """
    restless = BitMap()
    for event in prefix.events:
        if len(event.preset) == 1:
            restless.add(event.preset[0])
        elif deterministic and event.label not in prefix.game.environment_transitions:
            newest = event.preset[0]
            producer = prefix.producers[newest]
            if event.size == 1 + (0 if producer == INITIAL else prefix.events[producer].size):
                restless.update(c for c in event.preset if prefix.producers[c] == producer)
    return [conditions - restless for conditions in prefix.labelled]


def _concurrent_with(prefix: Prefix, resting: list[BitMap]) -> Callable[[int], BitMap]:
    """For a place, all that can be marked along with one of its resting conditions."""
    return cache(lambda p: BitMap.union(BitMap(), *(prefix.concurrent[c] for c in resting[p])))


def _is_refused(
    prefix: Prefix, resting: list[BitMap], beside: Callable[[int], BitMap], transition: int
) -> bool:
    """Some resting conditions enable the transition together, and one of them refuses it."""
    arcs, commitments = prefix.game.telling_inputs[transition], prefix.strategy.commitments
    return all(beside(arcs[0][0]).intersect(resting[place]) for place, _ in arcs) and any(
        next(prefix.cosets(refuser, ((resting[p], n) for p, n in without_one(arcs, place))), None)
        for place, _ in arcs
        for refuser in resting[place] & beside(arcs[0][0])
        if transition not in commitments[prefix.places[refuser]]
    )


def _narrowed(
    prefix: Prefix, resting: list[BitMap], refused: list[int]
) -> tuple[list[BitMap], BitMap]:
    """Of the resting conditions, those that may enable one of the transitions in a deadlock; and
    all that can be marked along with them. The solver would find that out for each on its own.
    """
    beside = _concurrent_with(prefix, resting)
    enabling, marked = [BitMap() for _ in resting], BitMap()
    for transition in refused:
        places = set(prefix.game.net.presets[transition])
        together = BitMap.intersection(*map(beside, places))
        marked |= together
        for place in places:
            enabling[place] |= resting[place] & together
    return enabling, marked


class _Search:
    def __init__(self, prefix: Prefix, events: list[int]) -> None:
        self.prefix, self.solver = prefix, Cadical()
        self.add = self.solver.add
        self.variables = count(_TRUE + 1)
        self.fired = {INITIAL: _TRUE}
        self.fired.update((index, next(self.variables)) for index in events)
        self.add([_TRUE])

    def run(self, resting: list[BitMap], refused: list[int]) -> list[int] | None:
        taken = self.encode_configuration()
        self.encode_nothing_firable(taken)
        self.encode_something_enabled(taken, resting, refused)
        return self.configuration()

    def configuration(self) -> list[int] | None:
        if not self.solver.solve():
            return None
        model = set(self.solver.model())
        return [e for e, literal in self.fired.items() if e != INITIAL and literal in model]

    def produced(self, condition: int) -> int:
        return self.fired.get(self.prefix.producers[condition], -_TRUE)

    def encode_configuration(self) -> dict[int, int]:
        """Events need their causes and share no condition. Returns 'condition is consumed'."""
        add = self.add
        taken: dict[int, int] = {}
        for index, literal in self.fired.items():
            if index == INITIAL:
                continue
            for condition in self.prefix.events[index].preset:
                add([-literal, self.produced(condition)])
                earlier = taken.get(condition)
                if earlier is None:
                    taken[condition] = literal
                    continue
                either = taken[condition] = next(self.variables)
                add([-earlier, -literal])
                add([-earlier, either])
                add([-literal, either])
                add([-either, earlier, literal])
        return taken

    def encode_nothing_firable(self, taken: dict[int, int]) -> None:
        for event in self.prefix.events:
            missing = {-self.produced(condition) for condition in event.preset}
            if _TRUE not in missing:
                self.add([*missing, *{taken[c] for c in event.preset if c in taken}])

    def encode_something_enabled(
        self, taken: dict[int, int], resting: list[BitMap], refused: list[int]
    ) -> None:
        possible = [self.prefix.game.net.inputs[transition] for transition in refused]
        needed: defaultdict[int, int] = defaultdict(int)
        for arcs in possible:
            for place, weight in arcs:
                needed[place] = max(needed[place], weight)
        at_least = {
            place: self.count_up_to(most, [self.marked(c, taken) for c in resting[place]])
            for place, most in needed.items()
        }
        enabled = [next(self.variables) for _ in possible]
        for literal, arcs in zip(enabled, possible, strict=True):
            for place, weight in arcs:
                self.add([-literal, at_least[place][weight]])
        self.add(enabled)

    def marked(self, condition: int, taken: dict[int, int]) -> int:
        if condition not in taken:
            return self.produced(condition)
        literal = next(self.variables)
        self.add([-literal, self.produced(condition)])
        self.add([-literal, -taken[condition]])
        return literal

    def count_up_to(self, most: int, literals: list[int]) -> list[int]:
        """Entry k of the answer implies that at least k of the literals hold."""
        if most == 1:
            some = next(self.variables)
            self.add([-some, *literals])
            return [_TRUE, some]
        counts = [_TRUE] + [-_TRUE] * most
        for literal in literals:
            previous, counts = counts, [_TRUE, *(next(self.variables) for _ in range(most))]
            for k in range(1, most + 1):
                self.add([-counts[k], previous[k], literal])
                self.add([-counts[k], previous[k], previous[k - 1]])
        return counts
