"""Unknown options are kept and ignored, so a slip in one would change the game silently."""

import re
from collections.abc import Iterator

from petrisynth.formats.document import Document, Options
from petrisynth.formats.spelling import near_miss

OBJECTIVE_KEYS = ("condition", "winningCondition")
ROLES = ("env", "bad")

_OBJECTIVE = re.compile(r"\s*([AE]_|GLOBAL_)?(SAFETY|REACHABILITY|BUE?CHI|PARITY)\s*", re.I)
_ADVICE = {
    **dict.fromkeys(ROLES, "it belongs on a place"),
    **dict.fromkeys(map(str.lower, OBJECTIVE_KEYS), "it belongs to the net"),
    **dict.fromkeys(("reach", "buchi", "parity"), "the objective is safety"),
    "capacity": "places have no capacities",
}


def ignored_options(document: Document) -> list[str]:
    warnings = [
        document.locate_section("options", cause)
        for cause in _slips(document.options, OBJECTIVE_KEYS, "the net")
    ]
    for name, place in document.places.items():
        for cause in _slips(place.options, ROLES, f"place '{name}'"):
            warnings.append(document.locate(place.position, cause))
    for name, node in document.transitions.items():
        for options in node.options, node.flow_options:
            for cause in _slips(options, ("inhibitor",), f"transition '{name}'"):
                warnings.append(document.locate(node.position, cause))
    return warnings


def _slips(options: Options, known: tuple[str, ...], owner: str) -> Iterator[str]:
    for key, value in options.items():
        meant = near_miss(key, known)
        if not meant and known is OBJECTIVE_KEYS and _OBJECTIVE.fullmatch(value or key):
            meant = known[0]
        advice = f"did you mean '{meant}'?" if meant else _ADVICE.get(key.lower())
        if advice and key.lower() not in map(str.lower, known):
            yield f"option '{key}' of {owner} is ignored; {advice}"
