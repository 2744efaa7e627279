"""Small random games in which places hold several tokens, and strategies with like places."""

from random import Random

from .plain import PlainGame, PlainStrategy, TooLarge, explore


def crowded_game(seed, stock=(3, 5)) -> PlainGame:
    """A bounded game with a stock on `s0`, and one or two environment tokens."""
    rng = Random(f"crowd {seed}")
    system, environment = [f"s{i}" for i in range(4)], [f"e{i}" for i in range(3)]
    while True:
        transitions = {}
        for number in range(rng.randint(2, 5)):
            takes, meets = rng.choice([(1, 0), (1, 1), (1, 1), (0, 1), (2, 1), (2, 0)])
            gives = takes - (rng.random() < 0.2) * bool(takes)
            sides = (
                rng.choices(system[:3], k=takes) + rng.choices(environment, k=meets),
                rng.choices([*system, "bad"], [4, 4, 4, 4, 1], k=gives)
                + rng.choices(environment, k=meets),
            )
            transitions[f"t{number}"] = tuple(tuple(sorted(side)) for side in sides)
        size = rng.randint(*stock)
        initial = ("e0", *rng.sample(environment, rng.random() < 0.3), *["s0"] * size)
        bad = (rng.choice(system[1:]),) * rng.choice([1, 2, size]) + tuple(
            rng.sample(environment, rng.randint(0, 1))
        )
        try:
            markings = list(explore(initial, transitions.values(), 300))
        except TooLarge:
            continue
        if len(markings) >= 4:
            places, bad_markings = (*system, *environment, "bad"), (bad,) * (rng.random() < 0.6)
            teams = frozenset(environment), frozenset(["bad"])
            return PlainGame(places, *teams, transitions, initial, bad_markings)


def uniform_strategy(game, seed) -> PlainStrategy:
    """The game's own net, without some of the transitions that the system can refuse."""
    rng = Random(f"uniform {seed}")
    kept = {
        name: (name, *arcs)
        for name, arcs in game.transitions.items()
        if game.environment.issuperset(arcs[0]) or rng.random() < 0.7
    }
    return PlainStrategy({place: place for place in game.places}, kept, game.initial)
