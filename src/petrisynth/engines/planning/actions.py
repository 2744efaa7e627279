"""A game as a planning task: a marking is a set of facts, and a transition is an action.

Sets of facts, and sets of actions, are the bits of an integer. A safe place is one fact. Any other
place has a row of facts, of which the k-th says that it holds at least k tokens.
"""

from collections import Counter, defaultdict
from collections.abc import Container
from dataclasses import dataclass
from itertools import product
from random import Random

from petrisynth.model.bitsets import members, union
from petrisynth.model.fairness import Fairness
from petrisynth.model.game import Game
from petrisynth.model.net import Multiset, multiset, weights
from petrisynth.model.strategy import permissive


def at_least(row: int, tokens: int) -> int:
    """The facts of a place's row that hold if it has so many tokens."""
    first = row & -row
    return ((first << tokens) - first) & row


@dataclass(eq=False, slots=True)
class Action:
    number: int
    transition: int
    needs: int
    outputs: int
    """The facts that hold after it, whatever held before."""
    scope: int
    """All facts about its places."""
    counts: tuple[tuple[int, int], ...]
    """For each row of facts that it touches: the row, and by how many tokens it changes."""
    surplus: int
    """If one of these facts holds, a controller cannot keep two instances from racing."""
    controllers: int
    """The facts of the system's tokens that take part. Without any, nobody can refuse it."""
    is_unlucky: bool
    """The environment takes it in place of a `fair` transition."""
    is_test: bool
    """It changes nothing."""

    def fired(self, marking: int) -> int:
        after = marking & ~self.scope | self.outputs
        for row, change in self.counts:
            after |= at_least(row, (marking & row).bit_count() + change)
        return after


