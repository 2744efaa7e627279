"""Which places might be marked together, from a fixpoint over pairs of places."""

from collections.abc import Iterator

from petrisynth.model.net import Net, Weights, weights


def bits(mask: int) -> Iterator[int]:
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


class Concurrency:
    """An over-approximation: what it rules out is in no reachable marking.

    The `ignored` transitions are taken never to fire.
    """

    def __init__(self, net: Net, ignored: frozenset[int] = frozenset()) -> None:
        self.beside = [0] * len(net.places)
        """For each place, as bits, where another token can be. Its own bit makes it unsafe."""
        self.markable = 0
        self._changed = True
        self._produce(weights(net.initial), 0)
        candidates = net.closure(net.initial, ignored)
        while self._changed:
            self._changed = False
            for transition in candidates:
                if self.can_cover(net.inputs[transition]):
                    context = self.markable
                    for place, _ in net.inputs[transition]:
                        context &= self.beside[place]
                    self._produce(net.outputs[transition], context)

    def can_cover(self, part: Weights) -> bool:
        needed = sum(1 << place for place, _ in part)
        return not needed & ~self.markable and not any(
            (needed ^ (count == 1) << place) & ~self.beside[place] for place, count in part
        )

    def is_safe(self, place: int) -> bool:
        return not self.beside[place] >> place & 1

    @property
    def crowded(self) -> set[int]:
        """The places that might hold several tokens."""
        return {place for place in range(len(self.beside)) if not self.is_safe(place)}

    def _produce(self, part: Weights, context: int) -> None:
        siblings = sum(1 << place for place, _ in part)
        self._changed |= bool(siblings & ~self.markable)
        self.markable |= siblings
        for place, count in part:
            new = (context | siblings ^ (count == 1) << place) & ~self.beside[place]
            if new:
                self._changed = True
                self.beside[place] |= new
                for other in bits(new):
                    self.beside[other] |= 1 << place
