"""Machines that may break down pass parts through buffers for one. Each has its own controller."""

from petrisynth import Builder, Game


def factory(n: int = 3) -> Game:
    game = Builder(f"factory with {n} machines")
    buffers = [game.counter(f"Buffer{i}", 2, env=True) for i in range(n + 1)]
    game.move("supply", buffers[0][0] >> buffers[0][1])
    game.move("ship", buffers[n].down)
    for i in range(1, n + 1):
        plc, machine = game.system(f"Plc{i}"), game.environment(f"M{i}", "idle busy done broken")
        game.meet(f"start{i}", plc, machine.idle >> machine.busy, buffers[i - 1].down)
        game.move(f"finish{i}", machine.busy >> machine.done, fair=True)
        game.move(f"break{i}", machine.busy >> machine.broken)
        game.meet(f"unload{i}", machine.done >> machine.idle, buffers[i].up)
        game.meet(f"mend{i}", plc, machine.broken >> machine.idle)
        game.meet(f"is_idle{i}", plc, machine.idle)
        game.meet(f"is_clear{i}", plc, buffers[i] <= 0)
        game.never(buffers[i] >= 2)
        game.duty(~machine.done)
    return game.build()
