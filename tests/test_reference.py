"""The reference implementations, on games whose answers are evident."""

from dataclasses import replace
from random import Random

import pytest

from bridge import parse, plain_game
from reference.full_knowledge import refutes
from reference.judge import KINDS, TooLarge, is_safe, left_waiting, play_shows, violations
from reference.oracle import decide
from reference.plain import PlainGame, PlainStrategy
from reference.progress_games import OBJECTIVES, progress_game, safe_play
from reference.random_games import features, random_game, random_strategy, reachable_markings
from support import CORPUS, known_games, long, longest, needs_corpus, plain_sketch


def game(initial, rules, *bad_markings):
    """Transitions are t0, t1, ...; places named e... are the environment's, `bad` is bad."""
    arcs = [tuple(tuple(side.split()) for side in rule.split(">")) for rule in rules.split(",")]
    places = sorted({*initial.split(), *(p for arc in arcs for side in arc for p in side)})
    return PlainGame(
        tuple(places),
        frozenset(place for place in places if place.startswith("e")),
        frozenset(places) & {"bad"},
        {f"t{i}": arc for i, arc in enumerate(arcs)},
        tuple(initial.split()),
        tuple(tuple(marking.split()) for marking in bad_markings),
    )


def keeping(net, names):
    """The strategy net that is the game with only these transitions."""
    transitions = {name: (name, *net.transitions[name]) for name in names.split()}
    return PlainStrategy({place: place for place in net.places}, transitions, net.initial)


TOLD = "e > ea, e > eb, ea s > ea1 m, eb s > eb1 m, m > a, m > b"
WRONG = ("ea1 b", "eb1 a")
RACE = "e > e1, e > e3, e1 s > e2 c, e2 > e3, e2 > e4, c f > c, e3 f > e3"
VERDICTS = {
    "bad move refused": (game("s", "s > bad, s > a"), True),
    "bad move forced": (game("s", "s > bad"), False),
    "environment unstoppable": (game("e s", "e > e bad, s > s"), False),
    "loop excuses deadlock": (game("s l", "s > bad, l > l"), True),
    "transition without arcs excuses nothing": (game("s", "s > bad, >"), False),
    "blind guess": (game("e m", "e > ea1, e > eb1, m > a, m > b", *WRONG), False),
    "informed guess": (game("e s", TOLD, *WRONG), True),
    "endless informed guess": (game("e s", TOLD + ", ea1 a > e s, eb1 b > e s", *WRONG), True),
    "twins choose differently": (game("s s", "s > a, s > b", "a a", "b b"), True),
    "three cannot all differ": (game("s s s", "s > a, s > b", "a a", "b b"), False),
    "two instances share a token": (game("e e s", "e s > a"), False),
    "instances share only the environment": (game("e s s", "e s > a"), True),
    "hidden race": (game("e s f", RACE), False),
    "hidden bad marking": (game("e s", "e s > e1 c, c > d, e1 > e2", "e2 c"), False),
}


@pytest.mark.parametrize("name", VERDICTS)
def test_oracle(name):
    net, verdict = VERDICTS[name]
    assert decide(net) is verdict


def test_oracle_admits_running_out_of_effort():
    assert decide(game("e s", TOLD, *WRONG), effort=3) is None


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        ("t0 t1", set()),
        ("t0 t2", {"bad-place"}),
        ("t0 t3", {"bad-marking"}),
        ("t0", {"deadlock"}),
        ("t1", {"unjustified-refusal"}),
        ("t0 t1 t2", {"nondeterminism", "bad-place"}),
    ],
)
def test_judge(names, expected):
    net = game("e s", "e > e1, s > a, s > bad, s > b", "e b")
    assert violations(net, keeping(net, names)) == expected


def test_judge_on_unsafe_and_unbounded_nets():
    net = game("s", "s > a, s > s a")
    assert is_safe(keeping(net, "t0"))
    assert not is_safe(keeping(net, "t1"))
    with pytest.raises(TooLarge):
        violations(net, keeping(net, "t1"), limit=20)


