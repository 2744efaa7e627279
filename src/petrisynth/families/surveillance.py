"""Families in which the system must find out where the environment has struck."""

from itertools import product

from petrisynth.builder import Builder
from petrisynth.families.family import Family
from petrisynth.families.kinds import kinds, upto


def _alarm_system(net: Builder, sites: int) -> None:
    burglar, entering, inside = kinds(net, "burglar entering inside", env=True)
    watching, detected, deciding, alarm, caught = kinds(
        net, "watching detected deciding alarm caught"
    )
    [failure] = kinds(net, "failure", bad=True)
    everywhere = upto(sites)
    net.mark(burglar(), *map(watching, everywhere))
    for site in everywhere:
        net.transition(f"break_in_{site}", [burglar()], [entering(site)])
        net.transition(
            f"detect_{site}", [entering(site), watching(site)], [inside(site), detected(site)]
        )
        net.transition(f"guess_{site}", [watching(site)], [deciding(site)])
        net.transition(f"keep_quiet_{site}", [detected(site)], [deciding(site)])
        others = [watching(other) for other in everywhere if other != site]
        net.transition(f"broadcast_{site}", [detected(site), *others], map(deciding, everywhere))
        alarms = [alarm(sensor, site) for sensor in everywhere]
        net.transition(f"catch_{site}", [inside(site), *alarms], [caught()])
    for sensor, named in product(everywhere, repeat=2):
        raised = alarm(sensor, named)
        net.transition(f"raise_{sensor}_{named}", [deciding(sensor)], [raised])
        for site in everywhere:
            case = f"{sensor}_{named}_{site}"
            net.transition(f"too_early_{case}", [raised, entering(site)], [failure()])
            if site != named:
                net.transition(f"wrong_site_{case}", [raised, inside(site)], [failure()])


def _watchdog(net: Builder, machines: int) -> None:
    spark, smoke = kinds(net, "spark smoke", env=True)
    running, burning, stopped, inspected, blamed = kinds(
        net, "running burning stopped inspected blamed"
    )
    [failure] = kinds(net, "failure", bad=True)
    net.mark(spark(), inspected(0), *map(running, upto(machines)))
    for machine in upto(machines):
        fire, before = burning(machine), inspected(machine - 1)
        net.transition(f"ignite_{machine}", [spark()], [fire, smoke()])
        net.transition(f"notice_{machine}", [running(machine), fire], [stopped(machine), fire])
        net.transition(f"stop_{machine}", [running(machine)], [stopped(machine)])
        net.transition(
            f"inspect_{machine}", [before, stopped(machine), smoke()], [inspected(machine), smoke()]
        )
        net.transition(f"quit_before_{machine}", [before], [inspected(machines)])
        net.transition(f"blame_{machine}", [inspected(machines - 1)], [blamed(machine)])
        for other in upto(machines):
            if other != machine:
                net.transition(f"misjudge_{machine}_{other}", [fire, blamed(other)], [failure()])


def _whack_a_mole(net: Builder, holes: int) -> None:
    hidden, showing = kinds(net, "hidden showing", env=True)
    hammer, aimed = kinds(net, "hammer aimed")
    [missed] = kinds(net, "missed", bad=True)
    net.mark(hidden())
    for hole in upto(holes):
        net.transition(f"appear_{hole}", [hidden()], [showing(hole), hammer()])
        net.transition(f"aim_{hole}", [hammer()], [aimed(hole)])
        net.transition(f"hit_{hole}", [aimed(hole), showing(hole)], [hidden()])
        net.transition(f"miss_{hole}", [aimed(hole)], [missed()])


ALARM_SYSTEM = Family(
    "AS",
    "alarm-system",
    {"sites": 2},
    _alarm_system,
    "A burglar breaks into one site. The sensor of every site must name that site, and none may"
    " do so before the burglar is detected.",
)
WATCHDOG = Family(
    "WD",
    "watchdog",
    {"machines": 2},
    _watchdog,
    "One machine catches fire. A watchdog inspects the machines in turn and must not blame one"
    " that is not burning.",
)
WHACK_A_MOLE = Family(
    "WM",
    "whack-a-mole",
    {"holes": 1},
    _whack_a_mole,
    "A mole shows itself at a hole of its choice, again and again. The hammer must hit it each"
    " time.",
)
