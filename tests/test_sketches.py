"""Sketches: what they allow, what a loss under one means, and their mistakes."""

import re
from collections import Counter
from dataclasses import replace
from random import Random

import pytest

import petrisynth
from bridge import plain_game, plain_strategy
from petrisynth import InputError
from petrisynth.model.objective import Goal, Objective
from petrisynth.sketches.automaton import SketchAutomaton
from petrisynth.sketches.syntax import parse_sketch
from reference import judge
from support import CORPUS, game_of, long, longest, member, needs_corpus, records, run


def door():
    game = petrisynth.Builder("door")
    plc, leaf = game.system("Plc"), game.environment("Door", "shut opening open")
    guest = game.environment("Guest", "out in")
    game.meet("open", plc, leaf.shut >> leaf.opening)
    game.move("opened", leaf.opening >> leaf.open)
    game.meet("is_open", plc, leaf.open)
    game.meet("shut", plc, leaf.open >> leaf.shut)
    game.meet("admit", plc, guest.out >> guest["in"])
    game.meet("dismiss", plc, guest["in"] >> guest.out)
    game.always(guest["in"], leaf.open)
    game.duty(guest.out)
    game.duty(guest["in"])
    return game.build()


def solved(sketch, game=None, **options):
    game = game or door()
    result, plain = petrisynth.solve(game, sketch=sketch, timeout=60, **options), plain_game(game)
    assert result.verdict != "unrealizable" and not result.minimal
    if result.strategy:
        assert judge.violations(plain, plain_strategy(result.strategy)) == set()
    for play in result.plays:
        assert judge.play_shows(plain, play.transitions, play.violation, play.loop), play
    assert "@sketch" not in str(result)
    return result


def program(result):
    return re.findall(r"(?:do|wait for) +(\w+)", str(result))


def test_holes_are_filled_and_the_rest_is_kept():
    result = solved("Plc: (open ? admit ? shut)*", minimize=True)
    assert program(result) == ["open", "is_open", "admit", "dismiss", "shut"]


def test_a_whole_sketch_is_verified_as_it_stands():
    result = solved("Plc: (open, is_open, is_open, admit; dismiss shut)*  # looks twice")
    assert program(result).count("is_open") == 2


@pytest.mark.parametrize(
    ("sketch", "violation"),
    [
        ("Plc: (open admit dismiss shut)*", "bad-marking"),
        ("Plc: open is_open (admit dismiss | is_open)*", "nondeterminism"),
        ("Plc: open is_open admit", "deadlock"),
        ("Plc: (open shut)*", "no-progress"),
        ("Plc: admit ...", "bad-marking"),
        ("Plc: open ? ?", "deadlock"),
        ("Plc: [open shut is_*]*", "no-progress"),
    ],
)
def test_a_loss_under_a_sketch_is_no_loss_of_the_game(sketch, violation):
    result = solved(sketch)
    assert result.verdict == "unknown" and "lost under the sketch" in result.reason
    assert violation in {play.violation for play in result.plays}


def test_to_stop_where_the_sketch_ends_is_still_a_deadlock():
    game = game_of("a: s -> t; b: t -> u", "s")
    assert solved("s: [a]", game).plays[0].violation == "deadlock"
    assert solved("s: [a] ?", game).verdict == "realizable"


def test_a_fair_meeting_stays_fair_and_a_stock_gets_lanes():
    flows = "spin: e -> e; serve: e s w -> e s"
    game = game_of(flows, "e s w", "e w", pending="w", fair="serve")
    assert solved("s: serve ...", game).verdict == solved("s: serve", game).verdict == "realizable"
    stock = game_of("make: s -> t w w; take: t w w -> u", "s", "w", pending="w")
    assert solved("s: make take", stock).verdict == "realizable"


def test_the_automaton_accepts_what_a_regular_expression_does():
    # A last action tells the words of the expression from their prefixes.
    game, tally = game_of("a: s -> s; b: s -> s; c: s -> s; z: s -> t", "s"), Counter()

    def expression(random, depth):
        if not depth:
            return random.choice([("a", "a"), ("b", "b"), ("[a b c]", "."), ("[a c]", "[ac]")])
        (x, p), (y, q) = expression(random, depth - 1), expression(random, random.randrange(depth))
        both, either = (f"{x} {y}", p + q), (f"({x} | {y})", f"({p}|{q})")
        return random.choice([both, both, either, (f"({x})*", f"({p})*"), (f"({x} |)", f"({p}|)")])

    for random in map(Random, range(100)):
        text, pattern = expression(random, 3)
        automaton = SketchAutomaton(game, *parse_sketch(f"s: {text} z", "").controllers[0])
        for word in ("".join(random.choices("abc", k=random.randrange(4))) for _ in range(20)):
            state = 0
            for letter in word + "z":
                state = automaton.moves.get((state, game.transitions.index(letter)), -1)
            tally[accepted := state != -1] += 1
            assert accepted == bool(re.fullmatch(pattern, word)), (text, word)
    assert min(tally.values()) > 200


