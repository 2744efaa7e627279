"""Writes APT, within the grammar that ADAM reads."""

from petrisynth.formats.apt_codes import (
    CODES_OPTION,
    coded_id,
    coded_key,
    coded_text,
    must_declare_codes,
)
from petrisynth.formats.document import Document, Number, Options, Tokens
from petrisynth.formats.identifiers import with_stand_ins
from petrisynth.formats.transits import renamed_transits


def format_apt(document: Document) -> str:
    writer = _Writer(with_stand_ins(document))
    body = writer.body()
    text = writer.head(document.options) + body
    if must_declare_codes(text):
        return writer.head({**document.options, CODES_OPTION: "true"}) + body
    return text


class _Writer:
    def __init__(self, document: Document) -> None:
        self.document = document
        self.ids = {name: coded_id(name) for name in (*document.places, *document.transitions)}
        self.ids_in_texts = {coded_text(old): new for old, new in self.ids.items() if new != old}

    def head(self, options: Options) -> str:
        lines = [f'.name "{coded_text(self.document.name)}"']
        if self.document.description:
            description = "\n".join(map(coded_text, self.document.description.split("\n")))
            lines.append(f'.description "{description}"')
        lines.append(".type LPN")
        if options:
            lines += [".options", ",\n".join(self.assignments(options))]
        return "\n".join(lines) + "\n"

    def body(self) -> str:
        document, ids, bracketed = self.document, self.ids, self.bracketed
        lines = ["", ".places"]
        lines += (ids[name] + bracketed(place.options) for name, place in document.places.items())
        lines += ["", ".transitions"]
        lines += (ids[name] + bracketed(t.options) for name, t in document.transitions.items())
        lines += ["", ".flows"]
        lines += (
            f"{ids[name]}: {self.tokens(t.preset)} -> {self.tokens(t.postset)}"
            + bracketed(t.flow_options)
            for name, t in document.transitions.items()
        )
        lines += ["", f".initial_marking {self.tokens(document.initial)}"]
        if document.final_markings:
            lines += ["", ".final_markings", *map(self.tokens, document.final_markings)]
        return "\n".join(lines) + "\n"

    def tokens(self, tokens: Tokens) -> str:
        terms = (self.ids[p] if n == 1 else f"{n}*{self.ids[p]}" for p, n in tokens.items())
        return "{" + ", ".join(terms) + "}"

    def bracketed(self, options: Options) -> str:
        return f"[{', '.join(self.assignments(options))}]" if options else ""

    def assignments(self, options: Options) -> list[str]:
        return [
            coded_key(key) + ("" if value is None else f"={self.value(key, value)}")
            for key, value in options.items()
        ]

    def value(self, key: str, value: str) -> str:
        if isinstance(value, Number) and (digits := value.as_decimal()):
            return digits
        text = coded_text(value)
        return f'"{renamed_transits(text, self.ids_in_texts) if key.lower() == "tfl" else text}"'