def test_play_shows():
    net = game("e s", "e > e1, s > a, s > bad")
    assert play_shows(net, ["t2"], "bad-place")
    assert play_shows(net, [], "nondeterminism")
    assert play_shows(net, ["t0"], "deadlock")
    assert not play_shows(net, [], "deadlock")
    assert not play_shows(net, ["t1", "t2"], "bad-place")
    assert not play_shows(net, ["t0", "t1"], "unjustified-refusal")


def test_features():
    assert features(game("e s f", RACE)) == {"race"}
    assert features(game("s s", "s > s")) == {
        "system-loop",
        "endless",
        "multi-token",
        "environment-changes",
    }


@pytest.mark.parametrize("environments", [1, 2])
def test_random_games_and_strategies(environments):
    outcomes = set()
    for seed in range(60):
        net = random_game(seed, environments)
        assert net == random_game(seed, environments)
        peak = max(sum(p in net.environment for p in m) for m in reachable_markings(net))
        assert max(peak, 1) == environments
        found = violations(net, random_strategy(net, seed))
        assert found or decide(net) is not False
        outcomes |= found or {"winning"}
    assert outcomes == {*KINDS, "winning"}


def aiming(condition, flows, initial, goal, **keywords):
    """Places named e... are the environment's; the goal of DUTIES is its pending places."""
    env = " ".join(
        word for word in f"{flows} {initial}".replace(";", " ").split() if word[0] == "e"
    )
    marked = {"pending" if condition == "DUTIES" else "goal": goal}
    return plain_sketch(flows, initial, env, condition=condition, **marked, **keywords)


LOSSY = "lose: e -> e; pass: e -> e1"
TURNS = "t: e ea -> e eb; u: eb -> ea"
RELAY = "t: a b -> a b"
PROGRESS = {
    "duty discharged": (aiming("DUTIES", "t: a -> b", "a", "a"), True),
    "duty rests": (aiming("DUTIES", "t: a -> b; l: l -> l", "a l", "a b"), False),
    "duty passed on": (aiming("DUTIES", "t: a -> b; u: b -> a", "a", "a b"), False),
    "duty renamed": (aiming("DUTIES", "t: a -> b; u: b -> a", "a", "a:x b:y"), True),
    "no loop starves": (aiming("DUTIES", "t: e -> e1; l: l -> l", "e l", "e"), True),
    "same choice for ever": (aiming("DUTIES", LOSSY, "e", "e"), False),
    "fair choice": (aiming("DUTIES", LOSSY, "e", "e", fair="pass"), True),
    "fair place avoided": (
        aiming("DUTIES", "t: e -> e; u: e -> e1; v: e1 -> e; w: e1 ->", "e", "e e1", fair="w"),
        False,
    ),
    "lone token served": (aiming("DUTIES", TURNS, "e ea", "ea"), True),
    "like token starved": (aiming("DUTIES", TURNS, "e ea ea", "ea"), False),
    "reached at the start": (aiming("E_REACHABILITY", "t: a -> b", "a", "a"), True),
    "reach avoided": (aiming("E_REACHABILITY", LOSSY, "e", "e1"), False),
    "to stay is not to arrive": (aiming("E_BUCHI", "l: l -> l", "a l", "a"), False),
    "arrivals": (aiming("E_BUCHI", "t: a -> b; u: b -> a", "a", "a"), True),
    "teams keep their chains": (aiming("A_REACHABILITY", "t: e a -> e1 b", "e a", "a b"), False),
    "chains merge": (aiming("A_REACHABILITY", "t: a c -> b", "a c", "b"), True),
    "chain changes team": (aiming("A_REACHABILITY", "t: e -> b", "e", "b"), True),
    "chain has no heir": (aiming("A_REACHABILITY", "t: e a -> b", "e a", "b"), False),
    "chain ends early": (aiming("A_REACHABILITY", "t: a -> b", "a", "b", tfl={"t": ""}), False),
    "chains swap": (aiming("A_BUCHI", RELAY, "a b", "a", tfl={"t": "a->{b},b->{a}"}), True),
    "one chain misses": (aiming("A_BUCHI", RELAY, "a b", "a"), False),
    "chain rests on its goal": (aiming("A_BUCHI", "t: a -> b", "a", "a b"), False),
    "clean chain ends": (aiming("E_SAFETY", "t: a -> b", "a", "b", tfl={"t": ""}), True),
    "clean chain is endless": (aiming("E_SAFETY", RELAY, "a b", "a"), True),
    "every new chain is spoilt": (
        aiming("E_SAFETY", RELAY, "a b", "b", tfl={"t": "a->{b},b->{b}"}),
        False,
    ),
}


