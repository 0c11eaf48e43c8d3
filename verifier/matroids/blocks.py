"""A Hamiltonian cyclic ordering in two steps: first of blocks of goods, and then within the blocks.

Let g be the greatest common divisor of the size and the rank. By pushes, a uniformly dense matroid falls into a circle
of blocks of g goods, in which any rank / g consecutive blocks are a basis. For g = 1 that is the ordering. Otherwise
each of these bases must turn into the next, one exchange at a time: it gives up a good of its first block, and takes
one of the block after its last. That block is the first of another basis, which gives up the same good at that time.
So each step is a cycle of exchanges through all the bases. Nothing promises that there always is one.
"""

from __future__ import annotations

import math
import random
from itertools import chain

from verifier.matroids.pushing import Circle
from verifier.model.structures import Structure
from verifier.runtime import timing
from verifier.runtime.turns import Task

# How often the blocks are made afresh, and how often the steps may get stuck on the same blocks.
CIRCLES, DEAD_ENDS = 20, 30


def order_by_blocks(matroid: Structure, size: int) -> Task[list[int]]:
    """Return a Hamiltonian ordering of a uniformly dense matroid. None proves nothing."""
    rank = matroid.most(range(size))
    if rank in (0, size):
        return list(range(size))
    for seed in range(CIRCLES):
        circle = Circle(matroid, size, math.gcd(size, rank), seed)
        if (yield from circle.settle()) or not circle.is_settled():
            return None
        if found := (yield from _BlockSwaps(matroid, circle.starting, circle.length, circle.rng).ordering()):
            return found
    return None


class _BlockSwaps:
    """Basis k gives up the goods in `left[k]`, and takes those of `left[k + 1]`."""

    def __init__(self, matroid: Structure, blocks: list[list[int]], length: int, rng: random.Random) -> None:
        self.rng, self.firsts = rng, [k * length % len(blocks) for k in range(len(blocks))]
        self.bases = [matroid.holder(chain(*(blocks + blocks)[first : first + length])) for first in self.firsts]
        self.left = [set(blocks[first]) for first in self.firsts]

    def ordering(self) -> Task[list[int]]:
        steps, dead_ends = list[list[int]](), 0
        while self.left[0]:
            yield
            if cycle := self._cycle():
                steps.append(cycle)
                self._exchange(cycle, forward=True)
            elif (dead_ends := dead_ends + 1) > DEAD_ENDS or not steps:
                return None
            else:
                for _ in range(min(dead_ends, len(steps))):
                    self._exchange(steps.pop(), forward=False)
        return [good for _, block in sorted(zip(self.firsts, zip(*steps))) for good in block]

    def _exchange(self, cycle: list[int], forward: bool) -> None:
        for basis, left, out, new in zip(self.bases, self.left, cycle, cycle[1:] + cycle[:1]):
            basis.trade(*(([out], [new]) if forward else ([new], [out])))
            left ^= {out}

    def _cycle(self) -> list[int] | None:
        """Return a good for each basis to give up, such that the next basis's good can replace it."""
        replaces: dict[int, set[int]] = {}
        for basis, left, offered in zip(self.bases, self.left, self.left[1:] + self.left[:1]):
            timing.current().tick()
            replaces |= {new: left.intersection(basis.circuit(new) or ()) for new in offered}
        for start in self.rng.sample(sorted(self.left[0]), len(self.left[0])):
            # Go backward round the circle, with all that each basis could give up.
            reached = [{start}]
            for _ in self.bases:
                reached.append(set().union(*map(replaces.__getitem__, reached[-1])))
            if start in reached[-1]:
                cycle = [start]
                for goods in reached[-2:0:-1]:
                    cycle.append(self.rng.choice([new for new in sorted(goods) if cycle[-1] in replaces[new]]))
                return cycle
        return None
