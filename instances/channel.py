"""A lossy channel: deliver each value once, though frames and acknowledgements get lost."""

from petrisynth import Builder, Game


def channel(n: int, fair: bool = True) -> Game:
    game, values = Builder(f"channel for {n} values"), range(n)
    user = game.environment("User", "idle served", *(f"offers{v} awaits{v}" for v in values))
    link = game.environment("Link", "free frame frame_ok ack ack_ok lost")
    tx = game.system("Sender", "idle ready waiting")
    rx = game.system("Receiver", "idle heard acking", *(f"out{v}" for v in values))
    game.meet("send", tx.ready >> tx.waiting, link.free >> link.frame)
    game.meet("receive", rx.idle >> rx.heard, link.frame_ok >> link.free)
    game.move("ignore", rx.heard >> rx.acking)
    game.meet("acknowledge", rx.acking >> rx.idle, link.free >> link.ack)
    for message, event, end in ("frame", "time_out", "lost"), ("ack", "hear_ack", "ack_ok"):
        game.move(f"pass_{message}", link[message] >> link[f"{message}_ok"], fair=fair)
        game.move(f"lose_{message}", link[message] >> link.lost)
        game.meet(event, tx.waiting >> tx.ready, link[end] >> link.free)
    game.meet("finish", tx.ready >> tx.idle, user.served >> user.idle)
    for v in values:
        game.move(f"offer{v}", user.idle >> user[f"offers{v}"])
        game.meet(f"fetch{v}", user[f"offers{v}"] >> user[f"awaits{v}"], tx.idle >> tx.ready)
        game.move(f"deliver{v}", rx.heard >> rx[f"out{v}"])
        game.meet(f"accept{v}", rx[f"out{v}"] >> rx.acking, user[f"awaits{v}"] >> user.served)
        game.always(rx[f"out{v}"], user[f"awaits{v}"])
    game.duty(~user.idle)
    return game.build()
