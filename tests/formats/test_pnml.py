from xml.etree import ElementTree

import pytest
from pnml_samples import EDITOR_GAME, net, ours, plain, read

import petrisynth
from bridge import parse
from petrisynth import InputError
from petrisynth.formats.apt_writer import format_apt
from petrisynth.formats.document import Number
from petrisynth.formats.pnml.writer import format_pnml
from petrisynth.formats.reading import read_document
from support import CORPUS, INSTANCES, longest, needs_corpus, run


def through_pnml(document):
    return read(format_apt(read(format_pnml(document))))


def test_pages_references_and_parallel_arcs():
    document = read(
        net("""<page id="one"><place id="p"/><transition id="t"/>
        <arc source="p" target="t"/><page id="two">
        <referencePlace id="far" ref="near"/><referencePlace id="near" ref="p"/>
        <referenceTransition id="u" ref="t"/>
        <arc source="far" target="u"><inscription><text> 2 </text></inscription></arc>
        <arc source="u" target="near"/></page></page>""")
    )
    assert list(document.places) == ["p"]
    assert document.transitions["t"].preset == {"p": 3}
    assert document.transitions["t"].postset == {"p": 1}


def test_the_dialect_of_pipe():
    document = read("""<pnml><net id="Net-One" type="P/T net"><token id="Default" red="0"/>
        <place id="P0"><graphics><position x="1.0" y="2.0"/></graphics>
        <name><value>start</value><graphics><offset x="0" y="0"/></graphics></name>
        <initialMarking><value>Default,2</value></initialMarking>
        <capacity><value>0</value></capacity></place>
        <transition id="T0"><timed><value>false</value></timed>
        <priority><value>1</value></priority></transition>
        <arc id="P0 to T0" source="P0" target="T0"><graphics/>
        <inscription><value>Default,1,Red,0</value></inscription>
        <arcpath id="000" x="1" y="1"/><type value="normal"/></arc></net></pnml>""")
    assert (document.initial, document.transitions["T0"].preset) == ({"P0": 2}, {"P0": 1})
    assert document.places["P0"].options == {"name": "start", "xCoord": "1.0", "yCoord": "2.0"}
    assert document.warnings == []


def test_namespace_prefixes_and_letter_case():
    game = parse("""<x:pnml xmlns:x="urn:x"><x:Net><x:PLACE ID="p"><Game><ENV/></Game>
        <InitialMarking><Text>2</Text></InitialMarking></x:PLACE>
        <place id="P"/></x:Net></x:pnml>""")
    assert (game.places, game.environment, game.net.initial) == (("p", "P"), {0}, (0, 0))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (plain(arc='<type value="inhibitor"/>'), "5:1: 'inhibitor' arcs are not supported"),
        (plain(arc="<arctype><text>reset</text></arctype>"), "5:1: 'reset' arcs"),
        (plain().replace('id="a"', 'type="read"'), "5:1: 'read' arcs"),
        (plain().replace('id="a"', 'inhibitor="true"'), "5:1: 'inhibitor' arcs"),
        (plain(arc="<toolspecific><kind>inhibitor</kind></toolspecific>"), "'inhibitor' arcs"),
        (plain(rest='<inhibitorArc source="p" target="t"/>'), "6:1: 'inhibitor' arcs"),
        (plain(place="<capacity><value>1</value></capacity>"), "3:1: place 'p' has a capacity"),
        (plain().replace("</net>", "</net><net/>"), "7:7: several nets"),
        (net(""), "2:1: the net has no places"),
        (plain(rest=ours('<option key="condition" value="A_PARITY"/>')), "objective 'A_PARITY'"),
        (plain(arc="<inscripton><text>2</text></inscripton>"), "did you mean <inscription>?"),
        (plain(arc="<inscription><text>1,000</text></inscription>"), "not a whole number"),
        (plain(arc="<inscription><text>0</text></inscription>"), "weight 0"),
        (plain(arc="<inscription><text>100001</text></inscription>"), "limit of 100,000"),
        (plain(arc="<inscription><value>A,1,B,1</value></inscription>"), "token colours"),
        (plain(place="<initialMarking/>"), "'initialMarking' is given twice"),
        (plain(rest='<place id="t"/>'), "6:1: the id 't' is declared twice"),
        (plain(rest='<arc source="p" target="q"/>'), "6:1: node 'q' is not declared"),
        (plain(rest='<arc source="p" target="p"/>'), "must join a place and a transition"),
        (plain(rest='<referencePlace id="r" ref="r"/>'), "leads back to itself"),
        (plain(rest='<referencePlace id="r" ref="t"/>'), "place 't' is not declared"),
        (plain(rest='<referencePlace id="r" ref="p"><game/></referencePlace>'), "on a reference"),
        (plain()[:-10], "the XML is not well formed"),
        ("<sheet/>", "1:1: expected <pnml>"),
        ("<pnml>" + "<a>" * 100_000, "deeper than the limit of 256"),
        ('<!DOCTYPE pnml [<!ENTITY e "p">]>' + plain(), "the entity 'e' is refused"),
        ('<!DOCTYPE pnml [<!ENTITY e SYSTEM "e.txt">]>' + plain(), "the entity 'e' is refused"),
        ('<!DOCTYPE pnml SYSTEM "e.dtd">' + plain(rest='<place id="q&e;"/>'), "6:13: the entity"),
    ],
    ids=lambda value: value[-40:],
)
def test_refusals_name_the_construct_and_its_position(text, message):
    with pytest.raises(InputError, match=r"^test.apt:\d+:\d+: ") as error:
        parse(text)
    assert message in str(error.value)


