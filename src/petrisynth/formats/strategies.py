"""Gives a document the meaning of a strategy for a game, and back."""

from collections.abc import Mapping

from petrisynth.errors import InputError
from petrisynth.formats.apt_codes import decoded
from petrisynth.formats.document import ORIGINAL_ID, Document, Place, Transition, option
from petrisynth.formats.games import from_net, to_layout, to_net
from petrisynth.formats.identifiers import stand_in
from petrisynth.formats.objectives import net_options, place_options, transition_options
from petrisynth.model.game import Game
from petrisynth.model.net import Multiset, Net, multiset
from petrisynth.model.strategy import Strategy


def to_strategy(document: Document, game: Game) -> Strategy:
    """Raises InputError unless the net's arcs and initial marking map onto the game's."""
    net, original = to_net(document, []), game.net
    place_labels = tuple(
        _originals(document, "place", name, document.places[name], original.place_index)[0]
        for name in net.places
    )

    def image(places: Multiset) -> Multiset:
        return multiset(place_labels[place] for place in places)

    if image(net.initial) != original.initial:
        cause = (
            f"the initial marking stands for {_braced(image(net.initial), original)}, "
            f"but the game starts in {_braced(original.initial, original)}"
        )
        raise InputError(document.locate_section("initial_marking", cause))

    labels: dict[tuple[int, Multiset], str] = {}
    for name, preset, postset in zip(net.transitions, net.presets, net.postsets, strict=True):
        node = document.transitions[name]
        candidates = _originals(document, "transition", name, node, original.transition_index)
        arcs = image(preset), image(postset)
        fitting = [t for t in candidates if (original.presets[t], original.postsets[t]) == arcs]
        if not fitting:
            t = candidates[0]
            cause = (
                f"transition '{name}' stands for {_flow(*arcs, original)}, but the game's "
                f"'{original.transitions[t]}' is "
                f"{_flow(original.presets[t], original.postsets[t], original)}"
            )
            raise InputError(document.locate(node.position, cause))
        twin = labels.setdefault((fitting[0], preset), name)
        if twin != name:
            cause = f"transitions '{twin}' and '{name}' have the same label and the same preset"
            raise InputError(document.locate(node.position, cause))
    transition_labels = tuple(label for label, _ in labels)
    return Strategy(game, net, place_labels, transition_labels, to_layout(document, net))


def from_strategy(strategy: Strategy) -> Document:
    game = strategy.game
    document = from_net(strategy.net, f"Strategy for {game.name}" if game.name else "Strategy")
    document.options, roles = net_options(game), place_options(game)
    for place, label in zip(document.places.values(), strategy.place_labels, strict=True):
        place.options = {"label": game.places[label], **roles[label]}
    for node, label in zip(document.transitions.values(), strategy.transition_labels, strict=True):
        node.options = {"label": game.transitions[label], **transition_options(game, label)}
    return document


def _originals(
    document: Document, kind: str, name: str, node: Place | Transition, index: Mapping[str, int]
) -> list[int]:
    """The game's nodes that a node may stand for, the labelled one first.

    The id is the fall-back because games carry captions in `label`, and a strategy made by
    deleting transitions from the game inherits them. Stand-ins come last, so that a strategy
    fits its game in either format.
    """
    label = option(node.options, "label")
    found = [index[key] for key in (label, name) if key is not None and key in index]
    if not found:
        written = label or name
        others = option(node.options, ORIGINAL_ID.lower()), stand_in(written), decoded(written)
        found = [index[key] for key in others if key is not None and key in index]
    if not found:
        found = [number for key, number in index.items() if stand_in(key) == (label or name)]
    if not found:
        cause = f"{kind} '{name}' stands for '{label or name}', which is no {kind} of the game"
        raise InputError(document.locate(node.position, cause))
    return found


def _braced(places: Multiset, net: Net) -> str:
    return "{" + ", ".join(net.places[place] for place in places) + "}"


def _flow(preset: Multiset, postset: Multiset, net: Net) -> str:
    return f"{_braced(preset, net)} -> {_braced(postset, net)}"
