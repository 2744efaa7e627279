"""A handler runs on its own action, or its class is refused; with threads and with tasks."""

import asyncio
import subprocess
import sys
import threading
from queue import Queue

import pytest
from test_python import assert_plays, exported, script

import petrisynth
from specimens import assert_is_play, each_plant, strategy_of
from support import example, run


def cycle(*actions):
    """One controller, who does these again and again."""
    game = petrisynth.Builder()
    plc = game.system("Plc", range(len(actions)))
    for k, action in enumerate(actions):
        game.move(action, plc[k] >> plc[(k + 1) % len(actions)])
    return petrisynth.solve(game.build()).strategy


def doorbell():
    game = petrisynth.Builder()
    plc, guest = game.system("Plc"), game.environment("Guest", "away there")
    lamp = game.system("Lamp", "off on")
    game.move("rings", guest.away >> guest.there)
    game.meet("admit", plc, guest.there >> guest.away)
    game.move("light", lamp.off >> lamp.on)
    game.duty(guest.there)
    game.duty(lamp.off)
    return petrisynth.solve(game.build()).strategy


def heard(module, handlers, bases=None, steps=2):
    """Which of the handlers are called, by the names that they have."""
    calls = []
    methods = {name: lambda _, name=name: calls.append(name) for name in handlers}
    parents, own = (bases(type("Mixin", (), methods)), {}) if bases else ((module.Plc,), methods)
    list(module.simulate(type("Mine", parents, own)(), steps=steps))
    return calls


@pytest.mark.parametrize("order", [1, -1])
def test_actions_keep_their_letters_in_any_order(order, tmp_path):
    actions = ["закрой", "открой"][::order]
    module = exported(cycle(*actions), tmp_path)
    assert heard(module, ["on_закрой", "on_открой"]) == [f"on_{action}" for action in actions]
    for either in "on_______", "on________2":
        with pytest.raises(TypeError, match="would never be called"):
            heard(module, [either])


def test_a_spelling_in_ascii_serves_where_it_means_one_action(tmp_path):
    module = exported(cycle("закрой", "café", "a_b", "a-b"), tmp_path)
    spellings = ["on_______", "on_cafe", "on_a_b", "on_a_b_2"]
    assert heard(module, spellings, steps=4) == spellings
    with pytest.raises(TypeError, match="two handlers for one action"):
        heard(module, ["on_cafe", "on_café"])


def test_names_that_differ_only_in_signs_never_swap(tmp_path):
    modules = [exported(cycle(*actions), tmp_path) for actions in (["a-b", "a.b"], ["a.b", "a-b"])]
    assert modules[0].HOOKS == modules[1].HOOKS and len(set(modules[0].HOOKS.values())) == 2
    with pytest.raises(TypeError):
        heard(modules[0], ["on_a_b"])


@pytest.mark.parametrize("order", [1, -1])
def test_a_mixin_counts_wherever_it_stands(order, tmp_path):
    module = exported(doorbell(), tmp_path)

    def bases(mixin):
        return (mixin, module.Plc)[::order]

    assert heard(module, ["on_admit", "on_light"], bases, steps=4) == ["on_admit"]
    with pytest.raises(TypeError, match="on_admitt would never be called"):
        heard(module, ["on_admitt"], bases)


def test_a_method_that_would_not_run_is_refused_at_the_start(tmp_path):
    module, calls = exported(cycle("a", "b"), tmp_path), []

    class Late(module.Plc):
        async def on_b(self):
            calls.append("b")

    class Lazy(module.Plc):
        def on_b(self):
            yield

    class Hidden(module.Plc):
        def on_b(self):
            return Late().on_b()

    with pytest.raises(TypeError, match=r"Late\.on_b is async"):
        module.run(Late(), steps=1)
    with pytest.raises(TypeError, match="is async"):
        next(module.simulate(Late()))
    with pytest.raises(TypeError, match="has a `yield`"):
        module.run(Lazy(), steps=1)
    with pytest.raises(TypeError, match="never be awaited"):
        module.run(Hidden(), steps=2)
    assert [asyncio.run(module.run_async(x(), steps=2)) for x in (Late, Hidden)] == [2, 2]
    assert calls == ["b", "b"]


