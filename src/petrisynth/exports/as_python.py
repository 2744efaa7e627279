"""Controllers as one Python module: the runtime, with a class for each player."""

import builtins
import json
import keyword
import re
from collections.abc import Iterator
from importlib.resources import files

from petrisynth.controllers.distribution import Distribution
from petrisynth.controllers.tables import Tables
from petrisynth.exports.names import identifiers, lasting_identifiers, unambiguous_identifiers
from petrisynth.model.controller import Controller, Meeting, Move
from petrisynth.model.game import Game
from petrisynth.model.phrases import printable

_HEADER = """\
\"\"\"Controllers that petrisynth has synthesized and checked: one class for each player.

Subclass a player, fill in the methods of its actions, and pass an instance to `run` or `run_async`.
As a script, this prints a random play; see --help. It needs Python 3.9 and nothing else.
\"\"\"
"""


def format_python(distribution: Distribution) -> str:
    game, tables = distribution.strategy.game, Tables(distribution)
    runtime = files("petrisynth.exports").joinpath("runtime.py").read_text(encoding="utf-8")
    before, after = re.split(r"# <generated>.*</generated>\n", runtime, flags=re.DOTALL)
    taken = re.findall(r"^(?:class |def |import )?(\w+)", runtime, re.MULTILINE)
    imported = re.findall(r"^from .* import (.*)", runtime, re.MULTILINE)
    taken += re.findall(r"\w+", " ".join(imported))
    names = identifiers("", tables.controllers, [*taken, *keyword.kwlist, *vars(builtins)])
    classes = dict(zip(tables.controllers, names, strict=True))
    variants = {game.transitions[t]: name for t, name in game.actions.items()}
    actions = {variants.get(m.action, m.action): tables.action(m) for m in tables.meetings.values()}
    # Users' subclasses know a method by the stand-in, which is an identifier already.
    actions |= {a: a for a, name in actions.items() if name == game.original_ids.get(a)}
    words = list(dict.fromkeys(actions.values()))
    lasting, plain = lasting_identifiers("on_", words, False), unambiguous_identifiers("on_", words)
    hooks = {action: lasting[word] for action, word in actions.items()}
    # Subclasses know a method by this spelling too, unless it could mean another action.
    spare = {word: hook for word, hook in plain.items() if hook not in lasting.values()}
    ascii_hooks = {action: spare[word] for action, word in actions.items() if word in spare}
    methods = {
        transition: [own[action] for own in (hooks, ascii_hooks) if action in own]
        for transition in (meeting.action for meeting in tables.meetings.values())
        for action in [variants.get(transition, transition)]
    }
    lines = []
    for name, controller in tables.controllers.items():
        lines += [*_class(classes[name], controller, game, methods), "", ""]
    lines += _dict("PLAYERS", classes)
    lines += _dict("MEETINGS", {key: _meeting(each) for key, each in tables.meetings.items()})
    lines += ["# The action of each transition that is one of several variants."]
    lines += _dict("ACTIONS", {t: _text(variants[t]) for t in methods if t in variants})
    lines += ["# The methods that are not called on_ and the action's id."]
    lines += _dict("HOOKS", {a: _text(hook) for a, hook in hooks.items() if hook != f"on_{a}"})
    lines += ["# Their other spellings, in ASCII."]
    lines += _dict("ASCII_HOOKS", {action: _text(hook) for action, hook in ascii_hooks.items()})
    notes = [f"Game: {game.name}"] if game.name else []
    notes.append("What must be communicated:")
    notes += (f"  {line}" for line in tables.communication() or ["nothing"])
    comment = "".join(f"# {printable(note)}\n" for note in notes)
    return _HEADER + comment + before.partition("\n")[2] + "\n".join(lines) + after


def _class(
    name: str, controller: Controller, game: Game, hooks: dict[str, list[str]]
) -> Iterator[str]:
    places = {game.net.place_index[place] for place in controller.states.values()}
    role = "A controller."
    if places & game.environment:
        where = "" if places <= game.environment else " in some states"
        role = f"Plays the environment{where}, at random. Override `choose` to decide."
    yield from (f"class {name}(Player):", f'    """{role}"""', "")
    yield from (f"    name = {_text(controller.name)}", f"    state = {_text(controller.initial)}")
    rows: dict[str | None, list[str]] = {}
    for move in controller.moves:
        rows.setdefault(move.source, []).append(_move(move))
    yield "    table = {"
    for state, moves in rows.items():
        if len(moves) == 1:
            yield f"        {_text(state)}: [{moves[0]}],"
        else:
            yield f"        {_text(state)}: ["
            yield from (f"            {move}," for move in moves)
            yield "        ],"
    yield "    }"
    for hook in dict.fromkeys(x for move in controller.moves for x in hooks[move.meeting.action]):
        yield from ("", f"    def {hook}(self) -> None:", "        pass")


def _move(move: Move) -> str:
    parts = [_text(move.meeting.id), f"to={_text(move.target)}"]
    if move.says is not None:
        parts.append(f"says={move.says}")
    if hears := ", ".join(f"{_text(sender)}: {signal}" for sender, signal in move.hears.items()):
        parts.append(f"hears={{{hears}}}")
    return f"Move({', '.join(parts)})"


def _meeting(meeting: Meeting) -> str:
    wakes = f", wakes={_tuple(meeting.wakes)}" if meeting.wakes else ""
    return f"Meeting({_text(meeting.action)}, {_tuple(meeting.party)}{wakes})"


def _tuple(names: tuple[str, ...]) -> str:
    return f"({_text(names[0])},)" if len(names) == 1 else f"({', '.join(map(_text, names))})"


def _dict(name: str, entries: dict[str, str]) -> list[str]:
    rows = (f"    {_text(key)}: {value}," for key, value in entries.items())
    return [f"{name} = {{", *rows, "}", ""] if entries else [f"{name} = {{}}", ""]


def _text(text: str | None) -> str:
    return json.dumps(text, ensure_ascii=False) if text and text.isprintable() else repr(text)
