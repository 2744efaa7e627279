"""Textbook protocols, in which every party has an environment of its own."""

from itertools import combinations

from petrisynth.families.builder import Builder, upto
from petrisynth.families.family import Family, Rule


def _observe(net: Builder, topic: str, outcomes: tuple[str, ...], before: int, after: int) -> None:
    """The environment settles a topic and shows it to one player. `shown` keeps the record."""
    undecided, settled, shown = map(net.environment, ("open", "settled", "shown"))
    net.mark(undecided(topic), before)
    for outcome in outcomes:
        fact = topic, outcome
        net.transition(f"{topic}_is_{outcome}", [undecided(topic)], [settled(*fact)])
        net.transition(f"see_{topic}_{outcome}", [settled(*fact), before], [shown(*fact), after])


def _commit(net: Builder, participants: int, calls: int) -> None:
    coordinator, starting, called = map(net.system, ("coordinator", "starting", "called"))
    committed, aborted = net.system("committed"), net.system("aborted")
    shown, everyone = net.environment("shown"), upto(participants)
    net.mark(coordinator())
    for i in everyone:
        _observe(net, f"vote_{i}", ("yes", "no"), starting(i), called(i, 0))
        for call in upto(calls):
            before, after = called(i, call - 1), called(i, call)
            net.transition(f"call_{i}_{call}", [coordinator(), before], [coordinator(), after])
        net.transition(f"commit_{i}", [called(i, calls)], [committed(i)])
        net.transition(f"abort_{i}", [called(i, calls)], [aborted(i)])
        net.forbid(aborted(i), *(shown(f"vote_{j}", "yes") for j in everyone))
        for j in everyone:
            net.forbid(committed(i), shown(f"vote_{j}", "no"))


def _election(net: Builder, nodes: int, meetings: int) -> None:
    booting, node, link = map(net.system, ("booting", "node", "link"))
    leader, follower = net.system("leader"), net.system("follower")
    shown, ring = net.environment("shown"), upto(nodes)
    for i in ring:
        _observe(net, f"health_{i}", ("fit", "unfit"), booting(i), node(i))
        pair = node(i), node(i % nodes + 1)
        if meetings:
            net.mark(link(i, 0))
        else:
            net.meeting(f"meet_{i}", *pair)
            net.duty(f"decide_{i}", booting(i), node(i))
        for k in upto(meetings):
            net.transition(f"meet_{i}_{k}", [link(i, k - 1), *pair], [link(i, k), *pair])
        net.transition(f"lead_{i}", [node(i)], [leader(i)])
        net.transition(f"follow_{i}", [node(i)], [follower(i)])
        net.forbid(leader(i), shown(f"health_{i}", "unfit"))
        net.forbid(shown(f"health_{i}", "fit"), *map(follower, ring))
    for rivals in combinations(ring, 2):
        net.forbid(*map(leader, rivals))


def _track(net: Builder, trains: int, repeat: int) -> None:
    far, near, inside, out, gone = map(net.environment, ("far", "near", "inside", "out", "gone"))
    red, green, line = map(net.system, ("red", "green", "line"))
    for i in upto(trains):
        net.mark(far(i), red(i))
        net.transition(f"approach_{i}", [far(i)], [near(i)])
        net.transition(f"enter_{i}", [near(i), red(i)], [inside(i), green(i)])
        net.transition(f"leave_{i}", [inside(i)], [out(i)])
        net.transition(f"clear_{i}", [out(i), green(i)], [far(i) if repeat else gone(i), red(i)])
        boxes = red(i), red(i % trains + 1)
        if repeat:
            net.meeting(f"phone_{i}", *boxes)
            net.duty(f"pass_{i}", near(i))
        else:
            net.mark(line(i))
            net.transition(f"phone_{i}", [line(i), *boxes], boxes)
    for rivals in combinations(upto(trains), 2):
        net.forbid(*map(inside, rivals))


