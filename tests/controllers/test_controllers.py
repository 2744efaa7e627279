from dataclasses import replace

import pytest

import petrisynth
from bridge import parse, plain_game
from petrisynth.controllers.distribution import distribute
from petrisynth.controllers.files import controller_files
from petrisynth.engines.registry import run_engine
from petrisynth.engines.task import Task
from petrisynth.formats.controllers import compose
from petrisynth.formats.reading import parse_document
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
