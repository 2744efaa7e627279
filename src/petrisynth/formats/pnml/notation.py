"""Reads a term that a label gives as text alone, such as `2'(x, a) + 1'(y++1, C.all)`."""

import re
from collections.abc import Callable

from petrisynth.formats.pnml.markup import Element, MarkupError
from petrisynth.formats.pnml.sorts import Declarations

_MAX_NESTING = 24
_TOKEN = re.compile(
    r"""\s*+(?:(?P<count>[0-9]++)\s*+(?:['`*]|(?=<(?!=)[^<>=]*+>(?!=)))
    |(?P<step>\+\+|--)(?:\s*+1)?(?=\s*+(?:[,)>\]=!<&|]|\Z|(?:eq|ne|neq|and|or)\b))
    |(?P<name>\w++(?:\.all\b)?)|(?P<symbol>\+\+|--|&&|\|\||[=!<>]=|<>|\S))""",
    re.VERBOSE,
)
_LEVELS = (
    dict.fromkeys(("or", "||"), "or"),
    dict.fromkeys(("and", "&&"), "and"),
    {
        symbol: tag
        for tag, symbols in {
            "equality": "= == eq",
            "inequality": "!= <> ne neq",
            "lessthan": "< lt",
            "lessthanorequal": "<= le leq lte",
            "greaterthan": "> gt",
            "greaterthanorequal": ">= ge geq gte",
        }.items()
        for symbol in symbols.split()
    },
    {"+": "add", "++": "add", "-": "subtract", "--": "subtract"},
)
_COMPARISON, _SUM = 2, 3
_NEGATION = [("symbol", "("), ("symbol", "!")]
_BRACKETS = {"(": ")", "<": ">", "[": "]"}


def parse_term(text: str, label: Element, declarations: Declarations) -> Element:
    """The <structure> that the text stands for."""
    parser = _Parser(text, label, declarations)
    term = parser.expression(0 if label.tag == "condition" else _SUM)
    if parser.tokens:
        raise parser.error(f"unexpected '{parser.tokens[-1][1]}'")
    return term


class _Parser:
    def __init__(self, text: str, label: Element, declarations: Declarations) -> None:
        self.label, self.declarations, self.depth = label, declarations, 0
        found = ((match.lastgroup or "", match) for match in _TOKEN.finditer(text))
        self.tokens = [(kind, match[kind]) for kind, match in found][::-1]

    def expression(self, level: int) -> Element:
        if level == len(_LEVELS):
            return self.nested(self.factor)
        # GreatSPN's `!x` is a successor, so only `!(` negates.
        is_negated = self.tokens[-1:] == [("name", "not")] or self.tokens[-2:] == _NEGATION
        if level == _COMPARISON and is_negated:
            self.tokens.pop()
            return self.element("not", self.nested(lambda: self.expression(level)))
        term, tag, depth = self.expression(level + 1), None, self.depth
        while self.tokens and self.tokens[-1][0] != "step" and self.tokens[-1][1] in _LEVELS[level]:
            before, tag = tag, _LEVELS[level][self.tokens.pop()[1]]
            if tag != before:
                term = self.element(tag, term)
                self.depth += 1
            if (
                level == _SUM
                and self.tokens
                and self.tokens[-1][0] == "name"
                and self.tokens[-1][1].isdecimal()
            ):
                raise self.error("a bare number in a sum may be a colour or a step")
            term.children.append(self.expression(level + 1))
        self.depth = depth
        return term

    def nested(self, read: Callable[[], Element]) -> Element:
        self.depth += 1
        if self.depth > _MAX_NESTING:
            raise self.error("it nests too deeply")
        term = read()
        self.depth -= 1
        return term

    def factor(self) -> Element:
        if count := self.take("count"):
            number = self.element("numberconstant", value=count)
            return self.element("numberof", number, self.nested(self.factor))
        term = self.atom()
        if step := self.take("step"):
            return self.element("successor" if step == "++" else "predecessor", term)
        return term

    def atom(self) -> Element:
        if name := self.take("name"):
            return self.named(name)
        opening = self.take("symbol")
        if opening not in _BRACKETS:
            raise self.error(f"unexpected '{opening}'" if opening else "a term is missing")
        level = 0 if opening != "<" and self.label.tag == "condition" else _SUM
        parts = [self.expression(level)]
        while self.take("symbol", ","):
            parts.append(self.expression(level))
        if not self.take("symbol", _BRACKETS[opening]):
            raise self.error(f"'{_BRACKETS[opening]}' is missing")
        return parts[0] if len(parts) == 1 else self.element("tuple", *parts)

    def named(self, name: str) -> Element:
        if name.endswith(".all"):
            return self.element("all", self.element("usersort", declaration=name[:-4]))
        if variable := self.declarations.variable_called(name):
            return self.element("variable", refvariable=variable)
        if not self.declarations.has_constant(name):
            if name.lower() in ("true", "false"):
                return self.element("booleanconstant", value=name)
            if name.lower() == "all":
                return self.element("all")
            if name.isdecimal():
                return self.element("finiteintrangeconstant", value=name)
        return self.element("useroperator", declaration=name)

    def take(self, kind: str, text: str | None = None) -> str:
        if self.tokens and self.tokens[-1][0] == kind and text in (None, self.tokens[-1][1]):
            return self.tokens.pop()[1]
        return ""

    def element(self, tag: str, *children: Element, **attributes: str) -> Element:
        return Element(tag, tag, attributes, self.label.position, list(children))

    def error(self, cause: str) -> MarkupError:
        return self.label.error(
            f"cannot read <{self.label.written}> without a <structure>: {cause}"
        )
