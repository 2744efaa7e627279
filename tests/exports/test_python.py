"""The exported module, run as a script and driven as a library."""

import asyncio
import subprocess
import sys
import threading
from dataclasses import replace
from types import SimpleNamespace

import pytest

import petrisynth
from bridge import parse
from petrisynth.engines.registry import run_engine
from petrisynth.engines.task import Task
from reference.random_games import random_game
from specimens import assert_is_play, each_won_game, strategy_of
from support import INSTANCES, ODD_NAMES, example, game_of, long, oddly_named, run, sketch


def exported(strategy, folder):
    petrisynth.export(strategy, folder / "plant.py")
    namespace = {}
    exec(compile((folder / "plant.py").read_text(), "plant.py", "exec"), namespace)
    return SimpleNamespace(**namespace)


def script(path, *arguments):
    """Without site packages, so that only the standard library is there."""
    command = [sys.executable, "-I", "-S", path, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, check=True, text=True).stdout.splitlines()


def assert_plays(strategy, module, seeds, steps=60):
    for seed in range(seeds):
        assert_is_play(strategy, list(module.simulate(steps=steps, seed=seed)), steps)
    actions = []
    assert module.run(steps=steps, watch=actions.append) == len(actions)
    assert_is_play(strategy, actions, steps)
    actions.clear()
    assert asyncio.run(module.run_async(steps=steps, watch=actions.append)) == len(actions)
    assert_is_play(strategy, actions, steps)


@each_won_game
def test_every_play_is_one_of_the_strategy(path, tmp_path):
    strategy = strategy_of(path)
    module = exported(strategy, tmp_path)
    assert_plays(strategy, module, seeds=100)
    printed = script(tmp_path / "plant.py", "--seed", 7, "--steps", 25)
    assert printed == list(module.simulate(steps=25, seed=7))


@pytest.mark.parametrize("environments", [1, 2])
@long
def test_so_it_is_where_tokens_come_and_go(environments, tmp_path, games=150):
    won = 0
    for seed in range(games):
        game = parse(random_game(seed, environments).apt())
        if strategy := run_engine("unfolding", Task(game)).strategy:
            assert_plays(strategy, exported(strategy, tmp_path), seeds=8, steps=25)
            won += 1
    assert won > games // 5


def test_the_environment_makes_every_choice(tmp_path):
    strategy = strategy_of(INSTANCES / "relay.apt")
    actions = set(exported(strategy, tmp_path).simulate(steps=100))
    assert actions == set(strategy.transitions.values())


def test_a_player_holds_its_state_and_is_told_only_what_it_needs(tmp_path):
    module, told = exported(strategy_of(INSTANCES / "relay.apt"), tmp_path), set()

    def spy(plain):
        class Spy(plain):
            def step(self, meeting, heard):
                told.update((self.name, meeting, sender) for sender in heard)
                super().step(meeting, heard)

        return Spy()

    players = list(map(spy, module.PLAYERS.values()))
    list(module.simulate(*players, steps=50))
    assert told == {("Receiver", "pass", "Sender")}
    assert all(list(vars(player)) == ["state"] for player in players)


def test_threads_keep_the_exclusion_in_the_users_own_code(tmp_path):
    module = exported(petrisynth.solve(example("arbiter")(3)).strategy, tmp_path)
    resource, threads, served = threading.Lock(), set(), []

    def client(plain):
        class Client(plain):
            def act(self, action):
                threads.add((self.name, threading.get_ident()))
                if action.startswith("grant"):
                    assert resource.acquire(blocking=False)
                    served.append(self.name)
                elif action.startswith("release"):
                    threading.Event().wait(0.002)
                    resource.release()

        return Client()

    module.run(*(client(module.PLAYERS[f"Client{i}"]) for i in range(3)), steps=90)
    assert len(threads) == len({ident for _, ident in threads}) == 3
    assert all(served.count(f"Client{i}") >= 9 for i in range(3))


