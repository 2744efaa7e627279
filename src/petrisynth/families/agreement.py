"""Families in which equal players must agree on an outcome or share what they have."""

from petrisynth.builder import Builder
from petrisynth.families.family import Family
from petrisynth.families.kinds import kinds, upto

_ANSWERS = ("yes", "no")


def _document_workflow(net: Builder, clerks: int) -> None:
    document, inbox, waiting = kinds(net, "document inbox waiting", env=True)
    idle, reading, voted, outbox, returned, agreed = kinds(
        net, "idle reading voted outbox returned agreed"
    )
    [disputed] = kinds(net, "disputed", bad=True)
    ring = upto(clerks)
    net.mark(document(), *map(idle, ring))
    for clerk in ring:
        passed = outbox(clerk - 1 or clerks)
        net.transition(f"send_to_{clerk}", [document()], [inbox(clerk)])
        net.transition(
            f"open_{clerk}", [inbox(clerk), idle(clerk)], [waiting(clerk), reading(clerk)]
        )
        net.transition(f"take_over_{clerk}", [passed, idle(clerk)], [reading(clerk)])
        for answer in _ANSWERS:
            net.transition(
                f"vote_{answer}_{clerk}", [reading(clerk)], [voted(answer, clerk), outbox(clerk)]
            )
        net.transition(f"return_to_{clerk}", [passed, waiting(clerk)], [returned()])
    for answer in _ANSWERS:
        net.transition(f"all_{answer}", [voted(answer, clerk) for clerk in ring], [agreed()])
    net.transition("archive", [returned(), agreed()], [])
    net.transition("dispute", [returned()], [disputed()])


def _simple_document_workflow(net: Builder, clerks: int) -> None:
    document, inbox, delivered = kinds(net, "document inbox delivered", env=True)
    idle, reading, voted, outbox, ballot, receipt = kinds(
        net, "idle reading voted outbox ballot receipt"
    )
    [rejected] = kinds(net, "rejected", bad=True)
    net.mark(document())
    for clerk in upto(clerks):
        net.mark(idle(clerk), ballot(clerk))
        passed = outbox(clerk - 1 or clerks)
        net.transition(f"send_to_{clerk}", [document()], [inbox(clerk)])
        net.transition(
            f"open_{clerk}", [inbox(clerk), idle(clerk)], [delivered(clerk), reading(clerk)]
        )
        net.transition(
            f"take_over_{clerk}", [passed, idle(clerk)], [receipt(clerk), reading(clerk)]
        )
        for answer in _ANSWERS:
            net.transition(
                f"vote_{answer}_{clerk}",
                [reading(clerk), ballot(clerk)],
                [voted(answer, clerk), outbox(clerk)],
            )
        net.transition(f"reject_{clerk}", [voted("no", clerk)], [rejected(clerk)])


def _client_server(net: Builder, computers: int) -> None:
    electing, elected, serving = kinds(net, "electing elected serving", env=True)
    client, calling, connected = kinds(net, "client calling connected")
    [stranded] = kinds(net, "stranded", bad=True)
    clients = list(map(client, upto(computers)))
    net.mark(electing(), *clients)
    for host in upto(computers):
        net.transition(f"elect_{host}", [electing()], [elected(host)])
        net.transition(f"announce_{host}", [elected(host), *clients], [serving(host), *clients])
        for caller in upto(computers):
            call = calling(caller, host)
            net.transition(f"call_{caller}_{host}", [client(caller)], [call])
            net.transition(f"time_out_{caller}_{host}", [call], [stranded(caller)])
        calls = [calling(caller, host) for caller in upto(computers)]
        net.transition(f"connect_{host}", [serving(host), *calls], [connected(host)])


def _philosophers(net: Builder, philosophers: int) -> None:
    [turn] = kinds(net, "turn", env=True)
    fork, held, thinking, wanting, eating = kinds(net, "fork held thinking wanting eating")
    [dropped] = kinds(net, "dropped", bad=True)
    net.mark(turn(1))
    for seat in upto(philosophers):
        net.mark(thinking(seat), fork(seat))
        following = seat % philosophers + 1
        # Only the right fork needs the turn, and taking it passes the turn on.
        takes = {"left": [fork(seat)], "right": [fork(following), turn(seat)]}
        gives = {"left": [held("left", seat)], "right": [held("right", seat), turn(following)]}
        for side, other in ("left", "right"), ("right", "left"):
            net.transition(
                f"take_{side}_first_{seat}",
                [thinking(seat), *takes[side]],
                [wanting(other, seat), *gives[side]],
            )
            net.transition(
                f"take_{side}_second_{seat}",
                [wanting(side, seat), *takes[side]],
                [eating(seat), *gives[side]],
            )
            net.transition(f"drop_{side}_{seat}", [held(side, seat)], [dropped(side, seat)])
        net.transition(
            f"finish_{seat}",
            [eating(seat), held("left", seat), held("right", seat)],
            [thinking(seat), fork(seat), fork(following)],
        )


DOCUMENT_WORKFLOW = Family(
    "DW",
    "document-workflow",
    {"clerks": 1},
    _document_workflow,
    "A document goes once round a ring of clerks, starting at any of them. Each votes yes or no,"
    " and the vote must be unanimous.",
)
SIMPLE_DOCUMENT_WORKFLOW = Family(
    "DWs",
    "simple-document-workflow",
    {"clerks": 1},
    _simple_document_workflow,
    "A document goes once round a ring of clerks, starting at any of them. Each must vote yes.",
)
CLIENT_SERVER = Family(
    "CS",
    "client-server",
    {"computers": 1},
    _client_server,
    "The environment makes one computer the server. All computers must call that one.",
)
PHILOSOPHERS = Family(
    "PH",
    "philosophers",
    {"philosophers": 2},
    _philosophers,
    "Philosophers at a round table share a fork with each neighbour, and take their right forks"
    " in turn. They must never get stuck with a fork in hand.",
)
