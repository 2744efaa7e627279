"""Makes a winning strategy small, cheaply. Whatever is returned has passed the checker as it is."""

from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass

from petrisynth.checker.forgetting import confused_copies
from petrisynth.checker.judge import Judge
from petrisynth.checker.prefix import Prefix, UnboundedStrategyError
from petrisynth.checker.symmetry_reduction import used_without_memory
from petrisynth.model.concurrency import Concurrency
from petrisynth.model.cycles import pre_order
from petrisynth.model.draft import Draft
from petrisynth.model.strategy import Strategy, memoryless
from petrisynth.status import Reporter
from petrisynth.strategies.lanes import with_lanes
from petrisynth.strategies.merging import merged
from petrisynth.strategies.probing import loses_a_play
from petrisynth.strategies.trials import simplifications

_FEW_COPIES = 12
"""With more copies than this for like tokens, a net is checked by counting, and not polished."""
_MANY_EVENTS = 2_000
"""Likewise if counting them takes so many events. Telling five tokens apart costs tenfold."""
_MANY_TRANSITIONS = 60
"""Below this, polishing is affordable and symmetry saves nothing."""
_POLISHING_EFFORT = 4_000
"""How much the checker may do for trial simplifications, as `_cost` counts it."""
_EFFORT_PER_CALL, _MOST_EFFORT = 50, 60_000
"""A long search can afford more: PD-4-4 gets 63 places, not 66. Unlike time, calls repeat."""
_REWARD = 3_000
"""The effort that a trial earns if it saves a place. Without it, PD-3-3 has 41 places, not 29."""
_PROBES_PER_CHECK, _PLACES_PER_EFFORT = 10, 4
"""Convert a simulated play, and the places of a draft, into the effort of the checker."""


@dataclass(frozen=True)
class Certified:
    """A safe, winning strategy net with the prefix that shows it."""

    strategy: Strategy
    prefix: Prefix


def certify(strategy: Strategy, reporter: Reporter) -> Certified | None:
    with reporter.phase("check"):
        if confused_copies(strategy, strategy.game.forgetful):
            return None
        judge = Judge(strategy, safe_only=True)
        return None if judge.first_failure() else Certified(strategy, judge.prefix)


def finished(net: Strategy, reporter: Reporter) -> Strategy | None:
    """A small, safe form of a net that may have several tokens on a place, if that wins."""
    with reporter.phase("check"):
        judge = Judge(net, safe_only=True)
        failure = judge.first_failure()
    certified = None if failure else Certified(net, judge.prefix)
    if failure and failure.violation is None:
        with reporter.phase("extract"):
            counted = _wins_by_count(net, reporter)
            laned = with_lanes(net) if counted else None
        is_costly = counted is not None and len(counted.prefix.events) > _MANY_EVENTS
        if laned and (is_costly or len(laned.net.places) > len(net.net.places) + _FEW_COPIES):
            is_safe = not Concurrency(laned.net).crowded
            return laned if is_safe and _wins_by_count(laned, reporter) else None
        certified = certify(laned, reporter) if laned else None
    return shrunk(_reachable_part(certified, reporter), reporter) if certified else None


def finished_draft(prefix: Prefix, reporter: Reporter) -> Strategy | None:
    """Likewise for a draft that has won. Merging it first saves checking it again as a net."""
    with reporter.phase("extract"):
        net = merged(prefix) if prefix.safe else prefix.reachable_net()
    return finished(net, reporter)


def _wins_by_count(net: Strategy, reporter: Reporter) -> Judge | None:
    with reporter.phase("check"), suppress(UnboundedStrategyError):
        judge = Judge(net, counting=True)
        return None if judge.first_failure() else judge
    return None


