"""Controllers that act side by side: the search for automata, and plans that end or branch out."""

from collections import Counter
from dataclasses import replace
from itertools import combinations, islice, permutations

import pytest

import petrisynth
from bridge import parse, plain_game, plain_strategy
from differential import audit
from petrisynth.checker.forgetting import confused_copies
from petrisynth.engines.planning.automata.counterexamples import Counterexamples
from petrisynth.engines.planning.automata.encoding import Automata, Candidate
from petrisynth.engines.planning.automata.invariant import Invariant
from petrisynth.engines.planning.automata.search import rounds
from petrisynth.engines.registry import run_engine
from petrisynth.engines.task import Task
from petrisynth.logic.formula import TRUE
from petrisynth.model.scrambling import scrambled
from reference import judge
from reference.featured_games import restless_game
from reference.progress_games import progress_game
from reference.random_games import random_game
from support import CORPUS, known_games, long, longest, member, needs_corpus


def won(game, solver="cadical"):
    result = run_engine("planning", Task(game, solver))
    assert result.verdict == "realizable"
    assert not confused_copies(result.strategy, game.environment)
    return result


def searched(game):
    """By the search for automata alone."""
    strategy = next(filter(None, rounds(Task(game))))
    assert judge.violations(plain_game(game), plain_strategy(strategy)) == set()
    return strategy


def states(strategy):
    return sum(label not in strategy.game.environment for label in strategy.place_labels)


def used(strategy):
    return set(strategy.transitions.values())


def client(net, name, controller):
    user = net.environment(name, "idle content waits inside")
    net.move(f"{name}_asks", user.idle >> user.waits)
    net.move(f"{name}_abstains", user.idle >> user.content)
    net.meet(f"{name}_is_passed", controller, user.content >> user.idle)
    net.meet(f"{name}_enters", controller, user.waits >> user.inside)
    net.meet(f"{name}_leaves", controller, user.inside >> user.idle)
    net.duty(user.waits, user.inside)
    return user


def lock_over_wires():
    """The turn is in a message, which no pair of places can say."""
    net = petrisynth.Builder()
    ends = [net.system(name, "on").on for name in "AB"]
    net.never(*(client(net, f"User{i}", end).inside for i, end in enumerate(ends)))
    for sender, receiver in permutations(range(2)):
        wire = net.environment(f"Wire{sender}", "empty full")
        net.meet(f"send{sender}", ends[sender], wire.empty >> wire.full)
        net.meet(f"receive{receiver}", ends[receiver], wire.full >> wire.empty)
    return net.build()


def assembly(feeders):
    net = petrisynth.Builder()
    press, trays = net.environment("Press", "idle busy"), []
    net.move("pressed", press.busy >> press.idle)
    for i in range(feeders):
        plc, arm = net.system(f"Plc{i}", "on").on, net.environment(f"Arm{i}", "idle busy")
        trays.append(tray := net.environment(f"Tray{i}", "empty full jammed"))
        net.meet(f"fetch{i}", plc, arm.idle >> arm.busy)
        net.meet(f"drop{i}", arm.busy >> arm.idle, tray.empty >> tray.full)
        net.meet(f"jam{i}", arm.busy >> arm.idle, tray.full >> tray.jammed)
        for name, state in ("idle", arm.idle), ("empty", tray.empty), ("full", tray.full):
            net.meet(f"is_{name}{i}", plc, state)
        net.never(tray.jammed)
    taking = (tray.full >> tray.empty for tray in trays)
    net.meet("press", net.system("Boss", "on").on, press.idle >> press.busy, *taking)
    net.duty(press.idle)
    return net.build()


def standby(servers):
    """All but one may die, which a stock of tokens counts."""
    net = petrisynth.Builder()
    deaths, queue = net.place("deaths", env=True), net.environment("Queue", "empty job")
    net.mark(*[deaths] * (servers - 1))
    net.move("submit", queue.empty >> queue.job)
    net.duty(queue.job)
    hosts = [net.environment(f"Host{i}", "shaky alive dead") for i in range(servers)]
    nodes = [net.system(f"Node{i}", "spare leader") for i in range(servers)]
    for i, (host, node) in enumerate(zip(hosts, nodes, strict=True)):
        net.move(f"live{i}", host.shaky >> host.alive)
        net.transition(f"die{i}", [host.shaky, deaths], [host.dead])
        net.meet(f"lead{i}", node.spare >> node.leader, host.alive)
        net.meet(f"work{i}", node.leader, host.alive >> host.shaky, queue.job >> queue.empty)
    for i, j in permutations(range(servers), 2):
        net.meet(f"miss{i}_{j}", nodes[i].spare, hosts[j].dead)
    for i, j in combinations(range(servers), 2):
        net.never(nodes[i].leader, hosts[i].alive, nodes[j].leader, hosts[j].alive)
    return net.build()


def roll_call(guards):
    """The first guard may lock up once all rooms are empty. Each guard can look for ever."""
    net = petrisynth.Builder()
    chief = net.system("Guard0", "on home")
    on = [chief.on, *(net.system(f"Guard{i}", "on").on for i in range(1, guards))]
    net.move("lock", chief.on >> chief.home)
    net.duty(chief.on)
    for i, guard in enumerate(on):
        room = net.environment(f"Room{i}", "used empty")
        net.move(f"leave{i}", room.used >> room.empty)
        net.meet(f"look{i}", guard, room.empty)
        net.never(chief.home, room.used)
    for i, j in combinations(range(guards), 2):
        net.meet(f"call{i}_{j}", on[i], on[j])
    return net.build()


