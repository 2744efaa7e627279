"""A batch says what it leaves out, and which rows of `--expect` it has not used."""

import csv
import gzip
import shutil

import pytest

from desk import LOST, WON
from petrisynth import InputError
from petrisynth.batches.discovery import find_games
from petrisynth.batches.expectations import Expectations
from petrisynth.views.csv_export import format_csv
from support import ROOT, run


@pytest.fixture(autouse=True)
def put(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def put(name, content=WON):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        if isinstance(content, bytes):
            (tmp_path / name).write_bytes(content)
        else:
            shutil.copy(content, tmp_path / name)

    return put


def table(*rows):
    return "\n".join(["file verdict", *rows]).replace(" ", "\t").encode()


def found(*paths):
    warnings = []
    return [entry.file for entry in find_games(paths, warnings.append)], "\n".join(warnings)


def test_a_game_behind_a_link_is_judged(put, tmp_path):
    put("games/a.apt")
    put("elsewhere/b.apt", LOST)
    put("games/e.tsv", table("a.apt realizable", "more/b.apt realizable"))
    (tmp_path / "games/more").symlink_to("../elsewhere")
    done = run("solve", "games", "--expect", "games/e.tsv", "--out", "out")
    assert done.returncode == 1
    assert done.stderr == "error: games/more/b.apt is unrealizable, but realizable was expected\n"


def test_a_folder_is_searched_once_and_under_its_own_name(put, tmp_path):
    put("games/m/deep/a.apt")
    for link, target in ("a", "m/deep"), ("z", "m"), ("m/up", ".."), ("m/here", "."):
        (tmp_path / "games" / link).symlink_to(target)
    assert found("games") == (["games/m/deep/a.apt"], "")


def test_what_looks_like_a_net_and_is_left_out_is_named(put, tmp_path):
    nets = "a.apt.txt", "b", ".c.apt", ".old/d.apt", "lift.controller.apt"
    for name in "a.apt", *nets:
        put(f"games/{name}")
    put("games/e.xml", "<?xml version='1.0'?>\n<pnml><net/></pnml>".encode("utf-16"))
    put("games/f.net", b"net n\ntr t p -> q\n")
    put("games/g.pnml.gz", gzip.compress(b"<pnml/>"))
    (tmp_path / "games/gone").symlink_to("nowhere")
    (tmp_path / "games/loop").symlink_to("loop")
    games, warnings = found("games")
    assert games == ["games/a.apt"]
    for name in *nets, "e.xml", "f.net", "g.pnml.gz", "gone", "loop":
        assert f"'games/{name}'" in warnings
    assert "a.apt.txt" not in found("games", "games/a.apt.txt")[1]


def test_other_files_and_our_own_outputs_are_passed_over(put):
    put("games/a.apt")
    put("games/README.md", ROOT / "README.md")
    put("games/pom.xml", b"<project><name>x</name></project>")
    put("games/._a.apt", b"\0\5\x16\7\0\2\0\0Mac OS X")
    put("games/a.strategy.apt", ROOT / "tests/stored/relay.strategy.apt")
    shutil.copytree(ROOT / "tests/stored/relay.controllers", "games/a")
    assert found("games") == (["games/a.apt"], "")


def test_a_folder_without_games_still_names_its_nets(put):
    put("games/a.tapn", b"<pnml><net/></pnml>")
    done = run("solve", "games")
    assert done.returncode == 2
    assert "left out 'games/a.tapn'" in done.stderr


def test_a_row_that_names_a_file_judges_no_other(put):
    put("A/x.apt")
    put("B/x.apt")
    put("B/y.apt")
    put("A/e.tsv", table("x.apt realizable", "y.apt realizable"))
    entries, known = find_games(["A", "B"], print), Expectations("A/e.tsv")
    judged = [entry.file for entry in entries if known.contradicted(entry, "unrealizable")]
    assert judged == ["A/x.apt", "B/y.apt"]
    assert list(known.gaps(entries, ["A", "B"])) == ["A/e.tsv has no row for 1 game: 'B/x.apt'"]


@pytest.mark.parametrize("name", ["games/e.tsv", "e.tsv"])
def test_rows_without_a_game_are_named(put, name):
    for game in "a.apt", "b.apt", ".old/deep/c.apt":
        put(f"games/{game}")
    put(name, table("a.apt open", "b.apt open", "typo.apt open", ".old/deep/c.apt open"))
    missing = f"warning: {name}:4:1: the game of 1 row is missing: 'typo.apt'\n"
    skipped = f"warning: {name}:5:1: the game of 1 row was not compared: '.old/deep/c.apt'\n"
    assert run("solve", "games", "--expect", name).stderr == missing + skipped
    assert run("solve", "games/a.apt", "--expect", name).stderr == missing


def test_names_beyond_ascii_match_in_an_ascii_locale(put, monkeypatch, tmp_path):
    put("games/Fähre.apt")
    put("e.tsv", table("Fähre.apt unrealizable", "Notes"))
    for name, value in ("LC_ALL", "C"), ("PYTHONUTF8", "0"), ("PYTHONCOERCECLOCALE", "0"):
        monkeypatch.setenv(name, value)
    done = run("solve", "games", "--expect", "e.tsv", "--csv", "t.csv")
    assert (done.returncode, "warning" in done.stderr) == (1, False)
    assert "Fähre.apt" in (tmp_path / "t.csv").read_text("utf-8-sig")


def test_a_workbook_is_no_table(put):
    put("e.xlsx", b"PK\x03\x04\x14\0\6\0")
    with pytest.raises(InputError, match="save the sheet as CSV"):
        Expectations("e.xlsx")


def test_the_csv_is_marked_as_unicode_only_where_it_must_be():
    name = "Tür\u3000扉\u200c.apt"
    text = format_csv([{"file": name, "verdict": "error"}])
    assert text.startswith("\ufefffile,")
    assert next(csv.DictReader(text[1:].splitlines()))["file"] == name
    assert format_csv([{"file": "a.apt", "verdict": "error"}]).startswith("file,")
