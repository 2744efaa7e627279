"""A server may crash at any time, or never. A client must be served by it, or else by a spare."""

from petrisynth import Builder, Game, solve


def crash(detector: bool) -> Game:
    game = Builder("server that may crash")
    server, spare = game.system("Server"), game.system("Spare", "asleep awake")
    client = game.environment("Client", "idle waiting")
    [host] = game.crashes(server)
    game.may("asks", client.idle >> client.waiting)
    game.meet("serve", server, client.waiting >> client.idle)
    game.move("wake", spare.asleep >> spare.awake)
    game.meet("stand_in", spare.awake, client.waiting >> client.idle)
    if detector:
        game.meet("detect", spare.asleep, host.down)
    game.always(spare.awake, host.down)
    game.duty(client.waiting)
    return game.build()


if __name__ == "__main__":
    for detector in False, True:
        print(f"{detector=}: {solve(crash(detector)).verdict}")
