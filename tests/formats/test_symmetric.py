import pytest
from pnml_samples import (
    SYMMETRIC_GAME,
    X,
    Y,
    apply,
    arc,
    constant,
    every,
    place,
    read,
    refusal,
    sort,
    symmetric,
    times,
    transition,
    variable,
)

import petrisynth
from bridge import parse
from petrisynth.formats.patterns import Patterns
from support import CORPUS, known_games, needs_corpus

A, B = constant("a"), constant("b")
TWO = (
    '<finiteintrangeconstant value="2"><finiteintrange start="1" end="2"/></finiteintrangeconstant>'
)


def guarded(guard, term=X):
    return symmetric(place("p", "C"), transition("t", guard), arc("p", "t", term))


def integers(count):
    return f'<namedsort id="I"><finiteintrange start="1" end="{count}"/></namedsort>'


def test_a_game_expands_with_readable_names():
    document = read(SYMMETRIC_GAME)
    assert document.initial == {"start": 1, "ready_a": 1, "ready_b": 1, "ready_c": 1}
    answer = document.transitions["answer_c_a_2"]
    assert (answer.preset, answer.postset) == ({"chosen_c": 1, "ready_a": 1}, {"done_a_2": 1})
    assert document.transitions["miss_b_b"].preset == {"chosen_b": 1, "ready_a": 1, "ready_c": 1}
    assert (len(document.places), len(document.transitions)) == (14, 12)
    game = parse(SYMMETRIC_GAME)
    assert (len(game.environment), len(game.bad_places), game.warnings) == (4, 1, ())
    assert petrisynth.solve(game).verdict.value == "realizable"


@pytest.mark.parametrize(
    ("sort_name", "term", "tokens"),
    [
        ("C", apply("add", times(2, A), every("C")), {"p_a": 3, "p_b": 1, "p_c": 1}),
        ("C", apply("subtract", times(2, every("C")), A, A, B), {"p_b": 1, "p_c": 2}),
        ("C", apply("predecessor", A), {"p_c": 1}),
        ("C", times(0, A), {}),
        ("C", f"<empty>{sort('C')}</empty>", {}),
        ("CN", apply("tuple", B, TWO), {"p_b_2": 1}),
        ("CN", apply("tuple", times(2, B), every("N")), {"p_b_1": 2, "p_b_2": 2}),
    ],
)
def test_terms(sort_name, term, tokens):
    assert read(symmetric(place("p", sort_name, term))).initial == tokens


@pytest.mark.parametrize(
    ("guard", "colours"),
    [
        (apply("lessthan", X, B), "a"),
        (apply("lessthanorequal", X, B), "ab"),
        (apply("greaterthan", X, B), "c"),
        (apply("greaterthanorequal", X, B), "bc"),
        (apply("or", apply("equality", X, A), apply("equality", X, B)), "ab"),
        (apply("and", apply("inequality", X, A), '<booleanconstant value="true"/>'), "bc"),
        (apply("imply", apply("inequality", X, A), apply("greaterthan", X, B)), "ac"),
    ],
)
def test_guards(guard, colours):
    assert list(read(guarded(guard)).transitions) == [f"t_{colour}" for colour in colours]


def test_an_overloaded_variable_takes_the_sort_of_its_place():
    declarations = "".join(f'<variabledecl id="v:{s}">{sort(s)}</variabledecl>' for s in "CN")
    nodes = [place(f"p{s}", s) + transition(s) + arc(f"p{s}", s, variable("v")) for s in "CN"]
    document = read(symmetric(*nodes, declarations=declarations))
    assert list(document.transitions) == ["C_a", "C_b", "C_c", "N_1", "N_2"]


def test_instances_do_not_take_the_id_of_another_node():
    document = read(symmetric(place("p", "C", A), place("p_a", "D")))
    assert (len(document.places), document.initial) == (4, {"p_a_2": 1})


def test_a_pattern_for_a_place_marks_all_its_instances():
    document = Patterns(bad=("p",)).apply(read(guarded("")))
    assert [place.options["bad"] for place in document.places.values()] == ["true"] * 3


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (guarded(apply("cardinality", X)), "<cardinality> is not supported"),
        (guarded("", variable("n")), "does not have the sort of its place"),
        (guarded("", variable("z")), "the variable 'z' is not declared"),
        (guarded("", ""), "needs <hlinscription>"),
        (guarded("", apply("subtract", X, Y)), "tokens that are not there"),
        (guarded(X), "neither true nor false"),
        (guarded(apply("equality", X, TWO)), "different sorts"),
        (symmetric(place("p", "C", X)), "cannot have variables"),
        (
            symmetric('<transition id="t"><condition><text>x in C</text></condition></transition>'),
            "without a <structure>",
        ),
        (
            symmetric(place("p", "S"), declarations='<namedsort id="S"><integer/></namedsort>'),
            "<integer> is not supported",
        ),
        (symmetric(place("p", "S"), declarations='<partition id="S"/>'), "has no colours"),
        (
            symmetric(place("p", "S"), declarations=f'<namedsort id="S">{sort("S")}</namedsort>'),
            "defined by itself",
        ),
        (symmetric(place("p", "I"), declarations=integers(10**17)), "limit of 1,000,000 colours"),
        (
            symmetric(place("p", "I"), place("q", "I"), declarations=integers(10**6)),
            "limit of 1,000,000 places and bindings",
        ),
        (
            symmetric(
                place("p", "I", apply("add", *[every("I")] * 999)), declarations=integers(10**5)
            ),
            "limit of 50,000,000 steps",
        ),
    ],
    ids=lambda value: value[-30:],
)
def test_refusals_name_the_construct(text, message):
    assert message in refusal(text)


@needs_corpus
@pytest.mark.parametrize("row", known_games(CORPUS / "symmetric"), ids=lambda row: row["file"])
def test_the_symmetric_corpus_gets_its_verdicts(row):
    assert petrisynth.solve(petrisynth.load(row["path"])).verdict.value == row["verdict"]
