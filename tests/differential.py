"""Compares the engines with the brute-force oracle on random games.

python tests/differential.py --games 5000 [--progress]
"""

import argparse
import re
import signal
import sys
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import petrisynth
from bridge import parse, plain_game, plain_strategy
from petrisynth.engines.registry import SOLVE_BY_ENGINE, run_engine
from petrisynth.engines.task import Task
from petrisynth.model.game import Captions
from petrisynth.views.decisions import decisions
from petrisynth.views.records import result_record
from reference import claims, judge
from reference.featured_games import FEATURED
from reference.full_knowledge import refutes
from reference.oracle import decide
from reference.plain import PlainStrategy, TooLarge
from reference.progress_games import progress_game
from reference.random_games import features, random_game

# Keeps an engine that need not terminate from holding up a run.
MAX_BOUND = {"bounded": 400, "unfolding": 6, "symbolic": 3}
# Beyond safety no bound does that, so all but `exact` get so many seconds of processor time.
PATIENCE = 1


def _permissive_loses(game, record):
    arcs = {name: (name, *sides) for name, sides in game.transitions.items()}
    everything = PlainStrategy({place: place for place in game.places}, arcs, game.initial)
    with suppress(TooLarge):
        return record["plays"][0]["violation"] in judge.violations(game, everything)
    return True


def _loses_with_full_knowledge(game, _):
    return refutes(game, 2_000) is not False


_FURTHER_CLAIMS = {
    r"This is how the system loses if every player allows everything\.": _permissive_loses,
    r"The system loses even if every player knows everything[^.]*\.": _loses_with_full_knowledge,
    r"Counting shows the loss, whatever the players know[^.]*\.": _loses_with_full_knowledge,
}


def _refutation_claims(players):
    """A player goes by its name, if the game has one for it, or by one of its places."""

    def lies_with(game, _, noun, names):
        with suppress(TooLarge):
            named = re.findall(r"'([^']*)'", names)
            sets = (claims.places_of_player(game, n) if noun else players[n] for n in named)
            rules = claims.with_rules_about(game, set(game.bad).union(*sets))
            return decide(rules, effort=5_000) is not True
        return True

    def is_ignorant(game, record, noun, who, move, news, risked):
        first, *others = record["plays"]
        is_shown = not risked or (risked == move and move in others[0]["transitions"])
        return is_shown and claims.never_hears(
            game, first, [who] if noun else players[who], move, news
        )

    return {
        r"The cause lies with (the players? on )?(.*?): the game stays lost[^.]*\.": lies_with,
        r"(The player on )?'([^']*)' decides on '([^']*)', but never meets anybody who has seen "
        r"'([^']*)'(?: in play 1\. Play 2 shows how '([^']*)' can go wrong| in this play)\. "
        r"The usual repair is a transition by which it meets[^.]*\.": is_ignorant,
    }


def audit_words(game, result):
    """Assert that each claim about a loss is true, and that the table of a win is its strategy."""
    plain = plain_game(game)
    if result.plays:
        further = _FURTHER_CLAIMS | _refutation_claims(game.players)
        assert claims.false_claims(plain, result_record("", result), further) == []
    if result.strategy:
        rows, _ = decisions(result.strategy)
        assert claims.table_is_strategy(plain, plain_strategy(result.strategy), rows, 300)


def audit(game, result):
    """Assert that the evidence of a result stands up to the plain search over markings."""
    plain = plain_game(game)
    if result.verdict == "realizable":
        strategy = plain_strategy(result.strategy)
        assert judge.violations(plain, strategy) == set()
        assert judge.is_safe(strategy)
        assert not judge.leans_on_forgetful(plain, strategy)
        waiting = judge.left_waiting(plain, strategy)
        assert sorted(result.left_waiting) == sorted(waiting), (result.left_waiting, waiting)
    assert bool(result.plays) == (result.verdict == "unrealizable")
    for play in result.plays:
        assert judge.play_shows(plain, play.transitions, play.violation, play.loop), play
    audit_words(game, result)


def verdicts(plain, engines, solver="cadical"):
    """The audited verdict of each engine, and the oracle's."""
    game = parse(plain.apt())
    found = {"oracle": {True: "realizable", False: "unrealizable", None: "unknown"}[decide(plain)]}
    for engine in engines:
        found[engine] = "unknown"
        with suppress(TimeoutError):
            result = _result(engine, game, solver)
            audit(game, result)
            found[engine] = result.verdict.value
    return found


def _result(engine, game, solver):
    if not game.monitor or engine == "exact":
        return run_engine(engine, Task(game, solver, MAX_BOUND.get(engine)))

    def give_up(*_):
        raise TimeoutError

    previous = signal.signal(signal.SIGVTALRM, give_up)
    signal.setitimer(signal.ITIMER_VIRTUAL, PATIENCE, PATIENCE)
    try:
        return run_engine(engine, Task(game, solver))
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, previous)


def agree(found):
    return len(set(found.values()) - {"unknown"}) <= 1


def audit_folder(folder):
    """The words for every game below it that is decided within a minute."""
    tally = Counter()
    for path in sorted(p for p in folder.rglob("*") if p.suffix in (".apt", ".pnml")):
        with suppress(petrisynth.InputError):
            game = replace(petrisynth.load(path), captions=Captions())
            result = petrisynth.solve(game, timeout=60)
            try:
                audit_words(game, result)
            except Exception as error:
                tally["failed"] += 1
                print(path, repr(error), flush=True)
            tally.update([result.verdict.value, *["with a confusion"] * bool(result.confusion)])
    print(dict(tally))
    return int(tally["failed"] > 0)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--games", type=int, default=5000)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--environments", type=int, choices=(1, 2), default=1)
    parser.add_argument("--engines", default=",".join(SOLVE_BY_ENGINE))
    parser.add_argument("--solver", default="cadical")
    parser.add_argument("--progress", action="store_true", help="objectives beyond safety")
    parser.add_argument("--feature", choices=FEATURED, help="games that turn on this option")
    parser.add_argument("--words", type=Path, metavar="FOLDER", help="audit these games' words")
    options = parser.parse_args()
    if options.words:
        return audit_folder(options.words)
    tally, undecided, disagreements = Counter(), Counter(), 0
    for seed in range(options.first_seed, options.first_seed + options.games):
        generate = FEATURED.get(options.feature) or (
            progress_game if options.progress else random_game
        )
        plain = generate(seed, options.environments)
        try:
            found = verdicts(plain, options.engines.replace(",", " ").split(), options.solver)
        except Exception as error:
            error.add_note(f"seed {seed}")
            raise
        tally.update(f"{judged_by}: {verdict}" for judged_by, verdict in found.items())
        tally.update(f"games with {feature}" for feature in features(plain))
        if options.progress:
            tally.update(f"{plain.objective}, {by}: {verdict}" for by, verdict in found.items())
        undecided.update({by: verdict == "unknown" for by, verdict in found.items()})
        if not agree(found):
            disagreements += 1
            print(f"seed {seed}: {found}")
    for what, count in sorted(tally.items()):
        print(f"{count:7}  {what}")
    print("undecided:", ", ".join(f"{by} {count:d}" for by, count in undecided.items()))
    print(f"{disagreements} disagreements on {options.games} games")
    return int(disagreements > 0)


if __name__ == "__main__":
    sys.exit(main())
