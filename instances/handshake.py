"""A handshake carries no data, and still reveals all that the other has seen."""

from petrisynth import Builder, Game, solve


def handshake(peeks: bool) -> Game:
    game = Builder("handshake")
    coin = game.environment("Coin", "spinning heads tails")
    courier = game.environment("Courier", "outside arrived gone")
    guesser = game.system("Guesser", "waiting greeted heads tails")
    for side, other in ("heads", "tails"), ("tails", "heads"):
        game.move(f"fall_{side}", coin.spinning >> coin[side])
        if peeks:
            game.meet(f"pass_{side}", courier.outside >> courier.arrived, coin[side])
        game.move(f"say_{side}", guesser.greeted >> guesser[side])
        game.never(guesser[side], coin[other])
    if not peeks:
        game.move("walk", courier.outside >> courier.arrived)
    game.meet("greet", courier.arrived >> courier.gone, guesser.waiting >> guesser.greeted)
    return game.build()


if __name__ == "__main__":
    for peeks in False, True:
        print(f"{peeks=}: {solve(handshake(peeks)).verdict}")
