"""A complete list of the bundles that may come next, indexed for striking many out at once.

A set of places in the list is the bits of one integer, so one operation strikes out thousands of options.
"""

from __future__ import annotations

from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from operator import or_

from ef1_encodings.bits import goods_of
from verifier.bundles.bundle_views import Bundle, Views
from verifier.model.numbers import Exact
from verifier.runtime import timing

CHECKPOINTS = 64


def bitset(places: Iterable[int], length: int) -> int:
    flags = bytearray(length + 7 >> 3)
    for place in places:
        flags[place >> 3] |= 1 << (place & 7)
    return int.from_bytes(flags, "little")


def places_of(bits: int) -> Iterator[int]:
    while bits:
        place = bits.bit_length() - 1
        yield place
        bits ^= 1 << place


class Ranking:
    """The places whose numbers reach a threshold. The answers are remembered in about `room` bytes."""

    def __init__(self, numbers: Sequence[Exact], room: int) -> None:
        self.length, self.all = len(numbers), (1 << len(numbers)) - 1
        timing.current().tick()
        self.order = array("L", sorted(range(self.length), key=numbers.__getitem__))
        self.sorted = list(map(numbers.__getitem__, self.order))
        self.stride = self.length // CHECKPOINTS + 1
        self.checkpoints = [0]
        for start in range(0, self.length, self.stride):
            self.checkpoints.append(self.checkpoints[-1] | bitset(self.order[start : start + self.stride], self.length))
        self.most_known = room // (self.length // 7 + 100)
        self._at_least: dict[Exact, int] = {}
        self._at_most: dict[Exact, int] = {}

    def _lowest(self, count: int) -> int:
        if len(self._at_least) + len(self._at_most) > self.most_known:
            self._at_least.clear()
            self._at_most.clear()
        block = count // self.stride
        return self.checkpoints[block] | bitset(self.order[block * self.stride : count], self.length)

    def at_least(self, threshold: Exact) -> int:
        places = self._at_least.get(threshold)
        if places is None:
            places = self._at_least[threshold] = self.all ^ self._lowest(bisect_left(self.sorted, threshold))
        return places

    def at_most(self, threshold: Exact) -> int:
        places = self._at_most.get(threshold)
        if places is None:
            places = self._at_most[threshold] = self._lowest(bisect_right(self.sorted, threshold))
        return places


# What all the rankings of a table may remember, in bytes.
ROOM = 100 * 2**20


class BundleTable:
    """The bundles come in order of size. A set of them is an integer with a bit for each place."""

    def __init__(self, views: Views, bundles: list[Bundle]) -> None:
        self.views, self.bundles, length = views, bundles, len(bundles)
        self.all = (1 << length) - 1
        self.sizes = [bundle.goods.bit_count() for bundle in bundles]
        holding: list[list[int]] = [[] for _ in range(views.size)]
        sized: list[list[int]] = [[] for _ in range(views.size + 1)]
        for place, bundle in enumerate(bundles):
            sized[self.sizes[place]].append(place)
            for good in goods_of(bundle.goods):
                holding[good].append(place)
        self.holding = [bitset(places, length) for places in holding]
        self.up_to = list(accumulate((bitset(places, length) for places in sized), or_))
        self.allowed = [0 for _ in views.agents]
        for owners in views.owners.values():
            places = bitset((place for place, bundle in enumerate(bundles) if bundle.allowed & owners), length)
            for agent in goods_of(owners):
                self.allowed[agent] = places
        room = ROOM // (2 * len(views.agents))
        self.standings = [Ranking([bundle.standings[agent] for bundle in bundles], room) for agent in views.agents]
        same = all(bundle.standings == bundle.bars for bundle in bundles)
        self.bars = (
            self.standings if same else [Ranking([b.bars[agent] for b in bundles], room) for agent in views.agents]
        )

    def clear_of(self, goods: int) -> int:
        meeting = 0
        for good in goods_of(goods):
            meeting |= self.holding[good]
        return self.all ^ meeting
