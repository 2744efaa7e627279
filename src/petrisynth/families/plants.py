"""Plants that run for ever. The machines are the environment."""

from itertools import pairwise, product

from petrisynth.builder import Builder, Player, State, Step
from petrisynth.families.family import Family
from petrisynth.families.kinds import upto


class _Buffer:
    """It counts up to its capacity. One part more is an overflow, which must never happen."""

    def __init__(self, net: Builder, name: str, capacity: int) -> None:
        self._net = net
        player = net.environment(name, *(f"has_{k}" for k in range(capacity + 1)), "overflows")
        self._levels = list(player)
        self.empty = self._levels[0]
        net.never(player.overflows)

    def gains(self, action: str, *others: State | Step) -> None:
        for k, (level, higher) in enumerate(pairwise(self._levels)):
            self._net.meet(f"{action}_at_{k}", level >> higher, *others)

    def loses(self, action: str, *others: State | Step) -> None:
        for k, (lower, level) in enumerate(pairwise(self._levels[:-1]), 1):
            self._net.meet(f"{action}_at_{k}", level >> lower, *others)


def _actuator(net: Builder, name: str, controller: State, first: str, second: str) -> Player:
    """It takes its time from one end to the other, and has a switch at each."""
    device = net.environment(name, first, second, f"nearing_{first}", f"nearing_{second}")
    for start, end in (first, second), (second, first):
        on_its_way = device[f"nearing_{end}"]
        net.meet(f"{name}_to_{end}", controller, device[start] >> on_its_way)
        net.move(f"{name}_reaches_{end}", on_its_way >> device[end])
        net.meet(f"{name}_is_{end}", controller, device[end])
    return device


def _stream(net: Builder, stages: int) -> None:
    line = [net.system(f"Stage_{i}", "on").on for i in upto(stages)]
    source = net.environment("Source", "free offers_0 offers_1 awaits_0 awaits_1")
    sink = net.environment("Sink", "free holds_0 holds_1")
    for i, pair in enumerate(pairwise(line), 1):
        net.meet(f"pass_{i}", *pair)
    for bit in 0, 1:
        offers, awaits = source[f"offers_{bit}"], source[f"awaits_{bit}"]
        net.move(f"offer_{bit}", source.free >> offers)
        net.meet(f"take_{bit}", line[0], offers >> awaits)
        net.meet(f"give_{bit}", line[-1], sink.free >> sink[f"holds_{bit}"])
        net.meet(f"confirm_{bit}", awaits >> source.free, sink[f"holds_{bit}"] >> sink.free)
        net.never(awaits, sink[f"holds_{1 - bit}"])
    net.duty(*(state for state in source if state is not source.free))


def _cluster(net: Builder, chambers: int) -> None:
    robot = net.system("Robot", "empty", *(f"carries_{k}" for k in range(chambers + 1)))
    net.move("pick", robot.empty >> robot.carries_0)
    for i in upto(chambers):
        chamber = net.environment(f"Chamber_{i}", "vacant processing finished")
        before, after = robot[f"carries_{i - 1}"], robot[f"carries_{i}"]
        net.meet(f"insert_{i}", before >> robot.empty, chamber.vacant >> chamber.processing)
        net.move(f"process_{i}", chamber.processing >> chamber.finished)
        net.meet(f"remove_{i}", robot.empty >> after, chamber.finished >> chamber.vacant)
        net.duty(chamber.finished, chamber.vacant)
    net.move("drop", robot[f"carries_{chambers}"] >> robot.empty)


def _factory(net: Builder, machines: int) -> None:
    _machines(net, [net.system("Plc", "on").on] * machines)


def _shop(net: Builder, machines: int) -> None:
    _machines(net, [net.system(f"Plc_{i}", "on").on for i in upto(machines)])


def _machines(net: Builder, controllers: list[State]) -> None:
    supply = None
    for i, plc in enumerate(controllers, 1):
        machine = net.environment(f"Machine_{i}", "idle working finished broken")
        start, unload = machine.idle >> machine.working, machine.finished >> machine.idle
        if supply:
            supply.loses(f"start_{i}", plc, start)
        else:
            net.meet(f"start_{i}", plc, start)
        net.move(f"finish_{i}", machine.working >> machine.finished, fair=True)
        net.move(f"break_{i}", machine.working >> machine.broken)
        net.meet(f"mend_{i}", plc, machine.broken >> machine.idle)
        net.meet(f"is_idle_{i}", plc, machine.idle)
        net.duty(machine.idle, machine.working, machine.broken)
        if i == len(controllers):
            net.move(f"unload_{i}", unload)
        else:
            supply = _Buffer(net, f"Buffer_{i}", 1)
            supply.gains(f"unload_{i}", unload)
            net.meet(f"is_clear_{i}", plc, supply.empty)


def _belt(net: Builder, zones: int) -> None:
    belt = [net.environment(f"Zone_{i}", "clear holding running jammed") for i in upto(zones)]
    net.move("arrive", belt[0].clear >> belt[0].holding)
    net.move("leave", belt[-1].running >> belt[-1].clear)
    motors = [net.system(f"Motor_{i}", "on").on for i in upto(zones)]
    for i, (zone, motor) in enumerate(zip(belt, motors, strict=True), 1):
        net.meet(f"run_{i}", motor, zone.holding >> zone.running)
        net.meet(f"is_clear_{i}", motor, zone.clear)
        net.meet(f"is_holding_{i}", motor, zone.holding)
        net.duty(zone.holding, zone.running)
    for i, (zone, ahead) in enumerate(pairwise(belt), 1):
        net.never(ahead.jammed)
        net.meet(f"is_clear_after_{i}", motors[i - 1], ahead.clear)
        net.meet(f"roll_{i}", zone.running >> zone.clear, ahead.clear >> ahead.holding)
        for state in "holding", "running":
            net.meet(f"hit_{state}_{i}", zone.running >> zone.clear, ahead[state] >> ahead.jammed)


