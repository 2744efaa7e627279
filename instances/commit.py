"""Two-phase commit: all commit if all vote yes, and else all abort. One call each is too few."""

from petrisynth import Builder, Game, solve


def commit(n: int, calls: int = 2) -> Game:
    game = Builder(f"commit among {n}")
    coordinator = game.system("Coordinator", "ready")
    stores = [game.environment(f"Store{i}", "open yes no said_yes said_no") for i in range(n)]
    rounds = [f"called{k}" for k in range(calls + 1)]
    for i, store in enumerate(stores):
        party = game.system(f"Party{i}", "new committed aborted", *rounds)
        for vote in "yes", "no":
            game.move(f"{vote}{i}", store.open >> store[vote])
            reading = store[vote] >> store[f"said_{vote}"]
            game.meet(f"read_{vote}{i}", reading, party.new >> party.called0)
        for k in range(calls):
            game.meet(f"call{i}_{k}", coordinator.ready, party[rounds[k]] >> party[rounds[k + 1]])
        game.move(f"commit{i}", party[rounds[-1]] >> party.committed)
        game.move(f"abort{i}", party[rounds[-1]] >> party.aborted)
        game.never(party.aborted, *(other.said_yes for other in stores))
        for other in stores:
            game.never(party.committed, other.said_no)
    return game.build()


if __name__ == "__main__":
    print("two calls:", solve(commit(3)).verdict)
    print("one call:", solve(commit(3, calls=1)).verdict)
