"""All families, by code and by name."""

from difflib import get_close_matches

from petrisynth.errors import InputError
from petrisynth.families import (
    agreement,
    manufacturing,
    plants,
    progress,
    protocols,
    surveillance,
    transport,
)
from petrisynth.families.family import Family
from petrisynth.model.phrases import table

FAMILIES = (
    surveillance.ALARM_SYSTEM,
    transport.COLLISION_AVOIDANCE,
    manufacturing.CONCURRENT_MACHINES,
    agreement.CLIENT_SERVER,
    transport.DISJOINT_ROUTING,
    agreement.DOCUMENT_WORKFLOW,
    agreement.SIMPLE_DOCUMENT_WORKFLOW,
    protocols.EMERGENCY_BREAKDOWN,
    manufacturing.JOB_PROCESSING,
    transport.PACKAGE_DELIVERY,
    agreement.PHILOSOPHERS,
    manufacturing.PRODUCTION_LINE,
    manufacturing.ROBOT_CELL,
    manufacturing.SELF_RECONFIGURING_ROBOTS,
    surveillance.WATCHDOG,
    surveillance.WHACK_A_MOLE,
    protocols.COMMIT,
    protocols.ELECTION,
    protocols.GENERALS,
    protocols.TRACK,
    progress.ARBITER,
    progress.BROADCAST,
    progress.CHANNEL,
    progress.LIGHTS,
    progress.LINE,
    *plants.PLANTS,
)

_BY_NAME = {name: family for family in FAMILIES for name in (family.code.lower(), family.name)}


def find_family(name: str) -> Family:
    """The family with this code or long name, in any letter case."""
    typed = name.lower().replace("_", "-")
    if typed in _BY_NAME:
        return _BY_NAME[typed]

    similar = get_close_matches(typed, _BY_NAME, n=1, cutoff=0.75)
    hint = f"did you mean '{similar[0]}'? The codes are" if similar else "the codes are"
    codes = ", ".join(family.code for family in FAMILIES)
    raise InputError(f"unknown family '{name}'; {hint} {codes}")


def overview() -> list[str]:
    rows = [("code", "name", "parameters", "realizable")]
    for family in FAMILIES:
        parameters = ", ".join(f"{name} >= {least}" for name, least in family.minimums.items())
        rows.append((family.code, family.name, parameters, family.realizable.text))
    return table(rows)
