"""Finds a play that a candidate loses, and adds the clauses that it teaches."""

from random import Random

from petrisynth.checker.judge import Judge
from petrisynth.checker.prefix import UnboundedStrategyError
from petrisynth.engines.planning.automata.encoding import Automata, Candidate
from petrisynth.engines.planning.automata.invariant import Invariant
from petrisynth.engines.planning.automata.plays import Lasso, Replay, random_lasso, unsafe_start
from petrisynth.engines.planning.automata.progress import Progress
from petrisynth.engines.planning.automata.stalls import Blame, pending_groups, unpaid
from petrisynth.model.result import Violation


class Counterexamples:
    """Its two tests return whether they have found one."""

    def __init__(self, automata: Automata, invariant: Invariant) -> None:
        self._game, self._formula, self._invariant = automata.game, automata.formula, invariant
        self._progress, self._groups = Progress(automata, invariant), pending_groups(automata.game)
        self._random = Random(0)

    def from_random_plays(self, candidate: Candidate, plays: int) -> bool:
        for _ in range(plays):
            if lasso := random_lasso(candidate.strategy, self._random):
                if start := unsafe_start(self._game, lasso.stem + lasso.loop):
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
        replay = Replay(candidate, play)
        self._formula.add(*(-literal for literal in replay.past(replay.states)))

    def _rule_out_stalls(self, candidate: Candidate, lasso: Lasso) -> bool:
        game, net = self._game, self._game.net
        owing = unpaid(game, lasso, self._groups)
        enabled = [] if lasso.loop else net.enabled(net.marking_after(lasso.stem))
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
                self._progress.rule_out(stall, replay)
        return True
