"""Tells what a file holds from how it starts, whatever its name."""

import re
from dataclasses import dataclass

from petrisynth.formats.files import HEAD_BYTES, decode


@dataclass(frozen=True)
class Kind:
    name: str
    start: str
    """A regular expression. That of an output also fits what earlier releases wrote."""
    advice: str = ""
    """How to get a game that we read."""
    endings: tuple[str, ...] = ()
    """The usual ones of an output."""

    @property
    def described(self) -> str:
        return f"{self.name}; {self.advice}" if self.advice else self.name


_XML = r"(?:<\?.*?\?>\s*+|<!--.*?-->\s*+|<!DOCTYPE[^>]*+>\s*+)*+<(?:[\w.-]++:)?"
_COMMENTS = r"(?:[\s\u200b\u2060]++|//[^\n]*+|/\*.*?\*/)*+"
_HASH_COMMENTS = r"(?:#[^\n]*+\s*+)*+"
_SECTIONS = "name|description|type|options|places|transitions|flows|initial_marking|final_markings"
_FIRST_PLACE = r"(?>.*?\n\.places\s++)"

GAME = Kind(
    "a net",
    rf"(?i:{_COMMENTS}\.(?:{_SECTIONS})\b|{_XML}(?:pnml|net)[\s>])",
    endings=(".apt", ".pnml"),
)
"""Any net that is of neither of the next two kinds."""
STRATEGY = Kind(
    "a strategy",
    rf'{_COMMENTS}\.name "Strategy[ "]{_FIRST_PLACE}(?:\.transitions|[^\n]*\blabel=)'
    rf'|{_XML}pnml(?>.*?<text>)Strategy[ <](?:(?!.*<place )|(?>.*?<option )key="label")',
    endings=(".apt", ".pnml"),
)
LABELLED = Kind(
    "a net with labelled places", rf"(?={_COMMENTS}\.){_FIRST_PLACE}[^\n\[]++\[(?:label|idle)="
)
"""A controller, a strategy written by hand, or a game with captions. Only its name tells which."""
CONTROLLER_TABLES = Kind(
    "the tables of controllers", r"Controller [^\n]*, starting in |What must be communicated:"
)
RESULTS = Kind("results in JSON", r'\{"schema": \d++, "file": ')
# A spreadsheet that saves the table again may change the separators and add quotes.
CSV = Kind(
    "a table of results", r'"?file\W++verdict\W++expected\W++engine\W++seconds\W', endings=(".csv",)
)
REPORT = Kind(
    "a report",
    r"<!DOCTYPE html>.{,400}\"default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-",
    endings=(".html", ".htm"),
)
PICTURE = Kind(
    "a picture",
    rf"%PDF-|.PNG\n|{_XML}svg\b|{_COMMENTS}digraph (?:net|game) \{{"
    r"|(?:%[^\n]*+\s*+)*+\\documentclass\[tikz, [^\n]*\{standalone\}",
    endings=(".svg", ".pdf", ".png", ".dot", ".tex"),
)
ENCODING = Kind("an encoding", "[c;] petrisynth: bounded encoding ", endings=(".cnf", ".smt2"))
EXPORT = Kind(
    "exported controllers",
    rf'{_HASH_COMMENTS}"""Controllers that petrisynth has synthesized'
    r"|/\* Controllers that petrisynth has synthesized"
    r"|/\* A Petri game and a strategy for it, written by petrisynth"
    r'|\{\s*+"schema":\s*+\d++,\s*+"game":',
    endings=(".py", ".h", ".pml", ".json"),
)
NETS = GAME, STRATEGY, LABELLED

_COMPARE = (
    "then compare the two, since an export may drop inhibitor arcs, capacities, priorities or time"
)
_EXPORT = f"export the net as PNML; {_COMPARE}"
_GREATSPN = (
    "open it in GreatSPN's editor and export the net as PNML. That export drops priorities and "
    "parameters, so it is the same net only if it has neither"
)
_TINA = f"`ndrio` converts it to PNML; {_COMPARE}"
_LOLA_COMMENTS = r"(?:\{[^}]*+\}\s*+|/\*.*?\*/\s*+|//[^\n]*+\s*+)*+"

