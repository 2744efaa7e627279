"""The plays of the unfolding engine: lessons that no strategy can all heed."""

from collections.abc import Hashable, Iterable

from petrisynth.encoding.lesson import Lesson
from petrisynth.encoding.unfolding import Unfolding
from petrisynth.explanation.standstill import standstill
from petrisynth.explanation.story import MOST_PLAYS, Account, Decision, explained
from petrisynth.logic.formula import SHRINK_CONFLICTS, Model
from petrisynth.model.result import Play, Result


def with_lessons(result: Result, unfolding: Unfolding, lessons: list[Lesson]) -> Result:
    formula = unfolding.formula
    formula.solve([lesson.guard for lesson in lessons])
    core = formula.core()
    # Late lessons are long, so they are the first to be tried without.
    needed = formula.shrink(lesson.guard for lesson in reversed(lessons) if lesson.guard in core)
    accounts: list[Account] = []
    for lesson in [lesson for lesson in lessons if lesson.guard in needed][: 4 * MOST_PLAYS]:
        # A strategy that heeds all the other lessons is the best effort against this one.
        others = [guard for guard in needed if guard != lesson.guard]
        moving = [lesson.scenario.moving] if lesson.scenario else []
        spare = [each.guard for each in lessons if each.guard not in needed]
        if formula.solve_wishing(others, [spare, moving], SHRINK_CONFLICTS):
            accounts += filter(None, [_account(unfolding, lesson, formula.model())])
    return explained(result, unfolding.game, accounts, complete=len(accounts) == len(needed))


def _account(unfolding: Unfolding, lesson: Lesson, model: Model) -> Account | None:
    game, conditions = unfolding.game, unfolding.conditions

    def commitment(condition: int) -> frozenset[int]:
        return frozenset(model.select(conditions[condition].allows))

    def transitions(events: Iterable[int]) -> tuple[int, ...]:
        return tuple(unfolding.events[event].transition for event in events)

    violation, detail, guilty = lesson.violation, lesson.detail, list(lesson.conditions)
    run, forced = unfolding.past(guilty), tuple[int, ...]()
    if lesson.scenario:
        run = model.select(lesson.scenario.happens)
        cut = unfolding.cut(run)
        end = standstill(game, [(conditions[c].place, commitment(c)) for c in cut])
        if end is None or lesson.scenario.alive in model:
            return None
        violation, detail, forced = end.violation, end.detail, end.forced
        guilty = [cut[index] for index in end.blamed]
    if forced or not lesson.scenario:
        guilty += (c for event in unfolding.past(guilty) for c in unfolding.events[event].preset)
    tokens = {*unfolding.cut(run), *(c for event in run for c in unfolding.events[event].preset)}
    decisions: dict[Hashable, Decision] = {
        c: Decision(
            conditions[c].place, transitions(unfolding.past([c])), commitment(c), c in guilty
        )
        for c in sorted(tokens)
        if conditions[c].place not in game.environment
    }
    names = tuple(game.transitions[t] for t in transitions(run) + forced)
    return Account(Play(names, violation, detail), decisions)
