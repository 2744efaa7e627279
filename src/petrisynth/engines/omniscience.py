"""Refutes a game that the system loses even if every player knows the whole marking.

The markings that a winning strategy reaches form a set in which none is bad, the environment's
own moves stay inside, and some move stays inside wherever one is enabled. If no such set has the
initial marking, no strategy wins. Like tokens are only counted here, so stocks cost little.
"""

from collections import Counter

from petrisynth.model import phrases
from petrisynth.model.game import Game
from petrisynth.model.net import Weights
from petrisynth.model.result import Play, Result, Verdict, Violation

_MOST_MARKINGS = 20_000

_STORY = (
    "The system loses even if every player knows everything, so no communication helps; "
    "this is its best effort."
)


def refuted_by_counting(game: Game) -> Result | None:
    net = game.net
    queue = [_frozen(Counter(net.initial))]
    arrivals: dict[Weights, list[tuple[Weights, int]]] = {queue[0]: []}
    hopes: dict[Weights, int] = {}
    """For each marking, its moves that are not known to lose."""
    doom: dict[Weights, tuple[int, Weights] | None] = {}
    """For each lost marking that is not bad itself, a move that shows it, and its target."""

    def spread(lost: Weights, ways: list[tuple[Weights, int]]) -> None:
        pending = [(before, t, lost) for before, t in ways]
        for before, transition, after in pending:
            hopes[before] -= 1
            if before not in doom and not (hopes[before] and game.system_tokens[transition]):
                doom[before] = transition, after
                pending += ((earlier, t, before) for earlier, t in arrivals[before])

    for tokens in queue:
        if queue[0] in doom or len(queue) > _MOST_MARKINGS:
            break
        marking = Counter(dict(tokens))
        if _violation(game, marking):
            doom[tokens] = None
            spread(tokens, arrivals[tokens])
            continue
        hopes[tokens] = len(enabled := net.enabled(marking))
        for t in enabled:
            after = _frozen(marking - Counter(net.presets[t]) + Counter(net.postsets[t]))
            queue += [after] * (after not in arrivals)
            arrivals.setdefault(after, []).append((tokens, t))
            if after in doom:
                spread(after, [(tokens, t)])
    if (tokens := queue[0]) not in doom:
        return None
    fired = []
    while move := doom[tokens]:
        fired.append(move[0])
        tokens = move[1]
    ending = _violation(game, Counter(dict(tokens)))
    assert ending is not None
    return Result(Verdict.UNREALIZABLE, plays=(Play.of(game, fired, *ending),), explanation=_STORY)


def _frozen(marking: Counter[int]) -> Weights:
    return tuple(sorted(marking.items()))


def _violation(game: Game, marking: Counter[int]) -> tuple[Violation, str] | None:
    if marked := game.bad_places.intersection(marking):
        return Violation.BAD_PLACE, phrases.bad_place(game, min(marked))
    if (covered := game.covered_bad_marking(marking)) is not None:
        return Violation.BAD_MARKING, phrases.bad_marking(game, covered)
    return None
