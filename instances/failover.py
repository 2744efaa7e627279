"""All nodes but one may crash. Every request is served, and no two living nodes lead at once."""

from itertools import permutations

from petrisynth import Builder, Game


def failover(n: int = 4) -> Game:
    game = Builder(f"failover among {n}")
    client = game.environment("Client", "idle asks")
    nodes = [game.system(f"Node{i}", "standby leader") for i in range(n)]
    hosts = game.crashes(*nodes, most=n - 1)
    game.move("ask", client.idle >> client.asks)
    game.duty(client.asks)
    for i, node in enumerate(nodes):
        game.move(f"take_over{i}", node.standby >> node.leader)
        game.meet(f"serve{i}", node.leader, client.asks >> client.idle)
    for i, j in permutations(range(n), 2):
        game.meet(f"detect{i}_{j}", nodes[i].standby, hosts[j].down)
        game.never(nodes[i].leader, hosts[i].up, nodes[j].leader, hosts[j].up)
    return game.build()
