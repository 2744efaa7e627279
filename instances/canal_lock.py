"""A staircase of locks. A boat goes up and down, and a gate opens only on level water."""

from petrisynth import Builder, Game


def canal_lock(n: int = 2) -> Game:
    game, route = Builder(f"{n} lock chambers"), [*range(n + 1), *range(n, -1, -1)]
    plc, boat = game.system("Plc"), game.environment("Boat", range(2 * len(route)))
    water = [game.environment(f"Water{i}", "low high") for i in range(n)]
    heads = [game.environment(f"Head{i}", "shut filling level opening open") for i in range(n + 1)]
    for i, head in enumerate(heads):
        levels = [w.high for w in water[:i][-1:]] + [w.low for w in water[i:][:1]]
        game.meet(f"raise_paddle{i}", plc, head.shut >> head.filling)
        game.meet(f"flow{i}", head.filling >> head.level, *((x | ~x) >> x for x in levels))
        game.meet(f"open{i}", plc, (head.shut | head.level) >> head.opening)
        game.move(f"opened{i}", head.opening >> head.open)
        game.meet(f"is_open{i}", plc, head.open)
        game.meet(f"shut{i}", plc, (head.level | head.open) >> head.shut)
        game.always(head.opening | head.open, *levels)
        game.always(~head.shut, *(other.shut for other in heads if other is not head))
    for leg, i in enumerate(route):
        before, inside, after = (boat[k % (2 * len(route))] for k in range(2 * leg, 2 * leg + 3))
        game.meet(f"green{leg}", plc, before >> inside)
        game.meet(f"passed{leg}", plc, inside >> after)
        game.always(inside, heads[i].open)
        game.duty(before | inside)
    return game.build()
