"""A movable bridge. When a ship calls, the lanes are cleared and barred, and the deck is lifted."""

from petrisynth import Builder, Game


def bridge(n: int = 2) -> Game:
    game = Builder(f"bridge with {n} lanes")
    plc, ship = game.system("Plc"), game.environment("Ship", "away waiting passing")
    deck = game.environment("Deck", "shut lifting open dropping")
    bars = [game.environment(f"Bar{i}", "up lowering down raising") for i in range(n)]
    lanes = [game.environment(f"Lane{i}", "flowing clearing empty starting") for i in range(n)]
    for rest, leaving, away, returning in deck, *bars, *lanes:
        for start, way, end in (rest, leaving, away), (away, returning, rest):
            game.meet(f"start_{way}", plc, start >> way)
            game.move(f"reach_{end}", way >> end)
            game.meet(f"see_{end}", plc, end)
    game.may("ship_comes", ship.away >> ship.waiting)
    game.meet("call", plc, ship.waiting)
    game.meet("admit", plc, ship.waiting >> ship.passing)
    game.meet("gone", plc, ship.passing >> ship.away)
    game.always(ship.passing, deck.open)
    game.duty(~ship.away)
    for bar, lane in zip(bars, lanes, strict=True):
        game.always(~lane.empty, bar.up)
        game.always(~deck.shut, bar.down)
        game.duty(~lane.flowing)
    return game.build()
