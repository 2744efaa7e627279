"""The tables, run by a reader that knows only docs/exports.md."""

import json
from random import Random

import jsonschema
import pytest

import petrisynth
from petrisynth.running.submissions import judged
from specimens import assert_is_play, each_won_game, strategy_of
from support import ROOT, oddly_named

SCHEMA = json.loads((ROOT / "docs" / "controllers.schema.json").read_text())
STORED = ROOT / "tests" / "stored"


def play(tables, seed, steps):
    dice, players = Random(seed), {player["name"]: player for player in tables["players"]}
    states = {name: player["initial"] for name, player in players.items()}

    def rows(name, meeting):
        key = states[name], meeting["id"]
        return [row for row in players[name]["moves"] if (row["source"], row["meeting"]) == key]

    for _ in range(steps):
        ready = [m for m in tables["meetings"] if all(rows(name, m) for name in m["party"])]
        if not ready:
            return
        meeting = dice.choice(ready)
        said = {name: rows(name, meeting)[0]["says"] for name in meeting["party"]}
        for name in meeting["party"] + meeting["wakes"]:
            fitting = [row for row in rows(name, meeting) if row["hears"].items() <= said.items()]
            assert len(fitting) == 1 or (not fitting and name in meeting["wakes"])
            states[name] = fitting[0]["target"] if fitting else states[name]
        yield meeting["action"]


def assert_runs(strategy, text):
    tables = json.loads(text)
    jsonschema.validate(tables, SCHEMA)
    for seed in range(20):
        assert_is_play(strategy, list(play(tables, seed, 40)), 40)


@each_won_game
def test_the_tables_play_as_the_strategy_does(path, tmp_path):
    petrisynth.export(strategy_of(path), tmp_path / "tables.json")
    assert_runs(strategy_of(path), (tmp_path / "tables.json").read_text())


@pytest.mark.parametrize("name", ["relay", "print-queue"])
def test_stored_tables_fit_the_schema_and_still_run(name):
    strategy, _ = judged(petrisynth.load(STORED / f"{name}.apt"), STORED / f"{name}.strategy.apt")
    assert_runs(strategy, (STORED / f"{name}.controllers.json").read_text())


def test_names_stay_text(tmp_path):
    strategy = petrisynth.solve(oddly_named("t: e s -> e2 s2; u: s2 -> s3")).strategy
    petrisynth.export(strategy, tmp_path / "tables.json")
    assert_runs(strategy, (tmp_path / "tables.json").read_text())
