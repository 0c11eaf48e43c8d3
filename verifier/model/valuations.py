"""One agent's values for bundles of the goods 0..m-1: additive, or monotone."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import combinations, repeat
from operator import add, sub
from typing import Any

from ef1_encodings.protocols import LeftOut
from verifier.model.names import Name, quoted, some
from verifier.model.numbers import Exact, non_negative, scaled, shown, to_json
from verifier.model.packed import Packed, as_array
from verifier.runtime import timing
from verifier.runtime.errors import InputError, at


class Valuation(ABC):
    # Set for additive valuations alone: the value of each good, times `scale`.
    weights: Sequence[int] | None = None
    scale = 1

    @abstractmethod
    def value(self, bundle: Collection[int]) -> Exact:
        """Return the value of `bundle`, times `scale`."""

    @abstractmethod
    def to_json(self, labels: Sequence[str]) -> Any:
        """Return this agent's entry of an instance file."""

    def less_one(self, bundle: Collection[int], left_out: LeftOut = LeftOut.BEST) -> Exact:
        """Return the value of `bundle` without its most valuable good, or as `left_out` says."""
        if not bundle or left_out is LeftOut.NOTHING:
            return self.value(bundle)
        values = [self.value([good for good in bundle if good != out]) for out in bundle]
        return min(values) if left_out is LeftOut.BEST else max(values)

    def weighed(self, bundles: Sequence[Collection[int]]) -> tuple[Sequence[Exact], Sequence[Exact]]:
        """Return the value of each bundle, and its value without its most valuable good."""
        return list(map(self.value, bundles)), list(map(self.less_one, bundles))

    def table(self, goods: Sequence[int]) -> list[Exact]:
        """Return the value of each subset of `goods`. Bit k of an index stands for the k-th of them."""
        subsets: list[tuple[int, ...]] = [()]
        for good in goods:
            subsets += [(*subset, good) for subset in subsets]
        return list(map(self.value, subsets))

    def profile(self, good: int) -> Hashable:
        """Return a value that two goods share only if swapping them changes no set's value."""
        return good if self.weights is None else self.weights[good]

    def unscaled(self, value: Exact) -> Exact:
        return value if self.scale == 1 else Fraction(value, self.scale)

    def same_as(self, other: Valuation) -> bool:
        return self is other


class Additive(Valuation):
    weights: Sequence[int]

    def __init__(self, weights: Sequence[int], scale: int = 1) -> None:
        self.weights, self.scale = weights, scale

    @classmethod
    def of(cls, values: Sequence[Exact]) -> Additive:
        return cls(*scaled(values))

    def value(self, bundle: Collection[int]) -> int:
        return sum(map(self.weights.__getitem__, bundle))

    @cached_property
    def array(self) -> Any:
        return as_array(self.weights)

    def weighed(self, bundles: Sequence[Collection[int]]) -> tuple[list[int], list[int]]:
        if isinstance(bundles, Packed) and self.array is not None:
            totals, best = bundles.weighed(self.array)
        else:
            values = [list(map(self.weights.__getitem__, bundle)) for bundle in bundles]
            totals, best = list(map(sum, values)), [max(part) if part else 0 for part in values]
        return totals, list(map(sub, totals, best))

    def table(self, goods: Sequence[int]) -> list[Exact]:
        totals: list[Exact] = [0]
        for good in goods:
            totals += list(map(add, totals, repeat(self.weights[good])))
        return totals

    def less_one(self, bundle: Collection[int], left_out: LeftOut = LeftOut.BEST) -> int:
        values = list(map(self.weights.__getitem__, bundle))
        if not values or left_out is LeftOut.NOTHING:
            return sum(values)
        return sum(values) - (max(values) if left_out is LeftOut.BEST else min(values))

    def same_as(self, other: Valuation) -> bool:
        return self.weights == other.weights

    def nonzero(self) -> dict[int, int]:
        return {good: weight for good, weight in enumerate(self.weights) if weight}

    def to_json(self, labels: Sequence[str]) -> Any:
        values = self.weights if self.scale == 1 else [to_json(self.unscaled(w)) for w in self.weights]
        if 4 * self.weights.count(0) > 3 * len(values):
            return {label: value for label, value in zip(labels, values) if value}
        return list(values)


