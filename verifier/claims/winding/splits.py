"""The splits of one structure, and the steps between them.

A split is one integer, with the mask of each bundle in a *lane* of its own. A *change* is the exclusive or of two
splits. So the fourth corner of a square is `split ^ one ^ other`.
"""

from __future__ import annotations

import random
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import combinations

from verifier.claims.winding.exchanges import FITS, Exchanges, bits
from verifier.runtime import timing

Split = int
Change = int
# Python hashes an integer modulo 2**61 - 1. With lanes of that width, all splits would have one hash.
BAD_WIDTH = 61
REMEMBERED_BUNDLES, REMEMBERED_TABLES = 2**18, 2**12


class Splits:
    """With `balanced`, only those whose bundles have sizes within one."""

    def __init__(self, exchanges: Exchanges, agents: int, balanced: bool) -> None:
        self.exchanges, self.agents, self.balanced = exchanges, agents, balanced
        size = self.size = exchanges.size
        self.everything = exchanges.everything
        self.sizes = range(size // agents, -(-size // agents) + 1) if balanced else range(size + 1)
        # Each lane has a spare bit on top.
        self.width = size + 2 if (size + 1) % BAD_WIDTH == 0 else size + 1
        self.shifts = [position * self.width for position in range(agents)]
        self.ones = sum(1 << shift for shift in self.shifts)
        self.spare = self.ones << size
        self.allows = lru_cache(REMEMBERED_BUNDLES)(self._allows)
        self.table = lru_cache(REMEMBERED_TABLES)(exchanges.table)
        self._friction_in = lru_cache(REMEMBERED_BUNDLES)(self._entries_changed)

    def _allows(self, bundle: int) -> bool:
        return bundle.bit_count() in self.sizes and self.exchanges.allows(bundle)

    def bundles(self, split: Split) -> list[int]:
        everything, width = self.everything, self.width
        if self.agents == 2:
            return [split & everything, split >> width]
        return [split & everything, split >> width & everything, split >> 2 * width]

    def split_of(self, bundles: Iterable[int]) -> Split:
        return sum(bundle << shift for bundle, shift in zip(bundles, self.shifts, strict=True))

    def is_feasible(self, split: Split) -> bool:
        return all(map(self.allows, self.bundles(split)))

    def turned(self, split: Split) -> Split:
        """(A, B, C) becomes (B, C, A)."""
        return split >> self.width | (split & self.everything) << self.shifts[-1]

    def place_of_first(self, split: Split) -> int:
        """Return the position of the first good."""
        return (split & self.ones).bit_length() // self.width

    def moved(self, change: Change) -> int:
        """Return the goods that a change moves. Each of them is in two lanes, so the last can be left out."""
        return (change | change >> self.width) & self.everything

    def swap(self, goods: int, one: int, other: int) -> Change:
        """Return the change in which these goods cross between two positions."""
        return goods << self.shifts[one] | goods << self.shifts[other]

    def are_close(self, one: Split, other: Split) -> bool:
        """Tell whether each bundle gains at most one good and loses at most one. This is x & (x - 1) in all lanes."""
        lost, gained, spare, ones = one & ~other, other & ~one, self.spare, self.ones
        return not (lost & (lost | spare) - ones or gained & (gained | spare) - ones)

    def is_swap(self, step: Change) -> bool:
        return not (step & self.everything and step >> self.width & self.everything and step >> 2 * self.width)

    def swaps(self, split: Split, staying: Split = 0) -> list[Change]:
        """Return the swaps that lead to a feasible split, and move no good that is where `staying` has it."""
        bundles, free = self.bundles(split), self.bundles(split & ~staying)
        tables, found = list(map(self.table, bundles)), []
        for i, j in combinations(range(self.agents), 2):
            both, into_i, into_j = self.swap(1, i, j), tables[i], tables[j]
            for y in bits(free[j]):
                found += [(x | y) * both for x in bits(into_i[y] & free[i]) if into_j[x] & y]
            for source, target in (i, j), (j, i):
                if self._may_pass_one(bundles[source], bundles[target]):
                    found += [x * both for x in bits(free[source]) if tables[target][x] == FITS]
        return found

    def rounds(self, split: Split) -> list[Change]:
        """Return the steps that change all three bundles: x replaces y, which replaces z or simply fits."""
        bundles, found = self.bundles(split), []
        tables = list(map(self.table, bundles))
        for i, j, k in (0, 1, 2), (0, 2, 1), (1, 2, 0), (1, 0, 2), (2, 0, 1), (2, 1, 0):
            may_end = self._may_pass_one(bundles[i], bundles[k])
            for x in bits(bundles[i]):
                for y in bits(tables[j][x] & bundles[j]):
                    begun = self.swap(x, i, j) | self.swap(y, j, k)
                    if may_end and tables[k][y] == FITS:
                        found.append(begun)
                    if i == 0:
                        found += [
                            begun | self.swap(z, k, i) for z in bits(tables[k][y] & bundles[k]) if tables[i][z] & x
                        ]
        return found

    def _may_pass_one(self, source: int, target: int) -> bool:
        return source.bit_count() - 1 in self.sizes and target.bit_count() + 1 in self.sizes

    def friction(self, split: Split, step: Change) -> float:
        """Estimate how often another swap would spoil this step.

        In a matrix the step is a pivot, and this counts the entries that it changes, as Markowitz's rule does.
        """
        return sum(map(self._friction_in, self.bundles(split), self.bundles(step))) * (self.agents / self.size) ** 2

    def _entries_changed(self, bundle: int, goods: int) -> int:
        leaving, joining, table = goods & bundle, goods & ~bundle, self.table(bundle)
        if not joining:
            return 0
        if table[joining] == FITS:
            # The bundle then spans something new, and any other swap may have counted on that room.
            return self.size // self.agents
        replacers = [circuit for circuit in table.values() if circuit & leaving and circuit != FITS]
        return (table[joining].bit_count() - 1) * (len(replacers) - 1)

    def every(self, rng: random.Random) -> Iterator[Split | None]:
        """Yield all splits, up to turning. None stands for a dead end, so that the caller may give up."""
        order, clock = rng.sample(list(bits(self.everything)), self.size), timing.current()
        waiting = [(0, [0] * self.agents)]
        while waiting:
            clock.tick()
            placed, bundles = waiting.pop()
            if placed == self.size:
                yield self.split_of(bundles) if all(map(self.allows, bundles)) else None
                continue
            # The smallest bundle is tried first.
            positions = sorted(range(self.agents), key=lambda at: (-bundles[at].bit_count(), rng.random()))
            before = len(waiting)
            for position in positions if placed else [0]:
                grown = bundles[position] | order[placed]
                if grown.bit_count() < self.sizes.stop and self.exchanges.allows(grown):
                    waiting.append((placed + 1, [*bundles[:position], grown, *bundles[position + 1 :]]))
            if len(waiting) == before:
                yield None
