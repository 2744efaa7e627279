"""What a strategy does, as tables: a program for each cyclic controller, or else rules."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from petrisynth.controllers.actions import ActionNames
from petrisynth.controllers.distribution import Distribution, distribute
from petrisynth.controllers.programs import Option, Program, programs
from petrisynth.model.strategy import Strategy
from petrisynth.views.decisions import DECISIONS_HEADER, STATES_HEADER, decisions


class Table(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[str]]


def behaviour(strategy: Strategy) -> list[Table]:
    """No table at all if the system has nothing to decide."""
    if _is_cyclic_with_memory(strategy):
        distribution = distribute(strategy)
        if found := programs(distribution):
            writer = _ProgramRows(distribution, found)
            return [
                Table((name, "", "", ""), list(writer.rows(name))) for name in found if found[name]
            ]
    tables = map(Table, (DECISIONS_HEADER, STATES_HEADER), decisions(strategy))
    return [table for table in tables if table.rows]


def _is_cyclic_with_memory(strategy: Strategy) -> bool:
    """Without memory, one rule for each place says it all."""
    net, game, labels = strategy.net, strategy.game, strategy.transition_labels
    own = [label for label in strategy.place_labels if label not in game.environment]
    endless = net.self_feeding(range(len(net.transitions)))
    return len(set(own)) < len(own) and any(game.system_tokens[labels[t]] for t in endless)


class _ProgramRows:
    def __init__(self, distribution: Distribution, found: dict[str, Program]) -> None:
        self._distribution, self._strategy = distribution, distribution.strategy
        self._programs, self._names = found, ActionNames(distribution.strategy)
        self._lines = defaultdict[int, list[tuple[str, int]]](list)
        """For each transition, the controllers and the numbers of the lines that have it."""
        for name, program in found.items():
            for number, line in enumerate(program, 1):
                for option in line:
                    self._lines[option.transition].append((name, number))

    def rows(self, name: str) -> Iterator[Sequence[str]]:
        """The line's number, a verb, the transition, and where the program goes on."""
        labels, game = self._strategy.transition_labels, self._strategy.game
        for index, line in enumerate(self._programs[name]):
            alike = defaultdict[tuple[str, int | None], list[Option]](list)
            for option in line:
                alike[game.transition_names[labels[option.transition]], option.then].append(option)
            names = [action for action, _ in alike]
            for row, ((_, then), options) in enumerate(alike.items()):
                own = {labels[option.transition] for option in options}
                [what] = self._names.of(sorted(own), self._places(name, options))
                if any(labels[x.transition] in own and x.then != then for x in line):
                    what += self._partners(name, options)
                onward = "halt" if then is None else f"go to {then + 1}"
                if then == index + 1 and len(alike) == 1:
                    onward = ""
                if row:
                    yield "", "or", what, onward
                else:
                    yield str(index + 1), self._verb(line, len(set(names))), what, onward

    def _places(self, name: str, options: list[Option]) -> set[int]:
        inputs = (p for option in options for p in self._strategy.net.presets[option.transition])
        players, owners = self._distribution.players, self._distribution.owners
        return {place for place in inputs if players[owners[place]] == name}

    def _verb(self, line: list[Option], choices: int) -> str:
        game, label = self._strategy.game, self._strategy.transition_labels[line[0].transition]
        if choices == 1 and game.system_tokens[label] > 1:
            return "meet for"
        only_reads = game.net.presets[label] == game.net.postsets[label]
        waits = choices > 1 or any(option.may_block for option in line)
        return (
            "wait for" if waits or (only_reads and label in game.environment_transitions) else "do"
        )

    def _partners(self, name: str, options: list[Option]) -> str:
        """What sets these copies of a transition apart: where the others are."""
        strategy, numbers = self._strategy, defaultdict[str, set[int]](set)
        for option in options:
            for other, number in self._lines[option.transition]:
                numbers[other].add(number)
        del numbers[name]
        where = [f"{other} at {' or '.join(map(str, sorted(at)))}" for other, at in numbers.items()]
        if not where:
            inputs = {p for option in options for p in strategy.net.presets[option.transition]}
            environment = strategy.game.environment
            theirs = (p for p in sorted(inputs) if strategy.place_labels[p] in environment)
            return f" with {' or '.join(strategy.state_names[place] for place in theirs)}"
        return f" with {', '.join(where)}"
