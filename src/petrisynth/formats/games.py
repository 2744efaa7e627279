"""Gives a document the meaning of a game, and turns a game back into a document."""

import math
from collections.abc import Iterable

from petrisynth.errors import InputError
from petrisynth.formats.document import (
    ORIGINAL_ID,
    VARIANT_OF,
    Document,
    Omit,
    Options,
    Place,
    Tokens,
    Transition,
    option,
    spelling,
)
from petrisynth.formats.identifiers import original_ids
from petrisynth.formats.objectives import (
    GLOBAL_SAFETY,
    condition,
    net_options,
    place_options,
    to_objective,
    transition_options,
    written_transits,
)
from petrisynth.formats.roles import holders
from petrisynth.formats.slips import ignored_options
from petrisynth.model.game import Captions, Game, Layout, Point
from petrisynth.model.net import Multiset, Net, multiset
from petrisynth.model.objective import Goal


def to_game(document: Document) -> Game:
    assert not (document.may_omit is Omit.ANYTHING and document.omissions)
    warnings = list(document.warnings)
    warnings += (f"{cause}; dropped by --ignore-timing" for cause in document.omissions.values())
    net = to_net(document, warnings)

    def places(role: str) -> frozenset[int]:
        return frozenset(net.place_index[p] for p in holders(document, "place", role, warnings))

    environment, objective = places("env"), to_objective(document, net, warnings)
    bad_places = frozenset() if objective.goal is Goal.E_SAFETY else places("bad")
    forgetful = places("forgetful")
    for place in (net.places[p] for p in sorted(forgetful - environment)):
        cause = f"place '{document.place_name(place)}' is forgetful, but belongs to the system"
        advice = "only a place of the environment can be"
        raise InputError(document.locate(document.places[place].position, f"{cause}; {advice}"))
    bad_markings: list[Tokens] = []
    if condition(document, warnings) == GLOBAL_SAFETY:
        bad_markings = document.final_markings
        if not bad_markings:
            cause = f"the objective is {GLOBAL_SAFETY}, but the file lists no bad marking"
            warnings.append(document.locate_section("options", cause))
    elif document.final_markings:
        cause = f'.final_markings is ignored without the option condition="{GLOBAL_SAFETY}"'
        warnings.append(document.locate_section("final_markings", cause))
    warnings += ignored_options(document, objective)
    if document.may_lack_roles and not (
        environment or bad_places or bad_markings or objective.places
    ):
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
        objective=objective,
        captions=Captions(
            _texts("name", (document.places[name] for name in net.places)),
            _texts("name", (document.transitions[name] for name in net.transitions)),
        ),
        owners={
            place: player.strip()
            for place, player in _texts("player", document.places.values()).items()
            if player.strip()
        },
        original_ids=original_ids(document),
        ignores_timing=document.may_omit is Omit.TIMING,
        forgetful=forgetful,
        actions=_texts(VARIANT_OF, (document.transitions[name] for name in net.transitions)),
    )


def refuse_inhibitors(document: Document) -> None:
    for name, transition in document.transitions.items():
        if _is_inhibited(transition):
            raise InputError(obstacle(document, name))


def _is_inhibited(transition: Transition) -> bool:
    return bool((options := transition.all_options) and spelling(options, "inhibitor"))


def obstacle(document: Document, name: str) -> str | None:
    """Why no game can have this transition."""
    transition = document.transitions[name]
    if _is_inhibited(transition):
        cause = "has an inhibitor arc, which Petri games do not have"
    elif transition.postset and not transition.preset:
        cause = "has an empty preset, so no player fires it"
    else:
        return None
    shown = document.transition_name(name)
    return document.locate(transition.position, f"transition '{shown}' {cause}")


def to_net(document: Document, warnings: list[str]) -> Net:
    index = {name: place for place, name in enumerate(document.places)}
    kept = {}
    for name, transition in document.transitions.items():
        if cause := obstacle(document, name):
            raise InputError(cause)
        if transition.preset:
            kept[name] = transition
        else:
            ignored = f"transition '{document.transition_name(name)}' has no arcs and is ignored"
            warnings.append(document.locate(transition.position, ignored))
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
    document.options["condition"] = GLOBAL_SAFETY if game.bad_markings else "A_SAFETY"
    document.options |= net_options(game)
    document.final_markings = list(map(game.net.named, game.bad_markings))
    for place, options in zip(document.places.values(), place_options(game), strict=True):
        place.options = options
    transits = dict(game.objective.transits)
    for t, node in enumerate(document.transitions.values()):
        node.options = transition_options(game, t)
        if t in transits:
            node.options["tfl"] = written_transits(game.net, transits[t])
    for key, texts in ("player", game.owners), ("name", game.captions.places):
        for number, text in texts.items():
            document.places[game.places[number]].options[key] = text
    for key, texts in ("name", game.captions.transitions), (VARIANT_OF, game.actions):
        for number, text in texts.items():
            document.transitions[game.transitions[number]].options[key] = text
    for nodes in document.places, document.transitions:
        for name in game.original_ids.keys() & nodes.keys():
            nodes[name].options[ORIGINAL_ID] = game.original_ids[name]
    return document


def from_net(net: Net, name: str) -> Document:
    return Document(
        name=name,
        places={place: Place() for place in net.places},
        transitions={
            transition: Transition(preset=net.named(preset), postset=net.named(postset))
            for transition, preset, postset in zip(
                net.transitions, net.presets, net.postsets, strict=True
            )
        },
        initial=net.named(net.initial),
    )


def point(options: Options) -> Point | None:
    try:
        x, y = (float(option(options, key) or "") for key in ("xcoord", "ycoord"))
    except ValueError:
        return None
    return (x, y) if math.isfinite(x) and math.isfinite(y) else None


def _texts(key: str, nodes: Iterable[Place | Transition]) -> dict[int, str]:
    return {
        n: text
        for n, node in enumerate(nodes)
        if node.options and (text := option(node.options, key))
    }


def _points(nodes: Iterable[Options]) -> dict[int, Point]:
    return {n: at for n, options in enumerate(nodes) if len(options) > 1 and (at := point(options))}


def _multiset(tokens: Tokens, index: dict[str, int]) -> Multiset:
    places: list[int] = []
    for name, count in tokens.items():
        places += [index[name]] * count
    return multiset(places)
