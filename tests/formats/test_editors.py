"""What editors write is read, or refused if it could change what fires."""

import csv

import pytest
from pnml_samples import foreign, net, plain, read, refusal

import petrisynth
from petrisynth.formats.reading import read_document
from support import CORPUS, needs_corpus, run


def setting(key, value):
    return foreign(f'<property key="{key}">{value}</property>')


def pair(first, second, source, tokens=1):
    """The transition `t` moves from `p` to `q`, and `u` takes from `source`."""
    return net(f"""<place id="p" initialMarking="{tokens}"/><place id="q"/>
        <transition id="t">{first}</transition><transition id="u">{second}</transition>
        <arc source="p" target="t"/><arc source="t" target="q"/>
        <arc source="{source}" target="u"/>""")


@pytest.mark.parametrize(
    "wrapped",
    [
        "<value> 2 </value>",
        "2",
        "<text>2</text>",
        "<{}>2</{}>",
        '<{} value="2"/>',
        '<{}><token id="k"><value>2</value></token></{}>',
        "<{}><value><text>2.0</text></value></{}>",
        '<{}><text>2</text><structure><numberconstant value="2"/></structure></{}>',
        "<{}><text>[];[]</text></{}>",
    ],
)
@pytest.mark.parametrize("tags", [("initialMarking", "inscription"), ("tokens", "multiplicity")])
def test_a_number_in_any_usual_wrapper(wrapped, tags):
    tokens, weight = (wrapped.replace("{}", tag) for tag in tags)
    nodes = f'<place id="p">{tokens}</place><transition id="t"/>'
    document = read(net(f'{nodes}<arc source="p" target="t">{weight}</arc>'))
    assert document.initial == document.transitions["t"].preset == {"p": 2}
    assert document.warnings == []


@pytest.mark.parametrize(
    "text",
    [
        plain().replace("grammar/ptnet", "anything"),
        plain().replace("<net ", "<module><net ").replace("</net>", "</net></module>"),
        plain().replace("</net>", '</net><query name="q"/><k-bound bound="3"/>'),
        plain().replace("<place ", "<places><place ").replace("</place>", "</place></places>"),
        plain(rest='<definition name="r" expression="3"/><labels><text>reset</text></labels>'),
        plain(
            place="<type><text>channel</text></type>", transition="<type><text>AND</text></type>"
        ),
        plain(place=foreign("<tokengraphics><tokenposition x='1' y='1'/></tokengraphics>")),
        plain(place=setting("capacity", 0), transition=setting("weight", 0.3)),
        plain(transition=foreign('<operator id="t" type="104"/><time>0</time><guard/>')),
        plain(transition='<toolspecific tool="ProM" activity="reset"/>'),
        plain(transition="<delay><interval><cn>0</cn><ci>infty</ci></interval></delay>"),
        plain(arc=foreign("<inhibitor><text>false</text></inhibitor><weight>1</weight>")),
        plain(arc="<name><text>read</text></name><arctype><text>normal</text></arctype>"),
    ],
    ids=range(13),
)
def test_what_cannot_change_behaviour_is_skipped(text):
    document = read(text)
    assert (document, document.warnings) == (read(plain()), [])


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (plain(rest="<legend>x</legend>"), "<legend> is ignored"),
        (plain(transition=setting("distributionType", "NORMAL")), "<distributionType> is ignored"),
        (plain().replace("http://www.pnml.org/version-2009/grammar/ptnet", "RefNet"), "Renew"),
    ],
    ids=range(3),
)
def test_what_is_passed_over_in_doubt_is_reported(text, warning):
    assert warning in read(text).warnings[0]


