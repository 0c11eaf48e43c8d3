"""What a bundle is worth to one agent. For chores it is a cost. Unless signs are mixed, more is never less."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from .errors import need
from .reading import Number, number
from .sets import Goods, members

MOST_KNOWN = 100_000


class Valuation(ABC):
    scale = 1

    @abstractmethod
    def value(self, goods: Goods) -> Number: ...

    def table(self, goods: Sequence[int]) -> list[Number]:
        """Return the value of each subset of `goods`. In a subset's index, bit k stands for the k-th of them."""
        return [self.value([goods[place] for place in members(bits)]) for bits in range(1 << len(goods))]

    def profile(self, good: int) -> Hashable:
        """Two goods with one profile can be swapped without changing the value of any set."""
        return good


@dataclass
class Additive(Valuation):
    """The values are multiplied by `scale`, to whole numbers. That changes no comparison that one agent makes."""

    weights: list[int]
    scale: int = 1

    def values(self, goods: Goods) -> list[int]:
        return list(map(self.weights.__getitem__, goods))

    def value(self, goods: Goods) -> int:
        return sum(self.values(goods))

    def table(self, goods: Sequence[int]) -> list[Number]:
        sums: list[Number] = [0]
        for weight in self.values(goods):
            sums += [total + weight for total in sums]
        return sums

    def profile(self, good: int) -> Hashable:
        return self.weights[good]


@dataclass
class Listed(Valuation):
    """A bundle is worth the largest value among the listed sets that it holds, else 0."""

    entries: set[tuple[frozenset[int], Number]]
    _known: dict[frozenset[int], Number] = field(default_factory=dict, compare=False)

    @cached_property
    def _best_first(self) -> list[tuple[frozenset[int], Number]]:
        return sorted(self.entries, key=lambda entry: entry[1], reverse=True)

    def value(self, goods: Goods) -> Number:
        held = frozenset(goods)
        if held not in self._known:
            if len(self._known) > MOST_KNOWN:
                self._known.clear()
            self._known[held] = next((value for listed, value in self._best_first if listed <= held), 0)
        return self._known[held]

    def table(self, goods: Sequence[int]) -> list[Number]:
        """Enter the listed sets. Then, good by good, raise each set to its value without that good."""
        values: list[Number] = [0] * (1 << len(goods))
        bit, at_hand = {good: 1 << place for place, good in enumerate(goods)}, frozenset(goods)
        for listed, value in reversed(self._best_first):
            if listed <= at_hand:
                values[sum(map(bit.__getitem__, listed))] = value
        for one in bit.values():
            values = [max(value, values[bits ^ one]) if bits & one else value for bits, value in enumerate(values)]
        return values

    def profile(self, good: int) -> Hashable:
        return frozenset((listed - {good}, value) for listed, value in self.entries if good in listed)


@dataclass
class ValueFunction(Valuation):
    """The caller's own function. Only a result in memory can hold one; no file can."""

    function: Callable[[frozenset[int]], Any]

    def value(self, goods: Goods) -> Number:
        return number(self.function(frozenset(goods)))


class ValuationClass(NamedTuple):
    """The valuations that a claim about all valuations ranges over."""

    additive: bool
    identical: bool
    # Any further words of the class, such as "positive" and "submodular".
    words: frozenset[str] = frozenset()


CLASSES = {
    "identical": ValuationClass(additive=True, identical=True),
    "additive": ValuationClass(additive=True, identical=False),
    "monotone": ValuationClass(additive=False, identical=False),
    "identical-monotone": ValuationClass(additive=False, identical=True),
}
KINDS = {"additive", "monotone", "submodular", "subadditive"}
RESTRICTIONS = {"identical", "positive", "binary", "bivalued", "mixed", "normalized"}


def read_class(name: str) -> ValuationClass:
    """Read one of the names above, or a list of words such as "identical,submodular,binary"."""
    if name in CLASSES:
        return CLASSES[name]
    words = frozenset(name.split(","))
    need(words <= KINDS | RESTRICTIONS and len(words & KINDS) <= 1, "the class of valuations is unknown")
    additive = words & KINDS <= {"additive"}
    need(additive or words.isdisjoint({"bivalued", "mixed"}), "bivalued and mixed values must be additive")
    need("mixed" not in words or words.isdisjoint({"positive", "binary"}), "mixed values may have either sign")
    return ValuationClass(additive, "identical" in words, words - {"additive", "monotone", "identical"})
