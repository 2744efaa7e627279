import os
import shutil

import pytest

import petrisynth
from petrisynth.model.phrases import printable
from petrisynth.views.report import page as report_page
from support import INSTANCES, game_of, oddly_named, run

BROWSERS = "chromium", "chromium-browser", "google-chrome"


@pytest.fixture(scope="module")
def browser():
    path = next(filter(None, map(shutil.which, BROWSERS)), None)
    if not path:
        pytest.skip(f"no browser is on PATH (looked for {', '.join(BROWSERS)})")
    api = pytest.importorskip("playwright.sync_api")
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, chromium_sandbox=not is_root)


@pytest.fixture
def visit(browser, tmp_path):
    """Opens a game's report, and fails the test if the page errs or loads anything else."""
    page, file, troubles = browser.new_page(offline=True), tmp_path / "report.html", []
    page.on("pageerror", troubles.append)
    page.on("console", lambda message: troubles.append(message.text))
    page.on("request", lambda request: request.url == file.as_uri() or troubles.append(request))

    def open_report(game, result=None, **limits):
        game = petrisynth.load(INSTANCES / game) if isinstance(game, str) else game
        html = report_page.render_report(game, result or petrisynth.solve(game, **limits))
        file.write_text(html, encoding="utf-8")
        page.goto(file.as_uri())
        return page

    yield open_report
    page.close()
    assert not troubles


def texts(page, selector):
    return page.locator(selector).all_text_contents()


def marked(page, view):
    return set(texts(page, f"#{view} .place:has(.tokens *) > title"))


def click_in_net(page, view, name):
    page.click(f"[data-view={view}]")
    page.locator(f"#{view} .transition", has_text=name).first.click()


def test_the_command_writes_a_page_for_a_lost_game(tmp_path):
    done = run("solve", INSTANCES / "hidden-race.apt", "--report", tmp_path / "r.html")
    assert done.returncode == 0
    assert ">UNREALIZABLE<" in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_the_reader_plays_the_burglar_and_the_system_answers(visit):
    page = visit("alarm.apt")
    assert texts(page, ".verdict") == ["REALIZABLE"]
    assert "What must be communicated" in texts(page, "h2")
    assert sorted(texts(page, ".move b")) == ["burgleA", "burgleB"]
    click_in_net(page, "game", "tripB")
    assert not texts(page, "#steps b")
    click_in_net(page, "strategy", "burgleB")
    click_in_net(page, "controllers", "tripB")
    for view in "game", "strategy", "controllers":
        assert marked(page, view) == {"EB", "AB", "BB"}
    assert "has won" in page.inner_text("#status")
    page.click("#undo")
    assert marked(page, "game") == {"AtB", "A", "B"}
    page.click("#reset")
    assert marked(page, "game") == {"Env", "A", "B"} and page.is_disabled("#undo")
    click_in_net(page, "game", "burgleA")
    page.click(".move")
    assert marked(page, "game") == {"EA", "AA", "BA"}


def test_the_system_can_be_stepped_by_hand(visit):
    page = visit(game_of("go: e -> s; answer: s -> done; slip: s -> bad", "e", env="e", bad="bad"))
    page.uncheck("#automatic")
    page.click(".move")
    assert texts(page, ".move.system b") == ["answer"]
    assert "slip" in page.inner_text("#refused")
    page.check("#automatic")
    assert marked(page, "game") == {"done"}


def test_a_looping_player_neither_hangs_the_page_nor_starves_the_others(visit):
    game = game_of("tick: a -> b; tock: b -> a; go: e -> s; on: s -> z", "a e", env="e")
    # An engine would let `s` rest, since the loop excuses it.
    eager = petrisynth.Strategy(game, game.net, tuple(range(5)), tuple(range(4)))
    page = visit(game, petrisynth.Result(petrisynth.Verdict.REALIZABLE, strategy=eager))
    assert "loop for ever" in page.inner_text("#status")
    page.click(".move:not(.system)")
    assert "z" in marked(page, "game")


