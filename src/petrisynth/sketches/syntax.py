"""Reads sketches: for each controller a regular expression over its actions, with holes.

Plc: (start (repair | is_idle ?))*  # a comment
"""

import os
import re
from dataclasses import dataclass
from typing import NamedTuple

from petrisynth.errors import InputError

_WORD = r'"[^"\n]*"|(?:(?!\.\.\.)[^\s#:;,()\[\]|*?"])+'
_TOKEN = re.compile(rf"(?P<blank>[\s,;]+|#.*)|(?P<word>{_WORD})|\.\.\.|\[[^\]\n]*\]|.")
_DEEPEST = 50
"""Of parentheses. It keeps the recursion within Python's limit."""


class Word(NamedTuple):
    text: str
    position: str
    """File, line and column."""


@dataclass(frozen=True, eq=False)
class Action:
    name: Word


@dataclass(frozen=True, eq=False)
class Hole:
    """One action, which the solver picks among those that match a pattern."""

    patterns: tuple[Word, ...]


@dataclass(frozen=True, eq=False)
class Choice:
    alternatives: tuple["Sequence", ...]


@dataclass(frozen=True, eq=False)
class Repetition:
    body: "Item"


Item = Action | Hole | Choice | Repetition
Sequence = tuple[Item, ...]


@dataclass(frozen=True)
class Sketch:
    text: str
    source: str
    controllers: tuple[tuple[Word, Choice], ...]
    has_holes: bool


def parse_sketch(text: str, source: str) -> Sketch:
    return _Parser(text, source).sketch()


class _Token(NamedTuple):
    word: Word
    is_name: bool
    is_attached: bool = False
    """It follows a name or a ')' without a blank."""


class _Parser:
    def __init__(self, text: str, source: str) -> None:
        self._text, self._source, self._has_holes = text, source, False
        self._tokens = [
            _Token(
                Word(match[0], f"{source}:{number}:{match.start() + 1}"),
                is_name=bool(match["word"]),
                is_attached=bool(re.match(r"[\w)]", line[: match.start()][-1:])),
            )
            for number, line in enumerate(text.splitlines(), 1)
            for match in _TOKEN.finditer(line)
            if not match["blank"]
        ]
        end = _Token(Word("", self._tokens[-1].word.position if self._tokens else source), False)
        self._tokens = [end, end, *reversed(self._tokens)]

    def sketch(self) -> Sketch:
        controllers: list[tuple[Word, Choice]] = []
        while self._next.text or not controllers:
            if not self._is_at_heading():
                cause = "a sketch starts with a controller's name and a colon, as in `Plc: ...`"
                is_path = os.path.isfile(self._text)
                raise self._error("give the text of a sketch, not a path" if is_path else cause)
            name, _ = _unquoted(self._take()), self._take()
            controllers.append((name, self._choice(depth=0)))
            if self._next.text == ")":
                raise self._error("this ')' closes nothing")
        return Sketch(self._text, self._source, tuple(controllers), self._has_holes)

    def _choice(self, depth: int) -> Choice:
        alternatives = [self._sequence(depth)]
        while self._next.text == "|":
            self._take()
            alternatives.append(self._sequence(depth))
        return Choice(tuple(alternatives))

    def _sequence(self, depth: int) -> Sequence:
        items = []
        while self._next.text not in ("", "|", ")") and not self._is_at_heading():
            item = self._item(depth)
            if self._next.text == "*":
                self._take()
                item = Repetition(item)
            items.append(item)
        return tuple(items)

    def _item(self, depth: int) -> Item:
        text, position = self._next
        if self._tokens[-1].is_name:
            return Action(_unquoted(self._take()))
        if text == "(" and depth < _DEEPEST:
            self._take()
            choice = self._choice(depth + 1)
            if self._take().text != ")":
                raise InputError(f"{position}: this '(' is never closed")
            return choice
        if text == "?" and self._tokens[-1].is_attached:
            raise self._error("`a ?` is an action and a hole; for an optional one write `(a |)`")
        if text in ("?", "...") or re.fullmatch(r"\[.*\w.*\]|\[[*?]+\]", text):
            self._take()
            self._has_holes = True
            words = re.findall(r'"[^"]*"|[^\s,|]+', text[1:-1]) if text[0] == "[" else ["*"]
            hole = Hole(tuple(_unquoted(Word(word, position)) for word in words))
            return Repetition(hole) if text == "..." else hole
        raise self._error(
            f"'{text}' cannot stand here; write an action, `?`, `...`, `[a b*]` or `(a | b)*`"
        )

    @property
    def _next(self) -> Word:
        return self._tokens[-1].word

    def _take(self) -> Word:
        return self._tokens.pop().word if self._next.text else self._next

    def _is_at_heading(self) -> bool:
        return self._tokens[-1].is_name and self._tokens[-2].word.text == ":"

    def _error(self, cause: str) -> InputError:
        return InputError(f"{self._next.position}: {cause}")


def _unquoted(word: Word) -> Word:
    return word._replace(text=word.text.strip('"'))
