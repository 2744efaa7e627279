"""Clients who may ask at any time, or never. The arbiter can serve all only if it can poll them."""

from petrisynth import Builder, Game, solve


def arbiter(polls: bool) -> Game:
    game = Builder("polling arbiter")
    server = game.system("Arbiter")
    clients = [game.environment(f"Client{i}", "idle waiting holding") for i in range(2)]
    for i, client in enumerate(clients):
        game.may(f"request{i}", client.idle >> client.waiting)
        game.meet(f"grant{i}", server, client.waiting >> client.holding)
        game.meet(f"release{i}", server, client.holding >> client.idle)
        if polls:
            game.meet(f"poll{i}", server, client.idle)
        game.duty(client.waiting)
    game.never(*(client.holding for client in clients))
    return game.build()


if __name__ == "__main__":
    for polls in False, True:
        print(f"{polls=}: {solve(arbiter(polls)).verdict}")
