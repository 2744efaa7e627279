"""The three winning conditions, tested on a complete prefix of the strategy's unfolding.

    safety               `Judge._safety`              at each new condition
    determinism          `Judge._determinism`         at each new event
    deadlock avoidance   `Judge._deadlock_avoidance`  at the end, by `deadlock.py`

A net must also be a strategy at all (`_unjustified_refusal`), and meet the game's objective beyond
safety, if it has one (`_progress`).
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from pyroaring import BitMap

from petrisynth.checker.deadlock import find_deadlock, find_unpaid_end
from petrisynth.checker.like_tokens import by_count
from petrisynth.checker.liveness import Firing, Lasso, losing_lasso
from petrisynth.checker.prefix import Prefix
from petrisynth.model import phrases
from petrisynth.model.draft import Draft
from petrisynth.model.net import weights, without_one
from petrisynth.model.objective import Goal
from petrisynth.model.result import Play, Violation
from petrisynth.model.stagnation import no_progress
from petrisynth.model.strategy import Strategy


@dataclass(frozen=True)
class Failure:
    """A configuration of the prefix that loses, and what in its cut is to blame."""

    violation: Violation | None
    """None if the only fault is two tokens on one place."""
    events: list[int]
    detail: str
    conditions: tuple[int, ...] = ()
    instances: tuple[int, ...] = ()
    """The events, firable in the cut, that clash or that the strategy net lacks."""
    lasso: Lasso | None = None
    """A play without progress. It may lead beyond the prefix, so it stands in for the events."""


class Judge:
    """Checks one strategy. Raises UnboundedStrategyError if it finds no end and no failure."""

    def __init__(
        self,
        strategy: Strategy | Draft,
        *,
        safe_only: bool = False,
        patient: bool = False,
        counting: bool = False,
    ) -> None:
        """With `safe_only`, two tokens on one place are a failure too.

        Be `patient` only with a strategy known to lose: it is unfolded until it does.
        With `counting`, like tokens are not told apart, and the prefix is that of another net.
        """
        self._net = strategy if isinstance(strategy, Strategy) else None
        if counting and self._net:
            self._net, strategy = by_count(self._net)
        self.game, self._safe_only = strategy.game, safe_only
        draft = Draft.of(strategy) if isinstance(strategy, Strategy) else strategy
        self.prefix = Prefix(draft, patient)
        self.markings = 0
        """How many were visited to judge progress."""
        self._deterministic = True
        self._takers: defaultdict[int, dict[int, list[int]]] = defaultdict(dict)
        """For a system condition, its events, filed under the condition that completed them."""

    def first_failure(self) -> Failure | None:
        return next(self.failures(), None)

    def first_failure_in_a_marking(self) -> Failure | None:
        """Leaves out progress, which costs the most. None does not mean that the strategy wins."""
        return next(self._failures_in_markings(), None)

    def failures(self) -> Iterator[Failure]:
        """The ways in which the strategy loses, short ones first. None at all means it wins."""
        failure = None
        for failure in self._failures_in_markings():
            yield failure
        if failure is None and self.game.monitor:
            yield from self._progress()

    def _failures_in_markings(self) -> Iterator[Failure]:
        if () in self.game.bad_markings:
            yield Failure(Violation.BAD_MARKING, [], phrases.bad_marking(self.game, ()))
        prefix, crowded, reported = self.prefix, self.prefix.crowded, 0
        risky = self.game.bad_places | self.game.watched_places
        for condition, events in self.prefix.grow():
            while self._safe_only and reported < len(crowded):
                yield self._failure(None, crowded[reported], "two tokens share a place")
                reported += 1
            if prefix.label(condition) in risky:
                yield from self._safety(condition)
            for event in events:
                if prefix.events[event].transition is None:
                    yield self._unjustified_refusal(event)
                yield from self._determinism(event)
        yield from self._deadlock_avoidance()

    def play(self, failure: Failure) -> Play:
        assert failure.violation is not None
        if lasso := failure.lasso:
            stem, loop = ([move.label for move in moves] for moves in lasso)
            return no_progress(self._net.game if self._net else self.game, stem, loop)
        events = self.prefix.events
        fired, rivals = ([events[e].label for e in x] for x in (failure.events, failure.instances))
        return Play.of(self.game, fired, failure.violation, failure.detail, rivals)

    def _safety(self, condition: int) -> Iterator[Failure]:
        """The condition is on no bad place, and in no co-set that covers a bad marking."""
        game, prefix = self.game, self.prefix
        place = prefix.label(condition)
        if place in game.bad_places:
            yield self._failure(Violation.BAD_PLACE, [condition], phrases.bad_place(game, place))
        if place in game.watched_places:
            for bad in game.bad_markings:
                if place in bad:
                    demands = ((prefix.labelled[p], n) for p, n in without_one(weights(bad), place))
                    if found := next(prefix.cosets(condition, demands), None):
                        detail = phrases.bad_marking(game, bad)
                        yield self._failure(Violation.BAD_MARKING, found, detail)

    def _determinism(self, index: int) -> Iterator[Failure]:
        """No earlier event shares a system token with this one and can be firable beside it."""
        prefix, event = self.prefix, self.prefix.events[index]
        around: BitMap | None = None
        for shared in event.preset:
            if prefix.label(shared) in self.game.environment:
                continue
            takers = self._takers[shared]
            if takers:
                around = around or prefix.around(event.preset)
                fewer = takers if len(takers) < len(around) else around
                for rival in [r for c in fewer if c in around for r in takers.get(c, ())]:
                    other = prefix.events[rival]
                    if all(c in around for c in other.preset):
                        self._deterministic = False
                        place = prefix.label(shared)
                        detail = phrases.race(self.game, other.label, event.label, place)
                        both = {*event.preset, *other.preset}
                        yield self._failure(Violation.NONDETERMINISM, both, detail, rival, index)
            takers.setdefault(event.preset[0], []).append(index)

    def _deadlock_avoidance(self) -> Iterator[Failure]:
        """Wherever the game enables a transition, some event is firable."""
        events = find_deadlock(self.prefix, self._deterministic)
        if events is not None:
            net = self.game.net
            marking = net.marking_after(self.prefix.events[e].label for e in events)
            detail = phrases.deadlock(self.game, net.enabled(marking))
            yield Failure(Violation.DEADLOCK, events, detail)

    def _unjustified_refusal(self, index: int) -> Failure:
        event = self.prefix.events[index]
        places = self.prefix.marking(event.preset)
        players = phrases.listing(filter(None, map(self.prefix.strategy.name, places)))
        detail = (
            f"no player refuses '{self.game.transition_names[event.label]}', "
            f"yet the strategy has no copy of it for {players}"
        )
        return self._failure(Violation.UNJUSTIFIED_REFUSAL, event.preset, detail, index)

    def _progress(self) -> Iterator[Failure]:
        prefix = self.prefix
        net = self._net or prefix.reachable_net(keep_order=True)
        transitions = range(len(net.transition_labels))
        if self.game.objective.goal is Goal.DUTIES and not net.net.self_feeding(transitions):
            lasso = self._unpaid_end()
        else:
            lasso, self.markings = losing_lasso(net, prefix.safe)
            lasso = lasso.on(prefix.used_places) if lasso and not self._net else lasso
        if lasso:
            yield Failure(Violation.NO_PROGRESS, [], "a play lacks progress", lasso=lasso)

    def _unpaid_end(self) -> Lasso | None:
        """Where all plays end, a duty can be missed only by a token that rests at the end."""
        if (configuration := find_unpaid_end(self.prefix)) is None:
            return None
        events = (self.prefix.events[index] for index in configuration)
        return Lasso([Firing(e.label, self.prefix.marking(e.preset)) for e in events], [])

    def _failure(
        self, violation: Violation | None, conditions: Iterable[int], detail: str, *instances: int
    ) -> Failure:
        blamed = tuple(conditions)
        return Failure(violation, self.prefix.past(blamed), detail, blamed, instances)
