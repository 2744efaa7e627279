"""Tries easier games on random games that are known to be won. None of them may be lost.

python tests/soundness.py --games 10000
"""

import argparse
import sys
from collections import Counter
from itertools import combinations, product
from random import Random

from bridge import parse
from petrisynth.model.players import Players
from petrisynth.refutation.easier_game import EasierGame
from petrisynth.refutation.projection import Knowledge, Projection
from petrisynth.refutation.solution import Solution
from reference.won_games import won_game

EDGES = 1_500


def lost_projections(game, sample=None):
    """Of all sets of players with each kind of knowledge, or of so many, those that are lost."""
    players = Players(game)
    everybody = sorted(players.places)
    sets = [kept for size in range(len(everybody)) for kept in combinations(everybody, size)]
    trials = list(product(sets, Knowledge))
    if sample is not None:
        trials = Random(0).sample(trials, min(sample, len(trials)))
    for kept, knowledge in [*product([everybody], Knowledge), *trials]:
        graph = EasierGame(Projection(players, frozenset(kept), knowledge))
        graph.explore(EDGES)
        if Solution(graph).is_lost:
            yield [game.places[player] for player in kept], knowledge


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--games", type=int, default=10_000)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--fair-meetings", action="store_true")
    options = parser.parse_args()
    tally = Counter()
    for seed in range(options.first_seed, options.first_seed + options.games):
        game = parse(won_game(seed, options.fair_meetings).apt())
        if wrong := next(lost_projections(game, sample=12), None):
            print(f"seed {seed}: {wrong}", flush=True)
        tally["refuted"] += wrong is not None
        tally["with fair"] += bool(game.objective.fair)
        tally["in several components"] += len(game.net.parts()) > 1
        tally["with like tokens"] += bool(game.concurrency.crowded)
        tally[f"environment players: {game.environment_tokens(game.net.initial)}"] += 1
    for what, count in sorted(tally.items()):
        print(f"{count:7}  {what}")
    return int(tally["refuted"] > 0)


if __name__ == "__main__":
    sys.exit(main())
