"""A structure given by the caller's own function."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from itertools import combinations
from random import Random
from typing import Any

from verifier.model.names import distinct, some
from verifier.model.structures.bases import Bases
from verifier.model.structures.hypergraph import Hypergraph
from verifier.model.structures.structure import Good, Structure
from verifier.runtime import timing
from verifier.runtime.errors import InputError

EMPTY_SET = "The independence function must accept the empty set."


class Custom(Structure):
    """`is_independent` takes a frozenset of goods, and must accept every subset of a set that it accepts.

    `matroid=True` promises the exchange property as well, which opens the fast path.

    >>> Custom(lambda goods: len(goods) < 2, matroid=True).is_independent("ab")
    False
    """

    type = "function"

    def __init__(
        self,
        is_independent: Callable[[frozenset[Good]], object],
        goods: Iterable[Good] | None = None,
        *,
        matroid: bool = False,
    ) -> None:
        self.function = is_independent
        self.lists_all_goods = goods is not None
        self.goods = [] if goods is None else distinct(goods)
        self.is_matroid = matroid
        # What the caller calls each good, once they are renamed.
        self.given_names: dict[Good, Good] = {}
        self._table: Structure | None = None

    @classmethod
    def from_rank(cls, matroid: Any) -> Custom:
        """Wrap an object with Sage's `groundset()` and `rank(subset)`."""
        goods = sorted(matroid.groundset(), key=lambda good: (len(str(good)), str(good)))
        return cls(lambda subset: matroid.rank(subset) == len(subset), goods, matroid=True)

    def is_independent(self, goods: Collection[Good]) -> bool:
        return bool(self.function(frozenset(goods)))

    def renamed(self, names: Mapping[Good, Good]) -> Structure:
        old = {new: name for name, new in names.items()}
        twin = Custom(lambda goods: self.is_independent([old[g] for g in goods]), list(old), matroid=self.is_matroid)
        twin.given_names = {new: self.given_names.get(name, name) for new, name in old.items()}
        return twin

    def to_json(self) -> dict[str, Any]:
        """Hand the function itself to the checker. A file holds `tabulated()` instead."""
        return {"type": self.type, "independent": self.is_independent, "matroid": self.is_matroid}

    def _shown(self, goods: Iterable[Good]) -> str:
        return f"{{{some([self.given_names.get(good, good) for good in goods], 40)}}}"

    def _not_closed(self, larger: Iterable[Good], smaller: Iterable[Good]) -> InputError:
        sets = f"{self._shown(larger)} but not its subset {self._shown(smaller)}"
        return InputError(f"The independence function accepts {sets}. It must accept all its subsets.")

    def _no_matroid(self, larger: Iterable[Good], smaller: Iterable[Good]) -> InputError:
        sets = f"{self._shown(smaller)} and the larger {self._shown(larger)}"
        cause = f"it accepts {sets}, but no good of the second can join the first"
        return InputError(f"The independence function is no matroid's: {cause}. Leave out matroid=True.")

    def require_promise(self, larger: Collection[Good], smaller: Collection[Good]) -> None:
        if self.is_independent(larger) and not self.is_independent(smaller):
            raise self._not_closed(larger, smaller)

    def require_promises_within(self, goods: Sequence[Good], rng: Random) -> None:
        """Grow two maximal sets. In a matroid they have one size."""
        if not self.is_independent(()):
            raise InputError(EMPTY_SET)
        grown: tuple[list[Good], list[Good]] = [], []
        for kept in grown:
            for good in rng.sample(goods, len(goods)):
                kept += [good] if self.is_independent([*kept, good]) else []
            self.require_promise(kept, rng.sample(kept, max(0, len(kept) - 1)))
        smaller, larger = sorted(grown, key=len)
        if self.is_matroid and len(smaller) < len(larger):
            for good in larger:
                if good not in smaller and self.is_independent([*smaller, good]):
                    # It was refused beside a part of this set.
                    for count in range(len(smaller)):
                        self.require_promise([*smaller, good], [*smaller[:count], good])
            raise self._no_matroid(larger, smaller)

    def tabulated(self) -> Structure:
        """Call the function on every subset, test its promises, and return the same structure as data."""
        self._table = self._table or self._tabulated()
        return self._table

    def _tabulated(self) -> Structure:
        if not self.is_independent(()):
            raise InputError(EMPTY_SET)
        independent: dict[tuple[Good, ...], None] = {(): None}
        circuits, clock = [], timing.current()
        for size in range(1, len(self.goods) + 1):
            for subset in combinations(self.goods, size):
                clock.tick()
                refused = next((part for part in combinations(subset, size - 1) if part not in independent), None)
                if not self.is_independent(subset):
                    circuits += [subset] if refused is None else []
                elif refused is None:
                    independent[subset] = None
                else:
                    raise self._not_closed(subset, refused)
        if not self.is_matroid:
            return Hypergraph(circuits)
        self._require_exchanges(independent)
        rank = max(map(len, independent))
        return Bases([subset for subset in independent if len(subset) == rank], self.goods)

    def _require_exchanges(self, independent: Iterable[tuple[Good, ...]]) -> None:
        """It is enough that each set can take a good from each that is one larger and lacks just one of its goods."""
        bit, clock = {good: 1 << place for place, good in enumerate(self.goods)}, timing.current()
        sets = {sum(map(bit.__getitem__, subset)): subset for subset in independent}
        joining = {held: sum(b for b in bit.values() if not held & b and held | b in sets) for held in sets}
        for common, options in joining.items():
            clock.tick()
            for first in (b for b in bit.values() if options & b):
                refused = options & ~joining[common | first] & ~first
                for second in (b for b in bit.values() if refused & b):
                    if third := joining[common | second] & refused:
                        raise self._no_matroid(sets[common | second | third & -third], sets[common | first])