def _generals(net: Builder, messengers: int) -> None:
    general, attacks, retreats = map(net.system, ("general", "attacks", "retreats"))
    ambush, clear, blocked = map(net.environment, ("ambush", "clear", "blocked"))
    riding, arrived, missed, shown = map(net.environment, ("riding", "arrived", "missed", "shown"))
    _observe(net, "order", ("attack", "retreat"), net.system("waiting")(), general("A", 0))
    net.mark(general("B", 0))
    for i in upto(messengers):
        sender, receiver = "AB" if i % 2 else "BA"
        before, after = general(receiver, i - 1), general(receiver, i)
        net.mark(ambush(i))
        net.transition(f"let_pass_{i}", [ambush(i)], [clear(i)])
        net.transition(f"intercept_{i}", [ambush(i)], [blocked(i)])
        net.transition(f"send_{i}", [general(sender, i - 1)], [general(sender, i), riding(i)])
        net.transition(f"receive_{i}", [before, riding(i), clear(i)], [after, arrived(i)])
        net.transition(f"time_out_{i}", [before, blocked(i)], [after, missed(i)])
    for own, other in "AB", "BA":
        net.transition(f"attack_{own}", [general(own, messengers)], [attacks(own)])
        net.transition(f"retreat_{own}", [general(own, messengers)], [retreats(own)])
        net.forbid(attacks(own), retreats(other))
        net.forbid(attacks(own), shown("order", "retreat"))
        net.forbid(retreats(own), shown("order", "attack"), *map(arrived, upto(messengers)))


def _emergency_breakdown(net: Builder, critical: int, normal: int) -> None:
    gauge, reading, news = map(net.environment, ("gauge", "reading", "news"))
    listening, heard, joined, ready = map(net.system, ("listening", "heard", "joined", "ready"))
    switched, mistake = net.system("switched"), net.bad("mistake")
    gauges, machines = upto(2), upto(critical + normal)
    for g in gauges:
        net.mark(gauge(g))
        for level in "alarm", "calm":
            net.transition(f"read_{level}_{g}", [gauge(g)], [reading(level, g), news(g)])
    for m in machines:
        for g in gauges:
            net.mark(listening(m, g))
            net.transition(f"hear_{m}_{g}", [listening(m, g), news(g)], [heard(m, g)])
            net.transition(f"skip_{m}_{g}", [listening(m, g)], [heard(m, g)])
        net.transition(f"join_{m}", [heard(m, g) for g in gauges], [joined(m)])
        net.transition(f"go_alone_{m}", [joined(m)], [ready(m)])
        for position in "on", "off":
            net.transition(f"switch_{position}_{m}", [ready(m)], [switched(position, m)])
        # One position is wrong if either gauge says so, the other only if both do.
        wrong = [("off", "alarm"), ("on", "calm")]
        (position, level), (other, other_level) = wrong if m <= critical else wrong[::-1]
        for g in gauges:
            net.transition(
                f"fail_{m}_{g}", [switched(position, m), reading(level, g)], [mistake(m)]
            )
        both = [reading(other_level, g) for g in gauges]
        net.transition(f"fail_{m}_both", [switched(other, m), *both], [mistake(m)])
    net.transition("confer", map(joined, machines), map(ready, machines))


COMMIT = Family(
    "commit",
    "two-phase-commit",
    {"participants": 2, "calls": 1},
    _commit,
    "All participants commit if all have voted yes, and otherwise all abort. They talk only to a"
    " coordinator, who calls each a fixed number of times.",
    Rule("calls >= 2", lambda _, calls: calls >= 2),
    defaults=(2,),
)
ELECTION = Family(
    "election",
    "leader-election",
    {"nodes": 2, "meetings": 0},
    _election,
    "Nodes in a ring elect one fit leader, if any node is fit. Neighbours may meet a limited"
    " number of times. A limit of 0 means none, and then every node has the duty to decide.",
    defaults=(2,),
)
TRACK = Family(
    "track",
    "single-track",
    {"trains": 2, "repeat": 0},
    _track,
    "Trains pass a single track, never two at once. Each has a signal box, which may phone the"
    " next box in a ring once. If the trains repeat their run, the boxes phone freely and must let"
    " every train in.",
    defaults=(0,),
)
GENERALS = Family(
    "generals",
    "two-generals",
    {"messengers": 1},
    _generals,
    "Two generals exchange messengers, any of whom may be intercepted. They must act alike, never"
    " attack against the order, and attack if it says so and all messengers arrive.",
    Rule("never", lambda _: False),
)
EMERGENCY_BREAKDOWN = Family(
    "EB",
    "emergency-breakdown",
    {"critical": 1, "normal": 1},
    _emergency_breakdown,
    "Two gauges each tell one machine their reading. A critical machine must switch on if either"
    " shows an alarm, and a normal one if both do.",
)