MISTAKES = {
    "": "<sketch>: a sketch starts with a controller's name and a colon",
    "open shut": "1:1: a sketch starts with",
    "Plc: (open\n  shut": r"1:6: this '\(' is never closed",
    "Plc: open)": r"1:10: this '\)' closes nothing",
    "Plc: open **": r"1:12: '\*' cannot stand here",
    "Plc: []": "cannot stand here",
    "Plc: " + "(" * 5000: "cannot stand here",
    "Plc: open\n  is_opn": "2:3: 'Plc' has no action 'is_opn'; did you mean 'is_open'",
    "Plc: [xyz*]": "has no action 'xyz.'; choose from 'open', ",
    "Plc: open? shut": "1:10: `a .` is an action and a hole",
    "Plc: (open shut)+": "for once or more",
    __file__: "the text of a sketch, not a path",
    "Plx: open": "'Plx' is no controller; did you mean 'Plc'",
    "Door: opened": "'Door' plays for the environment",
    "Plc: open Plc: shut": "1:11: 'Plc' has a sketch already",
    "Plc: ... open" + " ?" * 12: "has over 2,000 states",
}


@pytest.mark.parametrize("sketch", MISTAKES, ids=range(len(MISTAKES)))
def test_a_mistake_is_named_with_its_position(sketch):
    with pytest.raises(InputError, match=MISTAKES[sketch]):
        petrisynth.solve(door(), sketch=sketch)


def test_what_cannot_be_sketched():
    with pytest.raises(InputError, match="is in no state for 'b' at this point"):
        petrisynth.solve(game := game_of("a: s -> t; b: t -> s", "s"), sketch="s: a b b")
    with pytest.raises(InputError, match="is not one token"):
        petrisynth.solve(game_of("a: s -> t", "s s"), sketch="s: a")
    with pytest.raises(InputError, match="only safety and duties"):
        objective = Objective(Goal.E_BUCHI, frozenset([0]))
        petrisynth.solve(replace(game, objective=objective), sketch="s: a")


def test_from_the_command_line(tmp_path):
    petrisynth.save(door(), tmp_path / "door.apt")
    (tmp_path / "bad").write_text("Plc: admit ...", encoding="utf-16")
    (tmp_path / "good").write_text("Plc: open ...")

    def solve(*flags):
        return run("solve", "door.apt", "--json", "--results", "r.jsonl", *flags, cwd=tmp_path)

    assert solve("--sketch", "good", "--strategy", "s.apt").returncode == 0
    assert run("check", "door.apt", "s.apt", cwd=tmp_path).stdout == "WINNING\n"
    lost = solve("--sketch", "bad", "--report", "why.html")
    assert (lost.returncode, records(lost)[0]["plays"][0]["transitions"]) == (3, ["admit"])
    assert "under the sketch" in (tmp_path / "why.html").read_text()
    assert solve("--sketch", "good", "--csv", "good").returncode == 2
    assert (tmp_path / "good").read_text() == "Plc: open ..."


def test_a_sketch_of_one_of_several_controllers():
    game = replace(member("shop-2"), owners={})
    place = next(p for p in game.initial_marking if p not in game.environment_places)
    assert solved(f"{place}: ? ? ...", game).verdict == "realizable"


CONSENSUS = """
    Node0: read0_0 (talk0_1 | suspect0_1) (talk0_2 | suspect0_2) {0} decide0_0
         | read0_1 (talk0_1 | suspect0_1) (talk0_2 | suspect0_2) {0} decide0_1
    Node1: [read*] (talk0_1 | suspect1_0) (talk1_2 | suspect1_2) {1} [decide*]
    Node2: [read*] (talk0_2 | suspect2_0) (talk1_2 | suspect2_1) [decide*]"""
FOURTH = "\nNode3: [read*] (talk0_3 | suspect3_0) (talk1_3 | suspect3_1) [decide*]"


@needs_corpus
@pytest.mark.parametrize("nodes", [pytest.param(3, marks=long), pytest.param(4, marks=longest)])
def test_the_order_of_calls_brings_consensus_within_reach(nodes):
    calls = [f"(talk{i}_3 | suspect{i}_3)" if nodes == 4 else "" for i in range(2)]
    sketch = CONSENSUS.format(*calls) + (FOURTH if nodes == 4 else "")
    path = CORPUS / "reactive" / f"consensus-{nodes}.apt"
    result = petrisynth.solve(path, sketch=sketch, timeout=100)
    assert petrisynth.check(path, result.strategy).winning
