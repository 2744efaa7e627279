"""A game and a strategy as a model for SPIN, which judges the one against the other by itself.

The model counts tokens, so it serves any strategy net: losing, unsafe or unbounded.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence

from petrisynth.controllers.distribution import Distribution
from petrisynth.exports.names import identifiers
from petrisynth.model.concurrency import Concurrency
from petrisynth.model.net import Net, Weights, weights
from petrisynth.model.result import Play
from petrisynth.model.strategy import Strategy

_MOST_PROCESSES = 250  # SPIN runs at most 255
_DEFAULT_DEPTH = 10_000  # of SPIN's search
_LONGEST_TEXT = 200
_MOST_STATEMENTS = 500  # SPIN refuses a d_step of 2,048, and an inline of 64 KB
_MOST_OPTIONS = 500  # its parser nests once for each option of a choice, at most 10,000 deep
_FLAGS = "bad_place, bad_marking, nondeterminism, deadlock, unjustified_refusal, mislabelled"

_HEADER = """\
/* A Petri game and a strategy for it, written by petrisynth. Game: {name}
 *
 *     spin -search FILE.pml     "errors: 0" exactly if the strategy is safe, is deterministic
 *                               and avoids deadlock. Progress is not judged.
 *                               With -O0, a large model compiles much sooner.
 *     spin -t FILE.pml          prints the play that leads to an error
 *
 * at_P counts the tokens on the game's place P, and in_S those on the strategy's place S.
 */

