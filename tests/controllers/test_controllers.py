from dataclasses import replace

import pytest

import petrisynth
from bridge import parse, plain_game
from petrisynth.controllers.distribution import distribute
from petrisynth.controllers.files import controller_files
from petrisynth.engines.registry import run_engine
from petrisynth.engines.task import Task
from petrisynth.families.registry import find_family
from petrisynth.formats.controllers import compose, replace_controllers
from petrisynth.formats.reading import parse_document
from petrisynth.model.scrambling import scrambled
from petrisynth.model.strategy import permissive
from reference import judge
from reference.plain import PlainStrategy, covers, explore
from reference.random_games import random_game
from support import INSTANCES, game_of, long, run


def written(game, folder, engine="exact"):
    """The controllers of a game as documents, after writing them to a folder."""
    strategy = run_engine(engine, Task(game)).strategy
    if strategy is None:
        return []
    files = controller_files(distribute(strategy))
    folder.mkdir()
    for name, text in files.items():
        (folder / name).write_text(text)
    return [parse_document(text.encode(), name) for name, text in files.items() if ".apt" in name]


def assert_composition_wins(game, documents, folder):
    for document in documents:
        assert sum(document.initial.values()) == 1
        for move in document.transitions.values():
            assert sum(move.preset.values()) == sum(move.postset.values()) == 1
    assert petrisynth.check(game, folder).winning

    union = compose(documents)
    labels = {name: p.options["label"] for name, p in union.places.items() if "label" in p.options}

    def active(tokens):
        return tuple(name for name in tokens if name in labels)

    arcs = [(tuple(t.preset), tuple(t.postset)) for t in union.transitions.values()]
    for marking in explore(tuple(union.initial), arcs, limit=50_000):
        # An idle state never holds a transition up.
        assert all(covers(marking, pre) for pre, _ in arcs if covers(marking, active(pre)))
    transitions = {
        name: (t.options["label"], active(t.preset), active(t.postset))
        for name, t in union.transitions.items()
    }
    strategy = PlainStrategy(labels, transitions, active(union.initial))
    assert not judge.violations(plain_game(game), strategy)


def preserving(plain):
    """The game with postsets cut or padded to the size of the presets."""
    arcs = {t: (pre, (post + pre)[: len(pre)]) for t, (pre, post) in plain.transitions.items()}
    return replace(plain, transitions=arcs)


@pytest.mark.parametrize("environments", [1, 2])
@pytest.mark.parametrize("preserve", [True, False])
@long
def test_composed_controllers_are_a_winning_strategy(tmp_path, preserve, environments):
    composed = 0
    for seed in range(120):
        plain = random_game(seed, environments)
        game, folder = parse((preserving(plain) if preserve else plain).apt()), tmp_path / str(seed)
        if documents := written(game, folder, "unfolding"):
            assert_composition_wins(game, documents, folder)
            if preserve:
                assert len(documents) == len(game.net.initial)
                assert not any("idle" in p.options for d in documents for p in d.places.values())
            composed += 1
    assert composed >= 30


def test_tokens_may_swap_roles_around_a_cycle(tmp_path):
    game = game_of("ab: a -> b; meet: b c -> c d; da: d -> a; turn: e a -> e a", "a c e", env="e")
    carousel = game_of("x: a -> b; y: b c -> c2 a; z: c2 -> c", "a c")
    crowd = game_of("step: a b -> b a", "a b")
    for number, each in enumerate((game, carousel, crowd)):
        documents = written(each, tmp_path / str(number))
        assert len(documents) == len(each.net.initial)
        assert_composition_wins(each, documents, tmp_path / str(number))


def test_the_same_decision_game_gives_the_papers_three_controllers(tmp_path):
    documents = written(petrisynth.load(INSTANCES / "same-decision.apt"), tmp_path / "c")

    def shape(document):
        def label(tokens):
            return document.places[next(iter(tokens))].options["label"]

        moves = document.transitions.values()
        return sorted(f"{label(t.preset)} {t.options['label']} {label(t.postset)}" for t in moves)

    system = ["Sys chooseA SA", "Sys chooseB SB", "Sys test1 Sys", "Sys test2 Sys"]
    environment = ["A test1 EA", "B test2 EB", "Env t1 A", "Env t2 B"]
    assert sorted(map(shape, documents)) == [environment, system, system]


def places_by_player(strategy):
    return {name: set(c.states.values()) for name, c in petrisynth.distribute(strategy).items()}


def named(game, **players):
    index = game.net.place_index
    return replace(game, owners={index[p]: x for x, ps in players.items() for p in ps.split()})


