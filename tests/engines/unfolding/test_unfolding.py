import pytest

import petrisynth
from differential import audit
from petrisynth.running import race
from support import INSTANCES, game_of, pigeonhole, records, run

# The environment asks for as many tokens as it likes, which no finite safe net can hold.
ENDLESS_HEAP = game_of("more: e -> e heap", "e", env="e")


def test_auto_turns_to_it_where_the_others_are_not_complete():
    (record,) = records(run("solve", INSTANCES / "two-sensors.apt", "--json"))
    assert (record["verdict"], record["bound"]) == ("realizable", 2)
    assert record["engine"] in ("unfolding", "symbolic")
    late = game_of("a: s -> e f; x: e -> ; y: f -> ", "s", env="e f")
    assert petrisynth.solve(late).engine in ("unfolding", "symbolic")


def test_a_bound_says_exactly_what_it_ruled_out():
    game = petrisynth.load(INSTANCES / "two-sensors.apt")
    result = petrisynth.solve(game, engine="unfolding", max_bound=1)
    assert (result.verdict, result.bound) == ("unknown", 1)
    assert result.reason == "no strategy with at most 1 copy of each place"


def test_it_ends_by_default_on_a_game_without_a_finite_strategy():
    result = petrisynth.solve(ENDLESS_HEAP)
    assert result.verdict == "unknown"
    assert "no strategy with at most 13 copies of each place" in result.reason
    assert "a candidate's net is unbounded: tokens pile up on 'heap'" in result.reason


def test_the_default_time_limit(monkeypatch, tmp_path):
    monkeypatch.setattr(race, "DEFAULT_TIMEOUT", 1.0)
    (tmp_path / "hard.apt").write_text(pigeonhole(22))
    result = petrisynth.solve(petrisynth.load(tmp_path / "hard.apt"), engine="unfolding")
    assert result.reason.startswith("timeout after 1 s, the default")


@pytest.mark.parametrize("solver", ["cadical", "z3"])
def test_an_unbounded_game_is_refuted_by_finitely_many_plays(solver):
    game = game_of("more: e -> e p", "e", env="e", bad_markings=["p p p p"])
    result = petrisynth.solve(game, engine="unfolding", solver=solver)
    assert [play.transitions for play in result.plays] == [("more",) * 4]


def test_it_names_the_player_who_cannot_know():
    game = petrisynth.load(INSTANCES / "alarm-no-communication.apt")
    result = petrisynth.solve(game, engine="unfolding")
    audit(game, result)
    assert "cannot learn whether the environment plays" in result.explanation
