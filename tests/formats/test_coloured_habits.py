"""Coloured nets as TAPAAL, GreatSPN and the Model Checking Contest write them."""

import random
from itertools import product
from xml.sax.saxutils import escape

import pytest
from pnml_samples import (
    SYMMETRIC_GAME,
    X,
    Y,
    apply,
    arc,
    constant,
    every,
    foreign,
    label,
    place,
    read,
    refusal,
    sort,
    symmetric,
    times,
    transition,
    variable,
)

A, B, C = constant("a"), constant("b"), constant("third")
PARAMETER = f'<variabledecl id="x">{sort("C")}</variabledecl>'
TWO = '<numberconstant value="2"/>'


def operator(name, body, parameters=""):
    content = f"<parameter>{parameters}</parameter><def>{body}</def>"
    return f'<namedoperator id="{name}">{content}</namedoperator>'


def call(name, argument):
    return f'<useroperator declaration="{name}"><subterm>{argument}</subterm></useroperator>'


MORE = f"""
<namedsort id="F"><finiteenumeration><feconstant id="on" name="F"/><feconstant id="a" name="F"/>
</finiteenumeration></namedsort>
<namedsort id="CNF"><productsort>{sort("CN")}{sort("F")}</productsort></namedsort>
<partition id="P">{sort("N")}<partitionelement id="low"><finiteintrangeconstant value="1"/>
</partitionelement><partitionelement id="high"><finiteintrangeconstant value="2"/>
</partitionelement></partition>
<partition id="Q">{sort("C")}<partitionelement id="ab">{A}{B}</partitionelement>
<partitionelement id="rest">{C}</partitionelement></partition>
{operator("skip", apply("successor", apply("successor", X)), PARAMETER)}
{operator("both", apply("add", A, B))}{operator("loop", constant("loop"))}"""


def marked(sort_name, term):
    return symmetric(place("p", sort_name, term), declarations=MORE)


def guarded(guard):
    return symmetric(place("p", "C"), transition("t", guard), arc("p", "t", X), declarations=MORE)


def as_text(document, text):
    return document.replace("<structure>TEXT</structure>", f"<text>{escape(text)}</text>")


def test_the_type_of_the_net_does_not_matter():
    assert read(SYMMETRIC_GAME.replace("symmetricnet", "ptnet")) == read(SYMMETRIC_GAME)


@pytest.mark.parametrize(
    ("sort_name", "term", "tokens"),
    [
        ("C", apply("numberof", TWO, A, B), {"p_a": 2, "p_b": 2}),
        ("C", f"<subterm>{A}</subterm>", {"p_a": 1}),
        ("C", "<add/>", {}),
        ("C", times(2, constant("ab")), {"p_a": 2, "p_b": 2}),
        ("C", constant("both"), {"p_a": 1, "p_b": 1}),
        ("C", call("skip", A), {"p_c": 1}),
        ("Q", constant("ab"), {"p_ab": 1}),
        ("D", times(2, constant("D")), {"p": 2}),
        ("dot", constant("dot"), {"p": 1}),
        ("F", apply("successor", A), {"p_F": 1}),
        ("N", apply("successor", '<finiteintrangeconstant value="2"/>'), {"p_1": 1}),
        ("CN", apply("tuple", constant("rest"), constant("low")), {"p_c_1": 1}),
        ("CNF", apply("tuple", apply("tuple", A, TWO), A), {"p_a_2_F_2": 1}),
        ("CNF", apply("tuple", B, TWO, every("F")), {"p_b_2_F": 1, "p_b_2_F_2": 1}),
    ],
    ids=range(14),
)
def test_terms(sort_name, term, tokens):
    assert read(marked(sort_name, term)).initial == tokens


def test_a_place_without_a_type_holds_plain_tokens():
    untyped = f'<place id="p">{label("hlinitialMarking", times(2, "<dotconstant/>"))}</place>'
    assert read(symmetric(untyped)).initial == {"p": 2}


