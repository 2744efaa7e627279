"""The sketch of one controller as a deterministic automaton over the game's transitions.

A state is what may come next, each with the rest of the expression after it: Antimirov's partial
derivatives. So the end of a loop is the same state as its start.
"""

from difflib import get_close_matches
from fnmatch import fnmatchcase
from functools import cache

from petrisynth.errors import InputError
from petrisynth.model.game import Game
from petrisynth.model.phrases import listing
from petrisynth.model.players import Players
from petrisynth.sketches.syntax import Action, Choice, Hole, Repetition, Sequence, Word

_MOST_STATES = 2_000
"""No engine gets far with more, and a few holes after `...` can make millions."""

_Next = frozenset[tuple[Action | Hole, Sequence]]


class SketchAutomaton:
    """It starts in state 0. Each state lies on one place of the controller."""

    def __init__(self, game: Game, name: Word, expression: Choice) -> None:
        self._game, self._name, net = game, name, game.net
        self.own_places = _places_of(game, name)
        self._transitions = sorted({t for place in self.own_places for t in net.consumers[place]})
        self._matching = cache(self._find_matching)
        [start] = self.own_places.intersection(net.initial)
        states = {(start, _first([(expression,)])): 0}
        self.moves: dict[tuple[int, int], int | None] = {}
        """From a state and a transition to the next state, or None if the player ends."""
        queue = list(states)
        for source, (place, following) in enumerate(queue):
            matching = [(self._matching(item), rest) for item, rest in following]
            for t in net.consumers[place]:
                if rests := [rest for transitions, rest in matching if t in transitions]:
                    self.moves[source, t] = None
                    for target in self.own_places.intersection(net.postsets[t]):
                        if (state := (target, _first(rests))) not in states:
                            states[state] = len(queue)
                            queue.append(state)
                        self.moves[source, t] = states[state]
            if len(queue) > _MOST_STATES:
                raise InputError(f"{name.position}: this sketch has over {_MOST_STATES:,} states")
        self.places = [place for place, _ in queue]
        """For each state."""
        self._refuse_impossible(expression, queue)

    def _refuse_impossible(self, expression: Choice, states: list[tuple[int, _Next]]) -> None:
        """An action that the player's own states never allow there is a slip."""
        consumers = self._game.net.consumers
        offered = ((item, place) for place, following in states for item, _ in following)
        possible = {x for x, place in offered if not self._matching(x).isdisjoint(consumers[place])}
        for item in _actions(expression):
            if self._matching(item) and item not in possible:
                cause = f"'{self._name.text}' is in no state for '{item.name.text}' at this point"
                raise InputError(f"{item.name.position}: {cause}")

    def _find_matching(self, item: Action | Hole) -> frozenset[int]:
        game, found = self._game, set[int]()
        names = {t: (game.transition_names[t], game.transitions[t]) for t in self._transitions}
        for word in item.patterns if isinstance(item, Hole) else [item.name]:
            own = {t for t in names if word.text in names[t]}
            if isinstance(item, Hole):
                own |= {t for t in names if any(fnmatchcase(x, word.text) for x in names[t])}
            if not own and word.text != "*":
                known = list(dict.fromkeys(name for name, _ in names.values()))
                cause = f"'{self._name.text}' has no action '{word.text}'"
                raise InputError(f"{word.position}: {cause}; {_hint(word.text, known)}")
            found |= own
        return frozenset(found)


def _first(sequences: list[Sequence]) -> _Next:
    found, seen = set[tuple[Action | Hole, Sequence]](), set[Sequence]()
    while sequences:
        if (sequence := sequences.pop()) and sequence not in seen:
            seen.add(sequence)
            head, rest = sequence[0], sequence[1:]
            if isinstance(head, Choice):
                sequences += (alternative + rest for alternative in head.alternatives)
            elif isinstance(head, Repetition):
                sequences += [rest, (head.body, *sequence)]
            else:
                found.add((head, rest))
    return frozenset(found)


def _actions(item: Action | Hole | Choice | Repetition) -> list[Action]:
    if isinstance(item, Choice):
        return [action for x in item.alternatives for part in x for action in _actions(part)]
    if isinstance(item, Repetition):
        return _actions(item.body)
    return [item] if isinstance(item, Action) else []


def _places_of(game: Game, name: Word) -> frozenset[int]:
    """A controller goes by the name of its player, or else by that of one of its places."""
    net, where = game.net, f"{name.position}: '{name.text}'"
    places = frozenset(place for place, owner in game.owners.items() if owner == name.text)
    if not places and name.text in net.place_index:
        players = Players(game)
        places = players.places_of(players.on([net.place_index[name.text]]))
    if not places:
        starts = (place for place in net.initial if place not in game.environment)
        known = list(dict.fromkeys(game.owners.get(p) or game.places[p] for p in starts))
        raise InputError(f"{where} is no controller; {_hint(name.text, known)}")
    if not places.isdisjoint(game.environment):
        raise InputError(f"{where} plays for the environment, which keeps to no sketch")

    def tokens(part: tuple[int, ...]) -> int:
        return sum(place in places for place in part)

    arcs = zip(net.presets, net.postsets, strict=True)
    if tokens(net.initial) != 1 or any(not tokens(b) <= tokens(a) <= 1 for a, b in arcs):
        raise InputError(
            f"{where} cannot be sketched: it is not one token that is there at the start"
        )
    return places


def _hint(typed: str, known: list[str]) -> str:
    if typed == "at":
        return "one variant of an action goes by its id, as in `take_Stock_2`"
    if typed.endswith("+"):
        return "for once or more, write `a a*`"
    if sum(name.startswith(typed) for name in known) > 1:
        return f"for any one that starts so, write `[{typed}*]`"
    if close := get_close_matches(typed, known, n=1):
        return f"did you mean '{close[0]}'?"
    return f"choose from {listing(known, most=12)}"
