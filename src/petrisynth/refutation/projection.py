"""A game as seen on some of its places: who fires each transition, and where news can travel.

encodings/refutation.md has the proof that each rule here favours the system.
Sets of transitions are bit sets.
"""

from collections import Counter, defaultdict
from enum import IntEnum
from functools import cache, cached_property, reduce
from operator import and_

from petrisynth.model.bitsets import bits, bitset, union
from petrisynth.model.monitor import LEDGER
from petrisynth.model.net import Multiset, covers, weights
from petrisynth.model.objective import Goal
from petrisynth.model.players import Players

EVERY_TRANSITION = -1


class Knowledge(IntEnum):
    FULL = 0
    """The system may reconsider a refusal whenever anything has happened."""
    CAUSAL = 1
    """Only when news can have reached those who refused."""
    COMMITTED = 2
    """Likewise, and a kept player of the system can be asked for its commitment."""


class Projection:
    def __init__(self, players: Players, kept: frozenset[int], knowledge: Knowledge) -> None:
        """`kept` has players. Those whom the proof cannot do without are kept too."""
        self.players, self.knowledge = players, knowledge
        self.game = game = players.game
        self._fair_places = [game.net.presets[t][0] for t in game.fair_moves]
        meetings = game.objective.fair - game.fair_moves
        self._meeting_places = {place for t in meetings for place in game.net.presets[t]}
        self._bound_by_fairness = self._meeting_places.union(self._fair_places)
        self.kept = kept | players.on(self._indispensable())
        self.places = players.places_of(self.kept) | game.bad_places
        self.own = 0
        self.hidden: set[int] = set()
        self.groups = defaultdict[tuple[frozenset[int], bool], int](int)
        """The requested transitions, by the players of the system who take part, and by `fair`."""
        self.inputs: dict[int, Multiset] = {}
        """The kept ones, for each transition that is own or requested."""
        self.outputs: dict[int, Multiset] = {}
        self._decided_on = defaultdict[int, int](int)
        for transition in game.possible_transitions:
            self._classify(transition)
        self.bad_markings = [bad for bad in game.bad_markings if self.places.issuperset(bad)]
        self.open_to_commitment = cache(self._open_to_commitment)
        self.reconsidered = cache(self._reconsidered)
        self.relevant = cache(self._relevant)
        self._informed_by = cache(self._find_informed)

    @property
    def is_whole(self) -> bool:
        return len(self.places) == len(self.game.places)

    def has_deadlock_in(self, tokens: Multiset) -> bool:
        """If only hidden transitions fire from now on. Endless ones would excuse everybody."""
        return self._hidden_moves_end and bool(self.game.net.enabled(Counter(tokens)))

    @cached_property
    def _hidden_moves_end(self) -> bool:
        return not self.game.net.self_feeding(self.hidden)

    @property
    def _allows_dropping(self) -> bool:
        """ADAM's objectives speak of the whole play."""
        return self.game.objective.goal in (Goal.SAFETY, Goal.DUTIES)

    def _indispensable(self) -> list[int]:
        game = self.game
        if not self._allows_dropping:
            return list(range(len(game.places)))
        # The monitor would blame the kept players for a duty that ends on a dropped place.
        dead_ends = [place for place in game.objective.places if not game.net.consumers[place]]
        forks = [place for place in self._fair_places if self._fair_places.count(place) > 1]
        return [*dead_ends, *forks, *self._meeting_places]

    def _classify(self, t: int) -> None:
        game, preset = self.game, self.game.net.presets[t]
        inputs = tuple(place for place in preset if place in self.places)
        outputs = tuple(place for place in game.net.postsets[t] if place in self.places)
        deciders = [p for p in preset if p not in self.places or p not in game.environment]
        if not deciders:
            self.own |= 1 << t
        elif self._is_removed(t):
            return
        elif self._is_hidden(inputs, outputs):
            self.hidden.add(t)
            return
        else:
            self.groups[self._group(deciders), t in game.objective.fair] |= 1 << t
            for place in deciders:
                self._decided_on[place] |= 1 << t
        self.inputs[t], self.outputs[t] = inputs, outputs

    def _is_removed(self, t: int) -> bool:
        game = self.game
        dropped = (place for place in game.net.presets[t] if place not in self.places)
        is_unlucky = t not in game.fair_moves and any(p in self._fair_places for p in dropped)
        return is_unlucky or t in game.fatal_transitions

    def _is_hidden(self, inputs: Multiset, outputs: Multiset) -> bool:
        if self.knowledge is Knowledge.CAUSAL and self._allows_dropping:
            return inputs == outputs and self._bound_by_fairness.isdisjoint(inputs)
        return not inputs and not outputs

    def _group(self, deciders: list[int]) -> frozenset[int]:
        if self.knowledge is Knowledge.FULL:
            return frozenset()
        return self.players.on(place for place in deciders if place not in self.game.environment)

    def enabled_on(self, tokens: Multiset) -> int:
        """Own and requested transitions that the real game may enable beside these kept tokens."""
        marked, enabled = bitset(tokens), 0
        for place in {None, *tokens}:
            for t, needed, tolerated in self._by_first_input[place]:
                if needed & marked == needed and marked & tolerated == marked:
                    enabled |= 1 << t
        if weighted := enabled & self._weighted:
            counts = Counter(tokens)
            enabled ^= bitset(
                t for t in bits(weighted) if not covers(counts, weights(self.inputs[t]))
            )
        return enabled

    @cached_property
    def _weighted(self) -> int:
        return bitset(t for t, inputs in self.inputs.items() if len(set(inputs)) < len(inputs))

    @cached_property
    def _by_first_input(self) -> defaultdict[int | None, list[tuple[int, int, int]]]:
        """Each transition, with its kept inputs and the places that can be marked with them."""
        table = defaultdict[int | None, list[tuple[int, int, int]]](list)
        for t, inputs in self.inputs.items():
            rarest = min(inputs, key=lambda p: len(self.game.net.consumers[p]), default=None)
            table[rarest].append((t, bitset(inputs), bitset(inputs) | self._beside_inputs(t)))
        return table

    def _beside_inputs(self, t: int) -> int:
        beside = self.game.concurrency.beside
        return reduce(and_, (beside[place] for place in self.game.net.presets[t]))

    def _reconsidered(self, fired: int) -> int:
        """The transitions whose refusal ends when this one fires."""
        if self.knowledge is Knowledge.FULL:
            return EVERY_TRANSITION
        return union(map(self._informed_by, self.game.net.postsets[fired]))

    def _find_informed(self, start: int) -> int:
        """The transitions to whose deciders hidden transitions can carry news from a place."""
        net, reached, pending = self.game.net, {start}, [start]
        for place in pending:
            for t in self.hidden.intersection(net.consumers[place]):
                pending += set(net.postsets[t]) - reached
                reached.update(net.postsets[t])
        return union(self._decided_on[place] for place in reached)

    def _relevant(self, watched: frozenset[int], fired: int | None) -> int:
        """The transitions that the environment must not neglect, if `fired` fires for ever."""
        net = self.game.net
        elsewhere = 0 if fired is None else ~self._beside_inputs(fired)

        def is_possible(t: int) -> bool:
            is_removed = t not in self.inputs and t not in self.hidden
            return not is_removed and not any(elsewhere >> place & 1 for place in net.presets[t])

        # A neglected player might come to wait at a fair meeting, and so make the play unfair.
        is_duties = self.game.objective.goal is Goal.DUTIES
        if self.knowledge is Knowledge.FULL or not is_duties or self._meeting_places:
            return bitset(filter(is_possible, self.inputs))
        pending = [t for p in watched - {LEDGER} for t in net.consumers[p] if is_possible(t)]
        seen: set[int] = set()
        for t in pending:
            for place in set(net.presets[t]) - seen:
                seen.add(place)
                pending += filter(is_possible, net.producers[place])
        return bitset(pending)

    def _open_to_commitment(self, tokens: Multiset) -> list[list[int]]:
        """For some of the tokens: what it decides alone, and may meet before it moves."""
        net, found = self.game.net, []
        dropped = [place for place in range(len(net.places)) if place not in self.places]
        for place in filter(self._decided_alone.__contains__, tokens):
            meanwhile = net.closure((*tokens, *dropped), frozenset(net.consumers[place]))
            in_reach = {*tokens, *(p for t in meanwhile for p in net.postsets[t])}
            found.append([t for t in self._decided_alone[place] if in_reach >= set(net.presets[t])])
        return found

    @cached_property
    def _decided_alone(self) -> dict[int, list[int]]:
        """For safe places of the system: the transitions whose other inputs cannot refuse."""
        game, table = self.game, dict[int, list[int]]()
        for t, inputs in self.inputs.items():
            if game.system_tokens[t] == 1 and inputs == game.net.presets[t]:
                (place,) = set(inputs) - game.environment
                if game.concurrency.is_safe(place):
                    table.setdefault(place, []).append(t)
        return table
