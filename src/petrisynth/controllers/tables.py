"""Controllers for people: a decision table each, and what must be communicated."""

from collections import defaultdict

from petrisynth.controllers.automata import IDLE, Controller, controllers
from petrisynth.controllers.communication import messages
from petrisynth.controllers.distribution import Distribution
from petrisynth.model.phrases import counted, table

Row = tuple[str, str, str, str]
HEADER: Row = "in state", "on", "with", "go to"


def state_name(distribution: Distribution, state: int) -> str:
    return "(idle)" if state == IDLE else distribution.strategy.state_names[state]


def decision_tables(distribution: Distribution, automata: list[Controller]) -> dict[str, list[Row]]:
    """A partner's state is named only where the next state depends on it."""
    strategy = distribution.strategy
    partners: defaultdict[int, list[Controller]] = defaultdict(list)
    for controller in automata:
        for transition in controller.moves:
            partners[transition].append(controller)
    tables = {}
    for controller in automata:
        cases: defaultdict[tuple[int, int], list[int]] = defaultdict(list)
        for transition, (source, _) in controller.moves.items():
            cases[source, strategy.transition_labels[transition]].append(transition)
        rows: dict[Row, None] = {}
        for (source, label), transitions in sorted(cases.items()):
            depends = len({controller.moves[t][1] for t in transitions}) > 1
            for t in transitions:
                company = ", ".join(
                    other.name + depends * f" in {state_name(distribution, other.moves[t][0])}"
                    for other in partners[t]
                    if other is not controller
                )
                states = [state_name(distribution, s) for s in (source, controller.moves[t][1])]
                rows[states[0], strategy.game.transition_names[label], company, states[1]] = None
        tables[controller.name] = list(rows)
    return tables


def communication(distribution: Distribution, automata: list[Controller]) -> list[str]:
    """One line for each sender in a synchronisation, and one for all those without any."""
    names, players, lines = distribution.strategy.game.transition_names, distribution.players, []
    found = messages(distribution, automata)
    for label, needed in found.items():
        for message in needed:
            groups = (", ".join(state_name(distribution, s) for s in g) for g in message.groups)
            receivers = ", ".join(players[player] for player in message.receivers)
            bits = counted((len(message.groups) - 1).bit_length(), "bit")
            states = " | ".join(groups)
            lines.append(
                f"{names[label]}: {receivers} must tell apart these states of "
                f"{players[message.sender]} ({bits}): {states}"
            )
    if silent := [names[label] for label, needed in found.items() if not needed]:
        lines.append(f"{', '.join(silent)}: no states need telling apart; meeting is enough")
    return lines


def controller_report(distribution: Distribution) -> list[str]:
    lines, automata = [], controllers(distribution)
    tables = decision_tables(distribution, automata)
    for controller in automata:
        start = state_name(distribution, controller.initial)
        lines.append(f"Controller {controller.name}, starting in {start}:")
        rows = tables[controller.name]
        lines += [*(table([HEADER, *rows], "  ") if rows else ["  never moves"]), ""]
    said = communication(distribution, automata) or ["nothing: the players never synchronise"]
    return [*lines, "What must be communicated:", *(f"  {line}" for line in said)]
