"""Small random games with objectives beyond safety, on the shapes of `random_games`."""

from dataclasses import replace
from random import Random

from . import random_games as shapes
from .full_knowledge import maximal_steps
from .judge import play_shows
from .plain import GOAL_OPTION, NEW, PlainGame, TooLarge, fire, instances, unsafe
from .threads import transits

OBJECTIVES = ("DUTIES", *GOAL_OPTION)
MAX_MARKINGS = 60


def progress_game(seed, environments=1) -> PlainGame:
    """A bounded game in which some safe plays meet the objective and some do not."""
    rng = Random(f"progress {seed} {environments}")
    # Only duties combine with bad markings, so they get two shares.
    objective = rng.choice(["DUTIES", *OBJECTIVES])
    assumes = rng.random() < 0.25  # that fairness excuses some play
    shape = rng.choice([_channel, _channel, _retry] if assumes else _SHAPES)
    attempts = 0
    while True:
        # Some shapes hardly ever suit the objective, so the wishes do not last.
        attempts += 1
        if not (picky := attempts <= 15):
            shape = rng.choice(_SHAPES)
        draft = shapes.Draft(rng)
        shape(draft, rng)
        for chance, mutate in shapes.MUTATIONS:
            if rng.random() < 0.6 * chance:
                mutate(draft, rng)
        if environments == 2:
            shapes.second_environment(draft, rng)
        if objective != "DUTIES":
            draft.arcs += [(marking, ["bad"]) for marking in draft.bad_markings]
            draft.bad_markings = []
        if objective == "E_SAFETY" or rng.random() < 0.4:
            draft.arcs = [arc for arc in draft.arcs if "bad" not in arc[1]]
        net = draft.game()
        try:
            markings = shapes.reachable_markings(net, MAX_MARKINGS)
        except TooLarge:
            continue
        peak = max(shapes.environment_tokens(net, marking) for marking in markings)
        if max(peak, 1) != environments or len(markings) < 5 or max(map(len, markings)) > 5:
            continue
        plays = sorted({safe_play(net, rng) for _ in range(10)} - {None})
        for _ in range(4 * (len(plays) > 1)):
            game = _with_objective(net, objective, rng)
            lost = _lost(game, plays)
            excused = len(_lost(replace(game, fair=frozenset()), plays)) - len(lost)
            # Most objectives about every chain are hopeless, so more of their plays must be won.
            most = len(plays) // 2 if picky and objective.startswith("A_") else len(plays) - 1
            if (excused if picky and assumes else lost) and len(lost) + excused <= most:
                return game


def _lost(game, plays):
    return [stem for stem, loop in plays if play_shows(game, stem, "no-progress", loop)]


def safe_play(game, rng):
    """A random maximal play as (stem, loop), or None if it meets something bad."""
    marking, fired, visited = tuple(sorted(game.initial)), [], {}
    while marking not in visited:
        if unsafe(game, marking):
            return None
        visited[marking] = len(fired)
        for name, _ in rng.choice(list(maximal_steps(list(instances(game, marking))))):
            marking = fire(marking, *game.transitions[name])
            fired.append(name)
    return tuple(fired[: visited[marking]]), tuple(fired[visited[marking] :])


def _with_objective(game, objective, rng):
    places = [place for place in game.places if place != "bad"]
    inputs = [place for preset, _ in game.transitions.values() for place in preset]
    forks = [(place,) for place in game.environment if inputs.count(place) > 1]
    choices = [name for name, (preset, _) in game.transitions.items() if preset in forks]
    fair = rng.sample(choices, min(len(choices), rng.choice([0, 0, 0, 1, 2, 2])))
    game = replace(game, objective=objective, fair=frozenset(fair))
    few = objective in ("E_REACHABILITY", "E_BUCHI")
    chosen = rng.sample(places, rng.randint(1, min(len(places), 2 if few else 5)))
    if objective == "DUTIES":
        names = rng.choice(["a", "a", "ab"])
        return replace(game, pending={place: rng.choice(names) for place in chosen})
    chance = 0 if few else rng.choice([0, 0.2, 0.6])
    stated = {t: _random_transits(game, t, rng) for t in game.transitions if rng.random() < chance}
    return replace(game, goal=frozenset(chosen), transits=stated)


def _random_transits(game, name, rng):
    preset, postset = game.transitions[name]
    pairs = [(p, q) for p in dict.fromkeys([*preset, NEW]) for q in dict.fromkeys(postset)]
    usual = transits(game, name)
    return frozenset(pair for pair in pairs if rng.random() < (0.7 if pair in usual else 0.25))


def _channel(draft, rng):
    """A sender may try again over a channel that loses messages."""
    draft.initial += ["e0", "s0"]
    draft.add("e0 s0 > e1 wait", "e1 > elost", "e1 > epassed", "elost wait > e0 s0")
    draft.add(rng.choice(["epassed wait > e0 done", "epassed wait > e0 s0", "epassed > e2"]))
    extras = ["done > s0", "s0 > quit", "wait > wait", "wait > s0", "elost > e1", "e0 > e0"]
    draft.add(*rng.sample(extras, rng.randint(0, 3)))


def _retry(draft, rng):
    """The environment may dither before it hands over a job."""
    draft.initial += ["e0", "s0"]
    draft.add(rng.choice(["e0 > e0", "e0 > e2"]), "e2 > e0", "e0 > e1", "e1 s0 > e3 s1")
    draft.add("s1 > a", "s1 > b", f"e3 a > {rng.choice(['e0 s0', 'e4 a'])}", "e3 b > e0 s0")


def _server(draft, rng):
    """One server has to take turns between clients."""
    draft.initial += ["free", "a0", rng.choice(["b0", "a0", "e0"])]
    for client in sorted({place[0] for place in draft.initial[1:]}):
        draft.add(f"{client}0 > {client}1", f"{client}1 free > {client}2 busy")
        draft.add(f"{client}2 busy > {client}{rng.choice('0003')} free")
    draft.add(*rng.sample(["free > free", "a1 > a0", "a0 > a3", "busy > busy"], rng.randint(0, 2)))


def _lights(draft, rng):
    """A looping player must match a choice of the environment, which it may not hear of."""
    draft.initial += ["e0", "l0"]
    draft.add("l0 > l1", "l1 > l0", "e0 > ea", "e0 > eb")
    for side in "ab":
        draft.add(f"l{rng.randrange(2)} > {side}", f"e{side} {side} > e{rng.choice('01')} l0")
        if rng.random() < 0.4:
            draft.add(rng.choice([f"e{side} l0 > e{side} l1", f"{side} > l0", f"{side} > {side}"]))


def _cells(draft, rng):
    """Tokens are born, split, merge and vanish."""
    draft.initial += ["e0", "s0"]
    draft.add("s0 > a b", "a b > s0", rng.choice(["a > c", "a e0 > c e1"]), "c b > s0")
    extras = ["e0 > e1", "e1 > e0", "e1 b > e0", "a > s0", "b >", "c > a", "e0 s0 > e1 s0", "b > b"]
    draft.add(*rng.sample(extras, rng.randint(2, 4)))


_SHAPES = [
    *[shapes.guess, shapes.race, shapes.machines, shapes.soup, _server, _lights, _cells] * 2,
    *[shapes.guess, shapes.pipeline, _channel],
]
