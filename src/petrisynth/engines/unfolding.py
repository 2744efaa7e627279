"""The unfolding engine, for any game. It searches for a strategy and a refutation in turn.

Both searches learn from the checker's counterexamples on one solver. Folded candidates have a
bounded number of copies of each place. Unfolded ones have all the memory that the unfolding so
far offers, so that running out of them proves the game lost.
"""

from collections import Counter
from collections.abc import Sequence

from petrisynth.encoding.folding import Folding
from petrisynth.engines.learning import Learner
from petrisynth.engines.task import Task
from petrisynth.logic.formula import Model
from petrisynth.model.draft import Draft
from petrisynth.model.net import Multiset
from petrisynth.model.phrases import counted
from petrisynth.model.result import Result, Verdict

DEFAULT_COPIES = 12
"""The default bound, on top of the most tokens that one place has at the start."""

_FIRST_CONFLICTS = 2_000
_WORK_RATIO = 3
_LEAST_REFUTATION_WORK = 5_000


def solve(task: Task) -> Result:
    return _Search(task).run()


class _Search:
    def __init__(self, task: Task) -> None:
        self.task, self.learner = task, Learner(task)
        self.formula, self.unfolding = self.learner.formula, self.learner.unfolding
        crowd = max(Counter(task.game.net.initial).values(), default=0)
        self.limit = task.max_bound or DEFAULT_COPIES + crowd
        self.copies, self.conflicts = 1, _FIRST_CONFLICTS
        self.folding = Folding(self.unfolding, [1] * len(task.game.places))
        self.spared: list[int] = []
        """Assumptions that keep the copies out of use which nothing has called for yet."""
        self.refutation_work = 0

    def run(self) -> Result:
        told = None
        while True:
            if (state := self._unknown()) != told:
                self.task.progress.interim(told := state)
            self.task.progress.report(
                f"{counted(min(self.copies, self.limit), 'copy', 'copies')}, "
                f"{len(self.unfolding.events):,} events, {len(self.learner.lessons):,} plays"
            )
            folding_work = self.learner.work - self.refutation_work
            if self.copies > self.limit:
                if self.refutation_work > max(folding_work, _LEAST_REFUTATION_WORK):
                    return self._unknown()
                result = self._try_unfolded()
            elif self.copies > 1 and self.refutation_work * _WORK_RATIO < folding_work:
                result = self._try_unfolded()
            else:
                result = self._try_folded()
            if result:
                return result

    def _unknown(self) -> Result:
        ruled_out, reason = self.copies - 1, "no bound on the copies of each place is ruled out yet"
        if ruled_out:
            reason = (
                f"no strategy with at most {counted(ruled_out, 'copy', 'copies')} of each place"
            )
        reason = "; ".join(filter(None, (reason, self.learner.unbounded)))
        return Result(Verdict.UNKNOWN, reason=reason, bound=ruled_out or None)

    def _try_folded(self) -> Result | None:
        learner, folding = self.learner, self.folding
        folding.catch_up(learner.crowds)
        answer = self._solve_frugally([learner.learnt, folding.active])
        if answer is None:
            learner.work += self.conflicts
            self.conflicts *= 2
        elif answer:
            if (draft := folding.draft(self.formula.model())) and (
                prefix := learner.examine(draft)
            ):
                strategy = learner.certified(prefix)
                return Result(Verdict.REALIZABLE, strategy=strategy, bound=self.copies)
        elif folding.active not in self.formula.core():
            return self._lost()
        else:
            self.formula.add(-folding.active)
            self.copies += 1
            self.folding = Folding(self.unfolding, [self.copies] * len(self.task.game.places))
            later = range(self.copies - 1, 0, -1)
            self.spared = [self.folding.spared[p[i]] for i in later for p in self.folding.copies]
        return None

    def _solve_frugally(self, rules: list[int]) -> bool | None:
        """Needless copies multiply a candidate's states, and with them the plays to learn from."""
        formula = self.formula
        while (answer := formula.solve(rules + self.spared, self.conflicts)) is False:
            core = formula.core()
            blamed = [literal for literal in self.spared if literal in core]
            if not blamed:
                break
            released = set(formula.shrink(blamed, rules) or self.spared)
            self.spared = [literal for literal in self.spared if literal not in released]
        return answer

    def _try_unfolded(self) -> Result | None:
        learner, before = self.learner, self.learner.work
        if not self.formula.solve([learner.learnt]):
            return self._lost()
        prefix = learner.examine(self._unfolded_draft(self.formula.model()))
        self.refutation_work += learner.work - before
        if prefix is None:
            return None
        strategy = learner.certified(prefix)
        copies = max(Counter(strategy.place_labels).values(), default=1)
        if copies <= (self.task.max_bound or copies):
            return Result(Verdict.REALIZABLE, strategy=strategy, bound=copies)
        return self._unknown() if self.copies > self.limit else None

    def _unfolded_draft(self, model: Model) -> Draft:
        """A place for each condition. Beyond them the system has one copy that allows nothing."""
        unfolding, game = self.unfolding, self.task.game
        beyond = len(unfolding.conditions)

        def respond(transition: int, preset: Multiset) -> Sequence[int]:
            number = unfolding.numbers.get((transition, preset))
            if number is None or max(preset) >= beyond:
                return [beyond + place for place in game.net.postsets[transition]]
            return unfolding.events[number].postset

        draft = Draft(game, respond, unfolding.initial)
        for condition in unfolding.conditions:
            draft.add_place(condition.place, model.select(condition.allows))
        for place in range(len(game.places)):
            draft.add_place(place, ())
        return draft

    def _lost(self) -> Result:
        with self.task.progress.phase("explain"):
            from petrisynth.explanation.lessons import with_lessons

            result = Result(Verdict.UNREALIZABLE, bound=min(self.copies, self.limit))
            return with_lessons(result, self.unfolding, self.learner.lessons)
