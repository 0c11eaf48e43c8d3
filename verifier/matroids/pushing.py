"""The pushes of van den Heuvel and Thomassé (arXiv:0912.2929), which find an ordering or a set that is too dense.

Each good covers `rank` consecutive points of a circle of `size` points. A good that lies on a circuit at its first
point moves one point on. That point loses no rank, and the new one may gain. In a uniformly dense matroid this ends
with a basis at every point. In any other, the goods that never come to rest are too dense.
"""

from __future__ import annotations

import random
from collections.abc import Sequence

from verifier.model.structures import Holder, Structure
from verifier.runtime import timing
from verifier.runtime.turns import Task


class Window:
    """A set of goods, as a basis of it and the `spare` goods that this basis spans."""

    def __init__(self, matroid: Structure, goods: Sequence[int]) -> None:
        self.basis: Holder = matroid.empty()
        self.spare: list[int] = []
        self.circuits: dict[int, frozenset[int] | None] = {}
        for good in goods:
            self.add(good)

    def _circuit_of(self, good: int) -> frozenset[int] | None:
        if good not in self.circuits:
            circuit = self.basis.circuit(good)
            self.circuits[good] = None if circuit is None else frozenset(circuit)
        return self.circuits[good]

    def on_a_circuit(self, good: int) -> bool:
        return good in self.spare or any(good in (self._circuit_of(spare) or ()) for spare in self.spare)

    def add(self, good: int) -> None:
        self.circuits = {}
        if self.basis.accepts(good):
            self.basis.add(good)
        else:
            self.spare.append(good)

    def remove(self, good: int) -> None:
        self.circuits = {}
        if good in self.spare:
            self.spare.remove(good)
        else:
            self.basis.remove(good)
            spare, self.spare = self.spare, []
            for other in spare:
                self.add(other)


def greedy_order(matroid: Structure, size: int, rank: int, rng: random.Random) -> list[int]:
    """Return a cyclic ordering to start from. Where it can, each good is independent of those just before it."""
    left, order = rng.sample(range(size), size), list[int]()
    window = Window(matroid, [])
    while left:
        timing.current().tick()
        if rank and len(order) >= rank:
            window.remove(order[-rank])
        order.append(left.pop(next((i for i, good in enumerate(left) if window.basis.accepts(good)), 0)))
        window.add(order[-1])
    return order


# No good bound on the pushes is known, so give up after this many rounds for each good.
ROUNDS_A_GOOD = 100


class Circle:
    """With `block`, which divides the size and the rank, so many points are taken as one."""

    def __init__(self, matroid: Structure, size: int, block: int = 1, seed: int = 0) -> None:
        self.matroid, self.size, self.rank = matroid, size, matroid.most(range(size))
        self.rng, self.rounds, self.length = random.Random(seed), ROUNDS_A_GOOD * size, self.rank // block
        order = greedy_order(matroid, size, self.rank, self.rng)
        self.starting = [order[start : start + block] for start in range(0, size, block)]
        self.points: list[Window] = []
        for end in range(block - 1, size, block):
            timing.current().tick()
            self.points.append(Window(matroid, [order[end - back] for back in range(self.rank)]))

    def _push(self, point: int, good: int) -> None:
        self.points[point].remove(good)
        self.points[(point + self.length) % len(self.points)].add(good)
        self.starting[point].remove(good)
        self.starting[(point + 1) % len(self.points)].append(good)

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
