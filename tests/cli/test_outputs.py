"""No output replaces a file of another kind."""

import os
import shutil
import warnings

import pytest

import petrisynth
from petrisynth import InputError
from petrisynth.formats import kinds
from petrisynth.formats.replacing import refuse_replacing
from support import INSTANCES, ROOT, run

GAME = INSTANCES / "relay.apt"
STORED = ROOT / "tests" / "stored"
STRATEGY = STORED / "relay.strategy.apt"
RESULTS = '{"schema": 1, "file": "a.apt", "verdict": "error", "sha256": null, "options": {}}\n'
COMMANDS = {
    "t.csv": ["solve", GAME, "--csv"],
    "r.html": ["solve", GAME, "--report"],
    "s.apt": ["solve", GAME, "--strategy"],
    "r.jsonl": ["solve", GAME, "--results"],
    "d.svg": ["draw", GAME, "-o"],
    "d.tex": ["draw", GAME, "-o"],
    "d.dot": ["draw", GAME, "-o"],
    "g.dot": ["graph", GAME, "-o"],
    "e.cnf": ["encode", GAME, "--bound", 1, "-o"],
    "e.smt2": ["encode", GAME, "--bound", 1, "-o"],
    "e.py": ["export", STORED / "relay.apt", STRATEGY, "-o"],
    "e.pml": ["export", STORED / "relay.apt", STRATEGY, "-o"],
    "e.json": ["export", STORED / "relay.apt", STRATEGY, "-o"],
    "c.pnml": ["convert", GAME],
    "g.apt": ["generate", "CM", 2, 1, "-o"],
}


@pytest.mark.parametrize("name", COMMANDS)
def test_each_command_replaces_its_own_kind_and_no_other(name, tmp_path):
    path = tmp_path / name
    other = RESULTS if name in ("c.pnml", "g.apt") else GAME.read_text()
    path.write_text(other)
    done = run(*COMMANDS[name], path)
    assert (done.returncode, done.stdout, path.read_text()) == (2, "", other)
    assert name in done.stderr
    path.write_text("")
    for _ in range(2):
        assert run(*COMMANDS[name], path).returncode == 0
        assert path.read_text() not in ("", other)


@pytest.mark.parametrize(
    ("name", "content", "kind"),
    [
        ("r.csv", RESULTS, kinds.CSV),
        ("known.csv", "file,verdict\na.apt,realizable\n", kinds.CSV),
        ("notes.txt", "my notes\n", kinds.CSV),
        ("model.py", "import petrisynth\ngame = petrisynth.Builder()\n", kinds.EXPORT),
        ("data.json", '{"a": 1}', kinds.EXPORT),
        ("paper.tex", "\\documentclass{article}\n", kinds.PICTURE),
        ("index.html", "<!DOCTYPE html>\n<html></html>", kinds.REPORT),
        ("a.apt", '.name "Strategy game"\n.places\np\n', kinds.STRATEGY),
        ("a.apt", '.name "g"\n.places\np[label="waiting"]\n', kinds.STRATEGY),
        ("a.apt", "// to do\n", kinds.STRATEGY),
        ("a.apt", STRATEGY.read_text(), kinds.GAME),
    ],
    ids=range(11),
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_the_content_decides_and_not_the_name(name, content, kind, encoding, tmp_path):
    (tmp_path / name).write_text(content, encoding)
    with pytest.raises(InputError, match="a file of another kind"):
        refuse_replacing(str(tmp_path / name), [kind])


@pytest.mark.parametrize(
    ("data", "kind"),
    [
        (STRATEGY.read_bytes().replace(b"\n", b"\r\n"), kinds.STRATEGY),
        (STRATEGY.read_text().encode("utf-16"), kinds.STRATEGY),
        ((STORED / "odd-names" / "strategy.pnml").read_bytes(), kinds.STRATEGY),
        ((STORED / "odd-names" / "game.pnml").read_bytes(), kinds.GAME),
        ((STORED / "relay.controllers.json").read_bytes(), kinds.EXPORT),
        ("file;verdict;expected;engine;seconds;bound\r\n".encode("utf-8-sig"), kinds.CSV),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", kinds.PICTURE),
    ],
    ids=range(7),
)
def test_outputs_are_known_after_an_earlier_release_or_an_editor_saved_them(data, kind):
    assert kinds.kind_of(data) is kind


@pytest.mark.parametrize(
    ("flag", "name"),
    [
        ("--out", "relay.strategy.apt"),
        ("--controllers", "mine.controller.apt"),
        ("--controllers", "controllers.txt"),
    ],
)
def test_a_folder_of_outputs_keeps_its_games(flag, name, tmp_path):
    shutil.copy(GAME, tmp_path / name)
    assert run("solve", GAME, flag, tmp_path).returncode == 2
    assert [path.read_text() for path in tmp_path.iterdir()] == [GAME.read_text()]


def test_stored_controllers_are_replaced_and_convert_replaces_any_net(tmp_path):
    shutil.copytree(STORED / "odd-names", tmp_path, dirs_exist_ok=True)
    assert run("solve", GAME, "--controllers", tmp_path / "controllers").returncode == 0
    assert petrisynth.check(GAME, tmp_path / "controllers")
    assert run("convert", GAME, tmp_path / "strategy.pnml").returncode == 0
    assert petrisynth.load(tmp_path / "strategy.pnml") == petrisynth.load(GAME)


def test_a_device_takes_any_output():
    assert run("solve", GAME, "--csv", os.devnull, "--strategy", os.devnull).returncode == 0


@pytest.mark.parametrize(
    ("write", "name"), [(petrisynth.save, "a.apt"), (petrisynth.export, "a.py")]
)
def test_a_call_from_python_writes_and_keeps_what_was_there(write, name, tmp_path):
    strategy = petrisynth.solve(GAME).strategy
    shutil.copy(GAME, tmp_path / name)
    with pytest.warns(UserWarning, match="held a net, which is kept as"):
        write(strategy, tmp_path / name)
    with warnings.catch_warnings(action="error"):
        write(strategy, tmp_path / name)
    [copy] = tmp_path.glob("*.bak")
    assert copy.read_text() == GAME.read_text() != (tmp_path / name).read_text()


@pytest.mark.parametrize("name", ["g.json", "g.py", "g.JPG", "g.html"])
def test_save_writes_apt_under_a_misleading_name_and_says_so(name, tmp_path):
    game = petrisynth.load(GAME)
    with pytest.warns(UserWarning, match="written as APT"):
        petrisynth.save(game, tmp_path / name)
    assert petrisynth.load(tmp_path / name) == game
