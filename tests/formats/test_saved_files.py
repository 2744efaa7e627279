"""Files as editors save them give the clean file's result; damaged ones give a clean error."""

import gzip
import random
import re

import pytest
from pnml_samples import EDITOR_GAME, SYMMETRIC_GAME

from bridge import parse
from petrisynth import InputError
from petrisynth.batches.discovery import find_games
from petrisynth.batches.expectations import Expectations, read_table
from petrisynth.formats.apt_writer import format_apt
from petrisynth.formats.games import to_game
from petrisynth.formats.pnml.writer import format_pnml
from petrisynth.formats.reading import parse_document
from support import long

APT_GAME = """.name "Café"
.type LPN
.options condition="GLOBAL_SAFETY"
.places // the weather first
météo[env="true", xCoord=1.5, yCoord=2]
p
P[bad="true"]
.transitions
t[label="t"]
.flows
t: {météo, 2*p} -> {P}
.initial_marking {météo, 2*p}
.final_markings {3*p}
"""
SAMPLES = {
    "apt": APT_GAME,
    "written": format_pnml(parse_document(APT_GAME.encode(), "g")),
    "editor": EDITOR_GAME,
    "symmetric": SYMMETRIC_GAME,
}
KEYWORDS = re.compile(r"</?\w+|\b\w+=|^\.\w+|\b(true|env|bad|GLOBAL_SAFETY|LPN)\b", re.MULTILINE)
ENCODINGS = ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "latin-1"]
WAYS_OF_SAVING = {
    **{name: lambda text, name=name: text.encode(name) for name in ENCODINGS},
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "line separator": lambda text: text.replace("\n", "\u2028").encode(),
    "non-breaking spaces": lambda text: text.replace(" ", "\xa0").replace("\n", "\xa0\n").encode(),
    "blank lines": lambda text: f"\n \n{text}\n\n\x1a".encode(),
    "letter case": lambda text: KEYWORDS.sub(lambda word: word[0].swapcase(), text).encode(),
}


@pytest.mark.parametrize("sample", SAMPLES)
@pytest.mark.parametrize("way", WAYS_OF_SAVING)
def test_a_way_of_saving_does_not_change_the_game(sample, way):
    game = to_game(parse_document(WAYS_OF_SAVING[way](SAMPLES[sample]), "g"))
    assert game == parse(SAMPLES[sample])
    assert [warning for warning in game.warnings if "Windows-1252" not in warning] == []


def test_a_guessed_code_page_is_reported_when_ids_depend_on_it():
    mixed = APT_GAME.encode() + "// café".encode("cp1252")
    game = to_game(parse_document(mixed, "g"))
    assert game == parse(APT_GAME)
    assert "'météo' are read as Windows-1252" in game.warnings[0]
    assert parse_document(APT_GAME.replace("météo", "e").encode("cp1252"), "g").warnings == []


def test_a_declared_code_page_is_used():
    text = '<?xml version="1.0" encoding="windows-1251"?><pnml><net><place id="да"/></net></pnml>'
    assert list(parse_document(text.encode("cp1251"), "g").places) == ["да"]


@pytest.mark.parametrize(
    ("old", "new", "warning"),
    [
        ("env=", "evn=", "did you mean 'env'?"),
        ("xCoord=", "palyer=", "did you mean 'player'?"),
        ("bad=", "isBad=", "did you mean 'bad'?"),
        ("condition=", "objective=", "did you mean 'condition'?"),
        ('env="true"', 'env="flase"', "is read as on"),
        ('label="t"', "env", "it belongs on a place"),
        ("-> {P}", '-> {P}[inhibtor="p"]', "did you mean 'inhibitor'?"),
        (".final_markings {3*p}", "", "lists no bad marking"),
    ],
)
def test_slips_that_change_the_game_draw_a_warning(old, new, warning):
    assert any(warning in each for each in parse(APT_GAME.replace(old, new)).warnings)


def test_a_role_without_its_equals_sign_is_refused():
    with pytest.raises(InputError, match="expected '='"):
        parse(APT_GAME.replace('env="true"', "env false"))


