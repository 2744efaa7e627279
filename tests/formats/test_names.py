"""A name comes out of a file as it went in."""

from enum import Enum

import pytest

import petrisynth

Name = Enum(
    "Name", {"GAME": "g", "DOOR": "door", "SHUT": "shut", "KEY": "key", "GO": "go"}, type=str
)


def door(move):
    builder = petrisynth.Builder(Name.GAME)
    player, key = builder.system(Name.DOOR, Name.SHUT, "ajar"), builder.place(Name.KEY, env=True)
    builder.mark(key)
    builder.transition(move, [player[Name.SHUT], key], [player.ajar])
    builder.duty(player.shut)
    return builder.build()


@pytest.mark.parametrize("name", ["g.apt", "g.pnml"])
def test_a_member_of_an_enumeration_stands_for_its_text(name, tmp_path):
    petrisynth.save(door(Name.GO), tmp_path / name)
    game = petrisynth.load(tmp_path / name, bad=Name.KEY)
    assert (game.name, game.transitions) == ("g", ("go",))
    assert game.places == ("door_shut", "door_ajar", "key")
    assert list(game.players) == ["door"]


@pytest.mark.parametrize("move", ["open-up", "open up", "Tür.1"])
def test_an_id_that_apt_cannot_hold_survives_the_way_through_it(move, tmp_path):
    game = original = door(move)
    for name in "a.apt", "b.apt", "c.pnml":
        petrisynth.save(game, tmp_path / name)
        game = petrisynth.load(tmp_path / name)
    assert game == original


def test_people_read_the_original_id_and_programs_keep_the_stand_in(tmp_path):
    petrisynth.save(door("open-up"), tmp_path / "a.apt")
    result = petrisynth.solve(tmp_path / "a.apt")
    [stand_in] = result.strategy.game.transitions
    assert "open-up" in str(result) and stand_in not in str(result)
    petrisynth.export(result.strategy, tmp_path / "a.py")
    assert f"def on_{stand_in}(" in (tmp_path / "a.py").read_text()
    assert petrisynth.check(door("open-up"), result.strategy)
