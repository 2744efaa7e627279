"""Clients who may have no request. The arbiter can serve all only if it can ask each of them."""

from petrisynth import Builder, Game, solve


def arbiter(polls: bool) -> Game:
    game = Builder("polling arbiter")
    server = game.system("Arbiter", "ready")
    clients = [game.environment(f"Client{i}", "idle waiting holding content") for i in range(2)]
    for i, client in enumerate(clients):
        game.move(f"request{i}", client.idle >> client.waiting)
        game.move(f"abstain{i}", client.idle >> client.content)
        game.meet(f"grant{i}", server.ready, client.waiting >> client.holding)
        game.meet(f"release{i}", server.ready, client.holding >> client.idle)
        if polls:
            game.meet(f"poll{i}", server.ready, client.content >> client.idle)
        game.duty(client.waiting)
    game.never(*(client.holding for client in clients))
    return game.build()


if __name__ == "__main__":
    for polls in False, True:
        print(f"{polls=}: {solve(arbiter(polls)).verdict}")
