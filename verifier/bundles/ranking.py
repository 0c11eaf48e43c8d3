"""Sets of places in a list, as the bits of one integer. One operation then strikes out thousands of options."""

from __future__ import annotations

from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence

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
