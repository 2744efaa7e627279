"""The paths through a play that decide an objective about duties or chains.

A thread runs from token to token. It *survives* if it is endless, rests for good or ends with its
chain. A surviving thread loses the play, except under E_SAFETY, which needs one.

- DUTIES: a duty. To discharge it cuts the thread.
- A_REACHABILITY, E_SAFETY: a chain from its start. A visit to a goal place cuts it.
- A_BUCHI: a chain from any of its tokens on. The next visit cuts it.
"""

from .plain import NEW

FREE, THREADED, WATCHED = range(3)


def transits(game, name):
    preset, postset = game.transitions[name]
    if name in game.transits:
        listed = {q for _, q in game.transits[name]}
        return game.transits[name] | {(NEW, q) for q in postset if q not in listed}
    team = game.environment.__contains__
    return {(p, q) for q in postset for p in [p for p in preset if team(p) == team(q)] or preset}


class Threads:
    """By transition: outputs that start a thread, pairs that carry one, inputs where one ends.

    The transition None makes the initial tokens.
    """

    def __init__(self, game):
        self.starts, self.carries, self.ends = {}, {}, {}
        for name, (preset, postset) in {None: ((), game.initial), **game.transitions}.items():
            if game.objective in ("A_REACHABILITY", "A_BUCHI", "E_SAFETY"):
                pairs = {(NEW, q) for q in postset} if name is None else transits(game, name)
                carries = {(p, q) for p, q in pairs if q not in game.goal}
                starts = {q for p, q in carries if p == NEW}
                if game.objective == "A_BUCHI":
                    starts = set(postset)
                ends = set(preset) - {p for p, _ in pairs}
            else:
                duty = game.pending.get
                starts, ends = {q for q in postset if q in game.pending}, set()
                carries = {(p, q) for p in preset for q in starts if duty(p) == duty(q)}
            self.starts[name], self.carries[name], self.ends[name] = starts, carries, ends

    def marks(self, name, taken, outputs):
        """Follow all threads at once, from the (place, mark) pairs taken. None if one ends.

        Watch the tokens with threads until no thread of theirs is left, and then start a new round.
        By König's lemma, rounds end for ever exactly if no thread is endless or rests.
        """
        if any(mark and p in self.ends[name] for p, mark in taken):
            return None
        born = [THREADED if q in self.starts[name] else FREE for q in outputs]
        return [
            max([own, *(mark for p, mark in taken if (p, q) in self.carries[name])])
            for q, own in zip(outputs, born, strict=True)
        ]
