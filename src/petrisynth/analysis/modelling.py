"""Signs that a game is not the one that its author meant."""

from petrisynth.analysis.exploration import explore
from petrisynth.model.concurrency import Concurrency
from petrisynth.model.game import Game
from petrisynth.model.net import weights
from petrisynth.model.objective import Goal
from petrisynth.model.phrases import counted, listing, tokens

_MOST_PLACES_IN_PAIRS = 150
"""The fixpoint over pairs of places grows with their square; up to here it takes milliseconds."""
_EFFORT = 1000
"""Enough to visit all markings of a net with a few tokens, in about a millisecond."""
_ALONE = "no environment place: the system plays alone"


def signs_of_slips(game: Game, alive: set[int], pairs: Concurrency) -> list[str]:
    """All that is odd, for `info`. No play enables a transition outside `alive`."""
    names, signs = game.place_names, _easy_wins(game, alive, pairs)
    if not game.environment and _ALONE not in signs:
        signs.append(_ALONE)
    if marked := sorted(game.bad_places.intersection(game.net.initial)):
        signs.append(f"marked from the start, though bad: {listing(names[p] for p in marked)}")
    happening = {game.transition_names[t] for t in alive}
    if dead := [name for name in dict.fromkeys(game.transition_names) if name not in happening]:
        signs.append(f"{counted(len(dead), 'dead transition')}, never enabled: {listing(dead)}")
    duties = sorted({place for place, _ in game.objective.duties} & _reached(game, alive))
    if stuck := [names[p] for p in duties if alive.isdisjoint(game.net.consumers[p])]:
        signs.append(f"pending, though no token can ever leave: {listing(stuck)}")
    return signs


def doubts_about_win(game: Game) -> list[str]:
    """What suggests that the system wins by a slip. Quick, and so it may miss what `info` sees."""
    net = game.net
    if len(net.places) > _MOST_PLACES_IN_PAIRS:
        return _easy_wins(game, set(net.closure(net.initial)), None)
    pairs = Concurrency(net, game.fatal_transitions)
    alive = {t for t, arcs in enumerate(net.inputs) if pairs.can_cover(arcs)}
    # Pairs of places cannot tell two tokens on a place from more.
    counts_tokens = any(weight > 1 for t in alive for _, weight in net.inputs[t])
    if counts_tokens and (seen := explore(game, _EFFORT)).complete:
        alive = seen.enabled
    return _easy_wins(game, alive, pairs)


def _reached(game: Game, alive: set[int]) -> set[int]:
    return {*game.net.initial, *(place for t in alive for place in game.net.postsets[t])}


def _easy_wins(game: Game, alive: set[int], pairs: Concurrency | None) -> list[str]:
    names, objective, reached = game.place_names, game.objective, _reached(game, alive)
    is_safety, signs = objective.goal is Goal.SAFETY, []
    if not game.net.initial:
        signs.append("the initial marking is empty")
    if harmless := sorted(game.bad_places - reached):
        signs.append(f"no play reaches the bad {listing(names[p] for p in harmless)}")
    if idle := sorted(objective.places - reached):
        signs.append(f"no play reaches the objective's {listing(names[p] for p in idle)}")
    if objective.goal is Goal.E_REACHABILITY and (won := objective.places & {*game.net.initial}):
        signs.append(f"the goal {listing(names[p] for p in sorted(won))} is marked from the start")
    # Beside another demand, a marking that the structure rules out is a mere precaution.
    if is_safety and not game.bad_places & reached:
        if game.bad_markings and not any(
            reached.issuperset(marking) and (pairs is None or pairs.can_cover(weights(marking)))
            for marking in game.bad_markings
        ):
            example = tokens(game, game.bad_markings[0])
            signs.append(f"no play covers a bad marking, such as {{{example}}}")
        elif not game.bad_markings and not game.bad_places:
            signs.append("no bad place and no bad marking: only deadlock and nondeterminism lose")
    # Where progress is demanded, the system has a task even without an opponent.
    if is_safety and not game.environment:
        signs.append(_ALONE)
    if game.net.initial and (empty := _unmarked_starts(game, reached)):
        signs.append(
            f"no token ever gets to {listing(names[p] for p in empty)}; "
            "is one missing from the initial marking?"
        )
    return signs


def _unmarked_starts(game: Game, reached: set[int]) -> list[int]:
    """Places on which a forgotten token may belong.

    A generator of models often leaves a state that nothing leads to, whose moves lead back among
    the states in use. That is harmless. A forgotten token leaves more than its own place empty.
    """
    net = game.net
    empty = [p for p in range(len(net.places)) if p not in reached and net.consumers[p]]
    starts = [
        place
        for place in empty
        if any(not reached.issuperset(net.postsets[t]) for t in net.consumers[place])
        or (game.environment.isdisjoint(reached) and place in game.environment)
    ]
    return [place for place in starts if not net.producers[place]] or starts
