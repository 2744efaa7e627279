import pytest

import petrisynth
from bridge import parse
from petrisynth import InputError
from petrisynth.formats.apt_writer import format_apt
from petrisynth.formats.reading import parse_document, read_document
from support import CORPUS, INSTANCES, needs_corpus

BODY = ".places p q .transitions t .flows t: {p} -> {q} .initial_marking {p}"


def test_sections_in_any_order_with_comments_numbers_and_weights():
    game = parse("""
        .initial_marking {2*1, 1} // three tokens
        .flows 7: {1, 1} -> {3*2} /* over
        lines */ .description "two
        lines" .transitions 7[label="x", weight=-1.5e3, flag]
        .type PN .places 1[env] 2[bad="true", ] .name "a \\"name\\""
    """)
    assert (game.name, game.places, game.transitions) == ('a "name"', ("1", "2"), ("7",))
    assert (game.net.initial, game.net.presets, game.net.postsets) == (
        (0, 0, 0),
        ((0, 0),),
        ((1, 1, 1),),
    )
    assert (game.environment, game.bad_places) == ({0}, {1})


def test_roles_count_by_presence_except_for_false():
    game = parse('.places a[env="tr"] b[env="false"] c[env=3] .initial_marking {}')
    assert game.environment == {0, 2}
    assert game.warnings == (
        "test.apt:1:21: env=\"false\" on place 'b' is read as off; ADAM reads it as on",
    )


@pytest.mark.parametrize("key", ["condition", "winningCondition"])
def test_global_safety_makes_the_final_markings_bad(key):
    game = parse(f'.options {key}="GLOBAL_SAFETY" {BODY} .final_markings {{p, q}} {{2*q}}')
    assert game.bad_markings == ((0, 1), (1, 1))


def test_final_markings_without_global_safety_draw_a_warning():
    game = parse(f"{BODY} .final_markings {{q}}")
    assert game.bad_markings == ()
    assert ".final_markings is ignored" in game.warnings[0]


def test_a_transition_without_arcs_is_ignored_with_a_warning():
    game = parse(".places p .transitions idle .initial_marking {p}")
    assert game.transitions == ()
    assert "'idle' has no arcs" in game.warnings[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "1:1: the file is empty"),
        ("// nothing\n", "2:1: expected a section"),
        (".places p\n.initial_marking {p, r}", "2:22: place 'r' is not declared"),
        (".places p p", "1:11: place 'p' is declared twice"),
        (f"{BODY}\n.flows u: {{p}} -> {{}}", "2:8: transition 'u' is not declared"),
        (f"{BODY}\n.flows t: {{p}} -> {{}}", "2:8: transition 't' has two flows"),
        (f"{BODY}\n.initial_marking {{}}", "2:1: section '.initial_marking' appears twice"),
        (BODY.replace("{p} ->", "{} ->"), "1:35: transition 't' has an empty preset"),
        (BODY.replace("->", ""), "1:43: expected '->' but found '{'"),
        (BODY.replace("{q}", "{x*q}"), "1:46: the weight 'x' is not a whole number"),
        (BODY.replace("{q}", "{-1*q}"), "1:46: expected a place or '}' but found '-1'"),
        (BODY.replace("{q}", "{" + "9" * 5000 + "*q}"), "1:46: more than the limit of"),
        (BODY.replace("{q}", '{q}[inhibitor="p"]'), "1:35: transition 't' has an inhibitor arc"),
        ('.name "open', "1:7: the quoted text is not closed"),
        ("/* open", "1:1: the comment is not closed"),
        (".places p$", "1:10: unexpected character '$'"),
        (".type LTS", "1:7: expected the type LPN or PN"),
        (".states s", "1:1: unknown section '.states'"),
        ('.places p[env="true", env="false"]', "1:23: option 'env' is given twice"),
        (
            f'\n.options condition="A_PARITY" {BODY}',
            "2:1: the objective 'A_PARITY' is not supported",
        ),
    ],
)
def test_errors_name_file_line_column_and_cause(text, message):
    with pytest.raises(InputError) as error:
        parse(text)
    assert str(error.value).startswith(f"test.apt:{message}")


def test_saved_games_load_as_they_were(tmp_path):
    for path in INSTANCES.glob("*.apt"):
        game = petrisynth.load(path)
        petrisynth.save(game, tmp_path / "copy.apt")
        assert petrisynth.load(tmp_path / "copy.apt") == game


@needs_corpus
def test_the_writer_keeps_all_that_the_examples_say():
    for path in (CORPUS / "examples").rglob("*.apt"):
        document = read_document(path)
        assert parse_document(format_apt(document).encode(), "copy") == document


@pytest.mark.parametrize(
    "arcs",
    ["{a, b}", "{ a,b }", "{a, a}", "{a, b,}", "{a b}", "{a, c}", "{a /* b */}", "{a, 2*b}", "{}"],
)
@pytest.mark.parametrize(
    "rest", ["u: {a} -> {b}", "[x] u: {a} -> {b}", "t: {a} -> {b} u: {b} -> {a}", "// c\nv: {}", ""]
)
@pytest.mark.parametrize("transitions", ["t u v", "t[x] u v", "t u t v", "t, u\nv\u00e9", "u v"])
def test_plain_lines_are_read_as_word_by_word(transitions, arcs, rest, monkeypatch):
    text = f".places a b .transitions {transitions} .flows t: {arcs} -> {arcs}\n{rest}"

    def outcome():
        try:
            document = parse_document(text.encode(), "f")
        except InputError as error:
            return str(error)
        return document, [node.position for node in document.transitions.values()]

    quick = outcome()
    for line in "transition", "flow":
        monkeypatch.setattr(f"petrisynth.formats.apt_reader._Parser.plain_{line}", lambda *_: False)
    assert outcome() == quick
