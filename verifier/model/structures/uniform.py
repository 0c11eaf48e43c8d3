"""The free matroid and the uniform matroids."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Mapping, Sequence
from typing import Any

from verifier.model.names import fields
from verifier.model.numbers import whole
from verifier.model.structures.structure import Good, Holder, QuickHolder, Structure
from verifier.runtime.errors import at


class Free(Structure):
    """Every bundle is allowed."""

    type = "free"
    is_matroid = True

    @classmethod
    def from_json(cls, spec: Any, goods: Sequence[str] | None) -> Structure:
        fields(spec, ["type"])
        return cls()

    def to_json(self) -> dict[str, Any]:
        return {"type": self.type}

    def renamed(self, names: Mapping[Good, Good]) -> Structure:
        return self

    def profile(self, good: Good) -> Hashable:
        return None

    def most(self, goods: Collection[Good]) -> int:
        return len(goods)

    def is_independent(self, goods: Collection[Good]) -> bool:
        return self.most(goods) == len(goods)

    def empty(self) -> Holder:
        return _Counted(self)


class Uniform(Free):
    """A bundle has at most `rank` goods.

    >>> Uniform(2).is_independent("abc")
    False
    """

    type = "uniform"

    def __init__(self, rank: int) -> None:
        with at("rank"):
            self.rank = whole(rank)

    @classmethod
    def from_json(cls, spec: Any, goods: Sequence[str] | None) -> Structure:
        return cls(fields(spec, ["type", "rank"])["rank"])

    def to_json(self) -> dict[str, Any]:
        return {"type": self.type, "rank": self.rank}

    def most(self, goods: Collection[Good]) -> int:
        return min(self.rank, len(goods))


class _Counted(QuickHolder):
    def circuit(self, good: Good) -> Collection[Good] | None:
        return None if self.structure.is_independent(range(len(self.members) + 1)) else self.members.keys()
