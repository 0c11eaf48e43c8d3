"""Goods that can stand in for each other. Bundles that differ only by such twins need one case, not many."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from ..errors import need
from ..reading import index
from ..rules import uses
from ..sets import mask, members
from ..structures import Structure
from ..valuations import Valuation


class Twins:
    """A set is *tidy* if it holds only the first few goods of each class. It stands for all sets with its counts.

    Sound because swapping two twins changes neither the value nor the independence of any set.
    """

    def __init__(self, classes: Any, size: int, definitions: Sequence[Structure | Valuation]) -> None:
        classes = [sorted(index(good, size) for good in goods) for goods in classes]
        listed = [good for goods in classes for good in goods]
        need(len(listed) == len(set(listed)), "a good is in two classes of twins")
        for goods in classes:
            for definition in definitions:
                need(len({definition.profile(good) for good in goods}) == 1, "some goods are no twins")
        if listed:
            uses("twins")
        self.class_masks = [mask(goods) for goods in classes]
        self.twinned = mask(listed)
        self.previous = {later: earlier for goods in classes for earlier, later in pairwise(goods)}
        self.next = {earlier: later for later, earlier in self.previous.items()}

    def is_tidy(self, bits: int) -> bool:
        return all(bits >> self.previous.get(good, good) & 1 for good in members(bits & self.twinned))

    def additions(self, bits: int, free: int) -> list[int]:
        """Return the goods of `free` by which the tidy set `bits` can grow and stay tidy."""
        return [good for good in members(free & ~bits) if good not in self.previous or bits >> self.previous[good] & 1]

    def classes_within(self, free: int) -> list[list[int]]:
        """Split `free` into classes. A good without a twin is a class of its own."""
        alone = [[good] for good in members(free & ~self.twinned)]
        return alone + [members(free & goods) for goods in self.class_masks]

    def without(self, free: int, bundle: int) -> int:
        """Return the tidy set that is left when `bundle` is taken from `free`: each class loses its last goods."""
        left = free & ~(bundle & ~self.twinned)
        for goods in self.class_masks:
            for _ in range((bundle & goods).bit_count()):
                left -= 1 << ((left & goods).bit_length() - 1)
        return left
