"""What is said about a result. `differential.audit` checks it on every random game too."""

import re
from dataclasses import replace

import pytest

import petrisynth
from bridge import plain_game, plain_strategy
from differential import audit_words
from petrisynth.engines.registry import run_engine
from petrisynth.engines.task import Task
from petrisynth.families.registry import find_family
from petrisynth.model.game import Captions
from petrisynth.views.decisions import decisions
from petrisynth.views.records import result_record
from petrisynth.views.words import evidence
from reference import claims
from support import INSTANCES, game_of, member, records, run


@pytest.mark.parametrize("engine", ["unfolding", "symbolic"])
@pytest.mark.parametrize("name", ["generals-1", "commit-2-1"])
@pytest.mark.parametrize("seed", range(3))
def test_a_missing_message_is_a_confusion_in_the_first_two_plays(name, engine, seed):
    result = run_engine(engine, Task(game := member(name, seed)))
    audit_words(game, result)
    assert result.confusion.plays == (1, 2)
    assert None not in result.confusion.unseen
    assert len(result.plays) <= 3
    assert {play.violation for play in result.plays} == {"bad-marking"}


def test_the_audit_notices_a_false_claim():
    result = run_engine("symbolic", Task(game := member("generals-1")))
    true = result.confusion
    for wrong in (
        replace(true, seen=true.seen[1:]),
        replace(true, unseen=(true.unseen[0], true.seen[-1])),
        replace(true, unseen=(true.unseen[0], None)),
        replace(true, moves=true.moves[::-1]),
    ):
        record = result_record("", replace(result, confusion=wrong))
        assert not claims.confusion_holds(plain_game(game), record["plays"], record["confusion"])
    with pytest.raises(AssertionError):
        audit_words(game, replace(result, explanation=result.explanation + " All is well."))


def test_a_lost_race_comes_first_and_says_how_to_repair_it():
    (record,) = records(run("solve", INSTANCES / "hidden-race.apt", "--json"))
    assert record["plays"][0]["violation"] == "nondeterminism"
    assert "polling" in record["explanation"]
    assert "confusion" not in record


def test_a_system_that_need_not_stop_is_shown_to_go_on():
    result = run_engine("bounded", Task(game := member("CM-3-3")))
    audit_words(game, result)
    assert "deadlock" not in {play.violation for play in result.plays}


def test_a_participant_commits_on_all_votes_and_the_calls_keep_their_order():
    game = find_family("commit").game([2])
    result = run_engine("symbolic", Task(game))
    audit_words(game, result)
    rows, states = decisions(result.strategy)
    commits = [condition for _, condition, allows in rows if allows.startswith("commit")]
    assert [condition.count("yes") for condition in commits] == [2, 2]
    assert not any("vote" in condition for _, condition, allows in rows if "call" in allows)
    assert not states


def test_the_audit_notices_a_rule_that_is_not_sufficient():
    game = petrisynth.load(INSTANCES / "coin.apt")
    strategy = run_engine("bounded", Task(game)).strategy
    (place, condition, allows), (_, _, other) = decisions(strategy)[0]
    plain = plain_game(game), plain_strategy(strategy)
    rows = [(place, condition, allows), (place, "otherwise", other)]
    assert claims.table_is_strategy(*plain, rows, 100)
    assert not claims.table_is_strategy(*plain, [(place, "always", allows)], 100)


def test_states_that_a_rule_names_come_with_their_moves():
    result = run_engine("planning", Task(game := member("channel-2")))
    audit_words(game, result)
    rows, moves = decisions(result.strategy)
    named = {
        state
        for _, condition, _ in rows
        for state in condition.split()[3::2]
        if "is in" in condition
    }
    assert named
    assert named <= {state for _, _, reached in moves for state in reached.split(", ")}


def test_words_use_names_and_data_keeps_ids():
    flows = "t0: e -> l; t1: e -> r; t2: s -> a; t3: s -> b"
    game = game_of(flows, "e s", "e l r", bad_markings=["l a", "r b"])
    names = Captions({game.net.place_index["s"]: "the cook"}, {0: "rain", 1: "rain", 2: "grill"})
    game = replace(game, captions=names)
    result = petrisynth.solve(game, engine="bounded")
    text = " ".join(" ".join(evidence(result_record("", result), result)).split())
    assert all(f"'{name}'" in text for name in ("the cook", "rain (t0)", "rain (t1)", "grill"))
    assert "t2" not in text + result._repr_html_()
    assert (result.confusion.place, set(result.confusion.moves)) == ("s", {"t2", "t3"})


def test_every_output_for_people_has_the_names_of_a_file(tmp_path):
    (game := tmp_path / "g.apt").write_text(
        '.places n1[name="at home"] n2[name="outside"] n3[name="soaked", bad] '
        '.transitions n4[name="leave"] n5[name="linger"] n6[name="fly"] '
        ".flows n4: {n1} -> {n2} n5: {n1} -> {n3} n6: {n3, n2} -> {n1} .initial_marking {n1}"
    )
    solved = run("solve", game, "--controllers", tmp_path / "c", "--report", tmp_path / "r.html")
    assert re.search(r"at home +always +leave", solved.stdout)
    assert re.search(r"at home +leave +outside", solved.stdout)
    assert "never enabled: 'fly'" in run("info", game).stdout
    assert not re.search(r"[>\"]n[24][<\"]", (tmp_path / "r.html").read_text())
    petrisynth.save(loaded := petrisynth.load(game), tmp_path / "again.pnml")
    assert petrisynth.load(tmp_path / "again.pnml").place_names == loaded.place_names
    assert "n4" in (petrisynth.solve(loaded).strategy.transitions)
