"""SPIN judges the exported models, and must agree with the reference judge."""

import re
import shutil
import subprocess
import warnings
from dataclasses import replace
from itertools import chain, islice
from random import Random

import pytest

import petrisynth
from bridge import parse, plain_game, plain_strategy, product_strategy
from petrisynth.exports.as_promela import format_promela
from petrisynth.model.strategy import permissive
from reference import judge
from reference.mutants import MARKINGS, mutants
from reference.plain import PlainStrategy
from reference.random_games import random_game
from specimens import each_won_game, strategy_of
from support import INSTANCES, example, game_of, long, longest, oddly_named, run

pytestmark = pytest.mark.skipif(
    not (shutil.which("spin") and shutil.which("gcc")), reason="SPIN or gcc is not installed"
)

QUICKLY = "-O0", "-w18"
WAYS = {"bad-place", "bad-marking"}, {"nondeterminism"}, {"deadlock"}


def spin(model, *flags):
    """The rule that SPIN finds violated, or None after a complete search."""
    done = subprocess.run(
        ["spin", "-search", *flags, model.name], cwd=model.parent, capture_output=True, text=True
    )
    said = done.stdout + done.stderr
    if "errors: 0" in said:
        assert "too small" not in said and "not completed" not in said
        return None
    assert "errors: 1" in said, said
    found = re.search(r"assertion violated +!\(*(\w+)|pan:1: (acceptance cycle)", said)
    return (found[1] or found[2]).replace("_", "-")


def verdict(strategy, folder, flags=QUICKLY):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        petrisynth.export(strategy, folder / "model.pml")
    return spin(folder / "model.pml", *flags)


def faults(game, strategy):
    """Only the nearest markings are looked at, since a mutant may be unbounded."""
    return set().union(*islice(judge.faults(game, strategy), MARKINGS))


def losers(strategy):
    """For each way to lose, a mutant with as few other faults as can be found."""
    game, found = plain_game(strategy.game), {}
    reckless = plain_strategy(permissive(strategy.game))
    possible = faults(game, reckless) | {"deadlock"}
    ways = [rules for rules in WAYS if rules & possible]
    for mutant in chain(islice(mutants(game, plain_strategy(strategy)), 40), [reckless]):
        kinds = faults(game, mutant)
        for way, rules in enumerate(ways):
            if kinds & rules and (way not in found or len(kinds) < len(found[way][1])):
                found[way] = product_strategy(strategy.game, mutant), kinds
        if sum(len(kinds) == 1 for _, kinds in found.values()) == len(ways):
            break
    assert len(found) == len(ways) >= 2
    return found.values()


@each_won_game
def test_spin_accepts_the_strategy_and_rejects_its_mutants(path, tmp_path):
    assert verdict(strategy_of(path), tmp_path) is None
    for mutant, kinds in losers(strategy_of(path)):
        assert verdict(mutant, tmp_path) in kinds


@pytest.mark.parametrize("environments", [1, 2])
@long
def test_spin_agrees_with_the_reference_on_games_cut_at_random(environments, tmp_path, games=8):
    seen = set()
    for seed in range(games):
        plain, dice = random_game(seed, environments), Random(seed)
        kept = {t: (t, *arcs) for t, arcs in plain.transitions.items() if dice.random() < 0.8}
        cut = PlainStrategy({place: place for place in plain.places}, kept, plain.initial)
        kinds = faults(plain, cut)
        found = verdict(product_strategy(parse(plain.apt()), cut), tmp_path)
        assert found in (kinds or {None}), seed
        seen.add(found)
    assert len(seen) >= 2


@pytest.mark.parametrize(
    ("flows", "initial", "env", "found"),
    [
        ("t: s e -> e", "s s e", "e", None),
        ("t: s e -> s", "s e e", "e", "nondeterminism"),
        ("t: s s ->", "s s s", "", "nondeterminism"),
        ("t: e e -> f", "e e e", "e f", None),
        ("more: e -> e f; boom: f f f -> bad", "e", "e f", "bad-place"),
    ],
)
@long
def test_like_tokens_are_counted(flows, initial, env, found, tmp_path):
    assert verdict(permissive(game_of(flows, initial, env, bad="bad")), tmp_path) == found


