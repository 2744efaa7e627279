"""Duties, fairness and ADAM's five objectives, in every engine."""

from collections import Counter
from dataclasses import replace

import pytest

import petrisynth
from bridge import parse, plain_game
from differential import agree, audit, verdicts
from petrisynth.engines.decision_sets.exact import losses
from petrisynth.engines.registry import run_engine
from petrisynth.engines.task import Task
from petrisynth.engines.unfolding.minimum import minimize
from petrisynth.model.scrambling import scrambled
from petrisynth.refutation.search import refuted_with_full_information
from reference.oracle import decide
from reference.progress_games import progress_game
from support import (
    CORPUS,
    game_of,
    known_games,
    long,
    member,
    needs_corpus,
    records,
    run,
    sketch,
)

SPIN = "up: lo -> hi; down: hi -> lo"
GUESS = "left: e -> l; right: e -> r; sayl: s -> sl; sayr: s -> sr; think: s -> s"
LINK = "send: s -> w air; pass: air -> ok; lose: air -> lost; retry: w lost -> s; got: w ok -> z"


def guess(flows="", **objective):
    return game_of(f"{GUESS}; {flows}", "e s", "e l r", bad_markings=["l sr", "r sl"], **objective)


GAMES = {
    "a loop does not excuse a duty": (
        False,
        game_of(f"{SPIN}; x: s -> bad", "lo s", bad="bad", pending="s"),
    ),
    "a loop owes its own duties": (False, game_of(SPIN, "lo", pending="lo hi")),
    "a loop discharges them again and again": (True, game_of(SPIN, "lo", pending="lo")),
    "another name is another duty": (True, game_of(SPIN, "lo", pending="lo:a hi:b")),
    "a player who thinks for ever learns nothing": (False, guess(pending="s")),
    "a player who asks does": (True, guess("askl: s l -> s l; askr: s r -> s r", pending="s")),
    "the environment repeats its choice": (
        False,
        game_of(LINK, "s", "air ok lost", pending="s w"),
    ),
    "a duty ends on a sink": (False, game_of("a: s -> z", "s", pending="z")),
    "a loop cannot starve the environment": (
        True,
        game_of(f"{SPIN}; x: e -> f", "lo e", "e f", condition="E_REACHABILITY", goal="f"),
    ),
    "the initial marking reaches the goal": (
        True,
        game_of("a: s -> z", "s", condition="E_REACHABILITY", goal="s"),
    ),
    "safety holds after the goal": (
        False,
        game_of("a: s -> g; b: g -> bad", "s", bad="bad", condition="E_REACHABILITY", goal="g"),
    ),
    "a loop of type 2 meets the goal for the others": (
        True,
        game_of(f"{SPIN}; x: e -> e", "lo e", "e", condition="E_BUCHI", goal="hi"),
    ),
    "resting on the goal is not arriving": (
        False,
        game_of(f"{SPIN}; a: s -> g", "lo s", condition="E_BUCHI", goal="g"),
    ),
    "every chain is paid while new ones are born": (
        True,
        game_of(
            "swap: a b -> a b",
            "a b",
            condition="A_REACHABILITY",
            goal="b",
            tfl={"swap": "a->{b}, b->{b}, >->{a}"},
        ),
    ),
    "there is always a clean chain, but none stays clean": (
        False,
        game_of(
            "swap: a b -> a b",
            "a b",
            bad="b",
            condition="E_SAFETY",
            tfl={"swap": "a->{b}, b->{b}, >->{a}"},
        ),
    ),
    "a chain that ends clean is enough": (
        True,
        game_of("a: s t -> x", "s t", bad="x", condition="E_SAFETY", tfl={"a": "t->{x}"}),
    ),
    "a chain that ends is not endless": (
        False,
        game_of("a: s t -> s t", "s t", condition="A_BUCHI", goal="s t", tfl={"a": "s->{s,t}"}),
    ),
}


@pytest.mark.parametrize("engine", ["bounded", "exact"])
@pytest.mark.parametrize("name", GAMES)
def test_verdict(name, engine):
    realizable, game = GAMES[name]
    result = run_engine(engine, Task(game))
    audit(game, result)
    assert result.verdict == ("realizable" if realizable else "unrealizable")
    assert decide(plain_game(game)) in (realizable, None)


@pytest.mark.parametrize("engine", ["bounded", "exact", "unfolding", "symbolic"])
def test_fairness_wins_and_no_engine_refutes_by_ignoring_it(engine):
    game = game_of(LINK, "s", "air ok lost", pending="s w", fair="pass")
    result = run_engine(engine, Task(game))
    audit(game, result)
    assert result.verdict == ("unknown" if engine in ("bounded", "exact") else "realizable")


@pytest.mark.parametrize("engine", ["bounded", "exact"])
def test_a_second_environment_token_may_pay_the_debt(engine):
    flows = "spin: e -> e; hire: s -> f; help: f w -> z; idle: s -> s2"
    game = game_of(flows, "e s w", "e f", pending="w")
    assert decide(plain_game(game))
    assert run_engine(engine, Task(game)).verdict != "unrealizable"