class Sparse(Additive):
    """It holds only the values that are not 0, until a method asks for all."""

    def __init__(self, values: Mapping[int, Exact], size: int) -> None:
        weights, self.scale = scaled(list(values.values()))
        self.entries, self.size = {good: weight for good, weight in zip(values, weights) if weight}, size

    @cached_property
    def weights(self) -> Sequence[int]:  # type: ignore[override]
        return [self.entries.get(good, 0) for good in range(self.size)]

    def value(self, bundle: Collection[int]) -> int:
        return sum([self.entries.get(good, 0) for good in bundle])

    def nonzero(self) -> dict[int, int]:
        return self.entries

    def to_json(self, labels: Sequence[str]) -> Any:
        return {labels[good]: to_json(self.unscaled(weight)) for good, weight in self.entries.items()}


class Listed(Valuation):
    """A bundle is worth the largest value among the listed sets that it holds, else 0."""

    def __init__(self, entries: Iterable[tuple[Iterable[int], Exact]]) -> None:
        self.entries = sorted(((frozenset(goods), value) for goods, value in entries), key=lambda e: -e[1])
        self.known: dict[frozenset[int], Exact] = {}

    def value(self, bundle: Collection[int]) -> Exact:
        held = frozenset(bundle)
        if held not in self.known:
            if len(self.known) > 100_000:
                self.known.clear()
            self.known[held] = next((value for goods, value in self.entries if goods <= held), 0)
        return self.known[held]

    def table(self, goods: Sequence[int]) -> list[Exact]:
        bits, here = {good: 1 << place for place, good in enumerate(goods)}, set(goods)
        listed = {sum([bits[good] for good in held]): value for held, value in self.entries[::-1] if held <= here}
        values = [listed.get(index, 0) for index in range(1 << len(goods))]
        for _ in goods:
            # Raise the sets that hold the first good, and move that good to the last place.
            values = values[::2] + list(map(max, values[::2], values[1::2]))
        return values

    def profile(self, good: int) -> Hashable:
        return frozenset((goods - {good}, value) for goods, value in self.entries if good in goods)

    def same_as(self, other: Valuation) -> bool:
        return isinstance(other, Listed) and set(self.entries) == set(other.entries)

    def to_json(self, labels: Sequence[str]) -> Any:
        return [
            {"goods": [labels[good] for good in sorted(goods)], "value": to_json(value)}
            for goods, value in sorted(self.entries, key=lambda entry: (len(entry[0]), sorted(entry[0])))
        ]


class Function(Valuation):
    """The caller's monotone function on frozensets of the caller's goods."""

    def __init__(self, function: Callable[[frozenset[Any]], object], names: Sequence[Name]) -> None:
        self.function, self.names = function, names
        self._table: Listed | None = None

    def value(self, bundle: Collection[int]) -> Exact:
        goods = frozenset(self.names[good] for good in bundle)
        value = self.function(goods)
        try:
            return non_negative(value)
        except InputError:
            with at(f"The value of {quoted(set(goods))}"):
                raise

    def less_one(self, bundle: Collection[int], left_out: LeftOut = LeftOut.BEST) -> Exact:
        value = super().less_one(bundle, left_out)
        if value > self.value(bundle):
            self._require_promises_of(bundle)
        return value

    def _require_promises_of(self, bundle: Collection[int]) -> None:
        for smaller in combinations(bundle, len(bundle) - 1):
            self.require_promise(bundle, smaller)

    def require_promise(self, larger: Collection[int], smaller: Collection[int]) -> None:
        if (whole := self.value(larger)) < (part := self.value(smaller)):
            first, second = (f"{{{some(map(self.names.__getitem__, sorted(each)), 40)}}}" for each in (larger, smaller))
            cause = f"{first} is worth {shown(whole)}, but its subset {second} is worth {shown(part)}"
            raise InputError(f"The valuation is not monotone: {cause}.")

    def same_as(self, other: Valuation) -> bool:
        return isinstance(other, Function) and self.function is other.function

    def to_json(self, labels: Sequence[str]) -> Any:
        """Hand the function itself to the checker. A file holds `tabulated()` instead."""
        return self.value

    def tabulated(self) -> Listed:
        """Call the function on every subset, test that it is monotone, and return it as data."""
        self._table = self._table or self._tabulated()
        return self._table

    def _tabulated(self) -> Listed:
        values: dict[tuple[int, ...], Exact] = {}
        entries, clock = [], timing.current()
        for size in range(len(self.names) + 1):
            for subset in combinations(range(len(self.names)), size):
                clock.tick()
                below = max(map(values.__getitem__, combinations(subset, size - 1))) if size else 0
                values[subset] = self.value(subset)
                if values[subset] < below:
                    self._require_promises_of(subset)
                if values[subset] > below:
                    entries.append((subset, values[subset]))
        return Listed(entries)
