"""All that a net file says, before it is given the meaning of a game or a strategy."""

from dataclasses import dataclass, field
from decimal import Decimal
from enum import Enum, auto

from petrisynth.errors import InputError

MAX_TOKENS = 100_000
"""The most tokens on one arc or on one place of a marking."""

MAX_TOTAL_TOKENS = 10_000_000
"""The most tokens on all arcs and markings of a file together."""

INSTANCE_OF = ("instanceOf", "instanceOfName")
"""The options that give the id and the name of the high-level node that a node comes from."""

ORIGINAL_ID = "originalId"
"""The option that gives the id for which a node's id stands in."""
VARIANT_OF = "variant_of"
"""The option of a transition that names the action of which it is one variant."""


class Omit(Enum):
    """What a reader may leave out, although it changes what can fire."""

    NOTHING = auto()
    TIMING = auto()
    ANYTHING = auto()
    """For pictures and sizes. The result must not be solved or converted."""


class Number(str):
    """An option's value that is written without quotes."""

    __slots__ = ()

    def as_decimal(self) -> str | None:
        """Without the exponent and plus sign that neither grammar has; None if that is too long."""
        mantissa, _, exponent = self.lower().partition("e")
        if not exponent:
            return mantissa.removeprefix("+")
        return f"{Decimal(self):f}" if len(exponent.lstrip("+-0")) <= 2 else None


Options = dict[str, str | None]
"""Keys as the file spells them; the value of a bare key is None."""

Tokens = dict[str, int]
Location = tuple[int, int]
"""A line and a column of a file."""
NOWHERE: Location = (0, 0)


@dataclass
class Place:
    options: Options = field(default_factory=dict)
    position: Location = field(default=NOWHERE, compare=False)


@dataclass
class Transition:
    options: Options = field(default_factory=dict)
    preset: Tokens = field(default_factory=dict)
    postset: Tokens = field(default_factory=dict)
    flow_options: Options = field(default_factory=dict)
    position: Location = field(default=NOWHERE, compare=False)

    @property
    def all_options(self) -> Options:
        return self.options | self.flow_options if self.flow_options else self.options


@dataclass
class Document:
    source: str = field(default="", compare=False)
    name: str = ""
    description: str = ""
    options: Options = field(default_factory=dict)
    places: dict[str, Place] = field(default_factory=dict)
    transitions: dict[str, Transition] = field(default_factory=dict)
    initial: Tokens = field(default_factory=dict)
    final_markings: list[Tokens] = field(default_factory=list)
    positions: dict[str, Location] = field(default_factory=dict, compare=False)
    """Where the sections `options`, `initial_marking` and `final_markings` start."""
    warnings: list[str] = field(default_factory=list, compare=False)
    """What the reader passed over."""
    may_lack_roles: bool = field(default=False, compare=False)
    """The format is one in which editors write plain nets, without teams or bad places."""
    may_omit: Omit = field(default=Omit.NOTHING, compare=False)
    omissions: dict[str, str] = field(default_factory=dict, compare=False)
    """For each feature that was left out, the first place where the file has it."""

    def omit(self, feature: str, position: Location, cause: str, is_timing: bool = False) -> None:
        """Leave out a feature that Petri games lack, or else refuse the file."""
        if self.may_omit is Omit.ANYTHING or (is_timing and self.may_omit is Omit.TIMING):
            self.omissions.setdefault(feature, self.locate(position, cause))
            return
        if is_timing:
            cause += "; --ignore-timing drops all timing and priorities, so that more can fire"
        raise InputError(self.locate(position, cause))

    def place_name(self, place: str) -> str:
        """As an editor shows it."""
        return _shown(place, self.places[place].options)

    def transition_name(self, transition: str) -> str:
        return _shown(transition, self.transitions[transition].options)

    def locate(self, position: Location, message: str) -> str:
        if position == NOWHERE:
            return f"{self.source}: {message}"
        return f"{self.source}:{position[0]}:{position[1]}: {message}"

    def locate_section(self, section: str, message: str) -> str:
        return self.locate(self.positions.get(section, NOWHERE), message)


def _shown(identifier: str, options: Options) -> str:
    names = (option(options, key.lower()) for key in ("name", INSTANCE_OF[1], ORIGINAL_ID))
    return next(filter(None, names), identifier)


class OptionSet:
    """Collects options whose keys differ in more than letter case."""

    def __init__(self, options: Options | None = None) -> None:
        self.options: Options = {} if options is None else options
        self._spellings: dict[str, str] = {}

    def clash(self, key: str, value: str | None) -> str | None:
        """Add an option. Returns the complaint if it is there with another value."""
        same = self.options.setdefault(self._spellings.setdefault(key.lower(), key), value) == value
        return None if same else f"option '{key}' is given twice, with different values"


def spelling(options: Options, key: str) -> str | None:
    """How `options` spell the lower-case `key`, if they have it."""
    return next((written for written in options if written.lower() == key), None)


def option(options: Options, key: str) -> str | None:
    written = spelling(options, key)
    return None if written is None else options[written]
