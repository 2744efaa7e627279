"""Says so if a strategy wins by leaving somebody waiting."""

from dataclasses import replace

from petrisynth.checker.liveness import left_waiting
from petrisynth.model.phrases import listing
from petrisynth.model.result import Result
from petrisynth.model.strategy import Strategy


def with_left_waiting(result: Result) -> Result:
    if not (strategy := result.strategy) or strategy.game.terminates:
        return result
    game, (waiting, is_complete) = strategy.game, left_waiting(strategy)
    names = tuple(game.places[place] for place in sorted(waiting))
    # Where the user has said what must happen, a player of the system may well be idle.
    noted = [
        place
        for place, in_fair_play in sorted(waiting.items())
        if in_fair_play and (place in game.environment or not game.monitor)
    ]
    if game.objective.duties:
        # A machine may stand still where it was put, also for good. A client has come unasked.
        net, used = game.net, set(strategy.transition_labels)
        commands = frozenset(t for t, tokens in enumerate(game.system_tokens) if tokens)
        unasked = {place for t in net.closure(net.initial, commands) for place in net.postsets[t]}
        noted = [p for p in noted if p in unasked and used.isdisjoint(net.consumers[p])]
        # Nor does one wait that can only be looked at, such as a host that has crashed.
        noted = [p for p in noted if any(p not in net.postsets[t] for t in net.consumers[p])]
    note = _note(strategy, noted, is_complete) if noted else None
    return replace(result, left_waiting=names, explanation=note)


def _note(strategy: Strategy, places: list[int], is_complete: bool) -> str:
    game, names = strategy.game, strategy.game.transition_names
    places = sorted(places, key=lambda place: place not in game.environment)
    onward = dict.fromkeys(t for place in places for t in game.net.consumers[place])
    awaited = [t for t in onward if t not in game.fatal_transitions]
    happening = {names[t] for t in strategy.transition_labels}
    if never := list(dict.fromkeys(names[t] for t in awaited if names[t] not in happening)):
        outcome = f"{listing(never)} never {'happens' if len(never) == 1 else 'happen'}"
    else:
        outcome = f"then {listing((names[t] for t in awaited), conjunction='or')} never comes"
    players = "players" if len(places) > 1 else "player"
    who = f"the {players} on {listing(game.place_names[place] for place in places)}"
    note = f"This win may be empty: while play goes on, {who} can be left waiting for good, "
    note += f"and {outcome}."
    if not is_complete:
        note += " There may be others: the plays are too many to go through."
    if not game.monitor or game.objective.duties:
        note += " To demand progress, use the option `pending`, --pending or `duty` there."
    return note
