"""Textbook protocols with duties: doing nothing is safe in all of them, and loses."""

from itertools import combinations

from petrisynth.families.builder import Builder, upto
from petrisynth.families.family import Family, Rule


def _arbiter(net: Builder, clients: int) -> None:
    idle, waiting, holding = map(net.environment, ("idle", "waiting", "holding"))
    arbiter = net.system("arbiter")()
    net.mark(arbiter, *map(idle, upto(clients)))
    for i in upto(clients):
        net.transition(f"request_{i}", [idle(i)], [waiting(i)])
        net.transition(f"grant_{i}", [arbiter, waiting(i)], [arbiter, holding(i)])
        net.transition(f"release_{i}", [arbiter, holding(i)], [arbiter, idle(i)])
        net.duty(f"serve_{i}", waiting(i))
    for rivals in combinations(upto(clients), 2):
        net.forbid(*map(holding, rivals))


def _lights(net: Builder, lights: int, sensors: int) -> None:
    road, waiting, across = map(net.environment, ("road", "waiting", "across"))
    red, green, ring = net.system("red"), net.system("green"), upto(lights)
    net.mark(road(), *map(red, ring))
    for i in ring:
        net.transition(f"arrive_{i}", [road()], [waiting(i)])
        net.transition(f"turn_green_{i}", [red(i)], [green(i)])
        net.transition(f"turn_red_{i}", [green(i)], [red(i)])
        net.transition(f"cross_{i}", [waiting(i), green(i)], [across(i), green(i)])
        net.transition(f"leave_{i}", [across(i), red(i)], [road(), red(i)])
        if sensors:
            net.meeting(f"sense_{i}", waiting(i), red(i))
        net.meeting(f"talk_{i}", red(i), red(i % lights + 1))
        net.duty("cross", waiting(i), across(i))
    for rivals in combinations(ring, 2):
        net.forbid(*map(green, rivals))


def _channel(net: Builder, values: int, fair: int) -> None:
    source, offered, empty = map(net.environment, ("source", "offered", "empty"))
    owed, paid = net.environment("owed"), net.environment("paid")
    sent, passed, lost = map(net.environment, ("sent", "passed", "lost"))
    sender, ready, waiting, done = map(net.system, ("sender", "ready", "waiting", "done"))
    receiver, heard, output, acking = map(net.system, ("receiver", "heard", "output", "acking"))
    net.mark(source(), empty(), sender(), receiver())
    net.transition("send", [ready()], [waiting(), sent("frame")])
    net.transition("receive", [receiver(), passed("frame")], [heard()])
    net.transition("ignore", [heard()], [acking()])
    net.transition("acknowledge", [acking()], [receiver(), sent("ack")])
    net.transition("hear_ack", [waiting(), passed("ack")], [ready()])
    for message in "frame", "ack":
        net.transition(f"pass_{message}", [sent(message)], [passed(message)], fair=bool(fair))
        net.transition(f"lose_{message}", [sent(message)], [lost(message)])
        net.transition(f"time_out_{message}", [waiting(), lost(message)], [ready()])
    net.transition("finish", [ready()], [done()])
    net.transition("next", [done(), paid()], [source(), empty(), sender()])
    net.duty("finish", paid())
    for v in upto(values):
        net.transition(f"offer_{v}", [source()], [offered(v)])
        net.transition(f"fetch_{v}", [offered(v), empty(), sender()], [owed(v), ready()])
        net.transition(f"deliver_{v}", [heard()], [output(v)])
        net.transition(f"accept_{v}", [output(v), owed(v)], [acking(), paid()])
        net.duty("fetch", offered(v))
        net.duty("deliver", owed(v))
        net.forbid(done(), owed(v))
        for other in upto(values):
            net.forbid(output(v), paid() if other == v else owed(other))


def _broadcast(net: Builder, nodes: int, cut: int) -> None:
    world, chosen, secret = map(net.environment, ("world", "chosen", "secret"))
    booting, news, silence = map(net.system, ("booting", "news", "silence"))
    node, said, row = net.system("node"), net.system("said"), upto(nodes)
    net.mark(world(), *map(booting, row))
    for i in row:
        net.transition(f"choose_{i}", [world()], [chosen(i), *(silence(j) for j in row if j != i)])
        net.transition(f"hear_{i}", [booting(i), news(i)], [node(i)])
        net.transition(f"wake_{i}", [booting(i), silence(i)], [node(i)])
        for bit in 0, 1:
            net.transition(f"tell_{i}_{bit}", [chosen(i)], [secret(bit), news(i)])
            net.transition(f"say_{i}_{bit}", [node(i)], [said(i, bit)])
            net.forbid(said(i, bit), secret(1 - bit))
        if i < nodes and not (cut and i == nodes // 2):
            net.meeting(f"call_{i}", node(i), node(i + 1))
        net.duty(f"say_{i}", booting(i), node(i))


def _line(net: Builder, machines: int) -> None:
    working, buffer, testing = map(net.environment, ("working", "buffer", "testing"))
    idle, tester = net.system("idle"), net.system("tester")
    net.mark(tester(), *map(idle, upto(machines)))
    for i in upto(machines):
        supply = [buffer(i - 1)] if i > 1 else []
        net.transition(f"start_{i}", [idle(i), *supply], [working(i)])
        net.transition(f"finish_{i}", [working(i)], [idle(i), buffer(i)])
        net.forbid(buffer(i), buffer(i))
    net.transition("test", [tester(), buffer(machines)], [testing()])
    net.transition("accept", [testing()], [tester()], fair=True)
    net.transition("reject", [testing()], [tester(), buffer(1)])
    net.meeting("report", tester(), idle(1))
    net.duty("produce", idle(1))


ARBITER = Family(
    "arbiter",
    "resource-arbiter",
    {"clients": 2},
    _arbiter,
    "Clients keep requesting a resource. An arbiter must grant every request, to one client at a"
    " time.",
)
LIGHTS = Family(
    "lights",
    "traffic-lights",
    {"lights": 2, "sensors": 0},
    _lights,
    "Car after car stops at any light of a ring, and each must be let through. At most one light"
    " is green. Neighbours may talk, and a light with a sensor notices its car.",
    Rule("sensors >= 1", lambda _, sensors: sensors >= 1),
    defaults=(1,),
)
CHANNEL = Family(
    "channel",
    "lossy-channel",
    {"values": 1, "fair": 0},
    _channel,
    "A sender must get value after value to a receiver, who outputs each exactly once. Frames and"
    " acknowledgements may be lost, but a fair channel does not lose them for ever.",
    Rule("fair >= 1", lambda _, fair: fair >= 1),
    defaults=(1,),
)
BROADCAST = Family(
    "broadcast",
    "bit-broadcast",
    {"nodes": 2, "cut": 0},
    _broadcast,
    "The environment tells a bit to any node of a row, and every node must repeat it. Neighbours"
    " may call each other freely, except across a cut in the middle.",
    Rule("cut = 0", lambda _, cut: cut == 0),
    defaults=(0,),
)
LINE = Family(
    "line",
    "transfer-line",
    {"machines": 2},
    _line,
    "Machines pass parts through buffers of size one to a tester, who may send them back to the"
    " first buffer, though not for ever. The first machine must keep starting new parts.",
)