def without_memory(
    candidate: Strategy, reporter: Reporter, is_partial: bool = False
) -> Strategy | None:
    """The strategy with one copy of each place that is most like `candidate`, if that wins.

    If it `is_partial`, with only some of the plays, a player who waits accepts every meeting.
    """
    game, net = candidate.game, candidate.game.net
    choices: defaultdict[int, list[frozenset[int]]] = defaultdict(list)
    for place in _depth_first(candidate):
        choices[candidate.place_labels[place]].append(candidate.commitments[place])
    allowed = {place: _consensus(candidate, commitments) for place, commitments in choices.items()}
    if is_partial:
        for place, moves in enumerate(net.consumers):
            meetings = {t for t in moves if len(net.presets[t]) > 1} - game.fatal_transitions
            if place in game.environment:
                allowed[place] = frozenset(moves)
            elif meetings.issuperset(allowed.get(place, ())):
                allowed[place] = frozenset(meetings)
    refused = (
        t for t, arcs in enumerate(net.inputs) if any(t not in allowed.get(p, ()) for p, _ in arcs)
    )
    kept = net.closure(net.initial, frozenset(refused))
    simple = memoryless(game, kept)
    if loses_a_play(Draft.of(simple)):
        return None
    if is_partial and len(kept) >= _MANY_TRANSITIONS:
        with reporter.phase("check"):
            used = used_without_memory(game, kept)
        return None if used is None else memoryless(game, [t for t in kept if t in used])
    return finished(simple, reporter)


def _depth_first(strategy: Strategy) -> list[int]:
    """The places, one line of the environment after another. Choices on one line fit together."""
    net, environment = strategy.net, strategy.game.environment
    stack = sorted(net.initial, key=lambda place: strategy.place_labels[place] in environment)
    return pre_order(stack, lambda p: (q for t in net.consumers[p] for q in net.postsets[t]))


def _consensus(candidate: Strategy, commitments: list[frozenset[int]]) -> frozenset[int]:
    """The first commitment to anything, joined by the others if it waits for partners."""
    presets = candidate.game.net.presets
    first = next(filter(None, commitments), frozenset[int]())
    if any(len(presets[t]) == 1 for t in first):
        return first
    return frozenset(t for commitment in commitments for t in commitment if len(presets[t]) > 1)


def _reachable_part(certified: Certified, reporter: Reporter) -> Certified:
    part = certified.prefix.reachable_net()
    if _size(part) == _size(certified.strategy):
        return certified
    return certify(part, reporter) or certified


def shrunk(certified: Certified, reporter: Reporter) -> Strategy:
    """Merge copies, then polish: try small simplifications for as long as they are cheap."""
    with reporter.phase("extract"):
        effort = min(_POLISHING_EFFORT + _EFFORT_PER_CALL * reporter.solver_calls, _MOST_EFFORT)
        best, failed = _merged(certified, reporter), 0
        cost, trials = _cost(best.prefix), simplifications(best.strategy, best.prefix, failed)
        # A success takes two further checks: of the simpler net, and of that net merged.
        while 2 * cost < effort and (trial := next(trials, None)):
            if loses_a_play(trial.draft, trial.route):
                effort -= cost // _PROBES_PER_CHECK + 1
                failed += 1
                continue
            judge = Judge(trial.draft, safe_only=True)
            simpler = None if judge.first_failure() else judge.prefix.reachable_net()
            effort -= _cost(judge.prefix) + judge.markings
            if not simpler or _size(simpler) >= _size(best.strategy):
                failed += 1
                continue
            before = len(best.strategy.net.places)
            best = _merged(certify(simpler, reporter) or best, reporter)
            effort -= 2 * cost
            if len(best.strategy.net.places) < before:
                effort += _REWARD
            cost, trials = _cost(best.prefix), simplifications(best.strategy, best.prefix, failed)
        return best.strategy


def _cost(prefix: Prefix) -> int:
    """The work of one check: each condition looks at each transition that it allows."""
    commitments = prefix.strategy.commitments
    offers = sum(1 + len(commitments[place]) for place in prefix.places)
    return len(commitments) // _PLACES_PER_EFFORT + offers


def _merged(certified: Certified, reporter: Reporter) -> Certified:
    strategy = certified.strategy
    if len(set(strategy.place_labels)) < len(strategy.place_labels):
        smaller = merged(certified.prefix)
        if _size(smaller) < _size(strategy):
            return certify(smaller, reporter) or certified
    return certified


def _size(strategy: Strategy) -> tuple[int, int]:
    return len(strategy.net.places), len(strategy.net.transitions)