def test_several_environment_players_share_a_place(visit):
    page = visit(game_of("go: e -> s; on: s -> z", " ".join("e" * 5), env="e"))
    assert texts(page, "#game .tokens text") == ["5"]
    assert texts(page, ".move b") == ["go"] * 5
    click_in_net(page, "game", "go")
    click_in_net(page, "game", "go")
    assert page.inner_text("#marking") == "3*e, 2*z"
    assert page.locator("#game .tokens circle").count() == 5


def test_a_controller_leaves_its_idle_state_when_its_player_is_born(visit):
    page = visit(game_of("spawn: e -> f s; meet: f s -> f", "e", env="e f"))
    assert marked(page, "controllers") == {"e", "idle"}
    page.click(".move")
    assert marked(page, "controllers") == {"f", "s"}


def test_losing_plays_are_stepped_through_to_their_violation(visit):
    page = visit(game_of("go: e -> s; fall: s -> bad", "e", env="e", bad="bad"))
    assert texts(page, ".verdict") == ["UNREALIZABLE"]
    page.click("#next")
    assert marked(page, "game") == {"s"}
    page.keyboard.press("ArrowLeft")
    assert marked(page, "game") == {"e"} and not texts(page, ".guilty")
    page.click("#end")
    assert texts(page, ".guilty > title") in (["bad"], ["fall"])


def test_every_play_ends_in_a_visible_violation(visit):
    page = visit("hidden-race.apt")
    assert "Why" in texts(page, "h2") and len(texts(page, "#plays button")) > 1
    for tab in page.locator("#plays button").all():
        tab.click()
        while page.is_enabled("#next"):
            page.click(".transition.offered")
        assert texts(page, "#violation.reached b")[0] in list(petrisynth.Violation)
        assert texts(page, ".guilty")


def test_an_unknown_verdict_shows_the_limit_and_the_game(visit):
    page = visit("alarm.apt", engine="bounded", max_bound=1)
    assert texts(page, ".verdict") == ["UNKNOWN"] and "Not decided" in page.inner_text("header")
    width = page.locator("#game .net").bounding_box()["width"]
    page.click("#zoom-in")
    assert page.locator("#game .net").bounding_box()["width"] > width


@pytest.mark.parametrize(
    ("flows", "button"),
    [("t: e s -> e2 s2; u: s2 -> bad", "#end"), ("t: e s -> e2 s2; u: s2 -> ok", ".move")],
)
def test_names_stay_text(visit, flows, button):
    game = oddly_named(flows)
    page = visit(game)
    page.click(button)
    assert texts(page, "h1") == [game.name]
    assert texts(page, "#game .place > title") == list(map(printable, game.places))
    assert texts(page, "#steps b")[0] == printable(game.transitions[0])
    assert page.locator("script").count() == 2 and not page.locator("#x").count()


def test_a_strategy_too_large_for_pictures_is_still_played(visit):
    length = report_page.MAX_PLACES_FOR_CONTROLLERS
    flows = ";".join(f"t{n}: p{n} -> p{n + 1}" for n in range(length))
    page = visit(game_of(flows, "p0", env="p0"))
    assert not page.locator("svg").count() and "too large" in page.inner_text("#strategy")
    page.click(".move")
    assert page.inner_text("#marking") == f"p{length}"


def test_a_strategy_too_large_to_play_is_left_out(visit, monkeypatch):
    monkeypatch.setattr(report_page, "MAX_NODES_TO_PLAY", 5)
    page = visit("alarm.apt")
    assert texts(page, "[data-view]") == ["Game"] and "--strategy" in page.inner_text("body")


def test_a_loop_is_stepped_through_and_repeated(visit):
    game = game_of("ask: s -> w; tick: e -> f; tock: f -> e", "s e", env="e f", pending="w")
    play = petrisynth.Play(("ask",), petrisynth.Violation.NO_PROGRESS, loop=("tick", "tock"))
    page = visit(game, petrisynth.Result(petrisynth.Verdict.UNREALIZABLE, plays=(play,)))
    assert texts(page, ".loop b") == ["tick", "tock"] and "[pending]" in page.inner_text(".legend")
    assert "repeated for ever" in page.inner_text("#steps")
    page.click("#end")
    assert sorted(texts(page, ".guilty > title")) == ["tick", "tock", "w"]
    page.click("#again")
    page.click("#next")
    assert marked(page, "game") == {"w", "f"} and texts(page, ".loop.done b") == ["tick"]
