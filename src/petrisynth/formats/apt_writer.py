"""Writes APT."""

from petrisynth.formats.document import Document, Number, Options, Tokens
from petrisynth.formats.identifiers import with_stand_ins


def format_apt(document: Document) -> str:
    document = with_stand_ins(document)
    lines = [f".name {_quoted(document.name)}"]
    if document.description:
        lines.append(f".description {_quoted(document.description)}")
    lines.append(".type LPN")
    if document.options:
        lines += [".options", ",\n".join(_assignments(document.options))]
    lines += ["", ".places"]
    lines += (name + _bracketed(place.options) for name, place in document.places.items())
    lines += ["", ".transitions"]
    lines += (name + _bracketed(t.options) for name, t in document.transitions.items())
    lines += ["", ".flows"]
    lines += (
        f"{name}: {_tokens(t.preset)} -> {_tokens(t.postset)}{_bracketed(t.flow_options)}"
        for name, t in document.transitions.items()
    )
    lines += ["", f".initial_marking {_tokens(document.initial)}"]
    if document.final_markings:
        lines += ["", ".final_markings", *map(_tokens, document.final_markings)]
    return "\n".join(lines) + "\n"


def _tokens(tokens: Tokens) -> str:
    terms = (name if count == 1 else f"{count}*{name}" for name, count in tokens.items())
    return "{" + ", ".join(terms) + "}"


def _bracketed(options: Options) -> str:
    return f"[{', '.join(_assignments(options))}]" if options else ""


def _assignments(options: Options) -> list[str]:
    return [
        key if value is None else f"{key}={value if isinstance(value, Number) else _quoted(value)}"
        for key, value in options.items()
    ]


def _quoted(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'
