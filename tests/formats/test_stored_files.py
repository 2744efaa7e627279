"""Files that a released version wrote must open in every later one."""

import pytest

import petrisynth
from petrisynth.formats.reading import read_document
from petrisynth.formats.writing import write_document
from support import ROOT

STORED = ROOT / "tests" / "stored"
ODD = STORED / "odd-names"


@pytest.mark.parametrize("kind", ["strategy.apt", "controllers"])
@pytest.mark.parametrize("name", ["relay", "print-queue"])
def test_stored_strategies_and_controllers_still_win(name, kind):
    game = petrisynth.load(STORED / f"{name}.apt")
    assert petrisynth.check(game, STORED / f"{name}.{kind}").winning


@pytest.mark.parametrize("written_again", ["", "copy.apt", "copy.pnml"])
@pytest.mark.parametrize("name", ["game.apt", "game.pnml"])
def test_stored_games_keep_their_odd_names(name, written_again, tmp_path):
    document = read_document(ODD / name)
    if written_again:
        write_document(document, tmp_path / written_again)
        document = read_document(tmp_path / written_again)
    assert document.name == 'say "hi" in D:\\games\\'
    assert document.description == "two\nlines, \\\\server\\share"
    assert document.initial == {"Tür": 1, "1a": 1}
    assert [document.places[p].options["name"] for p in document.initial] == [
        'the "front" door',
        "C:\\",
    ]
    ids = [p.options.get("originalId", name) for name, p in document.places.items()]
    assert ids == ["Tür", "1a", "Tür-2", 'a"b\\c', "7", "µ²"]


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("game.apt", "strategy.apt"),
        ("game.apt", "strategy.pnml"),
        ("game.apt", "controllers"),
        ("game.pnml", "strategy.pnml"),
        ("game.pnml", "controllers"),
    ],
)
def test_stored_strategies_with_odd_names_still_win(name, kind, tmp_path):
    write_document(read_document(ODD / name), tmp_path / name)
    for folder in ODD, tmp_path:
        assert petrisynth.check(petrisynth.load(folder / name), ODD / kind).winning