@pytest.mark.parametrize(
    "data",
    [
        gzip.compress(APT_GAME.encode()),
        random.Random(1).randbytes(999),
        b"\1\0\0\0\xff" * 9,
        b"%PDF-1.7",
    ],
    ids=["gzip", "noise", "like UTF-32", "pdf"],
)
def test_a_binary_file_is_called_one(data):
    with pytest.raises(InputError, match=r"^g:1:1: the file is binary"):
        parse_document(data, "g")


def test_a_stray_control_character_keeps_its_position():
    with pytest.raises(InputError, match=r"^g:13:1: unexpected character"):
        parse_document(APT_GAME.replace(".final", "\0.final").encode(), "g")


def mutate(data, chance):
    pieces = re.findall(rb'"[^"]*"|<\w+[^<>]*/>|\w+|.', data, re.DOTALL)
    for _ in range(chance.randint(1, 3)):
        at = chance.randrange(len(pieces))
        alike = [piece for piece in pieces if piece[:1] == pieces[at][:1]]
        odd = [b"", b'""', b'"-1"', b"9" * 30, b"&#1;", bytes([chance.randrange(256)])]
        pieces[at] = chance.choice(chance.choice([alike, alike, pieces, odd]))
    return b"".join(pieces)


def mutate_markup(data, chance):
    """Keeps the XML well formed, so that the damage reaches the reader behind the parser."""
    tags = re.findall(rb"<(\w+)", data)
    start = chance.choice(
        list(re.finditer(rb"<(\w+)[^<>]*?(/>|>.*?</\1>)", data, re.DOTALL))
        + list(re.finditer(rb"<(\w+)[^<>]*/>", data))
    )
    old, new = chance.sample(tags, 2)
    renamed = re.sub(rb"(</?)" + old + rb"\b", rb"\1" + new, data)
    repeated = data[: start.start()] + start[0] * chance.choice([0, 2]) + data[start.end() :]
    return chance.choice([renamed, repeated])


@pytest.mark.parametrize("sample", SAMPLES)
@long
def test_mutants_give_a_game_or_a_located_error(sample):
    chance, games, errors = random.Random(7), 0, []
    for _ in range(600):
        mutation = chance.choice([mutate] if sample == "apt" else [mutate, mutate_markup])
        try:
            document = parse_document(mutation(SAMPLES[sample].encode(), chance), "g")
            game = to_game(document)
        except InputError as error:
            errors.append(str(error))
            continue
        games += 1
        assert parse(format_pnml(parse_document(format_apt(document).encode(), "g"))) == game
    assert games and errors
    assert [error for error in errors if not re.match(r"g:\d+:\d+: ", error)] == []


@pytest.mark.parametrize("delimiter", "\t,;")
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_table_as_a_spreadsheet_saves_it(tmp_path, delimiter, encoding):
    text = 'Results|\r\n\r\nFile|Verdict\xa0\r\n"é.apt"| realizable\r\n|\r\n'
    (tmp_path / "e.tsv").write_bytes(text.replace("|", delimiter).encode(encoding))
    rows = read_table(str(tmp_path / "e.tsv"), ("file", "verdict"))
    assert rows == [(4, {"file": "é.apt", "verdict": "realizable"})]


def test_a_table_finds_a_file_whose_name_it_spells_differently(tmp_path):
    (tmp_path / "e.tsv").write_bytes("file\tverdict\nsub\\e\u0301\xa01.apt\trealizable\n".encode())
    (entry,) = find_games([str(tmp_path / "sub" / "é 1.apt")], print)
    assert Expectations(str(tmp_path / "e.tsv")).contradicted(entry, "unrealizable")


@pytest.mark.parametrize(
    ("rows", "message"),
    [("\trealizable", "no file"), ('a\topen\t"hm\nb\trealizable\t-', "quote above is not closed")],
)
def test_a_table_that_would_lose_a_verdict_is_refused(tmp_path, rows, message):
    (tmp_path / "e.tsv").write_text(f"file\tverdict\tnote\n{rows}\n")
    with pytest.raises(InputError, match=message):
        Expectations(str(tmp_path / "e.tsv"))
