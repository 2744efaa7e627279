"""A fair arbiter: one client at a time holds the resource, and every request is granted."""

from itertools import combinations

from petrisynth import Builder, Game, solve


def arbiter(n: int, duties: bool = True) -> Game:
    game = Builder(f"arbiter for {n}")
    server = game.system("Arbiter", "ready")
    clients = [game.environment(f"Client{i}", "idle waiting holding") for i in range(n)]
    for i, client in enumerate(clients):
        game.move(f"request{i}", client.idle >> client.waiting)
        game.meet(f"grant{i}", server.ready, client.waiting >> client.holding)
        game.meet(f"release{i}", server.ready, client.holding >> client.idle)
        if duties:
            game.duty(client.waiting)
    for one, other in combinations(clients, 2):
        game.never(one.holding, other.holding)
    return game.build()


if __name__ == "__main__":
    for duties in False, True:
        result = solve(arbiter(3, duties))
        print(f"{duties=}: {result.verdict}, and {len(result.left_waiting)} left waiting")
