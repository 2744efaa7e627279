"""Every objective beyond safety, as debts that transitions make, pass on and pay.

A debt is carried by a token, or lies in the *ledger*, which belongs to the whole play.

    goal            a token owes while                  the ledger
    DUTIES          it is on a pending place
    A_REACHABILITY  a chain of it has not met the goal  keeps the debt of a chain that ends
    A_BUCHI         always; anew on a goal place        likewise
    E_SAFETY        a chain of it has met no bad place  likewise
    E_REACHABILITY                                      owes until the goal is marked
    E_BUCHI                                             owes anew whenever it is

The system must pay every debt; under E_SAFETY it must keep one for ever. To tell which it does,
some debts are *watched*. When none of them is left, that is a *breakpoint*, and all debts become
watched. A play has infinitely many breakpoints exactly if it pays every debt, in any order of its
events, and however seldom one looks for them.
"""

from collections.abc import Iterable
from typing import NamedTuple

from petrisynth.model.net import Net
from petrisynth.model.objective import NEW_CHAIN, Goal, Objective

LEDGER = -1
FREE, OWING, WATCHED = range(3)


class Debt(NamedTuple):
    born: bool
    """It is there whatever the inputs owe."""
    sources: tuple[int, ...]
    """The input places, and the ledger, whose debts it continues."""


Rule = dict[int, Debt]
"""For the output places that may owe, and for the ledger if it changes."""


class Monitor:
    def __init__(self, net: Net, environment: frozenset[int], objective: Objective) -> None:
        self._net, self._environment, self._objective = net, environment, objective
        self._duties, self._transits = dict(objective.duties), dict(objective.transits)
        self.must_pay = objective.goal is not Goal.E_SAFETY
        self.needs_all = objective.goal in (Goal.DUTIES, Goal.A_REACHABILITY, Goal.A_BUCHI)
        """Of independent parts of a play, each must meet the goal. Otherwise one is enough."""
        if self._is_global:
            owes = self._is_renewed or objective.places.isdisjoint(net.initial)
            self.opening: Rule = {LEDGER: Debt(True, ())} if owes else {}
        else:
            self.opening = self._along({(NEW_CHAIN, place) for place in net.initial}, ())
        self.rules = [self._rule(t) for t in range(len(net.transitions))]
        debts = [(p, debt) for rule in (self.opening, *self.rules) for p, debt in rule.items()]
        self.debtors = frozenset(place for place, _ in debts)
        """The places on which a token may owe; and the ledger, if it may."""

    @property
    def _is_global(self) -> bool:
        return self._objective.goal in (Goal.E_REACHABILITY, Goal.E_BUCHI)

    @property
    def _is_renewed(self) -> bool:
        return self._objective.goal in (Goal.E_BUCHI, Goal.A_BUCHI)

    def always_owes(self, place: int) -> bool:
        if place == LEDGER:
            return self._objective.goal is Goal.E_BUCHI
        return place in self._duties or self._objective.goal is Goal.A_BUCHI

    def _rule(self, transition: int) -> Rule:
        inputs, outputs = set(self._net.presets[transition]), set(self._net.postsets[transition])
        if self._is_global:
            pays = not self._objective.places.isdisjoint(outputs)
            return {LEDGER: Debt(self._is_renewed, ())} if pays else {}
        if duties := self._duties:
            kept = {(p, q) for p in inputs for q in outputs if duties.get(p) == duties.get(q)}
            return self._along(kept | {(NEW_CHAIN, q) for q in outputs}, ())
        transits = set(self._transits.get(transition, self._by_team(inputs, outputs)))
        transits |= {(NEW_CHAIN, q) for q in outputs.difference(q for _, q in transits)}
        return self._along(transits, inputs.difference(p for p, _ in transits))

    def _by_team(self, inputs: set[int], outputs: set[int]) -> Iterable[tuple[int, int]]:
        for output in outputs:
            mates = [p for p in inputs if (p in self._environment) == (output in self._environment)]
            yield from ((place, output) for place in mates or inputs)

    def _along(self, transits: set[tuple[int, int]], ending: Iterable[int]) -> Rule:
        rule: Rule = {}
        for output in sorted({q for _, q in transits}):
            sources = sorted(p for p, q in transits if q == output)
            born = self.always_owes(output) or NEW_CHAIN in sources
            if (output in self._objective.places) == bool(self._duties):
                rule[output] = Debt(born, tuple(p for p in sources if p != NEW_CHAIN))
            elif self._is_renewed:
                rule[output] = Debt(True, ())
        # A debt on a place that nothing consumes is as final as that of a chain that ends.
        final = [rule.pop(place) for place in list(rule) if not self._net.consumers[place]]
        sources = sorted({*ending, *(place for debt in final for place in debt.sources)})
        if sources or final:
            rule[LEDGER] = Debt(any(debt.born for debt in final), (LEDGER, *sources))
        return rule
