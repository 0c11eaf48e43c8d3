"""Bundles whose sizes fit a budget."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Collection, Hashable, Mapping, Sequence
from itertools import accumulate
from typing import Any

from verifier.model.names import fields, mapping
from verifier.model.numbers import Exact, non_negative, scaled, to_json
from verifier.model.structures.structure import Good, Holder, Structure
from verifier.runtime.errors import at


class Budget(Structure):
    """The `sizes` of a bundle's goods sum to at most `limit`.

    >>> Budget({"a": 0.1, "b": 0.2}, 0.3).is_independent("ab")
    True
    """

    type = "budget"
    lists_all_goods = True

    def __init__(self, sizes: Mapping[Good, object], limit: object) -> None:
        self.sizes: dict[Good, Exact] = {}
        with at("limit"):
            self.limit = non_negative(limit)
        with at("sizes"):
            for good, size in mapping(sizes).items():
                with at(good):
                    self.sizes[good] = non_negative(size)
            (self.room, *weights), _ = scaled([self.limit, *self.sizes.values()])
        self.goods = list(self.sizes)
        self.weights = dict(zip(self.goods, weights))

    @classmethod
    def from_json(cls, spec: Any, goods: Sequence[str] | None) -> Structure:
        fields(spec, ["type", "sizes", "limit"])
        return cls(spec["sizes"], spec["limit"])

    def to_json(self) -> dict[str, Any]:
        sizes = {good: to_json(size) for good, size in self.sizes.items()}
        return {"type": self.type, "sizes": sizes, "limit": to_json(self.limit)}

    def renamed(self, names: Mapping[Good, Good]) -> Structure:
        return Budget({names[good]: size for good, size in self.sizes.items()}, self.limit)

    def profile(self, good: Good) -> Hashable:
        return self.sizes[good]

    def is_independent(self, goods: Collection[Good]) -> bool:
        return sum(self.weights[good] for good in goods) <= self.room

    def most(self, goods: Collection[Good]) -> int:
        return bisect_right(list(accumulate(sorted(self.weights[good] for good in goods))), self.room)

    def knapsack(self) -> tuple[Mapping[Good, int], int] | None:
        return self.weights, self.room

    def empty(self) -> Holder:
        return _Loaded(self)


class _Loaded(Holder):
    def __init__(self, structure: Budget) -> None:
        super().__init__(structure)
        self.weights, self.room = structure.weights, structure.room

    def accepts(self, good: Good) -> bool:
        return self.weights[good] <= self.room

    def circuit(self, good: Good) -> Collection[Good] | None:
        lack = self.weights[good] - self.room
        return [member for member in self.members if self.weights[member] >= lack] if lack > 0 else None

    def add(self, good: Good) -> None:
        self.members[good] = None
        self.room -= self.weights[good]

    def remove(self, good: Good) -> None:
        del self.members[good]
        self.room += self.weights[good]