@pytest.mark.parametrize("name", PROGRESS)
def test_progress_without_choices(name):
    net, wins = PROGRESS[name]
    found = violations(net, keeping(net, " ".join(net.transitions)))
    assert found == (set() if wins else {"no-progress"})
    assert refutes(net, 5000) is not wins


def test_a_loop_learns_nothing():
    flows = "l: l -> l; a: l -> a; b: l -> b; x: e -> ea; y: e -> eb; u: ea a -> g; v: eb b -> g"
    assert decide(aiming("E_REACHABILITY", flows, "e l", "g")) is False


def test_lassos():
    net = aiming("DUTIES", LOSSY + "; t: a -> b; l: l -> l", "e a l", "e a")

    def shows(stem, loop, net=net, kept=None):
        return play_shows(
            net, stem.split(), "no-progress", loop.split(), kept and keeping(net, kept)
        )

    assert shows("t", "lose")
    assert shows("pass", "l")
    assert shows("pass", "l", kept="lose pass l")
    assert shows("pass", "", kept="lose pass")
    assert not shows("pass t", "l")
    assert not shows("", "pass")  # no way back
    assert not shows("t", "l")  # the environment cannot idle
    assert not shows("pass", "")
    assert not shows("pass", "l", kept="lose pass l t")
    assert not shows("t", "lose", kept="lose pass")
    assert not shows("t", "lose", replace(net, fair=frozenset(["pass"])))


def test_left_waiting():
    net = game("e a b c", "e > e, e a > e, b > bad, c > d, e > e1")
    assert left_waiting(net, keeping(net, "t0 t1 t3 t4")) == {"a"}
    assert left_waiting(net, keeping(net, "t0 t4")) == {"a", "c"}
    ending = game("a b", "a > c, b > c")
    assert left_waiting(ending, keeping(ending, "t0")) == set()


def test_one_surviving_thread_and_none_exclude_each_other():
    outcomes = set()
    for seed in range(40):
        net = replace(progress_game(seed), fair=frozenset())
        if net.goal and "multi-token" not in features(net) and (play := safe_play(net, Random(0))):
            lost = [
                play_shows(replace(net, objective=objective), play[0], "no-progress", play[1])
                for objective in ("A_REACHABILITY", "E_SAFETY")
            ]
            outcomes.add(tuple(lost))
    assert outcomes == {(True, False), (False, True)}


@long
@pytest.mark.parametrize("environments", [1, 2])
@longest
def test_random_progress_games(environments):
    outcomes = set()
    for seed in range(150):
        net = progress_game(seed, environments)
        assert plain_game(parse(net.apt())).transits == net.transits
        verdict = decide(net, effort=30_000)
        assert not (verdict and refutes(net, 3000))
        assert verdict is not False or violations(net, random_strategy(net, seed))
        outcomes.add((net.objective, verdict))
    assert outcomes >= {(objective, won) for objective in OBJECTIVES for won in (True, False)}


@long
@needs_corpus
@pytest.mark.parametrize("folder", ["objectives", "duties"])
def test_oracle_on_known_objectives(folder):
    for row in known_games(CORPUS / folder):
        verdict = decide(plain_game(parse(row["path"].read_text())))
        assert verdict is (row["verdict"] == "realizable"), row["file"]
