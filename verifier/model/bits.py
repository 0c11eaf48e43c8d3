"""Small sets of numbered goods as bit masks."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache
from itertools import combinations


def mask_of(goods: Iterable[int]) -> int:
    return sum(1 << good for good in goods)


def goods_of(mask: int) -> list[int]:
    return [good for good in range(mask.bit_length()) if mask >> good & 1]


@cache
def colex(size: int, rank: int) -> list[int]:
    """Return the `rank`-subsets of `size` goods in colex order, which is the order of their masks."""
    return sorted(map(mask_of, combinations(range(size), rank)))
