"""Carries characters that XML forbids through the attributes of tool-specific data."""

import re

FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_CODE = "u(00[01][0-9a-f]|005c|fff[ef])"
_TO_ESCAPE = re.compile(rf"{FORBIDDEN.pattern}|\\(?={_CODE})")
_ESCAPED = re.compile(rf"\\{_CODE}")


def escape(text: str) -> str:
    return _TO_ESCAPE.sub(lambda match: f"\\u{ord(match[0]):04x}", text)


def unescape(text: str) -> str:
    return _ESCAPED.sub(lambda match: chr(int(match[1], 16)), text)
