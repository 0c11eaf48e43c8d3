"""A list of bundles, indexed so that one operation on integers picks out all that pass a test.

A set of bundles is a mask over their places in the list. Nothing here is an argument about fairness.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from functools import lru_cache

from ..reading import Number
from ..sets import members
from .setting import Bundle, Setting

# What the rankings of one table may remember, and how many marks each keeps along its order.
CACHE_BYTES, MARKS = 100 * 2**20, 64


def _mask(places: Iterable[int], length: int) -> int:
    """As `sets.mask`, but in linear time."""
    flags = bytearray(length // 8 + 1)
    for place in places:
        flags[place >> 3] |= 1 << (place & 7)
    return int.from_bytes(flags, "little")


class Ranking:
    """A number for each bundle."""

    def __init__(self, numbers: list[Number], cache_bytes: int) -> None:
        self.length = len(numbers)
        self.order = sorted(range(self.length), key=numbers.__getitem__)
        self.rising = sorted(numbers)
        self.stride = self.length // MARKS + 1
        # The k-th mark is the set of the first k * stride bundles in the order.
        self.marks = [0]
        for start in range(0, self.length, self.stride):
            self.marks.append(self.marks[-1] | _mask(self.order[start : start + self.stride], self.length))
        self.first = lru_cache(cache_bytes // (self.length // 7 + 200))(self._first)

    def _first(self, count: int) -> int:
        mark = count // self.stride
        return self.marks[mark] | _mask(self.order[mark * self.stride : count], self.length)

    def below(self, threshold: Number) -> int:
        return self.first(bisect_left(self.rising, threshold))

    def at_most(self, threshold: Number) -> int:
        return self.first(bisect_right(self.rising, threshold))


class BundleTable:
    """The bundles are in order of size."""

    def __init__(self, setting: Setting, bundles: list[Bundle]) -> None:
        self.bundles = bundles = sorted(bundles, key=lambda bundle: bundle.goods.bit_count())
        self.place = {bundle.goods: place for place, bundle in enumerate(bundles)}
        self.sizes = [bundle.goods.bit_count() for bundle in bundles]
        holding: list[list[int]] = [[] for _ in range(setting.size)]
        for place, bundle in enumerate(bundles):
            for good in members(bundle.goods):
                holding[good].append(place)
        self.holding = [_mask(places, len(bundles)) for places in holding]
        self.allowed: dict[int, int] = {}
        for agents in setting.owners.values():
            places = (place for place, bundle in enumerate(bundles) if bundle.allowed & agents)
            self.allowed |= dict.fromkeys(members(agents), _mask(places, len(bundles)))
        share = CACHE_BYTES // (2 * len(setting.agents))
        self.standings = [Ranking([bundle.standings[a] for bundle in bundles], share) for a in setting.agents]
        if all(bundle.bars == bundle.standings for bundle in bundles):
            self.bars = self.standings
        else:
            self.bars = [Ranking([bundle.bars[a] for bundle in bundles], share) for a in setting.agents]

    def meeting(self, goods: int) -> int:
        """Return the bundles that hold one of `goods`."""
        places = 0
        for good in members(goods):
            places |= self.holding[good]
        return places

    def no_larger_than(self, size: int) -> int:
        return (1 << bisect_right(self.sizes, size)) - 1

    def size_range(self, places: int) -> tuple[int, int]:
        """Return the sizes of the first and the last of some bundles."""
        first = (places & -places).bit_length() - 1
        return self.sizes[first], self.sizes[places.bit_length() - 1]
