"""Drop bases from a matroid for as long as it stays a matroid. Sets are bit masks."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import combinations, count

from ef1_encodings.bits import colex, goods_of
from ef1_encodings.cadical import Cadical
from ef1_encodings.protocols import Ticker


class Shrinker:
    """Its models are the matroids of at most this rank. It is enough to state exchange for X + a against X + b + c."""

    def __init__(self, clock: Ticker, size: int, rank: int) -> None:
        self.solver, self.fresh, self.largest = Cadical(clock), count(1), list(colex(size, rank))
        self.solver.prefer_false()
        self.ind = ind = {mask: next(self.fresh) for k in range(rank + 1) for mask in colex(size, k)}
        for x in ind:
            clock.tick()
            for good in goods_of(x):
                self.solver.add([-ind[x], ind[x ^ 1 << good]])
            others = [1 << good for good in range(size) if not x >> good & 1] if x.bit_count() <= rank - 2 else []
            for b, c in combinations(others, 2):
                for a in (a for a in others if a not in (b, c)):
                    self.solver.add([-ind[x | a], -ind[x | b | c], ind[x | a | b], ind[x | a | c]])

    def close(self) -> None:
        self.solver.close()

    def shrink(self, bases: Iterable[int], kept: Sequence[int]) -> list[int]:
        """Return some of `bases` that form a matroid in which `kept` are independent, while no fewer of them do."""
        left = set(bases)
        while True:
            active = next(self.fresh)
            self.solver.add([-active, *(-self.ind[mask] for mask in left)])
            dropped = [-self.ind[mask] for mask in self.largest if mask not in left]
            model = self.solver.solve([*dropped, *(self.ind[mask] for mask in kept), active])
            self.solver.add([-active])
            if model is None:
                return sorted(left)
            left = {mask for mask in left if self.ind[mask] in model}
