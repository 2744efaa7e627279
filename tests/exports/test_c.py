"""The C header: it compiles cleanly, its demo plays the strategy, and its commands are safe."""

import re
import shutil
import subprocess
import warnings
from collections import Counter

import pytest

import petrisynth
from bridge import parse
from petrisynth.controllers.commands import commanding_states
from petrisynth.controllers.programs import by_lines
from petrisynth.engines.registry import run_engine
from petrisynth.engines.task import Task
from reference.random_games import random_game
from specimens import assert_is_play, each_plant, each_won_game, strategy_of
from support import ROOT, example, long, longest, member

pytestmark = pytest.mark.skipif(not shutil.which("gcc"), reason="gcc is not installed")

STRICTLY = "-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror"
SANITIZED = "-fsanitize=address,undefined", "-fno-sanitize-recover=all"


def compiled(source, *flags):
    program = source.with_suffix(".out")
    command = ["gcc", *STRICTLY, *SANITIZED, *flags, "-x", "c", source, "-o", program]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    return program


def printed(*command):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def demo(strategy, folder, name="plant.h"):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        petrisynth.export(strategy, folder / name)
    return compiled(folder / name, "-DPETRISYNTH_DEMO")


def assert_plays(strategy, folder):
    program = demo(strategy, folder)
    for seed in range(3):
        assert_is_play(strategy, printed(program, seed, 200).splitlines(), 200)


def small_winners(games):
    for seed in range(games):
        game = parse(random_game(seed, 1 + seed % 2).apt())
        if strategy := run_engine("unfolding", Task(game, max_bound=2)).strategy:
            yield strategy


@each_won_game
def test_every_play_is_one_of_the_strategy(path, tmp_path):
    assert_plays(strategy_of(path), tmp_path)


@each_plant
def test_so_it_is_for_plants(path, tmp_path):
    assert_plays(strategy_of(path), tmp_path)


@pytest.mark.parametrize("games", [pytest.param(16, marks=long), pytest.param(200, marks=longest)])
def test_so_it_is_where_tokens_come_and_go(games, tmp_path):
    for strategy in small_winners(games):
        assert_plays(strategy, tmp_path)


def test_names_stay_text(tmp_path):
    game = petrisynth.Builder("*/")
    names = ["int", "*/ x /*", "??/", 'a"\\', "a-b", "a.b", "закрой", "/* <demo> */", "x" * 5_000]
    player = game.system("while", range(len(names) + 1))
    for k, name in enumerate(names):
        game.move(name, player[k] >> player[k + 1])
    program = demo(petrisynth.solve(game.build()).strategy, tmp_path, "3 plant.h")
    assert printed(program, 0, 20).splitlines() == names
    assert subprocess.run([program, "x"], capture_output=True).returncode == 2


def test_the_plant_is_always_ready_for_a_command():
    plants = [example(name)(2) for name in ("bridge", "canal_lock", "factory", "credits")]
    winners = [run_engine("planning", Task(game)).strategy for game in plants]
    commands = 0
    for strategy in map(by_lines, [*winners, *small_winners(60)]):
        net, sure = strategy.net, commanding_states(strategy)
        markings, commands = [Counter(net.initial)], commands + len(sure)
        for marking in markings:
            enabled = net.enabled(marking)
            for place in (place for place in marking if net.places[place] in sure):
                assert set(enabled) & set(net.consumers[place])
            markings += (m for t in enabled if (m := net.after(marking, t)) not in markings)
    assert commands > 50


def test_the_manual_takes_a_plant_from_its_model_to_a_main_loop(tmp_path, monkeypatch):
    page = (ROOT / "docs" / "exports.md").read_text().partition("\n## C\n")[2]
    model, main, shown = re.findall(r"```(?:py|c|text)\n(.*?)```", page, re.DOTALL)[:3]
    monkeypatch.chdir(tmp_path)
    exec(model, {})
    (tmp_path / "main.c").write_text(main)
    assert printed(compiled(tmp_path / "main.c")) == shown


def test_two_headers_serve_one_program_without_state_of_their_own(tmp_path):
    for name in "left", "right":
        petrisynth.export(
            run_engine("planning", Task(member("shop-2"))).strategy, tmp_path / f"{name}.h"
        )
    source = '#include "left.h"\n#include "right.h"\n#include "left.h"\n'
    source += (
        "int f(int p) { return left_command(left_start(p)) + right_awaits(right_start(p), p); }\n"
    )
    (tmp_path / "both.c").write_text(source)
    printed("gcc", *STRICTLY, "-c", tmp_path / "both.c", "-o", tmp_path / "both.o")
    kinds = {line.split()[-2] for line in printed("nm", tmp_path / "both.o").splitlines()}
    assert kinds == {"T", "t", "r"}
