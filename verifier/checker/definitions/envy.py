"""The bundles that an agent would not envy, as a collection, for the four notions of `ENVY`.

With values of one sign she is content just if, for each other agent j, the *standing* of her own bundle divided by
w(i) is at least the *bar* of j's bundle divided by w(j). docs/soundness.md shows that for each of the four.
"""

from __future__ import annotations

import math

from ..instance import Instance
from ..reading import Number
from .tables import Table, Tables, collection
from .values import Allocation, Items, product, quotient

ENVY = ("ef", "ef1", "efx", "efx_positive")


class Envy:
    def __init__(self, instance: Instance, tables: Tables) -> None:
        self.instance, self.tables, self.w = instance, tables, instance.entitlements

    def applies(self, envy: str) -> bool:
        if envy == "efx":
            return not self.instance.mixed
        return envy != "efx_positive" or self.instance.additive

    def is_two_sided(self, envy: str) -> bool:
        """With mixed values, an item may leave either bundle. Then a bundle has no one standing."""
        return self.instance.mixed and envy != "ef"

    def not_envied_if_mixed(self, i: int, j: int, own: Items, rest: Items, envy: str) -> int:
        """EF1 needs a removal from j's bundle to help, or else one from her own. EFX needs both kinds to."""
        hers, theirs, ratio = (
            self.tables.utilities(i, own),
            self.tables.utilities(i, rest),
            quotient(self.w[j], self.w[i]),
        )
        if envy == "ef1":
            at_best = max([hers[-1], *(hers[-1] - hers[1 << place] for place in range(len(own)))])
            fine = self.tables.at_most(self._less_one(i, rest, envy), hers[-1] * ratio)
            return (fine | self.tables.at_most(theirs, at_best * ratio)) & self.tables.independent(j, rest)
        # The removals that help least are the set with the least positive sum, and that with the greatest negative one.
        limit, least_gains = math.floor(hers[-1] * ratio), self._least_positive_sums(i, rest)
        fine = collection([gain is None or total - gain <= limit for total, gain in zip(theirs, least_gains)])
        if burdens := [total for total in hers if total < 0]:
            fine &= self.tables.at_most(theirs, (hers[-1] - max(burdens)) * ratio)
        return fine & self.tables.independent(j, rest)

    def _least_positive_sums(self, i: int, items: Items) -> list[Number | None]:
        """Return for each subset the least positive utility of a set within it, if there is one."""

        def make() -> list[Number | None]:
            table, bits = self.tables.utilities(i, items), [1 << place for place in range(len(items))]
            least: list[Number | None] = []
            for s, total in enumerate(table):
                within = [total if total > 0 else None, *(least[s ^ bit] for bit in bits if s & bit)]
                least.append(min((gain for gain in within if gain is not None), default=None))
            return least

        sums: list[Number | None] = self.tables.remembered(("sums", i), items, make)
        return sums

    def standings(self, i: int, items: Items, envy: str) -> Table:
        return self._less_one(i, items, envy) if self.instance.chores else self.tables.utilities(i, items)

    def not_envied(self, i: int, X: Allocation, items: Items, envy: str, standing: Number) -> list[int]:
        bars = self.tables.utilities(i, items) if self.instance.chores else self._less_one(i, items, envy)
        limits = {j: product(quotient(self.w[j], self.w[i]), standing) for j in X if j != i}
        low = {limit: self.tables.at_most(bars, limit) for limit in set(limits.values())}
        return [low[limit] & self.tables.independent(j, items) for j, limit in limits.items()]

    def _less_one(self, i: int, items: Items, envy: str) -> Table:
        """Return each subset's utility once the item that the notion removes is gone."""
        table = self.tables.utilities(i, items)
        if envy == "ef":
            return table

        def make() -> Table:
            bits = [1 << place for place in range(len(items)) if envy != "efx_positive" or table[1 << place] != 0]
            # EF1 removes the item that helps her most, and EFX the one that helps least.
            choose = min if (envy == "ef1") != self.instance.chores else max
            # With nothing to remove, EF1 compares the set as it is. EFX asks nothing, and nor does 0.
            default = table[0] if envy == "ef1" else 0
            less = [choose([table[s ^ bit] for bit in bits if s & bit], default=default) for s in range(len(table))]
            # With mixed values, removing nothing may be best.
            return list(map(min, less, table)) if self.instance.mixed else less

        reduced: Table = self.tables.remembered((envy, i), items, make)
        return reduced
