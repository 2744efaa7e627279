"""Games with known verdicts: ours, and the corpus where it is present."""

import pytest

import petrisynth
from differential import audit
from petrisynth.engines.registry import run_engine
from petrisynth.engines.task import Task
from support import CORPUS, INSTANCES, known_games, long, needs_corpus

SMALL = known_games(CORPUS / "small")
EXAMPLES = known_games(CORPUS / "examples")


def name(row):
    return row["file"]


def decided(row, engine, solver="cadical"):
    game = petrisynth.load(row["path"])
    result = run_engine(engine, Task(game, solver))
    audit(game, result)
    return result.verdict


@pytest.mark.parametrize("solver", ["cadical", pytest.param("z3", marks=long)])
@pytest.mark.parametrize("engine", ["bounded", "exact", "unfolding", "symbolic"])
@pytest.mark.parametrize("row", known_games(INSTANCES), ids=name)
def test_instances(row, engine, solver):
    in_class = row["class"] == "decidable" or engine in ("unfolding", "symbolic")
    assert decided(row, engine, solver) in {
        row["verdict"],
        row["verdict"] if in_class else "unknown",
    }


def test_every_instance_is_listed_and_states_its_verdict():
    rows = known_games(INSTANCES)
    assert {row["path"] for row in rows} == set(INSTANCES.glob("*.apt"))
    for row in rows:
        assert f"// Verdict: {row['verdict']}" in row["path"].read_text()


@needs_corpus
@pytest.mark.parametrize("engine", ["bounded", "exact"])
@pytest.mark.parametrize("row", [r for r in SMALL + EXAMPLES if r["verdict"] != "open"], ids=name)
@long
def test_corpus(row, engine):
    acceptable = {row["verdict"]} | ({"unknown"} if row["environments"] == "many" else set())
    assert decided(row, engine) in acceptable


@needs_corpus
@pytest.mark.parametrize(
    "row", [r for r in SMALL + EXAMPLES if r["environments"] == "many"], ids=name
)
@long
def test_corpus_with_several_environment_players(row):
    game = petrisynth.load(row["path"])
    result = petrisynth.solve(game)
    audit(game, result)
    assert result.verdict == row["verdict"].replace("open", "realizable")


@needs_corpus
@pytest.mark.parametrize("row", [r for r in SMALL if r["environments"] == "one"], ids=name)
@long
def test_small_corpus_with_z3(row):
    assert decided(row, "bounded", "z3") == row["verdict"]