/* With its default sizes the verifier would give up, or search only part of the states. */
c_decl {{
\\#ifndef VECTORSZ
\\#define VECTORSZ {size}
\\#endif
\\#if !defined(BFS) && !defined(SC)
\\#define {search}
\\#endif
}}
"""


def format_promela(given: Distribution | Strategy, lost: Play | None = None) -> str:
    """Each player of a distribution is a process. A strategy alone is one process."""
    strategy = given if isinstance(given, Strategy) else given.strategy
    owners, players = [0] * len(strategy.net.places), ["strategy"]
    if isinstance(given, Distribution) and len(given.players) <= _MOST_PROCESSES:
        owners, players = given.owners, given.players
    model = _Model(strategy)
    size = 1024 + 4 * (len(model.at) + len(model.held)) + 8 * len(players)
    # A losing net may be unbounded, and then only a search by breadth is sure to find the loss.
    is_near = lost and not lost.loop and len(lost.transitions) < _DEFAULT_DEPTH - 10
    header = _HEADER.format(
        name=_text(strategy.game.name), size=size, search="BFS" if is_near else "SC"
    )
    return "\n".join([header, *model.game(), *model.players(owners, players), *model.judge(), ""])


class _Model:
    def __init__(self, strategy: Strategy) -> None:
        self._strategy, self._game = strategy, strategy.game
        self.at = identifiers("at_", strategy.game.places)
        self.held = identifiers("in_", strategy.net.places)
        self._actions = [a[2:] for a in identifiers("t_", strategy.game.transitions)]
        self._crowded = Concurrency(strategy.net).crowded
        self._allowing: defaultdict[tuple[int, int], list[int]] = defaultdict(list)
        """For a transition and a place of the game, the copies whose tokens allow it."""
        self._copies: defaultdict[int, list[int]] = defaultdict(list)
        for place, label in enumerate(strategy.place_labels):
            self._copies[label].append(place)
            for transition in strategy.commitments[place]:
                self._allowing[transition, label].append(place)

    def game(self) -> Iterator[str]:
        net, labels = self._game.net, self._strategy.place_labels
        yield "/* ---- The game ---- */\n"
        large = {labels[p] for p in self._crowded}
        large |= {p for p, copies in self._copies.items() if len(copies) > 255}  # beyond a byte
        yield from _declarations(net, range(len(net.places)), self.at, large)
        for t, action in enumerate(self._actions):
            yield f"\n#define enabled_{action} ({_covered(net.inputs[t], self.at)})"
            if len(steps := self._firing(t)) <= _MOST_STATEMENTS:
                yield f"inline fire_{action}() {{ {'; '.join(steps)} }}"

    def _firing(self, transition: int) -> list[str]:
        net = self._game.net
        return [
            f"assert(enabled_{self._actions[transition]})",
            *_updates(net, transition, self.at),
            f'printf("{_text(net.transitions[transition])}\\n")',
        ]

    def _move(self, transition: int) -> str:
        """A long one is several d_steps, between which no other process gets a turn."""
        net, label = self._strategy.net, self._strategy.transition_labels[transition]
        steps, firing = _updates(net, transition, self.held), self._firing(label)
        steps += firing if len(firing) > _MOST_STATEMENTS else [f"fire_{self._actions[label]}()"]
        first, *others = ("; ".join(part) for part in _parts(steps, _MOST_STATEMENTS))
        move = f"d_step {{ {_covered(net.inputs[transition], self.held)} -> {first} }}"
        further = "".join(f";\n     d_step {{ {part} }}" for part in others)
        return f"atomic {{ {move}{further} }}" if others else move

    def players(self, owners: Sequence[int], names: Sequence[str]) -> Iterator[str]:
        net = self._strategy.net
        yield "\n/* ---- The strategy. A meeting stands with one of its players. ---- */"
        moves: list[list[str]] = [[] for _ in names]
        for t, preset in enumerate(net.presets):
            moves[owners[preset[0]]].append(self._move(t))
        for player, name in enumerate(names):
            yield f"\n/* {_text(name)} */"
            places = [place for place, owner in enumerate(owners) if owner == player]
            yield from _declarations(net, places, self.held, self._crowded)
        for process, options in zip(identifiers("player_", names), moves, strict=True):
            if options:
                yield _process(process, _choice(options))

    def judge(self) -> Iterator[str]:
        game = self._game
        inputs, actions = game.net.inputs, self._actions
        yield "\n/* ---- The winning conditions ---- */\n"
        yield "/* A transition is firable if enough tokens on each of its inputs allow it. */"
        allowed = [t for t, arcs in enumerate(inputs) if all(self._allowing[t, p] for p, _ in arcs)]
        for t in allowed:
            enough = (f"{self._willing(t, place)} >= {count}" for place, count in inputs[t])
            yield f"#define firable_{actions[t]} ({' && '.join(enough)})"
        yield f"\nbit {_FLAGS};\ninline violated(rule) {{ d_step {{ rule = 1; assert(!rule) }} }}"
        rules = {
            "bad_place": (
                "No bad place holds a token.",
                (self.at[p] for p in sorted(game.bad_places)),
            ),
            "bad_marking": (
                "No bad marking is covered.",
                (_covered(weights(marking), self.at) for marking in game.bad_markings),
            ),
            "nondeterminism": (
                "No token of the system is in two firable instances.",
                self._races(allowed),
            ),
            "deadlock": (
                "When nobody can move, the game enables nothing.",
                (f"timeout && enabled_{action}" for action in actions),
            ),
            "unjustified_refusal": (
                "The strategy has a transition for each firable instance.",
                self._refusals(allowed),
            ),
            "mislabelled": (
                "The strategy's tokens are those of the game.",
                (f"{at} != {self._total(self._copies[place])}" for place, at in enumerate(self.at)),
            ),
        }
        lines = []
        for flag, (rule, faults) in rules.items():
            if options := [f"{fault} -> violated({flag})" for fault in faults]:
                lines += [f"  /* {rule} */", *_choice(options)]
        yield _process("judge", lines or ["  :: false"])

    def _races(self, allowed: list[int]) -> Iterator[str]:
        """Two transitions for one token; or one, with a choice of the tokens that it meets."""
        game, strategy, actions, possible = self._game, self._strategy, self._actions, set(allowed)
        for place, commitment in enumerate(strategy.commitments):
            rivals = [f"firable_{actions[t]}" for t in sorted(commitment & possible)]
            if len(rivals) > 1 and strategy.place_labels[place] not in game.environment:
                yield f"{self.held[place]} && {' + '.join(rivals)} > 1"
        for t in allowed:
            for place, count in game.net.inputs[t]:
                own = 0 if place in game.environment else 1
                if game.system_tokens[t] > own:
                    yield f"firable_{actions[t]} && {self._willing(t, place)} > {count}"

    def _refusals(self, allowed: list[int]) -> Iterator[str]:
        """Counts the instances that the commitments allow, and those that the net has."""
        game, strategy = self._game, self._strategy
        copies: defaultdict[int, list[int]] = defaultdict(list)
        for copy, label in enumerate(strategy.transition_labels):
            copies[label].append(copy)
        for t in allowed:
            # Where there is one copy of an input, both counts have the same factor. Where the
            # system takes part in a weighted arc, any factor but one is a race.
            counted = {
                place: count
                for place, count in game.net.inputs[t]
                if len(self._allowing[t, place]) > 1 and (count == 1 or not game.system_tokens[t])
            }
            offered = _product(_choices(self._willing(t, p), n) for p, n in counted.items())
            present = []
            for arcs in map(strategy.net.inputs.__getitem__, copies[t]):
                ways = (
                    _choices(self.held[p], n)
                    for p, n in arcs
                    if strategy.place_labels[p] in counted
                )
                present.append(f"({_covered(arcs, self.held)} -> {_product(ways)} : 0)")
            yield f"firable_{self._actions[t]} && {offered} > {' + '.join(present) or 0}"

    def _willing(self, transition: int, place: int) -> str:
        return self._total(self._allowing[transition, place])

    def _total(self, places: list[int]) -> str:
        terms = " + ".join(self.held[place] for place in places)
        return f"({terms})" if len(places) > 1 else terms or "0"


def _declarations(net: Net, places: Iterable[int], names: list[str], large: set[int]) -> list[str]:
    initial = dict(weights(net.initial))
    return [
        f"{'int' if p in large else 'byte'} {names[p]}{f' = {initial[p]}' if p in initial else ''};"
        for p in places
    ]


def _choice(options: list[str]) -> list[str]:
    """Many options go in groups, of which each can be taken if one of its options can."""
    lines = [f"  :: {option}" for option in options]
    if len(lines) <= _MOST_OPTIONS:
        return lines
    return [line for part in _parts(lines, _MOST_OPTIONS) for line in ("  :: if", *part, "  fi")]


def _parts(items: list[str], most: int) -> list[list[str]]:
    return [items[start : start + most] for start in range(0, len(items), most)]


def _process(name: str, options: list[str]) -> str:
    return "\n".join([f"\nactive proctype {name}() {{", "end:", "  do", *options, "  od", "}"])


def _covered(arcs: Weights, names: list[str]) -> str:
    return " && ".join(f"{names[p]} >= {n}" if n > 1 else names[p] for p, n in arcs) or "true"


def _updates(net: Net, transition: int, names: list[str]) -> list[str]:
    changes = Counter(net.postsets[transition])
    changes.subtract(net.presets[transition])
    return [
        {1: f"{names[p]}++", -1: f"{names[p]}--"}.get(n, f"{names[p]} = {names[p]} + ({n})")
        for p, n in sorted(changes.items(), key=lambda change: change[1])
        if n
    ]


def _product(factors: Iterable[str]) -> str:
    return " * ".join(factors) or "1"


def _choices(tokens: str, count: int) -> str:
    """The binomial coefficient, in an order that keeps every quotient whole."""
    steps = "".join(f" * ({tokens} - {k}) / {k + 1}" for k in range(1, count))
    return f"({tokens}{steps})" if steps else tokens


def _text(name: str) -> str:
    """Harmless in a comment, in a format string, and to the C preprocessor."""
    return re.sub(r"[^A-Za-z0-9_ .,:;()+=<>-]", "_", name)[:_LONGEST_TEXT]
