"""Goods that can stand in for each other. A set of goods takes only the first few of each class."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from itertools import accumulate, pairwise

from ef1_encodings.bits import goods_of, mask_of
from verifier.notions import Judge


class Twins:
    def __init__(self, judges: Sequence[Judge], goods: Iterable[int]) -> None:
        classes = [list(goods)]
        for profile in [judge.valuation.profile for judge in judges] + [judge.structure.profile for judge in judges]:
            parts: dict[Hashable, list[int]] = {}
            for place, twins in enumerate(classes):
                for good in twins:
                    parts.setdefault((place, profile(good)), []).append(good)
            classes = [twins for twins in parts.values() if len(twins) > 1]
        self.classes = classes
        self.twinned = sum(map(mask_of, classes))
        self.later = sum(mask_of(twins[1:]) for twins in classes)
        # From a good's bit to that of its next twin.
        self.next = {1 << one: 1 << other for twins in classes for one, other in pairwise(twins)}
        self.prefixes = {mask_of(twins): [0, *accumulate(1 << good for good in twins)] for twins in classes}

    def additions(self, goods: int, free: int) -> list[int]:
        """Return the bits of the free goods by which `goods` can grow."""
        ready = ~self.later
        for good in goods_of(goods & self.twinned):
            ready |= self.next.get(1 << good, 0)
        return [1 << good for good in goods_of(free & ~goods & ready)]

    def classes_within(self, free: int) -> list[Sequence[int]]:
        return [[good] for good in goods_of(free & ~self.twinned)] + [goods_of(free & twins) for twins in self.prefixes]

    def without(self, free: int, bundle: int) -> int:
        """Return what is left of `free`. Each class loses its last goods, so that its first ones remain."""
        left = free ^ bundle
        if bundle & self.twinned:
            for twins, prefixes in self.prefixes.items():
                if bundle & twins:
                    left = left & ~twins | prefixes[(left & twins).bit_count()]
        return left

    def first_copy(self, goods: int) -> int:
        """Return the set that stands for `goods`."""
        return goods & ~self.twinned | sum(first[(goods & twins).bit_count()] for twins, first in self.prefixes.items())