FOREIGN_NETS = (
    Kind("a net in GreatSPN's format", rf"\|0\|\s|\|256\s|{_XML}project\b.*<gspn\b", _GREATSPN),
    Kind(
        "a net in Tina's .net format",
        rf"{_HASH_COMMENTS}(?:(?:net|nt|lb|pr) [^\n]*+\s*+{_HASH_COMMENTS})*+"
        r"(?:tr [^\n]*->|tr \S++ *+(?:[\[\]:\n])|pl \S++ *+(?:[(:\n]|[^\n]*->))",
        _TINA,
    ),
    Kind(
        "a net in Tina's .ndr format", rf"{_HASH_COMMENTS}[ptn] -?[\d.]++ -?[\d.]++ \S++ \S", _TINA
    ),
    Kind(
        "a net in LoLA's format",
        rf"{_LOLA_COMMENTS}(?:PLACE|SORT|CONSTANT|FUNCTION)\b.*\bMARKING\b",
        f"`petri` of the Petri Net API converts it to PNML; {_COMPARE}",
    ),
    Kind(
        "a net in PNEditor's format",
        rf"{_XML}document\b.*<(?:subnet|place|transition)\b",
        "export the net as PNML. That export turns inhibitor arcs into plain ones, so it is the "
        "same net only if it has none",
    ),
    Kind("a net in Snoopy's format", rf"{_XML}(?i:snoopy)\b", _EXPORT),
    Kind("a net in the format of CPN Tools", rf"{_XML}workspaceElements\b", _EXPORT),
    Kind("a net in Oris's format", rf"{_XML}tpn-editor\b", _EXPORT),
    Kind("a net in Roméo's format", rf"{_XML}TPN\b", _EXPORT),
    Kind("a drawing of Renew", r"\d++\s++(?:de\.renew|CH\.ifa\.draw)\.", _EXPORT),
    Kind("a net in PEP's format", r"PEP\s++(?:PetriBox|PTNet)\b", _EXPORT),
    Kind("a net in ANDL", rf"{_COMMENTS}(?:col)?\w{{,3}}pn\s*+\[[^\]]*+\]\s*+\{{", _EXPORT),
    Kind(
        "a net in Petrify's format",
        rf"{_HASH_COMMENTS}(?:\.(?:model|name) [^\n]*+\s*+)?\.(?:inputs|outputs|dummy|graph)\b",
        _EXPORT,
    ),
)
_NO_NETS = (
    Kind(
        "a Git LFS pointer",
        r"version https://git-lfs\.github\.com/spec/",
        "`git lfs pull` fetches the file that it stands for",
    ),
    Kind("a git-annex pointer", r"\S*/annex/objects/", "`git annex get` fetches the real file"),
    Kind("a web page", r"(?i:<!DOCTYPE html|<html)\b", "download the raw file instead"),
    Kind("a ZIP archive or a workbook", "PK\x03\x04", "unpack it, or save the sheet as CSV"),
    # The first byte of gzip's signature counts as a blank.
    Kind("a compressed file", "\u2039\x08|BZh[1-9]1AY|\xfd7zXZ", "unpack it first"),
    Kind("a document in Rich Text Format", r"\{\\rtf", "save it as plain text"),
    Kind("a process in BPMN", rf"{_XML}definitions\b.*BPMN", "translate it to a net in PNML"),
)
_OUTPUTS = STRATEGY, LABELLED, CONTROLLER_TABLES, RESULTS, CSV, REPORT, PICTURE, ENCODING, EXPORT


def kind_of(data: bytes) -> Kind | None:
    # The cut may fall inside a character, and a picture is no text at all.
    text = decode(data[:HEAD_BYTES], "", errors="replace").lstrip()
    kinds = *_OUTPUTS, *FOREIGN_NETS, *_NO_NETS, GAME
    return next((kind for kind in kinds if re.match(kind.start, text, re.DOTALL)), None)
