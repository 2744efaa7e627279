"""Finds a play that a candidate loses, and adds the clauses that it teaches."""

from petrisynth.checker.judge import Judge
from petrisynth.checker.prefix import UnboundedStrategyError
from petrisynth.engines.planning.automata.encoding import Automata, Candidate, Restriction
from petrisynth.engines.planning.automata.invariant import Invariant
from petrisynth.engines.planning.automata.progress import Progress
from petrisynth.engines.planning.automata.replay import Replay
from petrisynth.engines.planning.automata.simulation import Lasso, Simulation
from petrisynth.engines.planning.automata.stalls import (
    Blame,
    Stall,
    never_discharged,
    pending_groups,
)
from petrisynth.model.result import Violation


class Counterexamples:
    """Its two tests return whether they have found one."""

    def __init__(self, automata: Automata, invariant: Invariant) -> None:
        self._game, self._formula, self._invariant = automata.game, automata.formula, invariant
        self._progress, self._groups = Progress(automata, invariant), pending_groups(automata.game)
        self._simulation = Simulation(automata.game)
        self._no_local_deadlock = automata.restriction(Restriction.NO_LOCAL_DEADLOCK)

    def from_random_plays(self, candidate: Candidate, effort: int) -> bool:
        firings = effort * len(candidate.strategy.transition_labels) + 1
        for lasso in self._simulation.lassos(candidate.strategy, firings):
            if start := self._simulation.unsafe_start(lasso.stem + lasso.loop):
                self._rule_out_play(candidate, start)
                return True
            if self._rule_out_stalls(candidate, lasso):
                return True
        return False

    def from_checker(self, candidate: Candidate) -> bool:
        judge = Judge(candidate.strategy, counting=True)
        try:
            failure = judge.first_failure()
        except UnboundedStrategyError as error:
            self._rule_out_play(candidate, error.sequence)
            return True
        if not failure:
            return False
        play, numbers = judge.play(failure), self._game.net.transition_index
        stem, loop, rivals = (
            [numbers[t] for t in names] for names in (play.transitions, play.loop, play.rivals)
        )
        if play.violation in (Violation.DEADLOCK, Violation.NO_PROGRESS):
            if not self._rule_out_stalls(candidate, Lasso(stem, loop)):
                # Of several tokens with like duties, one is passed over.
                self._rule_out_play(candidate, stem + loop)
        elif len(set(rivals)) > 1:
            self._invariant.forbid_race(*rivals)
        else:
            self._rule_out_play(candidate, stem + rivals[:1])
        return True

    def _rule_out_play(self, candidate: Candidate, play: list[int]) -> None:
        """If it ends in a bad marking, only the causal past of that is to blame."""
        game, replay = self._game, Replay(candidate, play)
        bad = sorted(game.bad_places & replay.marking.keys())[:1]
        places = bad or game.covered_bad_marking(replay.marking) or replay.states
        self._formula.add(*(-literal for literal in replay.past(places)))

    def _rule_out_stalls(self, candidate: Candidate, lasso: Lasso) -> bool:
        game, net = self._game, self._game.net
        groups = never_discharged(game, lasso.loop, self._groups)
        if lasso.loop and not groups:
            return False
        marking = net.marking_after(lasso.stem)
        owing = {place: group for group in groups for place in sorted(group) if place in marking}
        enabled = [] if lasso.loop else net.enabled(marking)
        if not owing and not enabled:
            return False
        replay = Replay(candidate, lasso.stem)
        replay.go_round(lasso.loop)
        blame = Blame(replay, lasso.loop)
        stalls = [blame.stall([place], group) for place, group in owing.items()]
        if not stalls:
            controllers = [place for place in replay.marking if place not in game.environment]
            stalls = [blame.stall([*controllers, *net.presets[enabled[0]]], frozenset())]
        # Those who only wait for a smaller stall would add large clauses, and nothing new.
        smallest: list[frozenset[int]] = []
        for stall in sorted(stalls, key=lambda stall: len(stall.players)):
            if not any(players <= stall.players for players in smallest):
                smallest.append(stall.players)
                self._rule_out_stall(stall, replay, blame)
        return True

    def _rule_out_stall(self, stall: Stall, replay: Replay, blame: Blame) -> None:
        """The far end of a long queue is stuck by itself, though it may owe nothing."""
        places = replay.candidate.automata.players.places_of(stall.players)
        controllers = sorted((places & replay.marking.keys()) - self._game.environment)
        ends = (blame.stall([place], frozenset()) for place in controllers)
        stuck = [
            end for end in ends if end.refused and not end.loop and end.players < stall.players
        ]
        if stuck and self._no_local_deadlock in replay.candidate.model:
            end = min(stuck, key=lambda end: len(end.players))
            self._progress.rule_out(end, replay, when=self._no_local_deadlock)
        else:
            self._progress.rule_out(stall, replay)
