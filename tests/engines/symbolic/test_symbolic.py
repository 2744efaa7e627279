from collections import Counter
from random import Random

import pytest

import petrisynth
from bridge import parse
from differential import agree, audit, verdicts
from petrisynth.engines.registry import run_engine
from petrisynth.engines.symbolic.bounds import Bounds
from petrisynth.engines.symbolic.proposal import Proposal
from petrisynth.engines.symbolic.scenario import HALT
from petrisynth.engines.symbolic.scheduling import LostError, Scheduler
from petrisynth.engines.task import Task
from reference import oracle
from reference.random_games import random_game
from support import game_of, long, member


def solved(game, solver="cadical", max_bound=None):
    result = run_engine("symbolic", Task(game, solver, max_bound))
    audit(game, result)
    return result


@pytest.mark.parametrize("solver", ["cadical", pytest.param("z3", marks=long)])
@pytest.mark.parametrize("name", ["commit-3", "election-3", "track-3", "EB-1-1"])
def test_protocols_are_won(name, solver):
    assert solved(member(name), solver).verdict == "realizable"


@pytest.mark.parametrize("solver", ["cadical", pytest.param("z3", marks=long)])
@pytest.mark.parametrize("name", ["commit-4-1", "generals-3"])
def test_protocols_are_refuted_by_plays_that_need_no_blunder(name, solver):
    result = solved(member(name), solver)
    assert {play.violation for play in result.plays} == {"bad-marking"}
    assert "cannot learn whether the environment plays" in result.explanation


@pytest.mark.parametrize("seed", range(3))
@long
def test_commit_is_no_larger_than_the_textbook_solution(seed):
    assert len(petrisynth.solve(member("commit-4", seed)).strategy.places) <= 73


def voting(parties, rest, forbidden, tokens="", env=""):
    """Each party reads a vote, and is then on `ready`. `rest` and `forbidden` are for one party."""
    flows, places = [], env.split()
    for i in range(parties):
        for v in "yn":
            flows.append(f"{v}{i}: open{i} -> cast{v}{i}")
            flows.append(f"read{v}{i}: cast{v}{i} start{i} -> said{v}{i} ready{i}")
            places += f"open{i} cast{v}{i} said{v}{i}".split()
        flows.append(rest(i))
    initial = " ".join(f"open{i} start{i}" for i in range(parties))
    markings = [marking for i in range(parties) for marking in forbidden(i)]
    return game_of(";".join(flows), f"{initial} {tokens}", " ".join(places), "", markings)


def test_whom_a_player_meets_may_depend_on_what_it_has_heard():
    game = voting(
        4,
        lambda i: (
            f"poll{i}: boss ready{i} -> boss asked{i}; grant{i}: boss asked{i} -> has{i};"
            "none: boss -> nobody"
        ),
        lambda i: [f"has{i} saidn{i}", f"nobody saidy{i}"],
        "boss",
    )
    assert solved(game).verdict == "realizable"


def test_a_protocol_that_runs_round_after_round():
    def party(i):
        calls = f"ask{i}: boss ready{i} -> boss asked{i}; tell{i}: boss asked{i} -> boss told{i};"
        decisions = (f"do{d}{i}: told{i} -> did{d}{i}" for d in "yn")
        ends = (f"end{d}{v}{i}: w{i} did{d}{i} said{v}{i} -> w{i + 1}" for d in "yn" for v in "yn")
        return calls + ";".join([*decisions, *ends, "again: w2 -> w0 open0 open1 start0 start1"])

    def wrong(i):
        return [f"didy{i} saidn0", f"didy{i} saidn1", f"didn{i} saidy0 saidy1"]

    game = voting(2, party, wrong, "boss w0", "w0 w1 w2")
    assert not game.terminates
    assert solved(game).verdict == "realizable"


def test_like_tokens_take_different_roles():
    flows = ";".join(
        f"get{i}: i{i} permit -> u{i} held; put{i}: u{i} held -> permit" for i in range(4)
    )
    game = game_of(flows, "permit permit i0 i1 i2 i3", "i0 i1 i2 i3 u0 u1 u2 u3")
    assert solved(game).verdict == "realizable"


def test_a_bound_on_memory_gives_unknown():
    assert solved(member("commit-2"), max_bound=1).verdict == "unknown"
    assert solved(member("commit-2"), max_bound=2).bound == 2


def test_giving_the_default_bound_changes_nothing():
    game = member("EB-1-1")
    given, default = solved(game, max_bound=8), solved(game)
    assert (given.bound, given.strategy.net) == (default.bound, default.strategy.net)


@pytest.mark.parametrize("environments", [1, 2])
@pytest.mark.parametrize("seeds", [range(10), pytest.param(range(10, 100), marks=long)])
def test_it_agrees_with_the_oracle(environments, seeds):
    tally = Counter()
    for seed in seeds:
        found = verdicts(random_game(seed, environments), ["symbolic"])
        assert agree(found), (seed, found)
        tally[found["symbolic"]] += 1
    assert tally["unknown"] <= len(seeds) // 10


@pytest.mark.parametrize("environments", [1, 2])
@pytest.mark.parametrize("seeds", [range(20), pytest.param(range(20, 200), marks=long)])
def test_the_scheduler_never_refutes_a_won_game_however_low_its_bounds(environments, seeds):
    refuted = 0
    for seed in seeds:
        plain, random = random_game(seed, environments), Random(seed)
        bounds = Bounds(game := parse(plain.apt()))
        Proposal(bounds)
        bounds.horizon = random.randint(1, 7)
        bounds.slots = [slots and random.randint(1, 2) for slots in bounds.slots]
        scheduler = Scheduler(Task(game).formula(), bounds)
        scheduler.add(random_scenario(game, random) for _ in range(6))
        try:
            list(scheduler.schedule())
        except LostError:
            refuted += 1
            assert oracle.decide(plain) is not True, seed
    assert refuted >= len(seeds) // 10


def random_scenario(game, random):
    directives = {}
    for t in random.sample(range(len(game.transitions)), min(3, len(game.transitions))):
        slots = tuple((p, n) for p, count in game.net.inputs[t] for n in range(count))
        directives[random.choice(slots)[0], random.randrange(2)] = random.choice([(t, slots), HALT])
    return frozenset(directives.items())
