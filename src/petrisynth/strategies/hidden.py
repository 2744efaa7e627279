"""Finds the violations that the mcut schedule hides in a history, and learns from them."""

from collections.abc import Iterator
from dataclasses import dataclass

from petrisynth.encoding.decision_set import RETIRE, occupied
from petrisynth.encoding.threats import Flow, Lemma, Pattern, StepKey, Threats
from petrisynth.model import phrases
from petrisynth.model.result import Violation
from petrisynth.strategies.history import Event, History, Stage, Token


@dataclass(frozen=True)
class Hidden:
    """Concurrent tokens that lose together, with the transitions that each must allow for it."""

    tokens: dict[Token, tuple[int, ...]]
    violation: Violation
    detail: str


def hidden_violations(history: History) -> Iterator[Hidden]:
    game = history.board.game
    for bad in game.bad_markings:
        for tokens in history.cosets(bad):
            detail = phrases.bad_marking(game, bad)
            yield Hidden(dict.fromkeys(tokens, ()), Violation.BAD_MARKING, detail)
    for transition in sorted({t for token in history.tokens for t in token.commitment or ()}):
        for instance in history.cosets(game.net.presets[transition], allowing=transition):
            if hidden := _race(history, transition, instance):
                yield hidden


def _race(history: History, transition: int, instance: tuple[Token, ...]) -> Hidden | None:
    game = history.board.game
    for shared in instance:
        rival = shared.consumer
        if rival is None or shared.place in game.environment:
            continue
        other = rival.firing.transition
        same = other == transition and set(rival.preset) == set(instance)
        if not same and history.concurrent([*instance, *rival.preset]):
            tokens = _allowing(history, (transition, instance), (other, tuple(rival.preset)))
            detail = phrases.race(game, other, transition, shared.place)
            return Hidden(tokens, Violation.NONDETERMINISM, detail)
    return None


def _allowing(
    history: History, *instances: tuple[int, tuple[Token, ...]]
) -> dict[Token, tuple[int, ...]]:
    needed: dict[Token, set[int]] = {}
    for transition, tokens in instances:
        for token in tokens:
            system = token.place not in history.board.game.environment
            needed.setdefault(token, set()).update([transition] if system else [])
    return {token: tuple(sorted(transitions)) for token, transitions in needed.items()}


def learn(history: History, hidden: Hidden, threats: Threats) -> None:
    """Add the chain of lemmas, one a stage, that rules this violation out."""
    _Lesson(history, hidden, threats).run()


class _Lesson:
    def __init__(self, history: History, hidden: Hidden, threats: Threats) -> None:
        self.history, self.hidden, self.threats = history, hidden, threats
        self.past = history.events_in(history.past(hidden.tokens))
        self.sites = {
            token: (token.committed_at if needs else None) or token.stage
            for token, needs in hidden.tokens.items()
        }
        """The stage at which each token of the pattern is ticked off."""
        self.ahead: dict[Stage, list[Token]] = {}
        """The tokens of the pattern that are ticked off at or after each stage."""
        for token, site in self.sites.items():
            for stage in site.lineage():
                self.ahead.setdefault(stage, []).append(token)

    def run(self) -> None:
        # Until a stage has seen part of the pattern there is nothing to remember.
        whole = [s for s, tokens in self.ahead.items() if len(tokens) == len(self.sites)]
        pending: list[tuple[Stage, int | None]] = [(whole[-1], None)]
        for stage, premise in pending:
            promises: dict[bool, int] = {}
            handed_on: list[Token] = []
            for child in self.ahead:
                if child.parent is stage:
                    before, after, tokens = self.threats_around(stage, child)
                    promises[child.edge == RETIRE] = before
                    handed_on += tokens
                    pending.append((child, after))
            self.threats.lemmas[self.lemma(stage, premise, handed_on, promises)] = None

    def threats_around(self, stage: Stage, child: Stage) -> tuple[int, int, list[Token]]:
        """The threat at the end of `stage`, the one at the start of `child`, and its tokens."""
        pattern: Pattern = tuple(
            sorted((token.place, self.hidden.tokens[token]) for token in self.ahead[child])
        )
        needed = {*self.ahead[child]}
        needed.update(t for e in self.past if child in e.stage.lineage() for t in e.preset)
        tokens = [token for token in stage.end.values() if token in needed]
        before = self.threats.number(pattern, frozenset(token.slot for token in tokens))
        if child.move is None:
            return before, before, tokens
        slots = frozenset(slot for slot, token in child.start.items() if token in needed)
        after = self.threats.number(pattern, slots)
        self.threats.inherited[child.move.firing][after] = before
        return before, after, tokens

    def lemma(
        self, stage: Stage, premise: int | None, handed_on: list[Token], promises: dict[bool, int]
    ) -> Lemma:
        ticked = [token for token, site in self.sites.items() if site is stage]
        staying = [token for token in ticked if stage.end.get(token.slot) is token]
        flows = {self.flow(stage, token) for token in (*ticked, *handed_on)}
        inner = (e for e in self.past if e.stage is stage and e is not stage.move)
        flows.update(self.flow(stage, token) for event in inner for token in event.preset)
        retired = stage.node.run.retired
        return Lemma(
            premise=premise,
            flows=frozenset(flows),
            allowed=frozenset((t.slot, x) for t in staying for x in self.hidden.tokens[t]),
            retires=frozenset((t.slot, occupied(t.slot) in retired) for t in handed_on),
            for_rest=promises.get(False),
            for_retired=promises.get(True),
        )

    def flow(self, stage: Stage, token: Token) -> Flow:
        def step(event: Event | None) -> StepKey | None:
            if event is None or event.stage is not stage or event is stage.move:
                return None
            return event.firing.transition, event.firing.copy

        return Flow(step(token.producer), token.slot, step(token.consumer))