def test_a_lost_play_shows_its_loop_and_who_waits(tmp_path):
    (tmp_path / "g.apt").write_text(
        sketch(f"{LINK}; use: z c -> y", "s c", "air ok lost c", pending="c")
    )
    (record,) = records(run("solve", tmp_path / "g.apt", "--json"))
    (play,) = record["plays"]
    assert (play["violation"], sorted(play["loop"])) == ("no-progress", ["lose", "retry", "send"])
    assert play["detail"] == "the player on 'c' waits for ever"


def test_an_empty_win_names_the_clients_that_are_never_served():
    served = member("arbiter-3", seed=2)
    game = replace(served, objective=type(served.objective)())
    result = run_engine("unfolding", Task(game))
    audit(game, result)
    assert len(result.left_waiting) == 2
    assert all(f"'{place}'" in result.explanation for place in result.left_waiting)
    assert "never happen" in result.explanation
    assert "`pending`" in result.explanation
    good = run_engine("planning", Task(served))
    assert (good.verdict, good.left_waiting, good.explanation) == ("realizable", (), None)


def test_waiting_in_an_unfair_play_is_listed_but_draws_no_note():
    result = run_engine("planning", Task(member("channel-1", seed=2)))
    assert result.left_waiting
    assert result.explanation is None


def test_players_may_decide_on_what_they_have_seen():
    flows = [
        f"{x}{i}: e{i} -> {x}_{i}; see{x}{i}: {x}_{i} s{i} -> h{x}{i} d{i};"
        f"say{x}{i}: d{i} -> s{x}{i}; drop{x}{i}: s{x}{i} h{x}{i} chute -> s{i} e{i} chute"
        for i in range(3)
        for x in "lr"
    ]
    held = " ".join(f"h{x}{i}" for i in range(3) for x in "lr")
    env = f"e0 e1 e2 l_0 l_1 l_2 r_0 r_1 r_2 {held}"
    wrong = [f"s{x}{i} h{y}{i}" for i in range(3) for x, y in ("lr", "rl")]
    initial = "chute e0 e1 e2 s0 s1 s2"
    game = game_of(";".join(flows), initial, env, bad_markings=wrong, pending=held)
    result = petrisynth.solve(game, timeout=30)
    audit(game, result)
    assert result.verdict == "realizable"


@pytest.mark.parametrize("name", ["arbiter-2", "channel-1", "election-2-0"])
def test_tables_find_them_too(name):
    game = member(name, seed=2)
    result = run_engine("symbolic", Task(game, max_bound=3))
    audit(game, result)
    assert result.verdict == "realizable"
    assert result.bound


def test_minimizing_and_distributing_keep_the_progress(tmp_path):
    game = member("arbiter-2", seed=2)
    least = minimize(Task(game), run_engine("symbolic", Task(game)))
    audit(game, least)
    assert (least.minimal, len(least.strategy.places)) == (True, len(game.places) + 1)
    petrisynth.save(game, path := tmp_path / "g.apt")
    assert run("solve", path, "--controllers", tmp_path / "c").returncode == 0
    assert petrisynth.check(game, tmp_path / "c").winning


@pytest.mark.parametrize("first", [0, *(pytest.param(n, marks=long) for n in range(25, 200, 25))])
def test_engines_and_oracle_agree_with_one_environment_player(first):
    for seed in range(first, first + 25):
        plain = progress_game(seed)
        found = verdicts(plain, ["bounded", "exact"])
        assert agree(found), (seed, found)
        assert plain.fair or found["exact"] != "unknown", (seed, found)


@long
def test_engines_and_oracle_agree_with_two_environment_players():
    tally = Counter()
    for seed in range(40):
        found = verdicts(progress_game(seed, 2), ["exact", "unfolding", "symbolic"])
        assert agree(found), (seed, found)
        tally[found["unfolding"]] += 1
    assert min(tally["realizable"], tally["unrealizable"]) >= 10


@long
def test_full_knowledge_refutes_only_lost_games():
    refuted = 0
    for seed in range(100, 150):
        plain = progress_game(seed, 1 + seed % 2)
        if result := refuted_with_full_information(game := parse(plain.apt()), 20_000):
            audit(game, result)
            assert decide(plain) is not True, seed
            refuted += 1
    assert refuted >= 10


@pytest.mark.parametrize(("free", "verdict"), [(0, "unrealizable"), (1, "realizable")])
def test_mirror_images_respect_the_objective(monkeypatch, free, verdict):
    """Six branches look alike in the net. The player owes for ever on all but the free ones."""
    flows = ";".join(f"go{i}: s e -> b{i} e; spin{i}: b{i} e -> b{i} e" for i in range(6))
    game = game_of(flows, "s e", "e", pending=" ".join(f"b{i}" for i in range(free, 6)))
    calls = Counter()
    for threshold in (1, float("inf")):
        monkeypatch.setattr(losses, "CUBES_BEFORE_SYMMETRY", threshold)
        for seed in range(6):
            task = Task(scrambled(game, seed))
            assert run_engine("exact", task).verdict == verdict
            calls[threshold] += task.reporter.solver_calls
    assert calls[1] < calls[float("inf")]


ROWS = known_games(CORPUS / "objectives") + known_games(CORPUS / "duties")


@needs_corpus
@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["file"])
@long
def test_corpus(row):
    game = petrisynth.load(row["path"])
    decidable = row["environments"] == "one" and not game.objective.fair
    result = run_engine("exact" if decidable else "unfolding", Task(game))
    audit(game, result)
    assert result.verdict == row["verdict"]
