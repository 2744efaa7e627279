"""Controllers as JSON tables. docs/controllers.schema.json describes them."""

import json
from dataclasses import asdict

from petrisynth.controllers.communication import controllers_of
from petrisynth.controllers.distribution import Distribution

SCHEMA = 1


def format_json(distribution: Distribution) -> str:
    game, controllers = distribution.strategy.game, controllers_of(distribution).values()
    environment = set(game.environment_places)
    meetings = dict.fromkeys(move.meeting for each in controllers for move in each.moves)
    players = [
        {
            "name": controller.name,
            "initial": controller.initial,
            "states": [
                {"id": state, "place": place, "environment": place in environment}
                for state, place in controller.states.items()
            ],
            "moves": [asdict(move) | {"meeting": move.meeting.id} for move in controller.moves],
        }
        for controller in controllers
    ]
    tables = {"schema": SCHEMA, "game": game.name, "players": players}
    return json.dumps(tables | {"meetings": list(map(asdict, meetings))}, indent=1) + "\n"
