"""The pushes of van den Heuvel and Thomassé (arXiv:0912.2929), which find an ordering or a set that is too dense.

Each good covers `rank` consecutive points of a circle of `size` points. A good that lies on a circuit at its first
point moves one point on. That point loses no rank, and the new one may gain. In a uniformly dense matroid this ends
with a basis at every point. In any other, the goods that never come to rest are too dense.
"""

from __future__ import annotations

import random

from verifier.matroids.windows import Window, greedy_order
from verifier.model.structures import Structure
from verifier.runtime import timing
from verifier.runtime.turns import Task

# No good bound on the pushes is known, so give up after this many rounds for each good.
ROUNDS_A_GOOD = 100


class Circle:
    def __init__(self, matroid: Structure, size: int) -> None:
        self.matroid, self.size, self.rank = matroid, size, matroid.most(range(size))
        self.rng, self.rounds = random.Random(0), ROUNDS_A_GOOD * size
        order = greedy_order(matroid, size, self.rank, self.rng)
        self.starting = [[good] for good in order]
        self.points: list[Window] = []
        for point in range(size):
            timing.current().tick()
            self.points.append(Window(matroid, [order[point - back] for back in range(self.rank)]))

    def _push(self, point: int, good: int) -> None:
        self.points[point].remove(good)
        self.points[(point + self.rank) % self.size].add(good)
        self.starting[point].remove(good)
        self.starting[(point + 1) % self.size].append(good)

    def is_settled(self) -> bool:
        return not any(window.spare for window in self.points)

    def settle(self) -> Task[list[int]]:
        """Push until every point is a basis, or the rounds are used up. Return a denser set if one shows."""
        clock, pushed, spell = timing.current(), set[int](), 0
        while self.rounds > 0 and not self.is_settled():
            self.rounds, spell = self.rounds - 1, spell + 1
            for point, window in enumerate(self.points):
                for good in self.rng.sample(self.starting[point], len(self.starting[point])) if window.spare else ():
                    if window.on_a_circuit(good):
                        self._push(point, good)
                        pushed.add(good)
                    clock.tick()
            if spell % 3 == 0:
                yield
            if len(pushed) * self.rank > self.size * self.matroid.most(pushed):
                return sorted(pushed)
            if spell.bit_count() == 1:
                pushed.clear()
        return None

    def ordering(self) -> Task[list[int]]:
        """Return a Hamiltonian ordering of a uniformly dense matroid. None proves nothing.

        If `size` and `rank` are coprime, no two goods of a settled circle start at one point, so the starts are
        an ordering. Otherwise a good is pushed off a shared start, and the circle settles again.
        """
        while self.rounds > 0 and not (yield from self.settle()) and self.is_settled():
            if all(self.starting):
                return [good for (good,) in self.starting]
            point = self.rng.choice([point for point, goods in enumerate(self.starting) if len(goods) > 1])
            self._push(point, self.rng.choice(self.starting[point]))
            self.rounds -= 1
            yield
        return None
