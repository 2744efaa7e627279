"""Compares lost plays to find the player who cannot tell them apart."""

from collections import Counter
from dataclasses import replace
from itertools import permutations, product

from petrisynth.checker.judge import Judge
from petrisynth.engines.accounts import Account, Decision
from petrisynth.errors import InternalError
from petrisynth.model.game import Game
from petrisynth.model.phrases import listing
from petrisynth.model.result import Play, Result
from petrisynth.model.strategy import Strategy

MOST_PLAYS = 6


def explained(result: Result, game: Game, accounts: list[Account], complete: bool) -> Result:
    """`result` with plays. `complete` says that they cover choices unbeatable together."""
    distinct = list({account.play: account for account in reversed(accounts)}.values())[::-1]
    if not distinct:
        story = "This is how the system loses if every player allows everything."
        return replace(result, plays=(_permissive_play(game),), explanation=story)
    shown = sorted(distinct, key=lambda account: len(account.play.transitions))[:MOST_PLAYS]
    sentences = [_overview(game, shown, complete and len(shown) == len(distinct))]
    sentences += filter(None, [_dilemma(game, shown)])
    return replace(result, plays=tuple(a.play for a in shown), explanation=" ".join(sentences))


def _permissive_play(game: Game) -> Play:
    """Every strategy loses, so the one that refuses nothing does."""
    labels = tuple(range(len(game.places))), tuple(range(len(game.transitions)))
    judge = Judge(Strategy(game, game.net, *labels), patient=True, counting=True)
    failure = judge.first_failure()
    if failure is None:
        raise InternalError("the game was found unrealizable, yet allowing everything wins it")
    return judge.play(failure)


def _moves(game: Game, account: Account) -> list[int]:
    transitions = map(game.net.transition_index.__getitem__, account.play.transitions)
    return [t for t in transitions if t in game.environment_transitions]


def _overview(game: Game, accounts: list[Account], complete: bool) -> str:
    if not complete:
        plays = "Each play" if len(accounts) > 1 else "The play"
        return f"{plays} shows how a best effort of the system is lost."
    if len(accounts) > 1:
        return "No strategy answers all these choices of the environment; each play shows one lost."
    if _moves(game, accounts[0]):
        return "The system has no answer to this line of the environment; this is its best effort."
    return "The system loses without any help from the environment; this is its best effort."


def _dilemma(game: Game, accounts: list[Account]) -> str | None:
    """A token with the same past in two plays, which loses each by another commitment."""
    best: tuple[tuple[bool, int], str] | None = None
    for (i, first), (j, second) in permutations(enumerate(accounts, 1), 2):
        fork = _fork(game, _moves(game, first), _moves(game, second))
        for key, here in first.decisions.items():
            there = second.decisions.get(key)
            if fork and there and here.blamed and here.commitment != there.commitment:
                rank = there.blamed, len(here.seen)
                if best is None or rank > best[0]:
                    best = rank, _tell(game, fork, (i, here), (j, there))
    return best[1] if best else None


def _fork(game: Game, first: list[int], second: list[int]) -> tuple[int | None, int | None] | None:
    """A move of each play that the other lacks; best of all, two that are alternatives."""
    own, other = (list(Counter(a) - Counter(b)) for a, b in ((first, second), (second, first)))
    for a, b in product(own, other):
        if game.environment.intersection(game.net.presets[a]).intersection(game.net.presets[b]):
            return a, b
    return (next(iter(own), None), next(iter(other), None)) if own or other else None


def _tell(game: Game, fork: tuple[int | None, int | None], *sides: tuple[int, Decision]) -> str:
    names = game.transitions
    (i, here), (j, there) = sides
    choices = [names[move] for move in fork if move is not None]
    question = listing(choices, conjunction="or") + " or not" * (len(choices) == 1)
    seen = listing(names[t] for t in dict.fromkeys(here.seen))

    def allowing(own: Decision, other: Decision) -> str:
        if extra := own.commitment - other.commitment:
            return "allowing " + listing(names[t] for t in sorted(extra))
        return "refusing " + listing(names[t] for t in sorted(other.commitment - own.commitment))

    return (
        f"The player on '{game.places[here.place]}' cannot tell plays {min(i, j)} and {max(i, j)} "
        f"apart: when it decides, it has seen {'only ' * bool(here.seen)}{seen}, so it cannot "
        f"learn whether the environment plays {question}. By {allowing(here, there)} it "
        f"loses play {i}; {allowing(there, here)} instead does not save play {j}."
    )
