"""Codes such as `_x0022_` for the characters that APT's grammar has no place for.

The grammar has no escapes, so a file that uses codes says so in an option of the net.
"""

import re

CODES_OPTION = "characterCodes"

_CODE = r"_x((?!0*D[89A-F]\w\w_)(?:10|[0-9A-F])?[0-9A-F]{4})_"
_LIKE_A_CODE = "_(?=x[0-9A-F]{4})"
_NOT_IN_A_KEY = f"{_LIKE_A_CODE}|^[0-9]|[^A-Za-z0-9_]"
_NOT_IN_A_TEXT = f'{_LIKE_A_CODE}|["\x00-\x1f\ufeff]'
_DECLARATION = rf'(?i){CODES_OPTION}\s*+=\s*+["\u201c-\u201e]true'

_ESCAPE = r'\\(["\\])'
ESCAPED_TEXT = r'"(?:[^"\\]++|\\.)*+"'
_HEAD_WITH_ESCAPES = (
    rf"(?si)(?:\s|//[^\n]*+)*+\.name\s*+{ESCAPED_TEXT}\s*+"
    rf"(?:\.description\s*+{ESCAPED_TEXT}\s*+)?\.type"
)


def _is_plain(text: str) -> bool:
    return text.isascii() and text.isidentifier() and "_x" not in text


def coded_key(key: str) -> str:
    return key if _is_plain(key) else re.sub(_NOT_IN_A_KEY, _code, key)


def coded_id(name: str) -> str:
    return name if name.isascii() and name.isdigit() else coded_key(name)


def coded_text(text: str) -> str:
    return text if _is_plain(text) or not text else re.sub(_NOT_IN_A_TEXT, _code, text)


def _code(character: re.Match[str]) -> str:
    return f"_x{ord(character[0]):04X}_"


def decoded(text: str) -> str:
    return re.sub(_CODE, lambda code: chr(int(code[1], 16)), text)


def declares_codes(file: str) -> bool:
    return CODES_OPTION.lower() in file.lower() and re.search(_DECLARATION, file) is not None


def must_declare_codes(file: str) -> bool:
    """The declaration also keeps backslashes from being taken for escapes."""
    return ("_x" in file and re.search(_CODE, file) is not None) or seems_escaped(file)


def seems_escaped(file: str) -> bool:
    """It starts like the files that petrisynth wrote with escapes, and has no other backslash."""
    return (
        "\\" in file
        and re.match(_HEAD_WITH_ESCAPES, file) is not None
        and "\\" not in re.sub(_ESCAPE, "", file)
    )


def unescaped(text: str) -> str:
    return re.sub(_ESCAPE, r"\1", text)
