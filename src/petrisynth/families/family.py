"""A family of games: its names, its parameters, its generator and its verdicts."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from petrisynth.errors import InputError
from petrisynth.families.builder import MAX_ARCS, Builder, TooLargeError
from petrisynth.model.game import Game
from petrisynth.model.phrases import counted
from petrisynth.model.result import Verdict

# Generators list one parameter's worth of places before the builder counts an arc.
MAX_PARAMETER = 10_000


@dataclass(frozen=True)
class Rule:
    """When a member is realizable, in words and as a test of its parameters."""

    text: str
    holds: Callable[..., bool]


ALWAYS = Rule("always", lambda *_: True)


@dataclass(frozen=True)
class Family:
    code: str
    name: str
    minimums: Mapping[str, int]
    """The parameters in order, each with its least value."""
    build: Callable[..., None]
    """Is given a Builder and then the parameters."""
    story: str
    realizable: Rule = ALWAYS

    @property
    def usage(self) -> str:
        return " ".join([self.code, *map(str.upper, self.minimums)])

    def member_name(self, parameters: Sequence[int]) -> str:
        return "-".join([self.code, *map(str, parameters)])

    def verdict(self, parameters: Sequence[int]) -> Verdict:
        self._validate(parameters)
        return Verdict.REALIZABLE if self.realizable.holds(*parameters) else Verdict.UNREALIZABLE

    def description(self, parameters: Sequence[int]) -> str:
        verdict = self.verdict(parameters)
        values = ", ".join(f"{k} = {v}" for k, v in zip(self.minimums, parameters, strict=True))
        return f"{self.story} With {values} the game is {verdict}."

    def game(self, parameters: Sequence[int]) -> Game:
        self._validate(parameters)
        name, builder = self.member_name(parameters), Builder()
        try:
            self.build(builder, *parameters)
        except TooLargeError:
            raise InputError(f"{name} has more than the limit of {MAX_ARCS:,} arcs") from None
        return builder.game(name)

    def _validate(self, parameters: Sequence[int]) -> None:
        if len(parameters) != len(self.minimums):
            wanted = counted(len(self.minimums), "parameter")
            raise InputError(f"{self.code} takes {wanted}, not {len(parameters)}: {self.usage}")
        for (parameter, least), value in zip(self.minimums.items(), parameters, strict=True):
            if not least <= value <= MAX_PARAMETER:
                bound = f"at least {least}" if value < least else f"at most {MAX_PARAMETER:,}"
                raise InputError(f"{self.usage}: {parameter.upper()} must be {bound}, not {value}")
