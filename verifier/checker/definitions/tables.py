"""All subsets of a few items at once. The items are put in order, and a subset is known by its mask in that order.

A *table* is a list with a number for each subset. A *collection* of subsets is a whole number, with bit s set
for each subset s that it has.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, reduce
from typing import Any

from ..instance import Instance
from ..reading import Number
from ..rules import uses
from .values import Items

# The most items of a table, and the most numbers that are kept in all tables together.
MOST_ITEMS, MOST_KEPT = 20, 3_000_000
Table = list[Number]


def collection(flags: Iterable[object]) -> int:
    """Return the collection of the subsets whose flags are true."""
    return int("".join(["1" if flag else "0" for flag in flags])[::-1], 2)


def flags(subsets: int, count: int) -> str:
    """Return "1" or "0" for each subset of `count` items, by whether the collection has it."""
    return f"{subsets:0{1 << count}b}"[::-1]


def members_of(subsets: int, items: Items) -> Iterator[Items]:
    """Yield the subsets of a collection as sets of items."""
    order = sorted(items)
    for subset, flag in enumerate(flags(subsets, len(order))):
        if flag == "1":
            yield frozenset(item for place, item in enumerate(order) if subset >> place & 1)


def complements(subsets: int, count: int) -> int:
    """The complement of subset s is as far from the last mask as s is from the first."""
    return int(flags(subsets, count), 2)


def unions(collections: Sequence[int], count: int, tick: Callable[[], object]) -> int:
    """Return the subsets that can be cut into disjoint parts, one from each of `collections`."""

    if len(collections) == 1:
        return collections[0]

    @cache
    def of_two(first: int, second: int, count: int) -> int:
        if first <= 1 or second <= 1:
            # 0 has no subset, and 1 has just the empty one.
            return first * second
        tick()
        # The subsets without the last item are the low half of the bits. At most one part holds that item.
        half = 1 << count - 1
        first_with, first_without = first >> half, first & (1 << half) - 1
        second_with, second_without = second >> half, second & (1 << half) - 1
        with_it = of_two(first_with, second_without, count - 1) | of_two(first_without, second_with, count - 1)
        return with_it << half | of_two(first_without, second_without, count - 1)

    try:
        return reduce(lambda first, second: of_two(first, second, count), collections, 1)
    finally:
        of_two.cache_clear()


def can_cover(collections: Sequence[int], count: int, tick: Callable[[], object]) -> bool:
    """Tell whether all `count` items can be cut into disjoint parts, one from each of `collections`."""
    uses("unions")
    some, others = collections[::2], collections[1::2]
    return all(collections) and bool(unions(some, count, tick) & complements(unions(others, count, tick), count))


class Tables:
    """An agent's tables are in her own unit: her utilities times the `scale` of her valuation."""

    def __init__(self, instance: Instance, tick: Callable[[], object]) -> None:
        self.instance, self.tick = instance, tick
        self._known: dict[Any, Any] = {}
        self._kept = 0

    def remembered(self, key: Any, items: Items, make: Callable[[], Any]) -> Any:
        if (key, items) not in self._known:
            self.tick()
            made = make()
            if self._kept > MOST_KEPT:
                self._known, self._kept = {}, 0
            self._known[key, items] = made
            self._kept += 20 + 2 ** len(items)
        return self._known[key, items]

    def utilities(self, agent: int, items: Items) -> Table:
        def make() -> Table:
            values = self.instance.valuations[agent].table(sorted(items))
            return [-value for value in values] if self.instance.chores else values

        table: Table = self.remembered(("utilities", agent), items, make)
        return table

    def independent(self, agent: int, items: Items) -> int:
        """Return the collection that she may end with. A set is independent only if it is without its last item."""
        instance, structure, order = self.instance, self.instance.structures[agent], sorted(items)
        needs_nothing = instance.is_enough(agent, ())

        def make() -> int:
            if needs_nothing and structure.independent(order):
                return (1 << (1 << len(order))) - 1
            sets: list[tuple[int, ...] | None] = [()]
            for item in order:
                self.tick()
                grown = [None if smaller is None else (*smaller, item) for smaller in sets]
                sets += [larger if larger and structure.independent(larger) else None for larger in grown]
            return collection(subset is not None and instance.is_enough(agent, subset) for subset in sets)

        return int(self.remembered(structure if needs_nothing else ("enough", agent), items, make))

    def above(self, table: Table, limit: Number) -> int:
        """Return the collection of the subsets with a number above `limit`."""
        # Comparing whole numbers is faster, and one is above `limit` just if it is above its floor.
        limit = math.floor(limit) if self.instance.additive else limit
        return collection([number > limit for number in table])

    def at_most(self, table: Table, limit: Number) -> int:
        return self.above(table, limit) ^ (1 << len(table)) - 1

    def at_least(self, table: Table, limit: Number) -> int:
        limit = math.ceil(limit) if self.instance.additive else limit
        return collection([number >= limit for number in table])