def test_an_input_that_comes_after_a_run_goes_to_the_next(tmp_path):
    module, inputs, asked = exported(doorbell(), tmp_path), Queue(), threading.Event()

    class Guest(module.Guest):
        def choose(self, actions):
            if "rings" not in actions:
                return actions
            asked.set()
            return [inputs.get(timeout=5)]

    team, seen = [Guest(), module.Plc(), module.Lamp()], []
    assert module.run(*team, steps=1, watch=seen.append) == 1
    assert asked.wait(5)
    inputs.put("rings")
    assert module.run(*team, steps=2, watch=seen.append) == 2
    assert seen == ["light", "rings", "admit"]


def test_the_file_runs_under_the_name_of_a_standard_module(tmp_path):
    for name in "queue", "signal":
        with pytest.warns(UserWarning, match="needs another name to be imported"):
            petrisynth.export(cycle("a", "b"), path := tmp_path / f"{name}.py")
        for flags in [], ["--threads"], ["--asyncio"]:
            command = [sys.executable, path, "--steps", "2", *flags]
            assert subprocess.check_output(command, text=True) == "a\nb\n"


def test_tasks_keep_the_order_and_the_exclusion_across_awaits(tmp_path):
    strategy = petrisynth.solve(example("polling", "arbiter")(polls=True)).strategy
    module, log = exported(strategy, tmp_path), []

    async def hold(name):
        log.append(f"{name} begins")
        for _ in range(5):
            await asyncio.sleep(0)
        log.append(f"{name} ends")

    class First(module.Client0):
        async def on_grant0(self):
            await hold("0")

    class Second(module.Client1):
        def act(self, action):
            super().act(action)

        async def on_grant1(self):
            await hold("1")

    asyncio.run(module.run_async(First(), Second(), steps=200, seed=1))
    assert {"0 begins", "1 begins"} <= set(log)
    assert [entry.replace("begins", "ends") for entry in log[::2]] == log[1::2]


@pytest.mark.parametrize("ending", ["cancelled", "failed", "finished"])
def test_no_task_is_left_and_no_input_is_taken(ending, tmp_path):
    module = exported(doorbell(), tmp_path)

    async def main():
        inputs, lit = asyncio.Queue(), asyncio.Event()

        class Guest(module.Guest):
            async def choose(self, actions):
                return [await inputs.get()]

        class Lamp(module.Lamp):
            async def on_light(self):
                lit.set()
                if ending == "failed":
                    raise KeyError
                await asyncio.sleep(60 if ending == "cancelled" else 0)

        play = asyncio.create_task(module.run_async(Guest(), Lamp(), steps=1))
        await lit.wait()
        if ending == "cancelled":
            play.cancel()
        [result] = await asyncio.gather(play, return_exceptions=True)
        inputs.put_nowait("rings")
        await asyncio.sleep(0)
        return type(result), len(asyncio.all_tasks()), inputs.qsize()

    kinds = {"cancelled": asyncio.CancelledError, "failed": KeyError, "finished": int}
    assert asyncio.run(main()) == (kinds[ending], 1, 1)


def test_the_script_plays_with_tasks(tmp_path):
    petrisynth.save((strategy := doorbell()).game, tmp_path / "game.apt")
    petrisynth.save(strategy, tmp_path / "strategy.apt")
    run("export", "game.apt", "strategy.apt", "-o", "bell.py", cwd=tmp_path)
    plays = [script(tmp_path / "bell.py", "--asyncio", "--steps", 9, "--seed", 3) for _ in "12"]
    assert_is_play(strategy, plays[0], 9)
    assert plays[0] == plays[1]


@each_plant
def test_the_plays_of_plants(path, tmp_path):
    assert_plays(strategy := strategy_of(path), exported(strategy, tmp_path), seeds=2, steps=200)
