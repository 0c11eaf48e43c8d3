"""Sets of goods. Goods are numbered from 0, and the *mask* of a set has bit g set for each good g in it."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterable
from functools import cache
from itertools import combinations
from typing import Any

from .errors import need, within
from .reading import index

SUBSETS = 2_000_000
Goods = Collection[int]


def mask(goods: Iterable[int]) -> int:
    bits = 0
    for good in goods:
        bits |= 1 << good
    return bits


def members(bits: int) -> list[int]:
    """Return the goods of a mask, in rising order."""
    goods = []
    while bits:
        lowest = bits & -bits
        goods.append(lowest.bit_length() - 1)
        bits -= lowest
    return goods


def subsets_of(bits: int) -> list[int]:
    sets = [0]
    for good in members(bits):
        sets += [smaller | 1 << good for smaller in sets]
    return sets


def read_mask(value: Any, size: int) -> int:
    """Read the mask of a subset of `size` goods."""
    return index(value, 1 << size)


def is_subset(small: int, large: int) -> bool:
    return small & large == small


def lies_in_some(bits: int, sets: Collection[int]) -> bool:
    # The first test is only a shortcut.
    return bits in sets or any(is_subset(bits, large) for large in sets)


@cache
def subsets(size: int, rank: int) -> list[int]:
    """Return the masks of all sets of `rank` among `size` goods, in rising order. That is the colex order."""
    if rank > size:
        return []
    # The count rises up to half the size, and at 64 it is past the limit already.
    within(math.comb(size, min(rank, size - rank, 64)), SUBSETS, "subsets of one size")
    return sorted(map(mask, combinations(range(size), rank)))


def permutation(images: Any, size: int) -> list[int]:
    """Read a list that holds each of 0, ..., size - 1 once."""
    listed = [index(image) for image in images]
    need(sorted(listed) == list(range(size)), "a list is no permutation")
    return listed


def relabelling(images: Any, size: int) -> Callable[[int], int]:
    """Return the map on masks that sends each good g to `images[g]`."""
    image = permutation(images, size)
    return lambda bits: mask(image[good] for good in members(bits))
