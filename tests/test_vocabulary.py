"""Sets, counters, `may`, channels and crashes: what they expand to, and an action's one name."""

import runpy

import pytest

import petrisynth
from differential import audit
from petrisynth import Builder
from petrisynth.controllers.distribution import distribute
from petrisynth.controllers.tables import Tables
from petrisynth.views.pictures.figure import game_figure, strategy_figure
from support import example, long, run


def arcs(game):
    return {t: (sorted(game.preset(t)), sorted(game.postset(t))) for t in game.transitions}


def forbidden(game):
    return sorted(" ".join(sorted(marking)) for marking in game.forbidden_markings)


def solved(builder, **options):
    return petrisynth.solve(builder.build(), timeout=60, **options)


def test_states_are_any_names_or_numbers():
    game = Builder()
    plc = game.system("Plc")
    meter = game.environment("Meter", range(-1, 2), "off, broken", [2.5], initial=0)
    game.meet("read", plc, meter[-1] >> meter[2.5])
    game.move("tick", plc)
    game.move("drift", meter[0] >> meter[-1])
    game.transition("pair", {plc: 1, meter[0]: 1}, [plc, meter.off])
    built = game.build()
    assert built.initial_marking == {"Plc": 1, "Meter_0": 1}
    assert built.players["Meter"] == tuple(f"Meter_{x}" for x in (-1, 0, 1, "off", "broken", 2.5))
    assert arcs(built)["read"] == (["Meter_-1", "Plc"], ["Meter_2.5", "Plc"])
    assert arcs(built)["tick"] == (["Plc"], ["Plc"])


def test_a_set_or_a_counter_makes_a_transition_for_each_state():
    game = Builder()
    door, stock = game.environment("D", "a b c"), game.counter("S", 3, env=True, initial=3)
    game.move("shut", ~door.c >> door.c)
    game.meet("take", stock >= 2, door.a | door.c, stock.down)
    game.meet("fill", stock.up, stock > 1)
    game.move("take_D_a_S_2", door.a >> door.b)
    game.transition("jam", [door.a | door.b, stock < 2], [door.a, stock < 2])
    built = game.build()
    by_name = {}
    for name, (takes, gives) in zip(built.transition_names, arcs(built).values(), strict=True):
        by_name.setdefault(name, []).append(f"{' '.join(takes)} > {' '.join(gives)}")
    assert by_name == {
        "shut": ["D_a > D_c", "D_b > D_c"],
        "take": [f"D_{d} S_{k} > D_{d} S_{k - 1}" for k in (2, 3) for d in "ac"],
        "fill": ["S_2 > S_3"],
        "take_D_a_S_2": ["D_a > D_b"],
        "jam": [f"D_{d} S_{k} > D_a S_{k}" for d in "ab" for k in (0, 1)],
    }
    assert arcs(built)["take_D_a_S_2"] == (["D_a"], ["D_b"])


def test_rules_over_sets():
    game = Builder()
    deck, bar = game.environment("D", "shut up open"), game.environment("B", "up down")
    stock, mail = game.counter("S", 2), game.place("mail")
    game.always(~deck.shut, bar.down, stock >= 1, deck.up | deck.shut, stock >= 0)
    game.never(mail > 1, (stock >= 1) & (stock <= 1))
    game.duty(~deck.shut, bar.down)
    built = game.build()
    assert forbidden(built) == [
        "B_up D_open", "B_up D_up", "D_open", "D_open S_0", "D_up S_0", "S_1 mail"
    ]  # fmt: skip
    assert {"S_1": 1, "mail": 2} in built.forbidden_markings
    assert {built.places[p] for p in built.objective.places} == {"D_up", "D_open", "B_down"}


def road():
    game = Builder()
    plc, sign = game.system("Plc"), game.environment("Sign", "off on")
    car = game.environment("Car", "away crossing")
    game.may("enters", car.away >> car.crossing, sign.off)
    game.move("leaves", car.crossing >> car.away)
    return game, plc, sign, car


def test_what_may_happen_need_not():
    game, *_, car = road()
    game.duty(car.away)
    result = solved(game)
    assert result.verdict == "unrealizable"
    assert set(result.plays[0].loop) == {"Car_stays"}


@pytest.mark.parametrize("waits_for", ["sign", "car"])
def test_what_may_happen_starves_no_controller(waits_for):
    game, plc, sign, car = road()
    game.meet("stop", plc, sign.off >> sign.on, *([car.away] if waits_for == "car" else []))
    game.duty(sign.off)
    result = solved(game)
    # Cars that keep coming make both partners restless.
    assert result.verdict == ("realizable" if waits_for == "sign" else "unrealizable")
    audit(result.game, result)


def test_may_assumes_no_fairness_of_the_environments_own_choices():
    game = Builder()
    user = game.environment("User", "idle good bad")
    game.may("wanders", user.idle >> user.bad)
    game.move("behaves", user.idle >> user.good)
    game.duty(user.idle)
    assert not game.build().objective.fair


