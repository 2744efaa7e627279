"""The public functions, called as a newcomer would."""

import pytest

import petrisynth
from petrisynth import InputError
from support import INSTANCES, game_of

RELAY = INSTANCES / "relay.apt"


@pytest.fixture(scope="module")
def result():
    return petrisynth.solve(str(RELAY))


def test_text_and_paths_both_get_in(result, tmp_path):
    game = petrisynth.load(RELAY)
    assert petrisynth.loads(RELAY.read_text()) == petrisynth.loads(RELAY.read_bytes()) == game
    assert result.strategy.game == game
    assert petrisynth.check(RELAY, result.strategy)
    petrisynth.save(game, tmp_path / "relay.pnml")
    assert petrisynth.loads((tmp_path / "relay.pnml").read_text()) == game
    assert "Sender" in petrisynth.loads(RELAY.read_text(), env="Sender").environment_places
    with pytest.raises(InputError, match="<text>:2:"):
        petrisynth.loads(".places a\n.initial_marking {b}")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda _: petrisynth.load(RELAY.read_text()), "`loads` reads the text"),
        (lambda _: petrisynth.solve(".places a .initial_marking {a}"), "`loads` reads the text"),
        (lambda _: petrisynth.loads(RELAY), "the text of a game is needed"),
        (lambda _: petrisynth.solve(petrisynth.Builder()), "call its build"),
        (lambda _: petrisynth.solve("missing.apt"), "missing.apt: cannot read"),
        (lambda _: petrisynth.export(None, "a.py"), "only if its verdict is realizable"),
        (lambda r: petrisynth.distribute(r), "take its .strategy"),
        (
            lambda r: petrisynth.export(r.strategy, "a.java"),
            "must end in one of .py, .h, .pml, .json",
        ),
        (lambda r: petrisynth.save(r, "a.apt"), "saved as .html"),
        (lambda r: petrisynth.save("a.apt", r), "a game, a strategy or a result is needed"),
        (lambda r: r.strategy.game.preset("nope"), "no transition 'nope'"),
    ],
)
def test_a_wrong_call_says_what_to_do(call, message, result, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match=message):
        call(result)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("name", "start"),
    [
        ("s.png", b"\x89PNG"),
        ("s.PDF", b"%PDF"),
        ("s.svg", b"<"),
        ("s.txt", b".name"),
        ("s", b".name"),
    ],
)
def test_save_writes_what_the_name_says(name, start, result, tmp_path):
    for value in result.strategy, result.strategy.game:
        petrisynth.save(value, tmp_path / name)
        assert (tmp_path / name).read_bytes().startswith(start)


def test_a_lost_result_can_be_printed_and_saved(tmp_path):
    result = petrisynth.solve(INSTANCES / "alarm-no-communication.apt")
    assert str(result).startswith("UNREALIZABLE\n") and "Play 1:" in str(result)
    petrisynth.save(result, tmp_path / "why.html")
    assert "UNREALIZABLE" in (tmp_path / "why.html").read_text()


def test_arcs_and_markings_can_be_read():
    game = game_of("t: a a e -> b; u: b -> z", "a a e", "e", "z", bad_markings=["b b e"])
    assert (game.preset("t"), game.postset("t")) == ({"a": 2, "e": 1}, {"b": 1})
    assert game.initial_marking == {"a": 2, "e": 1}
    assert game.environment_places == ("e",)
    assert game.forbidden_markings == ({"z": 1}, {"b": 2, "e": 1})


def test_controllers_can_be_read(result):
    strategy, receiver = result.strategy, petrisynth.distribute(result.strategy)["Receiver"]
    assert strategy.initial_marking[receiver.initial] == 1
    assert set(receiver.states.values()) == {"Receiver", "Informed", "Said0", "Said1"}
    listening = [move for move in receiver.moves if move.source == receiver.initial]
    assert [move.hears for move in listening] == [{"Sender": 0}, {"Sender": 1}]
    for move in listening:
        assert (move.meeting.action, move.meeting.party) == ("pass", ("Sender", "Receiver"))
        assert any(move.target in strategy.postset(t) for t in strategy.transitions)
