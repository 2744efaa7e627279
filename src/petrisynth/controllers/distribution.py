"""Gives each place of a strategy to one player."""

from collections import Counter
from dataclasses import dataclass

from petrisynth.checker.judge import Judge
from petrisynth.controllers.roles import roles
from petrisynth.errors import InternalError
from petrisynth.model.concurrency import Concurrency
from petrisynth.model.draft import Draft
from petrisynth.model.net import Multiset, multiset
from petrisynth.model.strategy import Strategy


@dataclass(frozen=True)
class Distribution:
    """A winning strategy in which no two places of one player are ever marked together."""

    strategy: Strategy
    owners: list[int]
    players: list[str]


def distribute(strategy: Strategy) -> Distribution:
    if strategy.net.preserves_concurrency:
        strategy, owners = _follow_tokens(strategy)
    else:
        owners = _colour_places(strategy)
    return Distribution(strategy, owners, _player_names(strategy, owners))


def _follow_tokens(strategy: Strategy) -> tuple[Strategy, list[int]]:
    """Each initial token is a player. A place is copied for each player who can get there."""
    game, labels, role = strategy.game, strategy.place_labels, roles(strategy.game)
    original = Draft.of(strategy)
    places: dict[tuple[int, int], int] = {}
    visits: list[tuple[int, int]] = []

    def visit(place: int, player: int) -> int:
        if (place, player) not in places:
            places[place, player] = draft.add_place(labels[place], strategy.commitments[place])
            visits.append((place, player))
        return places[place, player]

    def affinity(token: tuple[int, int], target: int) -> tuple[bool, ...]:
        source, player = token
        a, b = labels[source], labels[target]
        same_team = (a in game.environment) == (b in game.environment)
        return (target, player) in places, source == target, same_team, role[a] == role[b]

    def respond(transition: int, preset: Multiset) -> list[int] | None:
        arriving = [visits[place] for place in preset]
        targets = list(original.respond(transition, multiset(p for p, _ in arriving)) or ())
        pairs = [(token, target) for token in arriving for target in targets]
        pairs.sort(key=lambda pair: affinity(*pair), reverse=True)
        postset = []
        for token, target in pairs:
            if token in arriving and target in targets:
                arriving.remove(token)
                targets.remove(target)
                postset.append(visit(target, token[1]))
        return postset or None

    draft = Draft(game, respond)
    draft.initial = [visit(place, player) for player, place in enumerate(strategy.net.initial)]
    judge = Judge(draft, safe_only=True)
    if failure := judge.first_failure():
        raise InternalError(f"the composed controllers fail the checker: {failure.detail}")
    return judge.prefix.reachable_net(keep_order=True), [player for _, player in visits]


def _colour_places(strategy: Strategy) -> list[int]:
    """Tokens come and go, so a player is any set of places that exclude each other.

    A place joins the player who hands it a token, or else one with its role, if it can.
    """
    game, net, labels = strategy.game, strategy.net, strategy.place_labels
    role, beside = roles(game), Concurrency(net).beside
    owners: dict[int, int] = {}
    members: list[int] = []
    founders: list[int] = []

    def settle(place: int, givers: list[int]) -> None:
        team = labels[place] in game.environment
        givers = sorted(givers, key=lambda giver: role[labels[giver]] != role[labels[place]])
        peers = [
            player for player, first in enumerate(founders) if role[first] == role[labels[place]]
        ]
        same_role = [
            owners[giver] for giver in givers if role[labels[giver]] == role[labels[place]]
        ]
        for player in (*same_role, *peers, *(owners[giver] for giver in givers), len(members)):
            if player == len(members):
                members.append(0)
                founders.append(labels[place])
            if (founders[player] in game.environment) == team and not members[player] & beside[
                place
            ]:
                members[player] |= 1 << place
                owners[place] = player
                return

    for place in net.initial:
        settle(place, [])
    for transition in net.closure(net.initial):
        inputs = net.presets[transition]
        heirs = {role[labels[place]] for place in inputs}
        for place in sorted(net.postsets[transition], key=lambda p: role[labels[p]] not in heirs):
            if place not in owners:
                settle(place, list(inputs))
    return [owners[place] for place in range(len(net.places))]


def _player_names(strategy: Strategy, owners: list[int]) -> list[str]:
    """A player is named after the first place that it stands on."""
    first: dict[int, str] = {}
    for place in (*strategy.net.initial, *range(len(owners))):
        first.setdefault(owners[place], strategy.game.places[strategy.place_labels[place]][:60])
    # Some file systems ignore letter case.
    totals = Counter(name.lower() for name in first.values())
    taken, names = {name for name, total in totals.items() if total == 1}, []
    for player in range(len(first)):
        name, number = first[player], 0
        while totals[first[player].lower()] > 1 and (not number or name.lower() in taken):
            number += 1
            name = f"{first[player]}_{number}"
        taken.add(name.lower())
        names.append(name)
    return names
