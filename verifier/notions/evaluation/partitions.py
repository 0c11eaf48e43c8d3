"""Cutting some items into parts, one from each of some collections. `world.py` says how those are written."""

from __future__ import annotations

from collections.abc import Sequence

from verifier.notions.evaluation.drafts import places
from verifier.runtime import timing


class Partitions:
    """Unions are formed as in a zero-suppressed decision diagram: by the last item, with all results remembered."""

    def __init__(self, items: int) -> None:
        self.items, self.count, self.tick = items, items.bit_count(), timing.current().tick
        self.known: dict[tuple[int, int], int] = {}

    def join(self, a: int, b: int) -> int:
        """Return the collection of all unions of a set of `a` with a disjoint set of `b`."""
        if a > b:
            a, b = b, a
        if a <= 1:
            return b if a else 0
        if (a, b) not in self.known:
            self.tick()
            half = 1 << (b.bit_length() - 1).bit_length() - 1
            low_a, low_b = a & (1 << half) - 1, b & (1 << half) - 1
            high = self.join(a >> half, low_b) | self.join(low_a, b >> half)
            self.known[a, b] = high << half | self.join(low_a, low_b)
        return self.known[a, b]

    def unions(self, collections: Sequence[int]) -> int:
        reached = 1
        for each in collections:
            reached = self.join(reached, each)
        return reached

    def complements(self, collection: int) -> int:
        return int(f"{collection:0{1 << self.count}b}"[::-1], 2)

    def cover(self, collections: Sequence[int]) -> list[int] | None:
        """Return a part from each collection, so that each item is in one. The parts are masks of all items."""
        if not all(collections):
            return None
        middle = len(collections) // 2
        first, second = collections[:middle], collections[middle:]
        if not (both := self.unions(first) & self.complements(self.unions(second))):
            return None
        some = both.bit_length() - 1
        return list(map(self.spread, self._cut(some, first) + self._cut((1 << self.count) - 1 - some, second)))

    def _cut(self, subset: int, collections: Sequence[int]) -> list[int]:
        if len(collections) <= 1:
            return [subset for _ in collections]
        *earlier, last = collections
        width, part = 1 << self.count, subset
        in_earlier, in_last = (f"{each:0{width}b}"[::-1] for each in (self.unions(earlier), last))
        while in_last[part] == "0" or in_earlier[subset ^ part] == "0":
            part = part - 1 & subset
        return [*self._cut(subset ^ part, earlier), part]

    def spread(self, subset: int) -> int:
        """Turn an index of a table into a mask of all items."""
        members = places(self.items)
        return sum([1 << members[place] for place in places(subset)])
