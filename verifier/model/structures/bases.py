"""A matroid given by the list of its bases, in names or as a revlex string."""

from __future__ import annotations

import copy
import math
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from functools import reduce
from itertools import combinations
from operator import or_
from typing import Any

from verifier.model import limits
from verifier.model.names import distinct, fields, json_names, listed, quoted
from verifier.model.numbers import whole
from verifier.model.structures.structure import Good, Structure
from verifier.runtime.errors import InputError, at


class Bases(Structure):
    """A bundle lies in one of `bases`, which must be those of a matroid. A good in no basis is a loop.

    >>> Bases([["a", "b"], ["a", "c"]]).is_independent("bc")
    False
    """

    type = "bases"
    lists_all_goods = True
    is_matroid = True

    def __init__(self, bases: Iterable[Iterable[Good]], goods: Iterable[Good] | None = None) -> None:
        with at("bases"):
            self.bases: list[list[Good]] = []
            for index, basis in enumerate(listed(bases)):
                with at(f"[{index}]"):
                    self.bases.append(distinct(basis))
            # For each good, the bases that hold it, as the bits of one integer.
            self.within: dict[Good, int] = dict.fromkeys(goods or (), 0)
            for index, basis in enumerate(self.bases):
                for good in basis:
                    self.within[good] = self.within.get(good, 0) | 1 << index
            self.goods = list(self.within)
            self._require_matroid()

    def _require_matroid(self) -> None:
        """Exchange holds if the goods that complete a basis less one good meet every basis."""
        if not self.bases:
            raise InputError("is empty, but a matroid has at least one basis.")
        completions: dict[frozenset[Good], list[Good]] = defaultdict(list)
        for basis in self.bases:
            if len(basis) != len(self.bases[0]):
                raise InputError(f"are no matroid's: {quoted(self.bases[0])} and {quoted(basis)} differ in size.")
            for good in basis:
                completions[frozenset(basis) - {good}].append(good)
        every = (1 << len(self.bases)) - 1
        for rest, goods in completions.items():
            if missed := every & ~reduce(or_, (self.within[good] for good in goods)):
                basis = next(basis for basis in self.bases if {*rest, goods[0]} == set(basis))
                raise InputError(
                    f"are no matroid's: the exchange axiom fails, as no good of the basis "
                    f"{quoted(self.bases[missed.bit_length() - 1])} can replace {quoted(goods[0])} "
                    f"in the basis {quoted(basis)}."
                )

    @classmethod
    def from_json(cls, spec: Any, goods: Sequence[str] | None) -> Structure:
        entries = fields(spec, ["type", "bases"])["bases"]
        with at("bases"):
            bases = [json_names(basis) for basis in listed(entries)]
        return Bases(bases, goods)

    def to_json(self) -> dict[str, Any]:
        return {"type": "bases", "bases": self.bases}

    def renamed(self, names: Mapping[Good, Good]) -> Structure:
        twin = copy.copy(self)
        twin.bases = [[names[good] for good in basis] for basis in self.bases]
        twin.within = {new: self.within[old] for old, new in names.items()}
        twin.goods = list(twin.within)
        return twin

    def profile(self, good: Good) -> Hashable:
        return frozenset(frozenset(basis) - {good} for basis in self.bases if good in basis)

    def is_independent(self, goods: Collection[Good]) -> bool:
        bases = -1
        for good in goods:
            bases &= self.within[good]
        return bases != 0


class Revlex(Bases):
    """A matroid as in the catalogues: `*` for a basis or `0`, for each `rank`-subset in colex order.

    >>> Revlex(["a", "b", "c"], 2, "0**").is_independent("ab")
    False
    """

    type = "revlex"

    def __init__(self, goods: Iterable[Good], rank: int, bits: str) -> None:
        goods = distinct(goods)
        with at("rank"):
            self.rank = whole(rank)
            if self.rank > len(goods):
                raise InputError(f"is {quoted(self.rank)}, but there are only {len(goods)} goods.")
            count = math.comb(len(goods), min(self.rank, len(goods) - self.rank, 64))
            limits.require_at_most(count, limits.REVLEX_SUBSETS, "subsets of that size")
        with at("bits"):
            if not isinstance(bits, str) or set(bits) - {"*", "0"} or len(bits) != count:
                raise InputError(f'must be {count} characters, each "*" or "0": one for each {rank}-subset.')
        subsets = _colex(goods, self.rank)
        super().__init__([subset for subset, bit in zip(subsets, bits) if bit == "*"], goods)

    @classmethod
    def from_json(cls, spec: Any, goods: Sequence[str] | None) -> Structure:
        fields(spec, ["type", "rank", "bits"])
        if goods is None:
            raise InputError('is of type "revlex", which needs the key "goods" for the order of its subsets.')
        return cls(goods, spec["rank"], spec["bits"])

    def to_json(self) -> dict[str, Any]:
        bits = "".join("0*"[self.is_independent(subset)] for subset in _colex(self.goods, self.rank))
        return {"type": self.type, "rank": self.rank, "bits": bits}


def _colex(goods: Sequence[Good], rank: int) -> list[tuple[Good, ...]]:
    return [subset[::-1] for subset in combinations(goods[::-1], rank)][::-1]
