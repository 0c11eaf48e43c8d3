"""Sets of consecutive goods of a cycle, which change one good at a time."""

from __future__ import annotations

import random
from collections.abc import Sequence

from verifier.model.structures import Holder, Structure
from verifier.runtime import timing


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


def bad_segment(matroid: Structure, order: Sequence[int]) -> list[int] | None:
    """Return `rank` consecutive goods of the cycle that are no basis, if there are any."""
    rank = matroid.most(order)
    doubled, holder = [*order, *order], matroid.empty()
    for end in range(len(order) + rank - 1 if rank else 0):
        if end >= rank:
            holder.remove(doubled[end - rank])
        if not holder.accepts(doubled[end]):
            start = max(0, end - rank + 1)
            return doubled[start : start + rank]
        holder.add(doubled[end])
    return None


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
