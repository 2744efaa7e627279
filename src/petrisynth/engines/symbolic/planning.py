"""Plays side by side, with no limit on memory. They give a schedule, or prove the game lost.

Two tokens must commit alike if they have the same causal past, and nothing else binds them. So
every winning strategy satisfies the clauses. All that narrows the search is in assumptions.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from functools import partial
from math import inf

from petrisynth.engines.commitments import choose_commitment
from petrisynth.engines.symbolic.play import Commitment, Inputs, Play, States
from petrisynth.engines.symbolic.scenario import Scenario, Slot
from petrisynth.engines.symbolic.stage import Schedule, Stage
from petrisynth.engines.symbolic.turns import Search, patiently
from petrisynth.logic.formula import FALSE, TRUE, Formula, Model
from petrisynth.model.net import Multiset, multiset

_CONFLICTS_FOR_WISHES = 6_000


class LostError(Exception):
    """No strategy wins the plays of the planner."""


class Planner:
    def __init__(self, formula: Formula, stage: Stage) -> None:
        self.formula, self.stage, self.game = formula, stage, stage.game
        self.size = stage.size
        self.plays: dict[Scenario, Play] = {}
        self.linked: dict[Play, int] = {}
        """The assumption that a play agrees with the others. Winning it implies that."""
        self._pairs: set[tuple[Play, Play]] = set()
        self._roomy = formula.variable()
        """The assumption that every token finds a slot."""
        self._regular: defaultdict[int, int] = defaultdict(formula.variable)
        """For a place, the assumption that its tokens keep one schedule in all plays."""
        self._irregular: set[int] = set()
        self._outlines: defaultdict[tuple[int, int], list[tuple[int, list[int]]]] = defaultdict(
            list
        )
        """For a place and a position: each token's literal that it arrives so, and its outline."""
        self._timetable: dict[tuple[int, int], list[int]] = {}
        """The outline that all of these tokens have, once a model has given them different ones."""
        self._leaders: dict[tuple[int, int], tuple[dict[int, int], list[int]]] = {}
        self._wishes: list[int] = []

    def add(self, scenarios: Iterable[Scenario]) -> None:
        formula = self.formula
        for scenario in scenarios:
            if scenario not in self.plays:
                play = self.plays[scenario] = Play(formula, self.stage, self, scenario)
                self.linked[play] = formula.variable()
                formula.add(-play.wins, self.linked[play])
                formula.add(-self._roomy, -play.overflows)

    def remember(self, transition: int, inputs: Inputs) -> list[States]:
        return [{} for _ in self.stage.outputs(transition)]

    def commit(
        self, place: int, step: int, positions: dict[int, int], states: States
    ) -> Commitment:
        formula, allows = self.formula, choose_commitment(self.formula, self.game, place)
        partners: defaultdict[Multiset, list[int]] = defaultdict(list)
        for transition, literal in allows.items():
            partners[self.game.net.presets[transition]].append(literal)
        outline, regular = list(map(formula.any_of, partners.values())), self._regular[place]
        if (place, step) in self._leaders:
            theirs, example = self._leaders[place, step]
            alike = formula.implied([x, theirs.get(p, FALSE)] for p, x in positions.items())
            self._follow(place, alike, outline, example)
        else:
            self._leaders[place, step] = positions, outline
            for a, b in self.stage.rivals(place):
                formula.add(-regular, -allows[a], -allows[b])
        for position, arrives in positions.items():
            self._outlines[place, position].append((arrives, outline))
            if (place, position) in self._timetable:
                self._follow(place, arrives, outline, self._timetable[place, position])
        return Commitment(allows)

    def _follow(self, place: int, when: int, outline: list[int], example: list[int]) -> None:
        for a, b in zip(outline, example, strict=True):
            self.formula.equate(a, b, when, self._regular[place])

    def _regulate(self, schedule: Schedule) -> bool:
        """Hold the tokens to one outline wherever they have gone to rival meetings."""
        known, presets = len(self._timetable), self.game.net.presets
        for key, used in schedule.items():
            if key not in self._timetable and len({presets[t] for t in used}) > 1:
                example = [self.formula.variable() for _ in self._outlines[key][0][1]]
                self._timetable[key] = example
                for arrives, outline in self._outlines[key]:
                    self._follow(key[0], arrives, outline, example)
        return len(self._timetable) > known

    def schedule(self) -> Search[Schedule | None]:
        """None if the plays need more room. Raises LostError if they cannot all be won."""
        formula, rules = self.formula, [play.wins for play in self.plays.values()]
        while True:
            regular = [x for place, x in self._regular.items() if place not in self._irregular]
            wanted = [*rules, self._roomy, *regular, *self._wishes]
            patience = _CONFLICTS_FOR_WISHES if self._wishes else inf
            answer = yield from patiently(formula, partial(self._solve, wanted), patience)
            if answer:
                schedule = self._read_schedule(formula.model())
                if self._regulate(schedule):
                    continue
                return schedule
            core = set(self._wishes) if answer is None else formula.core()
            if not core.isdisjoint(self._wishes):
                self._wishes = [wish for wish in self._wishes if wish not in core]
            elif not (yield from patiently(formula, partial(self._solve, rules))):
                raise LostError
            elif blamed := [literal for literal in regular if literal in core]:
                blamed = formula.shrink(blamed, [*rules, self._roomy]) or blamed
                self._irregular.update(p for p, x in self._regular.items() if x in blamed)
            else:
                return None

    def _solve(self, assumptions: list[int], conflicts: int) -> bool | None:
        """Most pairs of plays never disagree, so a pair is linked only once it has."""
        while answer := self.formula.solve(assumptions, conflicts):
            if not self.link_dissenters(self.formula.model()):
                break
        return answer

    def link_dissenters(self, model: Model) -> bool:
        known = len(self._pairs)
        pasts: dict[Hashable, int] = {}
        decisions: dict[int, tuple[Play, list[int]]] = {}
        dissenters: dict[tuple[Play, Play], None] = {}
        for play in self.plays.values():
            if self.linked[play] in model:
                for past, _, allowed in tokens_of(play, model, pasts):
                    first, earlier = decisions.setdefault(past, (play, allowed))
                    if earlier != allowed:
                        dissenters[first, play] = None
        for pair in dissenters:
            if pair not in self._pairs:
                self._pairs.add(pair)
                self._link(*pair)
        return len(self._pairs) > known

    def _link(self, first: Play, second: Play) -> None:
        """Tokens are the same if the same event has made them of tokens that were the same."""
        formula, linked = self.formula, (self.linked[first], self.linked[second])
        same: dict[tuple[Slot, Slot], int] = {}
        for a, b in zip(first.steps, second.steps, strict=False):
            reasons = {
                (x, y): [[literal, a.stays.get(x, TRUE), b.stays.get(y, TRUE)]]
                for (x, y), literal in same.items()
            }
            for x, sources in a.fills.items():
                for y in filter(
                    b.fills.__contains__, ((x[0], n) for n in range(self.stage.room[x[0]]))
                ):
                    twins = formula.implied(
                        [
                            here,
                            there,
                            *(same.get(pair, FALSE) for pair in zip(ours, theirs, strict=True)),
                        ]
                        for ((t, ours), arc), here in sources.items()
                        for ((u, theirs), other_arc), there in b.fills[y].items()
                        if t == u and arc == other_arc
                    )
                    reasons.setdefault((x, y), []).append([twins])
                    for transition, allowed in a.allows.get(x, {}).items():
                        formula.equate(allowed, b.allows[y][transition], twins, *linked)
            same = {s: z for s, ways in reasons.items() if (z := formula.implied(ways)) != FALSE}

    def wish_for_knowledge(self) -> None:
        """Whoever has a decision of its own to take should know every choice of the environment."""
        formula, game, play = self.formula, self.game, next(iter(self.plays.values()))
        own = [[t for t in moves if len(game.net.presets[t]) == 1] for moves in self.stage.moves]
        deciding = {
            t for p, ts in enumerate(own) if p not in game.environment and len(ts) > 1 for t in ts
        }
        for source in (p for p in sorted(game.environment) if len(own[p]) > 1 and deciding):
            wishes: defaultdict[Slot, int] = defaultdict(formula.variable)
            knows: dict[Slot, int] = {}
            for step in play.steps:
                informed = {
                    (t, slots): TRUE
                    if t in own[source]
                    else formula.any_of(knows.get(s, FALSE) for s in slots)
                    for t, slots in step.fires
                }
                for instance, fires in step.fires.items():
                    if instance[0] in deciding:
                        formula.add(-wishes[instance[1][0]], -fires, informed[instance])
                for slot, stays in step.stays.items():
                    knows[slot] = formula.both(knows.get(slot, FALSE), stays)
                for slot, sources in step.fills.items():
                    ways = (
                        formula.both(x, informed[instance]) for (instance, _), x in sources.items()
                    )
                    knows[slot] = formula.any_of([knows.get(slot, FALSE), *ways])
            self._wishes += wishes.values()

    def _read_schedule(self, model: Model) -> Schedule:
        used: defaultdict[tuple[int, int], set[int]] = defaultdict(set)
        for play in self.plays.values():
            arrived: dict[Slot, tuple[int, list[int]]] = {}
            for step in play.steps:
                for transition, slots in model.select(step.fires):
                    for slot in arrived.keys() & slots:
                        position, allowed = arrived[slot]
                        variants = self.stage.variants(transition)
                        leaves_it = len(variants) > 1 and set(variants) <= set(allowed)
                        used[slot[0], position].update(variants if leaves_it else variants[:1])
                for slot in step.allows:
                    for instance, arc in model.select(step.fills[slot]):
                        arrived[slot] = (
                            self.stage.position(instance[0], arc),
                            model.select(step.allows[slot]),
                        )
        return {
            key: frozenset(moves) for key, moves in used.items() if key[0] not in self._irregular
        }


def tokens_of(
    play: Play, model: Model, pasts: dict[Hashable, int]
) -> Iterator[tuple[int, int, list[int]]]:
    """The causal past, as numbered in `pasts`, the place and the commitment of each token."""
    seated: dict[Slot, int] = {}
    for step in play.steps:
        fired = {
            instance: (instance[0], multiset(seated.get(slot, -1) for slot in instance[1]))
            for instance in model.select(step.fires)
        }
        for slot, sources in step.fills.items() if fired else ():
            for instance, arc in model.select(sources):
                past = seated[slot] = pasts.setdefault((*fired[instance], arc), len(pasts))
                yield past, slot[0], model.select(step.allows.get(slot, {}))
