"""Flow control. The sender cannot see the receiver's buffer, and must never overrun it."""

from petrisynth import Builder, Game


def credits(n: int = 6) -> Game:
    game = Builder(f"credits for {n} frames")
    tx, rx, source = game.system("Tx"), game.system("Rx"), game.environment("Source", "idle has")
    frames, _ = game.place("frames", env=True), game.channel("Credit", sender=rx, receiver=tx)
    game.may("produce", source.idle >> source.has)
    game.meet("send", tx, source.has >> source.idle, frames.up)
    game.transition("drain", {rx: 1, frames: n}, [rx])
    game.never(frames > n)
    game.duty(source.has)
    return game.build()