@pytest.mark.parametrize("solver", ["cadical", "z3"])
@pytest.mark.parametrize("name", ["shop-3", "belt-3"])
def test_each_machine_gets_a_controller_of_three_states(name, solver):
    result = won(game := member(name), solver)
    audit(game, result)
    assert states(result.strategy) <= 9


def test_a_long_line_is_learnt_piece_by_piece():
    calls = [len(list(rounds(Task(member(f"belt-{zones}"))))) for zones in (4, 8)]
    assert calls[1] < 4 * calls[0]


def test_a_trap_shows_that_the_turn_is_somewhere():
    assert {"send0", "send1"} <= used(searched(lock_over_wires()))


def test_a_stock_of_faults():
    game = scrambled(standby(3), 1)
    audit(game, won(game))


def test_like_feeders_get_like_controllers_without_needless_looks():
    transitions = used(searched(assembly(3)))
    own = [{t[:-1] for t in transitions if t.endswith(str(i))} for i in range(3)]
    assert own[0] == own[1] == own[2]
    assert len(own[0] & {"is_idle", "is_empty", "is_full"}) == 2


@pytest.mark.parametrize("guards", [2, 3])
def test_when_all_is_done_somebody_idles_against_the_deadlock(guards):
    game = scrambled(roll_call(guards), 1)
    audit(game, won(game))


def test_feeders_pass_the_turn_while_somebody_else_clears_their_tray():
    net = petrisynth.Builder()
    tray = net.environment("Tray", "empty full jammed")
    net.never(tray.jammed)
    net.meet("clear", net.system("Taker", "on").on, tray.full >> tray.empty)
    wires = [net.environment(f"Wire{i}", "empty full") for i in range(4)]
    for i, wire in enumerate(wires):
        plc, arm = net.system(f"Plc{i}", "on").on, net.environment(f"Arm{i}", "idle busy")
        net.meet(f"fetch{i}", plc, arm.idle >> arm.busy)
        net.meet(f"drop{i}", arm.busy >> arm.idle, tray.empty >> tray.full)
        net.meet(f"jam{i}", arm.busy >> arm.idle, tray.full >> tray.jammed)
        net.meet(f"is_idle{i}", plc, arm.idle)
        net.meet(f"is_empty{i}", plc, tray.empty)
        net.meet(f"send{i}", plc, wire.empty >> wire.full)
        net.meet(f"receive{i}", plc, wires[i - 1].full >> wires[i - 1].empty)
        net.duty(arm.idle)
    assert states(won(scrambled(net.build(), 1)).strategy) <= 24


def test_a_game_that_needs_a_missing_sensor_ends_without_automata():
    net = petrisynth.Builder()
    a, b = (net.system(name, "on").on for name in "AB")
    net.never(client(net, "One", a).inside, client(net, "Other", b).inside)
    assert not any(rounds(Task(net.build())))


def random_games(count):
    for seed in range(count):
        for plain in random_game(seed, 2), progress_game(seed, 1 + seed % 2), restless_game(seed):
            game = parse(plain.apt())
            is_served = plain.objective in ("SAFETY", "DUTIES") and not game.has_one_controller
            if is_served and game.concurrency.crowded <= game.environment:
                yield plain, game


@pytest.mark.parametrize("games", [25, pytest.param(600, marks=longest)])
def test_the_reference_accepts_what_the_search_finds(games):
    wins = 0
    for plain, game in random_games(games):
        for strategy in filter(None, islice(rounds(Task(game)), 200)):
            assert judge.violations(plain, plain_strategy(strategy)) == set(), plain
            wins += 1
    assert wins > games // 10


@pytest.mark.parametrize("games", [25, pytest.param(600, marks=longest)])
def test_a_counterexample_is_real_and_rules_out_its_candidate(games):
    tally, own = Counter(), [standby(2), lock_over_wires(), assembly(2)]
    for plain, game in [*random_games(games), *((plain_game(x), x) for x in own)]:
        automata = Automata(game, formula := Task(game).formula(), memory=1)
        counterexamples = Counterexamples(automata, Invariant(automata))
        for attempt in range(12):
            if not formula.solve():
                break
            candidate = Candidate(automata, model := formula.model())
            is_simulated = attempt % 2 and counterexamples.from_random_plays(candidate, 10)
            if not is_simulated and not counterexamples.from_checker(candidate):
                break
            assert judge.violations(plain, plain_strategy(candidate.strategy)), plain
            choices = [x if x in model else -x for x in automata.allows.values() if x != TRUE]
            assert not formula.solve(choices), plain
            tally[bool(is_simulated)] += 1
    assert min(tally[True], tally[False]) > games // 5


_OUT_OF_REACH, _SLOW = (
    ("consensus", "window"),
    ("failover-6", "lease-6", "peterson", "termination-3"),
)


@needs_corpus
@pytest.mark.parametrize(
    "row",
    [
        pytest.param(row, marks=longest if any(x in row["file"] for x in _SLOW) else long)
        for row in known_games(CORPUS / "reactive")
        if row["kind"] == "together" and not row["file"].startswith(_OUT_OF_REACH)
    ],
    ids=lambda row: row["file"],
)
def test_the_corpus(row):
    game = replace(scrambled(petrisynth.load(row["path"]), 5), owners={})
    assert states(won(game).strategy) <= 3 * int(row["known_states"])