def test_named_players_decide_the_controllers_and_their_files(tmp_path):
    game = game_of("meet: a b -> c d; left: c -> x; right: d -> y", "a b")
    for ann, bob in ("a c x", "b d y"), ("a d y", "b c x"):
        strategy = petrisynth.solve(named(game, Ann=ann, Bob=bob)).strategy
        assert places_by_player(strategy) == {"Ann": set(ann.split()), "Bob": set(bob.split())}
    strategy = petrisynth.solve(named(game, **{"north-1": "a d", "../up": "b"})).strategy
    assert places_by_player(strategy) == {"north-1": set("ady"), "../up": set("bcx")}
    files = controller_files(distribute(strategy))
    assert set(files) == {"controllers.txt", "north-1.controller.apt", "_._up.controller.apt"}


def test_a_player_with_two_tokens_is_split_and_the_reason_given(tmp_path):
    game = named(game_of("fork: a -> b c; on: b -> d", "a"), Ann="a b c d")
    petrisynth.save(game, tmp_path / "game.apt")
    done = run("solve", tmp_path / "game.apt", "--controllers", tmp_path / "c")
    assert "player 'Ann' cannot be one automaton" in done.stderr
    assert "after fork it has two tokens, on 'b' and 'c'" in done.stderr
    assert petrisynth.check(game, tmp_path / "c")
    with pytest.warns(UserWarning, match="cannot be one automaton"):
        assert set(places_by_player(petrisynth.solve(game).strategy)) == {"Ann_1", "Ann_2"}


def test_a_naming_stands_if_only_the_plays_show_that_it_fits(tmp_path):
    """Any two of a, b and c are marked together, but never all three."""
    flows = "x: e -> a b; y: e -> b c; z: e -> a c; all: a b c -> p; on: s -> q"
    game = named(game_of(flows, "e s", "e a b c p"), Ann="p q")
    distribution = distribute(permissive(game))
    assert "Ann" in distribution.players and not distribution.warnings
    replace_controllers(tmp_path, controller_files(distribution), [])
    assert petrisynth.check(game, tmp_path)


MESSAGES = """
    ask0: c0 -> c1 q0; ask1: c1 -> c2 q1; count: c2 v0 v1 -> c3; tell: c3 -> c4 d0 d1;
    hear0: p0 q0 -> r0; vote0: r0 -> w0 v0; end0: w0 d0 -> z0;
    hear1: p1 q1 -> r1; vote1: r1 -> w1 v1; end1: w1 d1 -> z1"""


@pytest.mark.parametrize("seed", range(8))
def test_without_names_a_participant_stays_in_one_piece(seed):
    """Messages are places of the system too, so the teams give no hint."""
    sketched = game_of(MESSAGES, "c0 p0 p1")
    parts = {"C": "c0 c1 c2 c3 c4", "P0": "p0 r0 w0 z0", "P1": "p1 r1 w1 z1"}
    families = [find_family(code).game([2]) for code in ("commit", "channel", "track", "broadcast")]
    for game in named(sketched, **parts), *families:
        twin = scrambled(game, seed)
        found = places_by_player(petrisynth.solve(replace(twin, owners={})).strategy).values()
        used = set().union(*found)
        assert all(used.intersection(states) in found for states in twin.players.values())


def test_players_who_swap_roles_in_every_order_are_not_followed(tmp_path):
    flows = [f"t{i}: e{i} p{(i + 1) % 10} -> e{(i + 1) % 10} p{i}" for i in range(10)]
    flows += ["skip: e0 -> eb", "jump: eb p2 -> e2 p0"]
    queue, turns = (" ".join(f"{kind}{i}" for i in range(1, 10)) for kind in "pe")
    game = game_of("; ".join(flows), f"e0 {queue}", f"e0 eb {turns}")
    documents = written(game, tmp_path / "c")
    assert len(documents) == 11
    assert_composition_wins(game, documents, tmp_path / "c")


def test_the_report_says_what_must_be_communicated(tmp_path):
    done = run("solve", INSTANCES / "relay.apt", "--controllers", tmp_path)
    report = (tmp_path / "controllers.txt").read_text()
    assert "pass: Receiver must tell apart these states of Sender (1 bit)" in report
    assert "no states need telling apart" in report
    assert "Sender in Holding_1" in done.stdout


def test_a_new_set_of_controllers_replaces_the_old_one(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    for name in ("relay.apt", "coin.apt"):
        assert run("solve", INSTANCES / name, "--controllers", tmp_path).returncode == 0
    assert run("check", INSTANCES / "coin.apt", tmp_path).stdout == "WINNING\n"
    assert (tmp_path / "notes.txt").read_text() == "mine"


def test_an_idle_state_that_would_hold_the_game_up_is_refused(tmp_path):
    game = game_of("a: s -> m x; b: m -> n y", "s")
    (tmp_path / "c.apt").write_text("""
        .places s m n x[player="p"] y[player="p"] rest[idle="true", player="p"]
        .transitions a b .flows a: {s, rest} -> {m, x}  b: {m, rest} -> {n, y}
        .initial_marking {s, rest}""")
    with pytest.raises(petrisynth.InputError, match="'p' may be needed while it is not idle"):
        petrisynth.check(game, tmp_path)