class Actions:
    def __init__(self, game: Game, attempt: int, avoided: Container[int] = ()) -> None:
        """Each attempt has its own order of the actions, by which the search breaks ties."""
        self.game, net = game, game.net
        self.place_of = list(range(len(net.places)))
        """For each fact."""
        self.rows = [1 << place for place in self.place_of]
        """For each place, its facts."""
        self.overflow = self._add_rows()
        """The last fact of each row. Plans keep clear of it, which keeps the beliefs finite."""
        self.origins = self._add_origins()
        """For some places of the system, a further fact for each way in which a token can come."""
        self.duty_names: dict[int, str] = {}
        """For the facts that say that a token has a duty."""
        self.further_duties = self._add_duties()
        """For a safe place with several duties, a further fact for each but the first."""
        self.idle = _spare_controllers(game) if attempt % 2 == 0 else ()
        """Like controllers race for their partners, so every other attempt has them halt."""
        self.active = multiset((Counter(net.initial) - Counter(self.idle)).elements())
        self.initial = self.facts(self.active) | self._origins_of(self.active, None)
        self.all: list[Action] = []
        transitions = sorted(net.closure(net.initial), reverse=True)
        if attempt:
            Random(attempt).shuffle(transitions)
        for transition in transitions:
            if transition not in avoided and game.concurrency.can_cover(net.inputs[transition]):
                self._add_actions(transition)
        self.controllable = [action for action in self.all if action.controllers]
        self.uncontrollable = [action for action in self.all if not action.controllers]
        self.reactions = _by_fact(self.uncontrollable)
        """For each fact, the environment's own actions that need it."""
        self.consumers = _by_fact(self.all)
        self.fairness = Fairness(permissive(game))
        self.keyed = self._keyed_by_rarest_need()
        """For each fact, a set of controllable actions that need it. Each is in one set."""

    def facts(self, tokens: Multiset) -> int:
        rows, further = self.rows, self.further_duties
        return union(at_least(rows[p], count) | further.get(p, 0) for p, count in weights(tokens))

    def whole_rows(self, facts: int) -> int:
        counted = members(facts >> len(self.rows) << len(self.rows))
        return facts | union(self.rows[self.place_of[f]] for f in counted if self.is_counted(f))

    def is_counted(self, fact: int) -> bool:
        row = self.rows[self.place_of[fact]]
        return row.bit_count() > 1 and bool(row >> fact & 1)

    def excluded_by(self, facts: int) -> int:
        """Facts of safe places that are never true together with all of these."""
        beside = self.game.concurrency.beside
        plain = (fact for fact in members(facts) if fact < len(self.rows))
        return union(~beside[fact] for fact in plain) & self._safe & ~facts

    def _add_rows(self) -> int:
        game, net = self.game, self.game.net
        crowded = game.concurrency.crowded
        self._safe = union(row for place, row in enumerate(self.rows) if place not in crowded)
        sets = (net.initial, *net.presets, *net.postsets, *game.bad_markings)
        most = max((count for tokens in sets for _, count in weights(tokens)), default=0)
        # Room for the largest number that the game names, or for all tokens that might gather.
        length = max(most, sum(place in crowded for place in net.initial), 2) + 1
        for place in sorted(crowded):
            self.rows[place] = ((1 << length) - 1) << len(self.place_of)
            self.place_of += [place] * length
        return union(1 << self.rows[place].bit_length() - 1 for place in crowded)

    def _add_origins(self) -> dict[int, dict[int | None, int]]:
        """A controller that the environment's own transitions create knows which of them did."""
        game, origins = self.game, dict[int, dict[int | None, int]]()
        for place, producers in enumerate(game.net.producers):
            own = [t for t in producers if not game.system_tokens[t]]
            if place not in game.environment and len(own) > 1 and self._safe >> place & 1:
                first = len(self.place_of)
                origins[place] = {t: 1 << first + k for k, t in enumerate([None, *own])}
                self.place_of += [place] * len(origins[place])
        return origins

    def _add_duties(self) -> dict[int, int]:
        """A stock keeps only its first duty, so a plan may miss the others."""
        further: dict[int, int] = {}
        for place, name in sorted(self.game.objective.duties):
            fact = at_least(self.rows[place], 1).bit_length() - 1
            if fact in self.duty_names and self._safe >> place & 1:
                fact = len(self.place_of)
                self.place_of.append(place)
                further[place] = further.get(place, 0) | 1 << fact
            self.duty_names.setdefault(fact, name)
        return further

    def _origins_of(self, places: Multiset, transition: int | None) -> int:
        ways = (self.origins[place] for place in places if place in self.origins)
        return union(way.get(transition, way[None]) for way in ways)

    def _add_actions(self, transition: int) -> None:
        game, net = self.game, self.game.net
        preset, postset = net.presets[transition], net.postsets[transition]
        needs = self.facts(preset)
        outputs = self.facts(postset) | self._origins_of(postset, transition)
        rows = {place: self.rows[place] for place in (*preset, *postset)}
        counts = tuple(
            (row, postset.count(place) - preset.count(place))
            for place, row in rows.items()
            if row.bit_count() > 1
        )
        theirs = union(rows[p] | self.facts((p,)) for p in preset if p in game.environment)
        for origins in product(*(self.origins[p].values() for p in preset if p in self.origins)):
            origin = union(origins)
            action = Action(
                number=len(self.all),
                transition=transition,
                needs=needs | origin,
                outputs=outputs,
                scope=union(rows.values()) | needs | origin | outputs,
                counts=counts,
                surplus=theirs & ~needs,
                controllers=needs & ~theirs,
                is_unlucky=transition in game.unlucky,
                is_test=preset == postset,
            )
            self.all.append(action)

    def _keyed_by_rarest_need(self) -> list[int]:
        keyed = [0] * len(self.place_of)
        for action in self.controllable:
            rarest = min(
                members(action.needs),
                key=lambda fact: (len(self.consumers[fact]), self.initial >> fact & 1),
            )
            keyed[rarest] |= 1 << action.number
        return keyed


def _spare_controllers(game: Game) -> Multiset:
    """The system's initial tokens beyond what any one transition takes from their place."""
    net, spare = game.net, list[int]()
    for place, count in weights(net.initial):
        if count > 1 and place not in game.environment:
            taken = (net.presets[t].count(place) for t in net.consumers[place])
            spare += [place] * (count - max(taken, default=count))
    return tuple(spare)


def _by_fact(actions: list[Action]) -> defaultdict[int, list[Action]]:
    table = defaultdict[int, list[Action]](list)
    for action in actions:
        for fact in members(action.needs):
            table[fact].append(action)
    return table
