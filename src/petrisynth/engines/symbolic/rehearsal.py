"""Plays a candidate against a scenario, exactly as `play.py` would, but with values."""

from collections import Counter, defaultdict
from itertools import count, islice

from petrisynth.engines.accounts import Account, of_fault, of_standstill
from petrisynth.engines.causal_net import CausalNet, Fault, Token
from petrisynth.engines.symbolic.scenario import (
    HALT,
    Arrival,
    Instance,
    Scenario,
    Slot,
    amended,
)
from petrisynth.engines.symbolic.stage import Stage
from petrisynth.model.draft import Draft
from petrisynth.model.net import multiset


class Rehearsal(CausalNet):
    def __init__(self, stage: Stage, draft: Draft, scenario: Scenario, horizon: int) -> None:
        super().__init__(stage.game)
        self.stage, self.draft, self.scenario = stage, draft, scenario
        self.arrivals: dict[Token, Arrival] = {}
        self.steps = 0
        self.taken: dict[Arrival, Instance] = {}
        """What became of each token of the environment that moved."""
        self.passed_over: list[tuple[Arrival, Instance]] = []
        """The other instances that were firable when such a token moved."""
        self.overflows = self._alive = False
        self._fault: Fault | None = None
        self._orders = dict(scenario)
        self._seated: dict[Slot, Token] = {}
        self._occupied: defaultdict[int, set[Slot]] = defaultdict(set)
        self._copies: dict[Token, int] = {}
        self._born: dict[Token, int] = {}
        self._visits = Counter[int]()
        self._run(horizon)

    def _run(self, horizon: int) -> None:
        new = self._seat(list(zip(self.initial, self.draft.initial, strict=True)))
        held: list[Slot] = []
        while not self._fault and not self.overflows:
            held = [
                slot
                for slot in (*held, *new)
                if slot in self._seated and self.arrivals[self._seated[slot]] in self._orders
            ]
            firable = self._firable([*new, *held])
            self._alive = bool(firable)
            fresh = set(new)
            due = [i for i in firable if not fresh.isdisjoint(i[1]) and self.permits(i)]
            if self._fault or not due or self.steps == horizon:
                return
            self.steps += 1
            new = self._seat([pair for instance in due for pair in self._try(instance, firable)])

    def permits(self, instance: Instance) -> bool:
        arrivals = (self.arrivals[self._seated[slot]] for slot in instance[1])
        return all(self._orders.get(arrival, instance) == instance for arrival in arrivals)

    def _firable(self, stirred: list[Slot]) -> list[Instance]:
        firable = []
        claims: dict[Token, tuple[int, list[Token]]] = {}
        for instance in self.stage.instances(stirred, self._occupied):
            transition, tokens = instance[0], [self._seated[slot] for slot in instance[1]]
            if all(t.commitment is None or transition in t.commitment for t in tokens):
                firable.append(instance)
                claim = transition, tokens
                for token in tokens:
                    if token.commitment and claims.setdefault(token, claim) is not claim:
                        self._fault = self._fault or self.race(token, claims[token], claim)
        return firable

    def _try(self, instance: Instance, firable: list[Instance]) -> list[tuple[Token, int]]:
        """Fire it unless an earlier instance was quicker. Returns its tokens with their copies."""
        transition, slots = instance
        if not all(slot in self._seated for slot in slots):
            return []
        preset = [self._seated.pop(slot) for slot in slots]
        for slot, token in zip(slots, preset, strict=True):
            self._occupied[token.place].remove(slot)
            if token.commitment is None:
                self._note_choice(self.arrivals[token], slot, instance, firable)
        copies = self.draft.respond(transition, multiset(map(self._copies.__getitem__, preset)))
        assert copies is not None
        return list(zip(self.fire(transition, preset), copies, strict=True))

    def _note_choice(
        self, arrival: Arrival, slot: Slot, taken: Instance, firable: list[Instance]
    ) -> None:
        others = [instance for instance in firable if slot in instance[1] and instance != taken]
        self.passed_over += ((arrival, other) for other in others)
        self.taken[arrival] = taken

    def _seat(self, tokens: list[tuple[Token, int]]) -> list[Slot]:
        game, slots = self.game, []
        for token, copy in tokens:
            place = token.place
            self._copies[token], self._born[token] = copy, self.steps
            self.arrivals[token] = place, self._visits[place]
            self._visits[place] += 1
            if place not in game.environment:
                token.commitment = self.draft.commitments[copy]
            if place in game.bad_places:
                self._fault = self.on_bad_place(token)
            if self.stage.room[place]:
                slots.append(
                    slot := next(s for n in count() if (s := (place, n)) not in self._seated)
                )
                self._seated[slot] = token
                self._occupied[place].add(slot)
                self.overflows |= slot[1] >= self.stage.room[place]
        return slots

    def lessons(self, most: int) -> list[Scenario]:
        """Scenarios in which what goes wrong in this play, in any order of it, shows at a step."""
        if self._fault or self.overflows or (not self._alive and self._is_stuck()):
            return [self.scenario]
        found: dict[Scenario, None] = {}
        for fault in islice(self.faults(), 20 * most):
            last = max((self._born[token] for token in fault.tokens), default=0)
            early = [t for t in fault.tokens if t.consumer and self._step_of(t) <= last]
            found[amended(self.scenario, ((self.arrivals[t], HALT) for t in early))] = None
            if not early or len(found) == most:
                break
        return list(found)

    def _step_of(self, consumed: Token) -> int:
        assert consumed.consumer is not None
        return 1 + max(self._born[token] for token in consumed.consumer.preset)

    def _is_stuck(self) -> bool:
        return bool(self.game.net.enabled(Counter(place for place, _ in self._seated)))

    def account(self) -> Account | None:
        if fault := next(self.faults(), self._fault):
            return of_fault(self, fault)
        return None if self._alive else of_standstill(self)
