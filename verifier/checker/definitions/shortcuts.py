"""Quicker ways to decide the library's notions that range over `splits`. docs/soundness.md proves each.

A shortcut returns None where it does not apply, and the definition is then evaluated as it is written.
"""

from __future__ import annotations

import ast
import copy
from collections.abc import Callable, Iterable
from typing import Any

from ..instance import Instance
from ..reading import Number
from .tables import MOST_ITEMS, Table, Tables, can_cover, collection, complements, flags, unions
from .values import Allocation, Items, product, quotient

ENVY = ("ef", "ef1", "efx", "efx_positive")


def with_single_items(definition: ast.FunctionDef) -> ast.FunctionDef:
    """Return `efx_positive` or `propx` with `subsets(S, 1)` for `subsets(S)`. It needs additive values of one sign.

    Sound because a set by which she gains then holds one item by which she gains, and that item does no more.
    """
    quicker = copy.deepcopy(definition)
    for part in ast.walk(quicker):
        match part:
            case ast.Call(ast.Name("subsets"), [_]):
                part.args.append(ast.Constant(1))
    return quicker


def has_her_due(instance: Instance, i: int, X: Allocation, own: Number) -> bool:
    """Tell whether her values are additive, and the utility `own` is at least her proportional share."""
    if not instance.additive:
        return False
    weights = instance.entitlements
    return bool(own * sum(weights[j] for j in X) >= weights[i] * instance.utility(i, X.items()))


class Shortcuts:
    """`hints(X)` are some feasible splits of X, and `is_fair(name, i, Y)` evaluates a definition."""

    def __init__(
        self,
        instance: Instance,
        tables: Tables,
        utility: Callable[[int, Items], Number],
        hints: Callable[[Allocation], Iterable[Allocation]],
        is_fair: Callable[[str, int, Allocation], object],
    ) -> None:
        self.instance, self.tables, self.hints, self.is_fair = instance, tables, hints, is_fair
        self.utility, self.w, self.tick = utility, instance.entitlements, tables.tick
        # An allocation that is proved to be Pareto optimal in another way.
        self.undominated: Allocation | None = None
        # For each share, the highest utility known to miss it, and the lowest known to reach it.
        self._misses: dict[Any, Number] = {}
        self._reaches: dict[Any, Number] = {}

    def mms(self, i: int, X: Allocation, alpha: Any = 1) -> bool | None:
        """She fails just if some split has each bundle above a limit. That is a cover by the bundles above it."""
        if not alpha > 0:
            return None
        own, items = quotient(self.utility(i, X[i]), alpha), X.items()

        def decide() -> bool | None:
            # Bundles that all beat her proportional share would add up to more than there is.
            if has_her_due(self.instance, i, X, own):
                return True
            limits = {j: product(quotient(self.w[j], self.w[i]), own) for j in X}
            if any(all(self.utility(i, Y[j]) > limits[j] for j in X) for Y in self.hints(X)):
                return False
            if len(items) > MOST_ITEMS:
                return None
            table, scale = self.tables.utilities(i, items), self.instance.valuations[i].scale
            above = {limit: self.tables.above(table, limit * scale) for limit in set(limits.values())}
            better = [above[limits[j]] & self.tables.independent(j, items) for j in X]
            return not can_cover(better, len(items), self.tick)

        return self._share(("mms", i, X.agents, items), own, decide)

    def pareto(self, i: int, X: Allocation) -> bool | None:
        """She fails just if a better bundle for her, and one no worse for each other agent, cover the items."""
        items, now = X.items(), {j: self.utility(j, X[j]) for j in (i, *X)}
        if X is self.undominated:
            return True
        for Y in self.hints(X):
            then = {j: self.utility(j, Y[j]) for j in X}
            if then[i] > now[i] and all(then[j] >= now[j] for j in X):
                return False
        if len(items) > MOST_ITEMS:
            return None
        options = []
        for j in X:
            is_enough = self.tables.above if j == i else self.tables.at_least
            enough = is_enough(self.tables.utilities(j, items), now[j] * self.instance.valuations[j].scale)
            options.append(enough & self.tables.independent(j, items))
        return not can_cover(options, len(items), self.tick)

    def epistemic(self, i: int, X: Allocation, envy: str) -> bool | None:
        """She has a witness just if the bundles that she would not envy cover the items of the others."""
        own, rest = X[i], X.items() - X[i]
        if any(Y[i] == own and self.is_fair(envy, i, Y) for Y in self.hints(X)):
            return True
        if not self._has_bars(envy) or max(len(own), len(rest)) > MOST_ITEMS:
            return None

        def decide() -> bool:
            standing = self._standings(i, own, envy)[-1]
            return can_cover(self._not_envied(i, X, rest, envy, standing), len(rest), self.tick)

        return bool(self.tables.remembered((envy, i, X.agents, own), rest, decide))

    def least(self, i: int, X: Allocation, envy: str) -> bool | None:
        """Start with all bundles that she values no more than her own, and strike those that have no witness.

        Take the highest standing among them. A bundle whose complement is not covered at that standing is not
        covered at its own either. If one with that very standing is left, it has a witness.
        """
        own, items, count = self.utility(i, X[i]), X.items(), len(X.items())

        def decide() -> bool | None:
            if any(self.utility(i, Y[i]) <= own and self.is_fair(envy, i, Y) for Y in self.hints(X)):
                return True
            if not self._has_bars(envy) or count > MOST_ITEMS:
                return None
            standings, scale = self._standings(i, items, envy), self.instance.valuations[i].scale
            left = self.tables.at_most(self.tables.utilities(i, items), own * scale) & self.tables.independent(i, items)
            while left:
                highest = max(standing for standing, flag in zip(standings, flags(left, count)) if flag == "1")
                left &= complements(unions(self._not_envied(i, X, items, envy, highest), count, self.tick), count)
                if left & collection([standing == highest for standing in standings]):
                    return True
            return False

        return self._share((envy, i, X.agents, items), own, decide)

    def _share(self, key: Any, own: Number, decide: Callable[[], bool | None]) -> bool | None:
        """`mms` and `least` read only her utility for her bundle, and more of it never hurts."""
        if key in self._reaches and own >= self._reaches[key]:
            return True
        if key in self._misses and own <= self._misses[key]:
            return False
        if (answer := decide()) is not None:
            known = self._reaches if answer else self._misses
            if len(known) > 100_000:
                known.clear()
            known[key] = own
        return answer

    # Under these notions she is content just if, for each other agent j, her own bundle's *standing* divided by
    # w(i) is at least the *bar* of j's bundle divided by w(j).

    def _has_bars(self, envy: str) -> bool:
        if envy == "ef":
            return True
        return not self.instance.mixed and (envy != "efx_positive" or self.instance.additive)

    def _standings(self, i: int, items: Items, envy: str) -> Table:
        return self._less_one(i, items, envy) if self.instance.chores else self.tables.utilities(i, items)

    def _not_envied(self, i: int, X: Allocation, items: Items, envy: str, standing: Number) -> list[int]:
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
            return [choose([table[s ^ bit] for bit in bits if s & bit], default=default) for s in range(len(table))]

        reduced: Table = self.tables.remembered((envy, i), items, make)
        return reduced