def test_independent_actions_overlap(tmp_path):
    module = exported(petrisynth.solve(game_of("x: A -> a; y: B -> b", "A B")).strategy, tmp_path)
    both = threading.Barrier(2, timeout=60)

    class A(module.A):
        def on_x(self):
            both.wait()

    class B(module.B):
        def on_y(self):
            both.wait()

    assert module.run(A(), B()) == 2


def test_users_steer_the_environment_and_hear_of_their_mistakes(tmp_path):
    module = exported(strategy_of(INSTANCES / "relay.apt"), tmp_path)

    class Ones(module.Client):
        def choose(self, actions):
            return [action for action in actions if action != "pick0"]

    class Failing(module.Receiver):
        def on_say1(self):
            raise KeyError("mine")

    class Wild(module.Client):
        def choose(self, actions):
            return ["say1"]

    assert "say0" not in module.simulate(Ones(), steps=50)
    with pytest.raises(KeyError, match="mine"):
        module.run(Ones(), Failing())
    with pytest.raises(ValueError, match="can choose only from"):
        module.run(Wild())
    with pytest.raises(TypeError, match="one instance"):
        module.run(Ones)
    with pytest.raises(TypeError, match="on_sya1 would never be called"):
        type("Slip", (module.Receiver,), {"on_sya1": print})


def test_a_play_goes_on_only_with_all_its_players(tmp_path):
    strategy = strategy_of(INSTANCES / "relay.apt")
    module, actions = exported(strategy, tmp_path), []
    team = [plain() for plain in module.PLAYERS.values()]
    team[0].name = "a name of the user's own"
    for _ in range(4):
        module.run(*team, steps=3, watch=actions.append)
    assert_is_play(strategy, actions, 12)
    with pytest.raises(ValueError, match="not at its start"):
        module.run(*team[:2])


@pytest.mark.parametrize(
    "players", [("class", "Player"), ("None", "len"), ("random", "SimpleQueue"), ODD_NAMES[1:3]]
)
def test_names_stay_text(players, tmp_path):
    game = oddly_named("t: e s -> e2 s2; u: s2 -> s3; v: s3 -> s4")
    game = replace(game, bad_places=frozenset(), bad_markings=(), owners=dict(enumerate(players)))
    game = replace(game, name='"""\nraise SystemExit(1)\r\\')
    strategy = petrisynth.solve(game).strategy
    module = exported(strategy, tmp_path)
    assert set(module.PLAYERS) == set(players)
    assert list(module.simulate()) == list(game.transitions)
    assert script(tmp_path / "plant.py")


def test_names_that_look_alike_get_methods_of_their_own(tmp_path):
    game = game_of("tür: a -> b; tur: b -> c; import: c -> d", "a")
    module = exported(petrisynth.solve(game).strategy, tmp_path)
    assert {name for name in vars(module.a) if "on_" in name} == {
        "on_tur_2",
        "on_tür",
        "on_tur",
        "on_import",
    }
    assert module.HOOKS == {} and module.ASCII_HOOKS == {"tür": "on_tur_2"}


def test_the_command_takes_a_net_with_like_tokens_or_a_directory(tmp_path):
    game = tmp_path / "game.apt"
    game.write_text(sketch("work: s -> d s2; end: d ->", "s s s"))
    assert run("solve", game, "--controllers", tmp_path / "c").returncode == 0
    for strategy in game, tmp_path / "c":
        assert run("export", game, strategy, "-o", tmp_path / "p.py").returncode == 0
        assert sorted(script(tmp_path / "p.py", "--threads")) == ["end"] * 3 + ["work"] * 3


@pytest.mark.parametrize(("output", "status"), [("a.py", 1), ("a.json", 1), ("a.c", 2)])
def test_the_command_refuses_a_loser_and_other_languages(output, status, tmp_path):
    done = run("export", INSTANCES / "coin.apt", INSTANCES / "coin.apt", "-o", tmp_path / output)
    assert done.returncode == status
    assert output in done.stderr
    assert not list(tmp_path.iterdir())
