"""The subsets whose sum lies in a window, found by meeting in the middle."""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections.abc import Generator, Sequence

from verifier.answers.log import TooLarge

MOST_HALF = 2**20


def subsets_within(
    classes: Sequence[Sequence[int]], values: Sequence[int], low: int, high: int, most: int
) -> Generator[None, None, list[int]]:
    """Return the masks of the sets of goods with a value from `low` to `high`, if there are at most `most`.

    A class lists interchangeable goods, and a set takes only the first few of each.
    """
    if math.prod(len(goods) + 1 for goods in classes) > 4 * MOST_HALF**2:
        raise TooLarge
    size, halves = len(values), []
    classes = sorted(classes, key=len)
    for half in (classes[::2], classes[1::2]):
        # A set is one number: its value, then its mask in the low bits.
        sets, limit = ([0] if high >= 0 else []), high + 1 << size
        for goods in half:
            grown = sets
            for good in goods:
                step = values[good] << size | 1 << good
                grown = [larger for smaller in grown if (larger := smaller + step) < limit]
                sets = sets + grown
                if len(sets) > MOST_HALF:
                    raise TooLarge
                yield
        sets.sort()
        halves.append(sets)
    found: list[int] = []
    first, second = halves
    least, limit, masks = low << size, high + 1 << size, (1 << size) - 1
    for start in range(0, len(first), 4096):
        for one in first[start : start + 4096]:
            place = bisect_left(second, least - one)
            if place < len(second) and second[place] + one < limit:
                found += [one + other & masks for other in second[place : bisect_right(second, limit - one - 1)]]
                if len(found) > most:
                    raise TooLarge
        yield
    return found