def test_priorities_are_refused_when_they_differ():
    other = '<transition id="u"><priority><value>2</value></priority></transition>'
    with pytest.raises(InputError, match="different priority"):
        parse(plain(transition="<priority><value>1</value></priority>", rest=other))


@pytest.mark.parametrize(
    "text",
    [
        plain(place="<game><evn/></game>"),
        plain(place="<evn/>"),
        plain(place=ours('<option key="evn" value="true"/>')),
        plain().replace('id="p"', 'id="p" evn="true"'),
    ],
)
def test_a_misspelt_role_draws_a_suggestion(text):
    game = parse(text)
    assert not game.environment
    assert any("evn" in w and "did you mean" in w and "env" in w for w in game.warnings)


def test_patterns_turn_a_plain_net_into_a_game(tmp_path):
    (tmp_path / "n.pnml").write_text(plain(place="<name><text>Weather</text></name>"))
    assert "--env and --bad" in petrisynth.load(tmp_path / "n.pnml").warnings[0]
    game = petrisynth.load(tmp_path / "n.pnml", env="Wea*")
    assert (game.environment, game.warnings) == ({0}, ())


def test_awkward_apt_survives_pnml():
    document = read(""".name " a\x01<b> " .description "two\n\tlines & \\\\u0001"
        .options condition="GLOBAL_SAFETY", flag, size=3
        .places 1[env, xCoord=1.50, yCoord=-2, name="One"] _1[name="_1", XCOORD=3] page[name=""] µ
        .transitions 1[label="]]>\\""] arc1 .flows 1: {2*1} -> {_1, µ}[tfl="1 -> {_1}"]
        .initial_marking {3*1} .final_markings {1, 2*page} {}""")
    copy = through_pnml(document)
    assert copy == document
    assert isinstance(copy.options["size"], Number)
    ids = [e.get("id") for e in ElementTree.fromstring(format_pnml(document)).iter() if e.get("id")]
    assert len(set(ids)) == len(ids)
    assert not any(name[0].isdigit() for name in ids)


def test_awkward_pnml_survives_apt():
    document = read(EDITOR_GAME)
    assert read(format_pnml(read(format_apt(document)))) == document


def test_strategies_and_controllers_for_ids_that_apt_cannot_hold(tmp_path):
    (tmp_path / "g.pnml").write_text(EDITOR_GAME, encoding="utf-8")
    solved = run("solve", "g.pnml", "--strategy", "s.apt", "--controllers", "c", cwd=tmp_path)
    assert solved.stdout.startswith("REALIZABLE")
    assert 'label="p-1.a"' in (tmp_path / "s.apt").read_text(encoding="utf-8")
    assert run("convert", "g.pnml", "g.apt", cwd=tmp_path).returncode == 0
    for game in "g.pnml", "g.apt":
        for strategy in "s.apt", "c":
            assert petrisynth.check(petrisynth.load(tmp_path / game), tmp_path / strategy).winning


def test_convert_reads_standard_input_and_spares_its_input(tmp_path):
    target = tmp_path / "g.PNML"
    assert run("convert", "-", target, "--bad", "p", stdin=plain()).returncode == 0
    before = target.read_text()
    assert petrisynth.load(target).bad_places == {0}
    assert "over an input" in run("convert", target, target).stderr
    assert ".apt, .pnml" in run("convert", target, tmp_path / "g.txt").stderr
    assert target.read_text() == before


def test_save_chooses_the_format_by_suffix(tmp_path):
    for path in INSTANCES.glob("*.apt"):
        game = petrisynth.load(path)
        petrisynth.save(game, tmp_path / "copy.pnml")
        assert (tmp_path / "copy.pnml").read_text().startswith("<?xml")
        assert petrisynth.load(tmp_path / "copy.pnml") == game


@needs_corpus
@longest
def test_every_apt_game_of_the_corpus_survives_pnml():
    for path in (p for t in CORPUS.glob("*/expected.tsv") for p in t.parent.rglob("*.apt")):
        document = read_document(path)
        assert through_pnml(document) == document, path
