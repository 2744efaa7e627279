"""Which of the baton's moves to try first."""

from collections import Counter
from collections.abc import Iterable
from functools import cache, reduce
from operator import and_

from petrisynth.engines.symbolic.baton import Baton, Outcome, State
from petrisynth.engines.symbolic.scenario import Slot
from petrisynth.model.net import Multiset


class Instincts:
    def __init__(self, baton: Baton) -> None:
        self.baton, self.game, self.net = baton, baton.game, baton.net
        self._duties = dict(self.game.objective.duties)
        self._habits: dict[object, Multiset] = {}
        self._distance = cache(self._find_distance)

    def moves(self, state: State, last: int) -> list[list[Outcome]]:
        """The most promising comes last. `last` is the latest decision on the way here."""
        moves = list(self.baton.moves(state))
        if len(moves) > 1:
            free = self.net.closure(_places(dict(state.tokens)), self.baton.decided)
            risks = {place for t in free for place in self.net.postsets[t]}
            habits = [self._habits.get(key) for key in self._situations(state, last)]
            moves.sort(key=lambda outcomes: self._rank(state, outcomes[0], risks, habits))
        return moves[::-1]

    def get_used_to(self, state: State, last: int, transition: int) -> None:
        """Who meets whom should not depend on what they have heard, or on the round."""
        self._habits |= dict.fromkeys(self._situations(state, last), self.net.presets[transition])

    def _situations(self, state: State, last: int) -> tuple[object, object]:
        stage, environment = self.baton.stage, self.game.environment
        players = (s for s, _ in state.tokens if stage.moves[s[0]] and s[0] not in environment)
        where = tuple(players), state.news
        return (where, state.watched), (where, stage.position(last))

    def _rank(
        self, state: State, outcome: Outcome, risks: set[int], habits: list[Multiset | None]
    ) -> tuple[int, ...]:
        """`risks` are the places that might be marked without a further decision."""
        (transition, slots), before = outcome.instance, dict(state.tokens)
        inputs, outputs = self.net.presets[transition], self.net.postsets[transition]
        is_decided = transition in self.baton.decided
        marking = Counter(place for (place, _), _ in outcome.state.tokens)
        distance = self._distance(frozenset(marking), _places(outcome.state.watched))
        marking.update(risks.difference(marking))
        unaware = reduce(and_, map(before.__getitem__, slots))
        told = sum((before[slot] & ~unaware).bit_count() for slot in slots if before[slot] > 0)
        served = self.game.environment.intersection(inputs).difference(outputs, self._duties)
        return (
            is_decided and self.baton.is_bad(outputs, marking),
            inputs != habits[0],
            not (is_decided and served),
            0 if outcome.at_breakpoint else len(outcome.state.watched),
            distance,
            -told,
            not is_decided and state.watched.isdisjoint(slots),
            inputs != habits[1],
        )

    def _find_distance(self, marked: frozenset[int], watched: frozenset[int]) -> int:
        """Decisions until a watched debt is paid or an overdue move is heard, if tokens stayed."""
        duties, net, steps = self._duties, self.net, dict.fromkeys(marked, 0)
        names = {duties[place] for place in watched & duties.keys()}
        telling = set(watched - duties.keys())
        for t in net.closure(marked, self.game.fatal_transitions):
            step = (t in self.baton.decided) + max(map(steps.__getitem__, net.presets[t]))
            owed, kept = ({duties.get(p) for p in side[t]} for side in (net.presets, net.postsets))
            tells = not telling.isdisjoint(net.presets[t])
            if names & (owed - kept) or (tells and t in self.baton.decided):
                return step
            telling.update(net.postsets[t] * tells)
            for place in net.postsets[t]:
                steps.setdefault(place, step)
        return len(net.transitions)


def _places(slots: Iterable[Slot]) -> frozenset[int]:
    return frozenset(place for place, _ in slots)
