"""Users know the public values as frozen dataclasses."""

import dataclasses
import pickle

import pytest

import petrisynth
from petrisynth import Play, Result, Verdict, Violation
from support import INSTANCES

PLAY = Play(("a", "b"), Violation.DEADLOCK, rivals=("c",))


def test_the_functions_of_dataclasses_take_them():
    result = Result(Verdict.UNREALIZABLE, plays=(PLAY,))
    assert dataclasses.replace(result, reason="why").reason == "why"
    assert dataclasses.asdict(result)["plays"][0]["transitions"] == ("a", "b")
    assert [part.name for part in dataclasses.fields(Play)][:2] == ["transitions", "violation"]
    game = petrisynth.load(INSTANCES / "alarm.apt")
    assert dataclasses.asdict(game)["net"]["places"] == game.places
    assert dataclasses.replace(game, name="other") == game == pickle.loads(pickle.dumps(game))


def test_they_are_frozen_compared_matched_and_shown():
    with pytest.raises(dataclasses.FrozenInstanceError):
        PLAY.detail = "other"
    assert len({PLAY, Play(("a", "b"), Violation.DEADLOCK), Play((), Violation.DEADLOCK)}) == 2
    assert Play.__match_args__[0] == "transitions"
    assert repr(PLAY).startswith("Play(transitions=('a', 'b'), ")
    assert "rivals" not in repr(PLAY)


def test_a_dataclass_can_extend_them():
    @dataclasses.dataclass(frozen=True)
    class Noted(Play):
        note: str = ""

    assert Noted(("a",), Violation.DEADLOCK, note="mine").loop == ()
