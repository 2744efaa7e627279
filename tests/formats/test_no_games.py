"""Nets that are no games, and files that are no nets."""

import pytest
from pnml_samples import foreign, net, plain, read, refusal

import petrisynth
from petrisynth import InputError
from support import CORPUS, needs_corpus, records, run

NAMED = "<name><text>send</text></name>"
RIVAL = '<transition id="u"/><arc source="p" target="u"/>'
TIMED = [
    plain(transition=f"{NAMED}<delay><interval><cn>1</cn><cn>2</cn></interval></delay>"),
    plain(transition=f"{NAMED}<timed><value>true</value></timed>", rest=RIVAL),
    plain(transition=f"{NAMED}<priority>2</priority>", rest=RIVAL),
    plain(transition=NAMED + foreign('<property key="weight">0</property>')),
    plain(transition=NAMED + foreign("<time><text>@+5</text></time>")),
    plain(transition=NAMED, arc="<inscription><text>[1,2]</text></inscription>"),
    plain(place=f"{NAMED}<invariant>&lt;= 3</invariant>"),
]
UNTIMED = [
    plain(transition=NAMED, arc='<type value="inhibitor"/>'),
    plain(transition=NAMED, rest='<inhibitorArc source="p" target="t"/>'),
    plain(place=f"{NAMED}<capacity>1</capacity>"),
    plain(transition=f"{NAMED}<type><text>XOR</text></type>"),
    plain(transition=NAMED).replace('source="p" target="t"', 'source="t" target="p"'),
    '.places p .transitions t[name="send"] .flows t: {p} -> {}[inhibitor="p"] .initial_marking {}',
]


@pytest.mark.parametrize("text", TIMED, ids=range(len(TIMED)))
def test_timing_is_dropped_only_on_request(text):
    with pytest.raises(InputError, match=r"'send'.*--ignore-timing"):
        petrisynth.loads(text)
    game = petrisynth.loads(text, ignore_timing=True)
    assert game.preset("t") == {"p": 1}
    assert any("dropped by --ignore-timing" in warning for warning in game.warnings)


@pytest.mark.parametrize("text", UNTIMED, ids=range(len(UNTIMED)))
def test_nothing_but_timing_is_dropped(text):
    with pytest.raises(InputError, match="'send'") as error:
        petrisynth.loads(text, ignore_timing=True)
    assert "--ignore-timing" not in str(error.value)


@pytest.mark.parametrize("text", [TIMED[0], *UNTIMED], ids=range(1 + len(UNTIMED)))
def test_a_net_that_is_no_game_is_drawn_and_described(text, tmp_path):
    drawn = run("draw", "-", "-o", tmp_path / "a.svg", stdin=text)
    assert (drawn.returncode, "the net is no game" in drawn.stderr) == (0, True)
    assert "send" in (tmp_path / "a.svg").read_text()
    [facts] = records(run("info", "-", "--json", stdin=text))
    assert (facts["places"], facts["transitions"], facts["arcs"]) == (1, 1, 1)
    assert (facts["decidable"], facts["markings"]) == (False, None)


@pytest.mark.parametrize(
    ("text", "status"),
    [(TIMED[1], 2), (UNTIMED[0], 2), (UNTIMED[5], 2), (UNTIMED[4], 0)],
    ids=range(4),
)
def test_convert_takes_only_what_it_can_write_whole(text, status, tmp_path):
    assert run("convert", "-", tmp_path / "a.apt", stdin=text).returncode == status
    assert (tmp_path / "a.apt").exists() == (status == 0)


def test_the_flag_serves_each_step_and_is_part_of_the_question(tmp_path):
    path = tmp_path / "a.pnml"
    path.write_text(TIMED[0])
    solve = "solve", path, "--results", tmp_path / "r.jsonl"
    assert run(*solve, "--ignore-timing").returncode == 0
    assert run(*solve).returncode == 2
    assert run("check", path, path, "--ignore-timing").stdout == "WINNING\n"
    assert records(run("info", path, "--json", "--ignore-timing"))[0]["markings"] == 2
    assert run("convert", path, tmp_path / "a.apt", "--ignore-timing").returncode == 0
    assert petrisynth.load(tmp_path / "a.apt") == petrisynth.load(path, ignore_timing=True)


def colour_set(name, definition, tokens):
    declared = f"<type><name>{name}</name><type>{definition}</type></type>"
    text = plain(place=f"<type><text>{name}</text></type>").replace(">1<", f">{tokens}<")
    return text.replace(
        "<place", f"<declarations><declaration>{declared}</declaration></declarations><place"
    )


def test_tokens_of_cpn_tools_are_counted_only_if_they_are_units():
    assert read(colour_set("UNIT", "", "2")).initial == {"p": 2}
    assert read(colour_set("E", "<unit/>", "3`()")).initial == {"p": 3}
    assert "the colour set 'INT'" in refusal(colour_set("INT", "<int/>", "2"))
    assert "the colour set 'INDEX'" in refusal(colour_set("INDEX", "", "2"))


def test_a_token_may_have_attributes_but_no_colour():
    marked = (
        '<place id="p"><initialMarking><token {}><value>2</value></token></initialMarking></place>'
    )
    assert read(net(marked.format('provider="x.y" x="3"'))).initial == {"p": 2}
    assert "several values" in refusal(net(marked.format('colour="red"')))


def test_a_stale_final_marking_is_refused_only_where_it_counts():
    entry = '<place idref="old"><text>1</text></place>'
    stale = f"<finalmarkings><marking>{entry}</marking></finalmarkings>"
    document = read(plain(rest=stale))
    assert (document.final_markings, "'old'" in document.warnings[0]) == ([], True)
    assert "'old' is not declared" in refusal(
        plain(rest=f'{stale}<game condition="GLOBAL_SAFETY"/>')
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("# a buffer\nnet b\npl free (2)\ntr put [0,w[ free -> full\n", "Tina's .net.*ndrio"),
        ("t 30.0 50.0 put 0 w n\n", "Tina's .ndr.*ndrio"),
        ("{ a buffer }\nPLACE SAFE: a, b;\nMARKING a;\n", "LoLA.*PNML"),
        ("|0|\n|\nf 0 2 0 1 0 0 0\n", "GreatSPN.*drops priorities and parameters"),
        ("<?xml version='1.0'?><!-- x --><project><gspn/></project>", "GreatSPN.*drops priorities"),
        ("<document><subnet/></document>", "PNEditor.*inhibitor arcs into plain ones"),
        ("<workspaceElements/>", "CPN Tools.*PNML"),
        ("version https://git-lfs.github.com/spec/v1\nsize 9\n", "Git LFS.*git lfs pull"),
        ("\n<!DOCTYPE html>\n<html><br>", "web page.*raw file"),
    ],
    ids=range(9),
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_format_that_is_not_read_is_named(text, words, encoding):
    with pytest.raises(InputError, match=f"^<text>:1:1: .*{words}"):
        petrisynth.loads(text.replace("\n", "\r\n").encode(encoding))


@needs_corpus
@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("source-transition.pnml", "'arrive' has an empty preset"),
        ("immediate-beside-timed.pnml", "--ignore-timing"),
        ("timed-with-names.pnml", "'send'"),
        ("tina.net", "Tina.*PNML"),
        ("tina.ndr", "Tina.*PNML"),
        ("lola.lola", "LoLA.*PNML"),
        ("greatspn.net", "GreatSPN.*PNML"),
    ],
)
def test_the_dialects_that_are_no_games_are_refused(name, words):
    with pytest.raises(InputError, match=words):
        petrisynth.load(CORPUS / "dialects" / name)