def _cells(net: Builder, cells: int) -> None:
    plc, feeder = net.system("Plc", "on").on, net.environment("Feeder", "idle working")
    net.meet("feed", plc, feeder.idle >> feeder.working)
    net.meet("is_fed", plc, feeder.idle)
    hand_over = feeder.working >> feeder.idle
    for i in upto(cells):
        entry, bench = _Buffer(net, f"Entry_{i}", 3), _Buffer(net, f"Bench_{i}", 1)
        machine = net.environment(f"Machine_{i}", "idle working")
        tester = net.environment(f"Tester_{i}", "idle testing accepts rejects")
        entry.gains(f"enter_{i}", hand_over)
        entry.loses(f"work_{i}", plc, machine.idle >> machine.working)
        bench.gains(f"finish_{i}", machine.working >> machine.idle)
        bench.loses(f"test_{i}", plc, tester.idle >> tester.testing)
        net.move(f"accept_{i}", tester.testing >> tester.accepts, fair=True)
        net.move(f"reject_{i}", tester.testing >> tester.rejects)
        entry.gains(f"return_{i}", tester.rejects >> tester.idle)
        sensors = {"worked": machine.idle, "tested": tester.idle, "clear": entry.empty}
        for name, state in sensors.items():
            net.meet(f"is_{name}_{i}", plc, state)
        net.duty(tester.idle, tester.testing, tester.rejects)
        hand_over = tester.accepts >> tester.idle
    net.move("ship", hand_over)


def _lift(net: Builder, floors: int) -> None:
    plc = net.system("Plc", "on").on
    door = _actuator(net, "Door", plc, "shut", "open")
    cabin = net.environment("Cabin", *(f"at_{i} nearing_{i}" for i in upto(floors)))
    for i in upto(floors):
        here, nearing = cabin[f"at_{i}"], cabin[f"nearing_{i}"]
        for origin in (j for j in (i - 1, i + 1) if 1 <= j <= floors):
            net.meet(f"ride_{origin}_{i}", plc, cabin[f"at_{origin}"] >> nearing)
        net.move(f"arrive_{i}", nearing >> here)
        net.meet(f"is_at_{i}", plc, here)
        net.always(nearing, door.shut)
        button = net.environment(f"Button_{i}", "unread dark lit")
        net.move(f"press_{i}", button.unread >> button.lit)
        net.move(f"leave_dark_{i}", button.unread >> button.dark)
        net.meet(f"is_dark_{i}", plc, button.dark >> button.unread)
        net.meet(f"is_lit_{i}", plc, button.lit)
        net.meet(f"board_{i}", plc, button.lit >> button.unread, here, door.open)
        net.duty(button.lit)


def _yard(net: Builder, tracks: int) -> None:
    box = net.system("Box", "on").on
    ladder = [_actuator(net, f"Points_{i}", box, "straight", "turned") for i in upto(tracks - 1)]
    states = product(("asks", "rolls", "stands"), upto(tracks))
    train = net.environment("Train", "away", *(f"{state}_{i}" for state, i in states))
    for i in upto(tracks):
        asks, rolls, stands = (train[f"{state}_{i}"] for state in ("asks", "rolls", "stands"))
        net.move(f"come_for_{i}", train.away >> asks)
        net.meet(f"request_{i}", box, asks)
        net.meet(f"signal_{i}", box, asks >> rolls)
        net.move(f"stop_on_{i}", rolls >> stands)
        net.meet(f"release_{i}", box, stands >> train.away)
        net.duty(asks, rolls, stands)
        for j, points in enumerate(ladder[:i], 1):
            net.always(rolls, points.turned if j == i else points.straight)


PLANTS = (
    Family(
        "stream",
        "bit-stream",
        {"stages": 2},
        _stream,
        "A row of stages must copy an endless stream of bits from a source to a sink.",
    ),
    Family(
        "cluster",
        "cluster-tool",
        {"chambers": 1},
        _cluster,
        "A robot with one arm takes wafers through a row of chambers. Each must keep getting work.",
    ),
    Family(
        "factory",
        "small-factory",
        {"machines": 2},
        _factory,
        "Machines that may break down pass parts through buffers of size one, which must not"
        " overflow. Each machine must keep finishing parts.",
    ),
    Family(
        "shop",
        "machine-shop",
        {"machines": 2},
        _shop,
        "The small factory with a controller for each machine. The controllers never meet.",
    ),
    Family(
        "belt",
        "conveyor-belt",
        {"zones": 2},
        _belt,
        "Boxes must move along the zones of a conveyor and never touch. The controller of each zone"
        " sees only that zone and the next.",
    ),
    Family(
        "cells",
        "transfer-cells",
        {"cells": 1},
        _cells,
        "In each cell a machine works on a part and a tester accepts it or sends it back. No buffer"
        " may overflow, and each tester must keep accepting parts.",
    ),
    Family(
        "lift",
        "passenger-lift",
        {"floors": 2},
        _lift,
        "A lift must serve every floor whose button is lit, and moves only with its door shut.",
    ),
    Family(
        "yard",
        "railway-yard",
        {"tracks": 2},
        _yard,
        "Each train asks for a track of a ladder, and may roll only when all its points lie right.",
    ),
)
