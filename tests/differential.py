"""Compares the engines with the brute-force oracle on random games.

python tests/differential.py --games 5000 [--progress]
"""

import argparse
import signal
import sys
from collections import Counter
from contextlib import suppress

from bridge import parse, plain_game, plain_strategy
from petrisynth.engines.registry import run_engine
from petrisynth.engines.task import Task
from reference import judge
from reference.oracle import decide
from reference.progress_games import progress_game
from reference.random_games import features, random_game

# Keeps an engine that need not terminate from holding up a run.
MAX_BOUND = {"bounded": 400, "unfolding": 6, "symbolic": 3}
# Beyond safety no bound does that, so all but `exact` get so many seconds of processor time.
PATIENCE = 1


def audit(game, result):
    """Assert that the evidence of a result stands up to the plain search over markings."""
    plain = plain_game(game)
    if result.verdict == "realizable":
        strategy = plain_strategy(result.strategy)
        assert judge.violations(plain, strategy) == set()
        assert judge.is_safe(strategy)
        waiting = judge.left_waiting(plain, strategy)
        assert sorted(result.left_waiting) == sorted(waiting), (result.left_waiting, waiting)
    assert bool(result.plays) == (result.verdict == "unrealizable")
    for play in result.plays:
        assert judge.play_shows(plain, play.transitions, play.violation, play.loop), play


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


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--games", type=int, default=5000)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--environments", type=int, choices=(1, 2), default=1)
    parser.add_argument("--engines", default="bounded,exact,unfolding,symbolic")
    parser.add_argument("--solver", default="cadical")
    parser.add_argument("--progress", action="store_true", help="objectives beyond safety")
    options = parser.parse_args()
    tally, undecided, disagreements = Counter(), Counter(), 0
    for seed in range(options.first_seed, options.first_seed + options.games):
        plain = (progress_game if options.progress else random_game)(seed, options.environments)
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