def messages(size, lossy, order):
    """The receiver must see the sender's two messages in this order."""
    game = Builder()
    tx, rx = game.system("Tx", range(3)), game.system("Rx", range(3))
    wire = game.channel("Wire", "a b", size=size, lossy=lossy)
    for k, (sent, received) in enumerate(zip("ab", order, strict=True)):
        game.meet(f"send_{sent}", tx[k] >> tx[k + 1], wire.send(sent))
        game.meet(f"get_{received}", rx[k] >> rx[k + 1], wire.receive(received))
    game.duty(rx < 2)
    return game, tx, rx


@pytest.mark.parametrize(
    ("lossy", "order", "verdict"),
    [(False, "ab", "realizable"), (False, "ba", "unrealizable"), (True, "ab", "unrealizable")],
)
def test_a_channel_keeps_the_order_and_may_lose(lossy, order, verdict):
    assert solved(messages(2, lossy, order)[0]).verdict == verdict


@pytest.mark.parametrize(("size", "verdict"), [(1, "realizable"), (2, "unrealizable")])
def test_a_channel_holds_just_its_size(size, verdict):
    game = Builder()
    tx, wire = game.environment("Tx", range(3)), game.channel("Wire", size=size)
    for k in range(2):
        game.meet(f"send{k}", tx[k] >> tx[k + 1], wire.send())
    game.never(tx[2])
    assert solved(game).verdict == verdict


def test_a_lossy_channel_passes_what_is_sent_again_and_again():
    game = Builder()
    rx = game.system("Rx", "waits has")
    game.channel("Wire", lossy=True, sender=game.system("Tx"), receiver=rx.waits >> rx.has)
    game.duty(rx.waits)
    result = solved(game)
    assert result.verdict == "realizable"
    audit(result.game, result)


@pytest.mark.parametrize(("most", "verdict"), [(1, "realizable"), (None, "unrealizable")])
def test_two_players_that_may_crash_can_meet_and_the_dead_do_nothing(most, verdict):
    game = Builder()
    job, nodes = game.environment("Job", "open done"), [game.system(name) for name in "AB"]
    game.meet("both", *nodes, job.open >> job.done)
    hosts = game.crashes(*nodes, most=most)
    for i, node in enumerate(nodes):
        game.meet(f"alone{i}", node, hosts[1 - i].down, job.open >> job.done)
    game.duty(job.open)
    result = solved(game)
    assert result.verdict == verdict
    audit(result.game, result)


def test_a_sign_of_life_promises_nothing():
    game = Builder()
    job, worker = game.environment("Job", "open done"), game.system("Worker")
    boss = game.system("Boss", "new sure unsure")
    [host] = game.crashes(worker)
    game.meet("ping", boss.new >> boss.sure, host.up)
    game.meet("detect", boss.new >> boss.unsure, host.down)
    game.meet("delegate", boss.sure, worker, job.open >> job.done)
    game.meet("do_it", boss.unsure, job.open >> job.done)
    game.duty(job.open)
    assert solved(game).verdict == "unrealizable"


@pytest.mark.parametrize("suffix", ["apt", "pnml"])
def test_an_action_has_one_name_also_after_a_file(suffix, tmp_path):
    petrisynth.save(example("factory")(2), path := tmp_path / f"factory.{suffix}")
    game = petrisynth.load(path)
    assert game.warnings == () and "start2_Buffer1_1" in game.transitions
    result = petrisynth.solve(game, sketch="Plc1: (is_clear1 start1 (mend1 start1)* is_idle1)*")
    words = "\n".join([str(result), *Tables(distribute(result.strategy)).report()])
    nodes = [
        n for x in (game_figure(game), strategy_figure(result.strategy)) for n in x.panels[0].nodes
    ]
    names = {node.name for node in nodes if not node.is_place}
    assert "start2" in words and "start2" in names
    assert "_Buffer" not in words + " ".join(names)
    lost = run("solve", path, "--bad", "M2_busy")
    assert " start1 " in lost.stdout and "start1_" not in lost.stdout


def test_the_variants_share_a_handler_and_keep_their_ids(tmp_path):
    game = Builder()
    plc, stock = game.system("Plc"), game.counter("Stock", 2, env=True, initial=2)
    game.meet("take", plc, stock.down)
    game.duty(stock >= 1)
    petrisynth.export(solved(game).strategy, tmp_path / "shop.py")
    shop, heard = runpy.run_path(tmp_path / "shop.py"), []

    class Plc(shop["Plc"]):
        def choose(self, actions):
            heard.extend(actions)
            return ["take"]

        def on_take(self):
            heard.append("taken")

    assert list(shop["simulate"](Plc())) == ["take_Stock_2", "take_Stock_1"]
    assert heard == ["take", "taken", "take", "taken", "take"]


def test_a_table_says_where_a_controller_tells_variants_apart():
    game = Builder()
    plc, stock = game.system("Plc"), game.counter("Stock", 3, env=True, initial=3)
    game.meet("take", plc, stock.down)
    game.meet("rest", plc, stock[1])
    game.never(stock[0])
    game.duty(stock >= 2)
    assert "take at Stock_2 or Stock_3" in str(solved(game))


@long
@pytest.mark.parametrize("name", ["bridge", "canal_lock", "factory", "failover", "credits"])
def test_the_plants_of_instances_are_won_without_a_warning_or_a_leak(name):
    result = petrisynth.solve(example(name)(), timeout=60)
    assert (result.verdict, result.warnings, result.carried_by) == ("realizable", (), ())
    assert not result.explanation