def test_final_markings_may_stand_beside_the_net():
    entry = '<place idref="p"><value>2</value></place>'
    marking = f"<finalmarkings><marking>{entry}</marking></finalmarkings>"
    assert read(plain().replace("</net>", f"</net>{marking}")).final_markings == [{"p": 2}]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (plain(arc="<value>2</value><weight>3</weight>"), "two numbers, 2 and 3"),
        (plain(arc="<inscription><token>1</token><token>1</token></inscription>"), "twice"),
        (plain(arc="<inscription><token/></inscription>"), "has no value"),
        (plain(arc=setting("weight", 2)), "gives the weight '2'"),
        (plain(place=foreign("<tokens>3</tokens>")), "gives the tokens '3'"),
        (plain(place=setting("capacity", 2)), "has a capacity"),
        (plain(place='<toolspecific tool="x" maxTokens="2"/>'), "has a capacity"),
        (plain(place="<type><text>store</text></type>"), "of type 'store'"),
        (plain(place="<type><text>INT</text></type>"), "of type 'INT'"),
        (plain(transition="<type><text>XOR</text></type>"), "of type 'XOR'"),
        (plain(transition=setting("guard", "x > 1")), "has a guard"),
        (plain().replace('id="t"', 'id="t" guard="x==1"'), "has a guard"),
        (plain(transition=setting("weight", "0.0")), "no chance to fire"),
        (plain(transition="<downlink><text>:go()</text></downlink>"), "an inscription"),
        (plain(transition="<delay><interval><cn>0</cn><cn>2</cn></interval></delay>"), "interval"),
        (plain(transition=foreign('<timing eft="0" lft="0"/>')), "a time interval"),
        (plain(arc="<type><text>biflow</text></type>"), "'biflow' arcs"),
        (plain(arc=setting("isReset", "true")), "'reset' arcs"),
        (plain(arc=setting("kind", "read")), "'read' arcs"),
        (plain(rest=foreign('<inhibitorArc source="p" target="t"/>')), "an inhibitor"),
        (plain(rest=foreign('<priority over="t" under="u"/>')), "has priorities"),
        (plain(rest='<priorities><above a="t" b="u"/></priorities>'), "<priorities> is not"),
        (plain(rest='<link source="p" target="t"/>'), "<link> is not"),
        (plain(rest='<palce id="q"/>'), "<palce> is not"),
        (plain(rest='<group><place id="q"/></group>'), "<place> is not supported in <group>"),
        (plain(rest="<winningCondition>E_BUCHI</winningCondition>"), "<winningCondition> is not"),
        (plain(rest='<page id="t"><net><place id="p"/></net></page>'), "the subprocess 't'"),
        ("<Snoopy/>", "export the net as PNML"),
    ],
    ids=lambda value: value[-30:],
)
def test_what_could_change_behaviour_is_refused(text, message):
    assert message in refusal(text)


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (setting("priority", 2), setting("priority", 1)),
        (foreign("<priority>2</priority>"), ""),
        ('<toolspecific tool="x" priority="2"/>', "<priority><value>1</value></priority>"),
    ],
)
def test_priorities_are_refused_wherever_they_decide(first, second):
    assert "different priority" in refusal(pair(first, second, "p"))
    assert "'t' and 'u'" in refusal(pair(first, second, "q", tokens=2))
    assert list(read(pair(first, second, "q")).transitions) == ["t", "u"]


def test_priorities_are_compared_as_numbers():
    assert len(read(pair(setting("priority", "1.0"), setting("priority", 1), "p")).transitions) == 2


def test_an_immediate_transition_must_not_compete_with_a_timed_one():
    timed = "<timed><value>true</value></timed>"
    assert "their timing differs" in refusal(pair(timed, "", "p"))
    assert "<timed> is ignored" in read(pair(timed, "", "q", tokens=2)).warnings[0]


def test_priorities_are_refused_where_the_search_gives_up(monkeypatch):
    monkeypatch.setattr("petrisynth.formats.pnml.priorities.MAX_SEARCH_STEPS", 1)
    assert "may be enabled together" in refusal(pair(setting("priority", 2), "", "q"))


def sizes(path):
    document = read_document(path)
    arcs = sum(len(t.preset) + len(t.postset) for t in document.transitions.values())
    return len(document.places), len(document.transitions), arcs, sum(document.initial.values())


@needs_corpus
def test_the_files_of_real_editors_have_their_sizes():
    with open(CORPUS / "editors" / "sizes.tsv", encoding="utf-8") as table:
        rows = csv.DictReader(table, delimiter="\t")
        keys = "places", "transitions", "arcs", "tokens"
        stated = {row["file"]: tuple(int(row[key]) for key in keys) for row in rows}
    # The table counts this net's 6 transitions and 18 arcs once, not for each of their 11 bindings.
    stated["verifypn-model-reducable-part.pnml"] = (110, 66, 198, 0)
    assert {name: sizes(CORPUS / "editors" / name) for name in stated} == stated


@needs_corpus
def test_the_dialects_have_their_results():
    folder = CORPUS / "dialects"
    expected = {
        (2, 1, 2, 1): "token-wrapped type- pipe-rate tapaal backslash",
        (2, 1, 2, 2): "cpn-tools token-with",
        (1, 2, 2, 0): "source",
        (2, 1, 2, 0): "no-initial",
        (4, 2, 4, 2): "coloured successor subterm",
        (4, 2, 4, 4): "numberof",
        (5, 2, 6, 3): "dot-as untyped",
        (202, 101, 202, 101): "limit",
    }
    for size, starts in expected.items():
        for start in starts.split():
            assert set(map(sizes, folder.glob(f"{start}*"))) == {size}, start
    game = petrisynth.load(folder / "weight-as-bare-value.pnml", env="rain", bad="flood")
    assert petrisynth.solve(game).verdict.value == "realizable"
    assert "priority" in refusal((folder / "priority-in-tool-data.pnml").read_text())
    assert "subprocess 'go'" in refusal((folder / "woped-subprocess.pnml").read_text())
    assert "at the door" in run("solve", "--bad", "soaked", folder / "names-not-shown.pnml").stdout
