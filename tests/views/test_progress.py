"""How objectives beyond safety and their results are shown."""

import csv
import io
import json
from dataclasses import replace

import pytest

from petrisynth import Play, Result, Strategy, Verdict, Violation
from petrisynth.formats.games import from_game
from petrisynth.formats.inspection import Inspection
from petrisynth.views.csv_export import format_csv
from petrisynth.views.info import show_info
from petrisynth.views.pictures.figure import game_figure
from petrisynth.views.pictures.rendering import RENDERERS
from petrisynth.views.pictures.scene import arrange
from petrisynth.views.records import result_record
from petrisynth.views.report.page import render_report
from petrisynth.views.words import evidence, gist
from support import game_of

FLOWS = "ask: s -> w; tick: e -> f; tock: f -> e"
GAME = game_of(FLOWS, "s e", env="e f", pending="w:serve")
PLAY = Play(("ask",), Violation.NO_PROGRESS, "'w' waits", loop=("tick", "tock"))
LOST = Result(Verdict.UNREALIZABLE, plays=(PLAY, Play(("ask",), Violation.NO_PROGRESS)), game=GAME)
EAGER = Strategy(game_of(FLOWS, "s e", env="e f"), GAME.net, tuple(range(4)), tuple(range(3)))
EMPTY_WIN = Result(
    Verdict.REALIZABLE, strategy=EAGER, left_waiting=("w",), explanation="In vain.", game=GAME
)


def test_json_has_the_new_keys_only_where_they_say_something():
    record = result_record("g", LOST)
    assert [play.get("loop") for play in record["plays"]] == [["tick", "tock"], None]
    assert "left_waiting" not in record
    assert result_record("g", EMPTY_WIN)["left_waiting"] == ["w"]


def test_a_loop_is_shown_as_repeated_for_ever():
    record, line = result_record("g", LOST), "ask; then, repeated for ever: tick, tock"
    assert f"Play: {line}" in evidence(record) and line in LOST._repr_html_()
    lines = evidence(record, LOST)
    start = lines.index("  then, repeated for ever:")
    assert [lines[start + offset].split()[1] for offset in (-1, 1, 2)] == ["ask", "tick", "tock"]


def test_an_empty_win_is_marked_everywhere():
    record = result_record("g", EMPTY_WIN)
    assert "In vain." in evidence(record) and "In vain." in evidence(record, EMPTY_WIN)
    assert "In vain." in EMPTY_WIN._repr_html_() and "In vain." in render_report(GAME, EMPTY_WIN)
    assert gist(record) == "4 places, but leaves 'w' waiting"
    assert gist(result_record("g", replace(EMPTY_WIN, explanation=None))) == "4 places"
    assert next(csv.DictReader(io.StringIO(format_csv([record]))))["left_waiting"] == "w"


@pytest.mark.parametrize("suffix", [".svg", ".dot", ".tex"])
@pytest.mark.parametrize(
    ("options", "mark"),
    [
        ({"pending": "w:serve"}, "w [pending: serve]"),
        ({"condition": "A_BUCHI", "goal": "w"}, "w [buchi]"),
    ],
)
def test_pictures_mark_in_words(suffix, options, mark):
    game = game_of(FLOWS, "s e", env="e f", fair="tick", **options)
    picture = RENDERERS[suffix](arrange(game_figure(game)))
    picture = picture.replace(r"\symbol{91}{}", "[").replace(r"\symbol{93}{}", "]")
    assert mark in picture and "tick [fair]" in picture and "tock [" not in picture


def inspected(**options):
    return Inspection.of(from_game(game_of(FLOWS, "s e", env="e f", **options)))


@pytest.mark.parametrize(
    ("options", "decidable"),
    [({"pending": "s"}, True), ({"fair": "tick"}, True), ({"pending": "s", "fair": "tick"}, False)],
)
def test_fairness_under_a_progress_objective_leaves_the_class(capsys, options, decidable):
    show_info("g", inspected(**options), as_json=True)
    record = json.loads(capsys.readouterr().out)
    assert record["decidable"] is decidable and bool(record["complete_engines"]) is decidable
    assert record["objective"]["duties"] == ({"true": ["s"]} if "pending" in options else {})


def test_info_words_the_objective_and_its_flaws(capsys):
    show_info("g", inspected(pending="w:serve far"), as_json=False)
    shown = capsys.readouterr().out
    assert "DUTIES" in shown and "'serve' on 'w'" in shown and "only deadlock" not in shown
    assert "no token can ever leave: 'w'" in shown and "the objective's 'far'" in shown
