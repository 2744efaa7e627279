import pytest

import petrisynth
from bridge import parse, product_strategy
from petrisynth import InputError
from petrisynth.checker.judge import Judge
from petrisynth.formats.reading import parse_document
from petrisynth.formats.strategies import to_strategy
from reference import judge
from reference.random_games import random_game, random_strategy
from support import game_of, long, sketch


def checked(game, text):
    return petrisynth.check(game, to_strategy(parse_document(text.encode(), "s.apt"), game))


def only_play(result):
    assert not result.winning
    (play,) = result.plays
    return play.violation, play.transitions


def test_a_winning_strategy_made_by_deleting_transitions():
    game = game_of("good: s -> done; evil: s -> bad", "s", bad="bad")
    assert checked(game, sketch("good: s -> done", "s")).winning


def test_bad_place():
    game = game_of("go: s -> m; good: m -> done; evil: m -> bad", "s", bad="bad")
    result = checked(game, sketch("go: s -> m; evil: m -> bad", "s"))
    assert only_play(result) == ("bad-place", ("go", "evil"))


def test_bad_marking_that_only_one_order_reaches():
    flows = "a: s -> m; b: m -> done; c: e -> f"
    game = game_of(flows, "s e", env="e f", bad_markings=["m f"])
    violation, transitions = only_play(checked(game, sketch(flows, "s e")))
    assert (violation, set(transitions)) == ("bad-marking", {"a", "c"})


def test_nondeterminism_between_two_transitions():
    flows = "left: s -> l; right: s -> r"
    assert only_play(checked(game_of(flows, "s"), sketch(flows, "s"))) == ("nondeterminism", ())


def test_nondeterminism_between_two_instances_of_one_transition():
    flows = "pair: s w -> done"
    result = checked(game_of(flows, "s w w"), sketch(flows, "s w w"))
    assert only_play(result) == ("nondeterminism", ())


def test_instances_may_share_the_environment_token():
    flows = "pair: e w -> done"
    assert checked(game_of(flows, "e w w", env="e"), sketch(flows, "e w w")).winning


def test_deadlock():
    game = game_of("go: s -> m; on: m -> done", "s")
    assert only_play(checked(game, sketch("go: s -> m", "s"))) == ("deadlock", ("go",))


def test_a_loop_excuses_deadlock():
    game = game_of("spin: a -> a; evil: s -> bad", "a s", bad="bad")
    assert checked(game, sketch("spin: a -> a", "a s")).winning


def test_refusing_a_move_of_the_environment_is_unjustified():
    game = game_of("nice: e -> f; mean: e -> bad", "e", env="e f", bad="bad")
    assert only_play(checked(game, sketch("nice: e -> f", "e"))) == ("unjustified-refusal", ())


def test_choosing_among_partners_is_unjustified():
    game = game_of("l: e -> f; r: e -> f; meet: f s -> done", "e s", env="e f")
    strategy = """.places e s f1[label="f"] f2[label="f"] done .transitions l r meet
        .flows l: {e} -> {f1}  r: {e} -> {f2}  meet: {f1, s} -> {done} .initial_marking {e, s}"""
    assert only_play(checked(game, strategy)) == ("unjustified-refusal", ("r",))


def test_a_bad_place_is_seen_where_the_rest_of_the_marking_repeats():
    flows = "nice: e -> f; mean: e -> f bad"
    result = checked(game_of(flows, "e", env="e f", bad="bad"), sketch(flows, "e"))
    assert only_play(result) == ("bad-place", ("mean",))


def test_an_unbounded_strategy_is_refused_and_not_unfolded_for_ever():
    flows = "make: s -> s heap"
    with pytest.raises(InputError, match="unbounded: tokens pile up on 'heap'"):
        checked(game_of(flows, "s"), sketch(flows, "s"))


def test_an_unbounded_strategy_that_soon_loses_is_shown_losing():
    flows = "make: s -> s heap"
    game = game_of(flows, "s", bad_markings=["heap heap heap heap"])
    assert only_play(checked(game, sketch(flows, "s"))) == ("bad-marking", ("make",) * 4)


def test_the_prefix_grows_with_the_net_and_not_with_its_markings():
    flows = ";".join(f"a{i}: s{i} -> m{i}; b{i}: m{i} -> s{i}" for i in range(60))
    text = sketch(flows, " ".join(f"s{i}" for i in range(60)))
    checker = Judge(to_strategy(parse_document(text.encode(), "s.apt"), parse(text)))
    assert checker.first_failure() is None
    assert len(checker.prefix.events) == 120


@pytest.mark.parametrize(
    ("strategy", "cause"),
    [
        (sketch("go: s -> other", "s"), "place 'other' stands for 'other', which is no place"),
        (sketch("fly: s -> m", "s"), "which is no transition of the game"),
        (sketch("go: s -> s", "s"), r"stands for \{s\} -> \{s\}, but the game's 'go' is"),
        (sketch("go: s -> m", "m"), "the initial marking stands for"),
        (
            '.places s m .transitions go again[label="go"] .flows go: {s} -> {m} '
            "again: {s} -> {m} .initial_marking {s}",
            "the same label and the same preset",
        ),
    ],
)
def test_a_net_that_is_no_copy_of_the_game_is_bad_input(strategy, cause):
    with pytest.raises(InputError, match=rf"s\.apt:\d+:\d+: .*{cause}"):
        checked(game_of("go: s -> m", "s"), strategy)


def test_captions_inherited_from_the_game_are_not_taken_for_labels():
    text = '.places s m .transitions go[label="go on"] .flows go: {s} -> {m} .initial_marking {s}'
    assert checked(parse(text), text).winning


@pytest.mark.parametrize("environments", [1, 2])
@long
def test_the_checker_agrees_with_the_plain_search_over_markings(environments):
    seen = set()
    for seed in range(2000):
        plain = random_game(seed, environments)
        candidate = random_strategy(plain, seed)
        expected = judge.violations(plain, candidate)
        checker = Judge(product_strategy(parse(plain.apt()), candidate))
        failure = checker.first_failure()
        if failure is None:
            assert not expected, seed
            assert checker.prefix.safe == judge.is_safe(candidate), seed
        else:
            assert failure.violation in expected, seed
            assert judge.play_shows(plain, checker.play(failure).transitions, failure.violation)
        seen.add(failure and failure.violation)
    assert seen == {None, *petrisynth.Violation} - {"no-progress"}
