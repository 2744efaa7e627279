"""Gives a document the meaning of a game, and turns a game back into a document."""

import math
from collections.abc import Iterable

from petrisynth.errors import InputError
from petrisynth.formats.document import (
    Document,
    Options,
    Place,
    Tokens,
    Transition,
    option,
    spelling,
)
from petrisynth.formats.slips import OBJECTIVE_KEYS, ROLES, ignored_options
from petrisynth.formats.spelling import near_miss
from petrisynth.model.game import Game, Layout, Point
from petrisynth.model.net import Multiset, Net, multiset, weights

_GLOBAL_SAFETY = "GLOBAL_SAFETY"
_OBJECTIVES = ("SAFETY", "A_SAFETY", _GLOBAL_SAFETY)


def to_game(document: Document) -> Game:
    warnings = list(document.warnings)
    net = to_net(document, warnings)
    environment, bad_places = (_role(document, role, warnings) for role in ROLES)
    bad_markings: list[Tokens] = []
    if _objective(document) == _GLOBAL_SAFETY:
        bad_markings = document.final_markings
        if not bad_markings:
            cause = f"the objective is {_GLOBAL_SAFETY}, but the file lists no bad marking"
            warnings.append(document.locate_section("options", cause))
    elif document.final_markings:
        cause = f'.final_markings is ignored without the option condition="{_GLOBAL_SAFETY}"'
        warnings.append(document.locate_section("final_markings", cause))
    warnings += ignored_options(document)
    if document.may_lack_roles and not (environment or bad_places or bad_markings):
        cause = "the net has no environment place and no bad place; name them with --env and --bad"
        warnings.append(document.locate_section("options", cause))
    return Game(
        net=net,
        environment=environment,
        bad_places=bad_places,
        bad_markings=tuple(_multiset(marking, net.place_index) for marking in bad_markings),
        name=document.name,
        layout=to_layout(document, net),
        warnings=tuple(warnings),
    )


def to_net(document: Document, warnings: list[str]) -> Net:
    index = {name: place for place, name in enumerate(document.places)}
    kept = {}
    for name, transition in document.transitions.items():
        cause = None
        if spelling(transition.flow_options | transition.options, "inhibitor"):
            cause = f"transition '{name}' has an inhibitor arc, which Petri games do not have"
        elif transition.preset:
            kept[name] = transition
        elif transition.postset:
            cause = f"transition '{name}' has an empty preset, so no player fires it"
        else:
            ignored = f"transition '{name}' has no arcs and is ignored"
            warnings.append(document.locate(transition.position, ignored))
        if cause:
            raise InputError(document.locate(transition.position, cause))
    return Net(
        places=tuple(index),
        transitions=tuple(kept),
        presets=tuple(_multiset(t.preset, index) for t in kept.values()),
        postsets=tuple(_multiset(t.postset, index) for t in kept.values()),
        initial=_multiset(document.initial, index),
    )


def to_layout(document: Document, net: Net) -> Layout:
    return Layout(
        _points(document.places[name].options for name in net.places),
        _points(document.transitions[name].options for name in net.transitions),
    )


def from_game(game: Game, description: str = "") -> Document:
    document = from_net(game.net, game.name)
    document.description = description
    document.options["condition"] = _GLOBAL_SAFETY if game.bad_markings else "A_SAFETY"
    document.final_markings = [_tokens(marking, game.net) for marking in game.bad_markings]
    for place, node in enumerate(document.places.values()):
        node.options.update(role_options(game, place))
    return document


def from_net(net: Net, name: str) -> Document:
    return Document(
        name=name,
        places={place: Place() for place in net.places},
        transitions={
            transition: Transition(preset=_tokens(preset, net), postset=_tokens(postset, net))
            for transition, preset, postset in zip(
                net.transitions, net.presets, net.postsets, strict=True
            )
        },
        initial=_tokens(net.initial, net),
    )


def role_options(game: Game, place: int) -> Options:
    roles = zip(ROLES, (game.environment, game.bad_places), strict=True)
    return {role: "true" for role, places in roles if place in places}


def has_role(options: Options, role: str) -> bool:
    key = spelling(options, role)
    return key is not None and (options[key] or "").strip().lower() != "false"


def point(options: Options) -> Point | None:
    try:
        x, y = (float(option(options, key) or "") for key in ("xcoord", "ycoord"))
    except ValueError:
        return None
    return (x, y) if math.isfinite(x) and math.isfinite(y) else None


def _points(nodes: Iterable[Options]) -> dict[int, Point]:
    return {
        node: found
        for node, options in enumerate(nodes)
        if len(options) > 1 and (found := point(options))
    }


def _multiset(tokens: Tokens, index: dict[str, int]) -> Multiset:
    return multiset(index[name] for name, count in tokens.items() for _ in range(count))


def _tokens(places: Multiset, net: Net) -> Tokens:
    return {net.places[place]: count for place, count in weights(places)}


def _role(document: Document, role: str, warnings: list[str]) -> frozenset[int]:
    places = set()
    for index, (name, place) in enumerate(document.places.items()):
        key = spelling(place.options, role)
        if key is None:
            continue
        value, cause = (place.options[key] or "").strip(), None
        if has_role(place.options, role):
            places.add(index)
            if value.lower() in ("0", "no", "off") or near_miss(value, ("false",)):
                cause = f'{key}="{value}" on place \'{name}\' is read as on; only "false" is off'
        else:
            cause = f"{key}=\"{value}\" on place '{name}' is read as off; ADAM reads it as on"
        if cause:
            warnings.append(document.locate(place.position, cause))
    return frozenset(places)


def _objective(document: Document) -> str:
    named = set()
    for key in OBJECTIVE_KEYS:
        if spelling(document.options, key.lower()):
            value = (option(document.options, key.lower()) or "").strip()
            if value.upper() not in _OBJECTIVES:
                cause = f"the objective '{value}' is not supported; use {', '.join(_OBJECTIVES)}"
                raise InputError(document.locate_section("options", cause))
            named.add(value.upper())
    if _GLOBAL_SAFETY in named and len(named) > 1:
        cause = "'condition' and 'winningCondition' name different objectives"
        raise InputError(document.locate_section("options", cause))
    return next(iter(named), "SAFETY")
