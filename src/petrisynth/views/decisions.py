"""A strategy's rules in words."""

from petrisynth.controllers.actions import ActionNames
from petrisynth.model.strategy import Strategy
from petrisynth.strategies.rules import DecisionRule, Fact, rules

Row = tuple[str, str, str]

DECISIONS_HEADER = "the player on", "if", "allows"
STATES_HEADER = "after", "from the states", "players are in"
_MOST_NAMES = 4


def decisions(strategy: Strategy) -> tuple[list[Row], list[Row]]:
    """The rules; and if some name a state, the moves that lead to such states."""
    found = rules(strategy) if strategy.net.transitions else []
    names, actions, rows = strategy.game.place_names, ActionNames(strategy), []
    for index, rule in enumerate(found):
        is_sole = not index or found[index - 1].place != rule.place
        condition = _condition(strategy, actions, rule) or ("always" if is_sole else "otherwise")
        rows.append((names[rule.place], condition, _allowed(strategy, actions, rule)))
    return rows, _moves_to(strategy, [state for rule in found for state in rule.states])


def _condition(strategy: Strategy, actions: ActionNames, rule: DecisionRule) -> str:
    if rule.states:
        return f"it is in {' or '.join(strategy.state_names[state] for state in rule.states)}"
    if rule.cases:
        return ", or if ".join(_case(actions, case) for case in rule.cases)
    ways = ["it starts"] if None in rule.arrivals else []
    if moves := " or ".join(actions.exactly(t for t in rule.arrivals if t is not None)):
        ways.append(f"it came by {moves}")
    return " or ".join(ways)


def _case(actions: ActionNames, facts: tuple[Fact, ...]) -> str:
    def seen(fact: Fact) -> str:
        times = {1: "", 2: " twice"}.get(fact.times, f" {fact.times} times")
        return actions.precise([fact.transition]) + times

    *most, last = [seen(fact) for fact in facts if fact.holds] or [""]
    present = f"{', '.join(most)} and {last}" if most else last
    absent = " nor ".join(seen(fact) for fact in facts if not fact.holds)
    if present:
        return f"it has seen {present} but not {absent}" if absent else f"it has seen {present}"
    return f"it has not seen {absent}"


def _allowed(strategy: Strategy, actions: ActionNames, rule: DecisionRule) -> str:
    game = strategy.game
    refused = [t for t in game.net.consumers[rule.place] if t not in rule.allows]
    copies = (copy for copy, label in enumerate(strategy.place_labels) if label == rule.place)
    allowed = actions.of(sorted(rule.allows), copies)
    if len(allowed) > max(_MOST_NAMES, len(refused)):
        exceptions = " and ".join(actions.exactly(refused))
        return f"everything but {exceptions}" if refused else "everything"
    return " or ".join(allowed) or "nothing"


def _moves_to(strategy: Strategy, states: list[int]) -> list[Row]:
    """They name further states, which need their moves in turn. A sole copy needs none."""
    net, labels = strategy.net, strategy.place_labels
    moves: dict[int, None] = {}
    for state in states:
        for t in (t for t in net.producers[state] if t not in moves):
            moves[t] = None
            states += (p for p in net.presets[t] if labels.count(labels[p]) > 1 and p not in states)

    def listed(places: tuple[int, ...]) -> str:
        return ", ".join(strategy.state_names[place] for place in places)

    start = tuple(place for place in net.initial if place in states)
    names = [strategy.game.transition_names[label] for label in strategy.transition_labels]
    rows = [(names[t], listed(net.presets[t]), listed(net.postsets[t])) for t in sorted(moves)]
    return [("the start", "", listed(start)), *rows] if start else rows