@pytest.mark.parametrize(
    ("sort_name", "text", "tokens"),
    [
        ("C", "2'a + 1'c", {"p_a": 2, "p_c": 1}),
        ("C", "1`a++1`b", {"p_a": 1, "p_b": 1}),
        ("C", "1'(C.all) - b", {"p_a": 1, "p_c": 1}),
        ("C", "1'c++", {"p_a": 1}),
        ("CN", "2<a--1, All>", {"p_c_1": 2, "p_c_2": 2}),
        ("CN", "1'(b, 2)", {"p_b_2": 1}),
        ("D", "3", {"p": 3}),
    ],
)
def test_terms_as_text(sort_name, text, tokens):
    text_only = marked(sort_name, "TEXT").replace(
        label("type", sort(sort_name)), f"<type><text>{sort_name}</text></type>"
    )
    assert read(as_text(text_only, text)).initial == tokens


@pytest.mark.parametrize(
    ("guard", "text", "colours"),
    [
        (apply("contains", constant("ab"), X), "", "ab"),
        (apply("equality", call("skip", X), A), "", "b"),
        (
            apply(
                "equality",
                constant("rest"),
                f'<partitionelementof refpartition="Q">{X}</partitionelementof>',
            ),
            "",
            "c",
        ),
        ("TEXT", "not x eq a and x ne b", "c"),
        ("TEXT", "[x == a || x > a && !(x <= b)]", "ac"),
    ],
    ids=range(5),
)
def test_guards(guard, text, colours):
    assert list(read(as_text(guarded(guard), text)).transitions) == [f"t_{c}" for c in colours]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (marked("C", constant("loop")), "defined by itself"),
        (marked("C", call("both", A)), "takes 0 <subterm>"),
        (marked("C", call("skip", every("C"))), "no colour of its parameter's sort"),
        (guarded(apply("equality", A, A)), "declared in several sorts"),
        (as_text(marked("N", "TEXT"), "2"), "the sort of its place"),
        (as_text(marked("N", "TEXT"), "(1) + 1"), "a bare number"),
        (as_text(marked("C", "TEXT"), "(" * 999), "nests too deeply"),
        (as_text(guarded("TEXT"), "!x == a"), "unexpected '!'"),
        (guarded("").replace("<arc ", '<arc weight="2" '), "two numbers, 2 and 1"),
        (guarded("").replace("</arc>", foreign("<weight>2</weight>") + "</arc>"), "the weight '2'"),
    ],
    ids=range(10),
)
def test_refusals(text, message):
    assert message in refusal(text)


def wide(guard):
    declared = '<namedsort id="I"><finiteintrange start="1" end="2000"/></namedsort>'
    declared += "".join(f'<variabledecl id="{name}">{sort("I")}</variabledecl>' for name in "ijk")
    return symmetric(transition("t", guard), declarations=declared)


def test_only_bindings_that_meet_the_guard_count(monkeypatch):
    i, j, k = map(variable, "ijk")
    near = apply("or", apply("equality", k, j), apply("equality", apply("successor", j), k))
    assert len(read(wide(apply("and", apply("equality", i, j), near))).transitions) == 4000
    monkeypatch.setattr("petrisynth.formats.pnml.symmetric.MAX_INSTANCES", 100)
    assert "100 places and bindings" in refusal(wide(near))
    monkeypatch.setattr("petrisynth.formats.pnml.symmetric.MAX_STEPS", 1000)
    assert "1,000 steps" in refusal(wide(apply("lessthan", k, k)))


def test_the_search_finds_just_the_bindings_that_meet_a_guard():
    chance = random.Random(5)
    atoms = {X: "x", Y: "y", A: "0", C: "2", apply("successor", X): "(x + 1) % 3"}
    comparisons = {"equality": "{} == {}", "inequality": "{} != {}", "lessthan": "{} < {}"}
    connectives = {"and": "{} and {}", "or": "{} or {}", "imply": "not {} or {}", "not": "not {}"}

    def formula(depth):
        tag, python = chance.choice(list((connectives if depth else comparisons).items()))
        parts = [
            formula(chance.randrange(depth)) if depth else chance.choice(list(atoms.items()))
            for _ in range(python.count("{}"))
        ]
        return apply(tag, *(p[0] for p in parts)), python.format(*(f"({p[1]})" for p in parts))

    for _ in range(150):
        guard, python = formula(3)
        text = symmetric(place("p", "C"), transition("t", guard), arc("p", "t", apply("add", X, Y)))
        pairs = [(x, y) for x, y in product(range(3), repeat=2) if eval(python, {"x": x, "y": y})]
        assert list(read(text).transitions) == [f"t_{'abc'[x]}_{'abc'[y]}" for x, y in pairs]