@long
def test_a_missing_copy_of_a_weighted_transition_is_found(tmp_path):
    game = game_of("t: e e ->", "e e e", "e")
    pairs = {a + b: ("t", (a, b), ()) for a, b in ("xy", "xz", "yz")}
    for count, found in (3, None), (2, "unjustified-refusal"):
        net = PlainStrategy(dict.fromkeys("xyz", "e"), dict(islice(pairs.items(), count)), "xyz")
        assert verdict(product_strategy(game, net), tmp_path) == found


@long
def test_the_defaults_of_spin_do_not_cut_the_search_short(tmp_path):
    """More places than its state vector holds, and plays longer than its stack."""
    spare = " ".join(f"p{i}" for i in range(520))
    game = game_of("t: fuel e -> e spent", "e" + " fuel" * 11_000, f"e fuel spent {spare}")
    (tmp_path / "model.pml").write_text(format_promela(permissive(game)))
    assert spin(tmp_path / "model.pml", "-O0") is None
    doomed = replace(game, bad_markings=((game.net.place_index["spent"],) * 10_900,))
    (tmp_path / "model.pml").write_text(format_promela(permissive(doomed)))
    assert spin(tmp_path / "model.pml", "-O0") == "bad-marking"


def test_names_stay_text(tmp_path):
    game = game_of("do: od timeout -> int now; printf: now -> linux", "od timeout", "od int")
    assert verdict(petrisynth.solve(game).strategy, tmp_path, flags=()) is None
    odd = oddly_named("t: e s -> e2 s2; u: s2 -> s3; v: s3 -> bad")
    hostile = replace(odd, name="*/ %s \\\n#error ??/", owners={0: "init", 1: "*/"})
    assert verdict(permissive(hostile), tmp_path) == "bad-place"


@long
def test_a_user_can_add_a_property(tmp_path):
    claim = "ltl served { [] (at_Client1_waiting -> <> at_Client1_holding) }"
    found = []
    for duties in True, False:
        petrisynth.export(
            petrisynth.solve(example("arbiter")(3, duties)).strategy, tmp_path / "a.pml"
        )
        model = (tmp_path / "a.pml").read_text()
        for client in range(3):
            (tmp_path / "b.pml").write_text(model + claim.replace("1", str(client)) + "\n")
            found.append(spin(tmp_path / "b.pml", "-O0", "-a", "-f", "-DNFAIR=3"))
    assert found[:3] == [None] * 3
    assert "acceptance cycle" in found[3:]


def test_the_command_warns_of_a_loser_and_the_trail_shows_the_play(tmp_path):
    game = INSTANCES / "coin.apt"
    done = run("export", game, game, "-o", tmp_path / "coin.pml")
    assert done.returncode == 0
    assert "warning" in done.stderr and "loses (nondeterminism)" in done.stderr
    assert spin(tmp_path / "coin.pml", *QUICKLY) == "nondeterminism"
    trail = subprocess.run(["spin", "-t", "coin.pml"], cwd=tmp_path, capture_output=True, text=True)
    assert set(trail.stdout.split()) & set(petrisynth.load(game).transitions)


def translated(game, folder):
    """What SPIN says while it writes its verifier. To compile that would take minutes."""
    (folder / "large.pml").write_text(format_promela(permissive(game)))
    done = subprocess.run(["spin", "-a", "large.pml"], cwd=folder, capture_output=True, text=True)
    return done.returncode, done.stdout + done.stderr


@long
def test_a_transition_with_very_many_outputs_is_one_step(tmp_path):
    places = [f"p{k}" for k in range(1_100)]
    for bad, violation in (["s p1099"], None), (["p0 p1099"], "bad-marking"):
        game = game_of(f"fork: s -> {' '.join(places)}", "s", bad_markings=bad)
        (tmp_path / "wide.pml").write_text(format_promela(permissive(game)))
        assert spin(tmp_path / "wide.pml", *QUICKLY) == violation


@longest
def test_a_judge_may_have_very_many_options(tmp_path):
    bad = [f"p{a} p{b}" for a in range(201) for b in range(a)]
    game = game_of("go: s -> p0 p200", "s", " ".join(f"p{k}" for k in range(201)), bad_markings=bad)
    assert len(bad) > 20_000 and translated(game, tmp_path) == (0, "")
