"""Small sets of numbered goods as bit masks."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cache, lru_cache
from itertools import combinations


def mask_of(goods: Iterable[int]) -> int:
    return sum(1 << good for good in goods)


@lru_cache(maxsize=1 << 16)
def goods_of(mask: int) -> tuple[int, ...]:
    return tuple(good for good in range(mask.bit_length()) if mask >> good & 1)


def moved(mask: int, images: Sequence[int]) -> int:
    return sum(1 << images[good] for good in goods_of(mask))


def submasks(mask: int) -> Iterator[int]:
    part = mask
    while part:
        yield part
        part = part - 1 & mask
    yield 0


def maximal(masks: Iterable[int]) -> list[int]:
    """Return those of `masks` that lie in no other."""
    kept: list[int] = []
    larger, size = [], -1
    for mask in sorted(set(masks), key=int.bit_count, reverse=True):
        if mask.bit_count() != size:
            larger, size = list(kept), mask.bit_count()
        if all(mask & ~other for other in larger):
            kept.append(mask)
    return sorted(kept)


@cache
def colex(size: int, rank: int) -> list[int]:
    """Return the `rank`-subsets of `size` goods in colex order, which is the order of their masks."""
    return sorted(map(mask_of, combinations(range(size), rank)))
