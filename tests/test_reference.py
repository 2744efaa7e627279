"""The reference implementations, on games whose answers are evident."""

import pytest

from reference.judge import KINDS, TooLarge, is_safe, play_shows, violations
from reference.oracle import decide
from reference.plain import PlainGame, PlainStrategy
from reference.random_games import features, random_game, random_strategy, reachable_markings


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
