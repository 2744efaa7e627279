"""The states of the search: a belief, whose turn it is, and which duties are watched."""

from collections.abc import Container
from functools import cache
from typing import NamedTuple

from petrisynth.engines.planning.actions import Action, Actions
from petrisynth.engines.planning.beliefs import Belief, Beliefs, Outcome
from petrisynth.engines.planning.dangers import Dangers
from petrisynth.engines.planning.duties import Duties
from petrisynth.model.bitsets import members, union
from petrisynth.model.game import Game

_MARKINGS_A_STEP = 4
"""Visiting so many markings takes about as long as one step without any."""


class State(NamedTuple):
    belief: Belief
    ready: int
    """The actions that cannot have fired before the last one, and so may come next."""
    watched: int
    """The pending facts on which a duty may be that is owed since the round began."""
    idle_looks: int = 0
    """Looks at what cannot change any more, as their controllers knew when they had the turn."""


class Step(NamedTuple):
    action: Action
    target: State
    is_lucky: bool


class OutOfEffortError(Exception):
    pass


class StateSpace:
    """What it has computed and learnt serves all plans of one attempt."""

    def __init__(self, game: Game, attempt: int, avoided: Container[int] = ()) -> None:
        self.game, self.actions = game, Actions(game, attempt, avoided)
        self.duties = Duties(self.actions)
        self.beliefs = Beliefs(self.actions, self.duties)
        self.dangers = Dangers(self.actions)
        self.waking = 0
        """The actions that may wake a controller, if they were impossible while it waited."""
        self.looks_commute = False
        """An action may wake a controller although it was possible during another's look."""
        self.effort = 0
        """What is left of it. The unit is one step."""
        self.outgoing = [
            union(1 << action.number for action in self.actions.consumers[fact])
            for fact in range(len(self.actions.place_of))
        ]
        looks = (
            a for a in self.actions.controllable if a.is_test and a.controllers.bit_count() == 1
        )
        may_finish = self.duties.are_final and not game.has_one_controller
        self._final_looks = union(1 << look.number for look in looks) if may_finish else 0
        self._outcome = cache(self.beliefs.after)
        self.followers = cache(self._find_followers)
        self._candidates = self._candidates_for = 0

    def start(self) -> State | None:
        belief = self.beliefs.initial()
        if (
            not belief
            or () in self.game.bad_markings
            or self.dangers.threaten(belief, belief.possible)
        ):
            return None
        return self.next_round(State(belief, (1 << len(self.actions.all)) - 1, 0))

    def next_round(self, state: State) -> State:
        """All that is owed now becomes watched."""
        belief, pending = state.belief, self.duties.pending
        owed = union(part.still_owed(pending & part.possible) for part in belief.parts)
        return state._replace(watched=belief.certain & pending | owed)

    def candidates(self, belief: Belief) -> int:
        """The controllable actions whose rarest need may hold. Similar beliefs share the work."""
        for fact in members(belief.possible ^ self._candidates_for):
            self._candidates ^= self.actions.keyed[fact]
        self._candidates_for = belief.possible
        return self._candidates

    def possible(self, belief: Belief, among: int = -1) -> list[Action]:
        actions = map(self.actions.all.__getitem__, members(self.candidates(belief) & among))
        missing, uncertain = ~belief.possible, ~belief.certain
        return [
            action
            for action in actions
            if not action.needs & uncertain
            or (not action.needs & missing and belief.may_cover(action.needs))
        ]

    def step(self, state: State, action: Action) -> Step | None:
        """Of an action that is possible. None if that may lead into a danger."""
        self.spend(1)
        belief, outcome = state.belief, self._outcome(state.belief, action)
        if not outcome or self.dangers.threaten(outcome.belief, _changed(belief, outcome)):
            return None
        ready = self.followers(action)
        if self.waking:
            ready |= state.ready & self.waking & ~self._passed_over(state, action)
        watched = self.duties.after(state.watched & ~outcome.ruled_out, action)
        watched &= outcome.belief.possible
        for part in outcome.new_parts:
            watched = watched & ~part.scope | part.still_owed(watched)
        idle_looks = self._idle_looks(outcome.belief, state.idle_looks | self.followers(action))
        if not outcome.belief.possible & self.duties.pending:
            ready |= idle_looks
        return Step(action, State(outcome.belief, ready, watched, idle_looks), outcome.is_lucky)

    def spend(self, effort: int) -> None:
        self.effort -= effort + self.beliefs.work // _MARKINGS_A_STEP
        self.beliefs.work %= _MARKINGS_A_STEP
        if self.effort < 0:
            raise OutOfEffortError

    def _idle_looks(self, belief: Belief, among: int) -> int:
        """When all is done, the rule against deadlock wants somebody to go on with one of them."""
        if not among & self._final_looks:
            return 0
        return union(
            1 << look.number
            for look in self.possible(belief, among & self._final_looks)
            if not any(part.active for part in belief.parts_with(look.needs))
        )

    def _passed_over(self, state: State, action: Action) -> int:
        """The ready actions that may have been possible on the way to this one."""
        belief = state.belief
        is_aside = self.looks_commute and action.is_test and action.controllers.bit_count() == 1
        earlier = {part: part.leading_to(action.needs) for part in belief.parts_with(action.needs)}
        return union(
            1 << other.number
            for other in self.possible(belief, state.ready)
            if (not is_aside or other.scope & action.scope)
            and all(part.covering(other.needs) & markings for part, markings in earlier.items())
        )

    def _find_followers(self, action: Action) -> int:
        """The actions of the controllers who take part in this one, and so know of it."""
        actions = self.actions
        left = action.controllers & ~union(row for row, _ in action.counts)
        facts = members(action.outputs | left)
        own = (fact for fact in facts if actions.place_of[fact] not in self.game.environment)
        return union(self.outgoing[fact] for fact in own)


def _changed(before: Belief, outcome: Outcome) -> int:
    new = union(part.possible for part in outcome.new_parts)
    return new | outcome.belief.certain & ~before.certain
