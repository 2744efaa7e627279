"""A win that is due to a slip in the model is called so, and a sound model is left in peace."""

import json

import pytest

import petrisynth
from petrisynth.analysis.modelling import doubts_about_win
from support import CORPUS, INSTANCES, game_of, known_games, needs_corpus, records, run, sketch

FORGOTTEN = sketch("t: e s -> x", "s", env="e", bad="x")
CHAIN = ";".join(f"c{n}: p{n} -> p{n + 1}" for n in range(200))


@pytest.mark.parametrize(
    ("flows", "initial", "roles", "sign"),
    [
        ("t: e s -> x", "s", {"bad": "x"}, "no token ever gets to 'e'"),
        ("t: e s -> x", "", {"bad": "x"}, "the initial marking is empty"),
        ("t: e -> x; u: f -> y", "e", {"bad": "x y"}, "no play reaches the bad 'y'"),
        ("l: e -> a; r: e -> b; t: a b -> x", "e", {"bad": "x"}, "no play reaches the bad 'x'"),
        ("t: e s s s -> x", "e s s", {"bad": "x"}, "no play reaches the bad 'x'"),
        (f"{CHAIN}; t: e p200 -> x", "e", {"bad": "x"}, "no token ever gets to 'p0'"),
        ("t: e -> x; u: a -> b; v: b -> a", "e", {"bad": "x"}, "gets to 'a' and 'b'"),
        ("l: e -> a; r: e -> b", "e", {"bad_markings": ["a b"]}, "no play covers a bad marking"),
        ("t: e a -> b; u: s -> s", "e s", {"pending": "a"}, "the objective's 'a'"),
        ("t: e -> a", "e", {"condition": "E_REACHABILITY", "goal": "e"}, "marked from the start"),
        ("t: e -> a", "e", {}, "no bad place"),
        ("t: s -> x; u: s -> a", "s", {"bad": "x", "env": ""}, "the system plays alone"),
    ],
    ids=range(12),
)
def test_slips_are_seen(flows, initial, roles, sign):
    game = game_of(flows, initial, **{"env": "e", **roles})
    assert sign in "\n".join(doubts_about_win(game))


@pytest.mark.parametrize(
    ("flows", "initial", "roles"),
    [
        (f"{CHAIN}; t: e p200 -> x", "e p0", {"env": "e", "bad": "x"}),
        ("t: e s s s -> x", "e s s s", {"env": "e", "bad": "x"}),
        ("t: e s -> x; reset: unused -> s", "e s", {"env": "e", "bad": "x"}),
        ("l: e -> a; r: e -> b", "e s", {"env": "e", "bad_markings": ["a b", "a s"]}),
        ("t: a -> b; u: b -> a", "a", {"pending": "a"}),
    ],
    ids=range(5),
)
def test_a_sound_model_gets_no_warning(flows, initial, roles):
    assert doubts_about_win(game_of(flows, initial, **roles)) == []


@pytest.mark.parametrize(
    "folder",
    [INSTANCES, *(pytest.param(CORPUS / f, marks=needs_corpus) for f in ("protocols", "reactive"))],
    ids=lambda folder: folder.name,
)
def test_known_models_get_no_warning(folder):
    won = [row["path"] for row in known_games(folder) if row["verdict"] != "unrealizable"]
    games = {path.name: petrisynth.load(path) for path in won}
    assert games
    assert [name for name, game in games.items() if game.warnings or doubts_about_win(game)] == []


def test_the_warning_reaches_every_output(tmp_path):
    (tmp_path / "a.apt").write_text(FORGOTTEN)
    sign = "no play reaches the bad 'x'"
    done = run("solve", "a.apt", "--report", "r.html", "--csv", "t.csv", cwd=tmp_path)
    assert (done.returncode, done.stdout.split()[0]) == (0, "REALIZABLE")
    assert f"warning: a.apt: {sign}\n" in done.stderr
    [record] = records(run("solve", "a.apt", "--json", cwd=tmp_path))
    assert [f"warning: {text}" for text in record["warnings"]] == done.stderr.splitlines()
    assert f"1 place; warning: {sign}" in run("solve", tmp_path).stdout
    for name in "r.html", "t.csv":
        assert "no play reaches the bad" in (tmp_path / name).read_text()
    result = petrisynth.solve(petrisynth.loads(FORGOTTEN))
    assert result.warnings[0] == sign
    assert sign in str(result)


def test_a_win_that_an_earlier_release_recorded_is_examined_too(tmp_path):
    (tmp_path / "a.apt").write_text(FORGOTTEN)
    command = "solve", "a.apt", "--json", "--results", "r.jsonl"
    [first] = records(run(*command, cwd=tmp_path))
    line = json.loads((tmp_path / "r.jsonl").read_text())
    del line["warnings"], line["examined"]
    (tmp_path / "r.jsonl").write_text(json.dumps(line) + "\n")
    assert records(run(*command, cwd=tmp_path)) == [first | {"resumed": True}]


def test_the_json_has_the_warnings_about_controllers(tmp_path):
    (tmp_path / "a.apt").write_text(
        '.places a[player="P"] b[player="P"] c[player="P"] e[env] x[bad] .transitions t u'
        " .flows t: {a, e} -> {x} u: {a} -> {b, c} .initial_marking {a, e}"
    )
    done = run("solve", "a.apt", "--json", "--controllers", "c", cwd=tmp_path)
    assert "cannot be one automaton" in done.stderr
    assert [f"warning: {text}" for text in records(done)[0]["warnings"]] == done.stderr.splitlines()
