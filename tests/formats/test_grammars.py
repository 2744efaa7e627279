"""APT is read as its grammar has it, and what we write keeps to the grammar of its format."""

import random
import re
from xml.etree import ElementTree

import pytest
from pnml_samples import read

import petrisynth
from petrisynth.formats.apt_writer import format_apt
from petrisynth.formats.document import Document, Number, Place, Transition
from petrisynth.formats.pnml.writer import format_pnml
from support import ROOT, run

ID = r"(?:[A-Za-z_]\w*|\d+)"
OPTION = r'[A-Za-z_]\w*(?:=(?:"[^"\n\r\t]*"|-?\d+(?:\.\d+)?))?'
OPTIONS = rf"(?:\[{OPTION}(?:, {OPTION})*\])?"
SET = rf"\{{(?:(?:\d+\*)?{ID}(?:, (?:\d+\*)?{ID})*)?\}}"
APT = re.compile(
    rf'\.name "[^"\n\r\t]*"\n(?:\.description "[^"\t]*"\n)?\.type LPN\n'
    rf"(?:\.options\n{OPTION}(?:,\n{OPTION})*\n)?\n\.places\n(?:{ID}{OPTIONS}\n)*"
    rf"\n\.transitions\n(?:{ID}{OPTIONS}\n)*\n\.flows\n(?:{ID}: {SET} -> {SET}{OPTIONS}\n)*"
    rf"\n\.initial_marking {SET}\n",
    re.ASCII,
)


@pytest.mark.parametrize(
    ("text", "places"),
    [(".type PN", 0), (".places p", 1), (".options .initial_marking .places p .flows", 1)],
)
def test_sections_may_be_missing_or_empty(text, places):
    document = read(text)
    assert (len(document.places), document.initial) == (places, {})
    assert len(document.warnings) == (".initial_marking" not in text)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        (r'.name "D:\" .type LPN', "D:\\"),
        (r'.name "D:\" .description "E:\" .type LPN', "D:\\"),
        (r'.name "\\host\share" .type LPN', r"\\host\share"),
        (r'.type LPN .name "a\\b"', r"a\\b"),
        (r'.name "a\\b" .type LPN', r"a\b"),
        (r'.type LPN .name "a \"b\" \\"', 'a "b" \\'),
        ('.name "_x0022_"', "_x0022_"),
    ],
)
def test_a_backslash_is_an_escape_only_in_a_file_that_has_escapes(text, name):
    assert read(text).name == name


def test_any_text_key_and_id_is_written_within_the_grammar_and_read_back():
    chance = random.Random(3)
    in_ids = ["a", "1", "e5", "ü", "_", "_x0041", "_x0041_", "😀"]
    in_texts = [*in_ids, '"', "\\", "\\", "\n", "\t", "\r", " ", "//", "]", "“", "\ufeff"]

    def some(pieces):
        return "".join(chance.choices(pieces, k=chance.randint(1, 3)))

    for _ in range(300):
        p, t = some(in_ids), some(in_ids)
        document = Document(
            name=some(in_texts),
            description=some(in_texts),
            places={p: Place({some(in_ids): some(in_texts)})},
            transitions={t: Transition({"tfl": f"{p}->{{{p}}}"}, {p: 1}, {p: 2})},
            initial={p: 1},
        )
        assert APT.fullmatch(text := format_apt(document)), text
        assert read(text) == document


def test_codes_appear_only_where_they_are_needed():
    assert format_apt(read(r'.name "D:\" .places p')).startswith('.name "D:\\"\n.type LPN\n\n')
    text = format_apt(read('.places ä .transitions t[tfl="ä->{}"]'))
    assert 'characterCodes="true"' in text
    assert 't[tfl="_x00E4_->{}"]' in text


def test_strategies_and_controllers_for_odd_ids_keep_to_the_grammar(tmp_path):
    game = ROOT / "tests" / "stored" / "odd-names" / "game.pnml"
    run("solve", game, "--strategy", "s.apt", "--controllers", "c", cwd=tmp_path)
    written = [path.read_text(encoding="utf-8") for path in tmp_path.rglob("*.apt")]
    assert len(written) == 3
    assert all(map(APT.fullmatch, written))
    for strategy in "s.apt", "c":
        assert petrisynth.check(petrisynth.load(game), tmp_path / strategy).winning


def test_a_strategy_from_another_tool_may_use_the_coded_ids(tmp_path):
    (tmp_path / "g.apt").write_text(format_apt(read(".places 1a .initial_marking {1a}")))
    (tmp_path / "s.apt").write_text('.places s[label="_x0031_a"] .initial_marking {s}')
    assert petrisynth.check(petrisynth.load(tmp_path / "g.apt"), tmp_path / "s.apt").winning


@pytest.mark.parametrize(
    ("number", "plain"), [("1e2", "100"), ("+2.5", "2.5"), ("-1E-3", "-0.001")]
)
def test_numbers_are_written_as_decimals(number, plain):
    document = Document(places={"p": Place({"xCoord": Number(number), "yCoord": Number(0)})})
    assert f"xCoord={plain}," in format_apt(document)
    assert f'<position x="{plain}" y="0"/>' in format_pnml(document)


def test_a_huge_coordinate_is_kept_but_is_no_position():
    document = read(".places p[xCoord=1e+999999, yCoord=0]")
    assert "<position" not in format_pnml(document)
    assert read(format_pnml(document)) == read(format_apt(document)) == document


def test_written_ids_are_names_in_every_edition_of_xml():
    names = [chr(code) for code in (*range(0xA1, 0x1000, 3), 0x132, 0x3200, 0x1F600)]
    document = Document(places={name: Place() for name in names})
    tree = ElementTree.fromstring(text := format_pnml(document))
    ids = [element.get("id") for element in tree.iter() if element.get("id")]
    # Expat keeps to the older and stricter names.
    assert len(ElementTree.fromstring(f"<a><{'/><'.join(set(ids))}/></a>")) == len(ids)
    assert list(read(text).places) == names
