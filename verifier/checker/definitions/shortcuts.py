"""Quicker ways to decide the library's notions that range over `splits`. docs/soundness.md proves each.

A shortcut returns None where it does not apply, and the definition is then evaluated as it is written.
"""

from __future__ import annotations

import ast
import copy
from collections.abc import Callable, Iterable
from functools import cache
from typing import Any

from ..instance import Instance
from ..reading import Number
from ..rules import rule
from .envy import Envy
from .nudged import Nudged
from .tables import MOST_ITEMS, Tables, can_cover, collection, complements, flags, members_of, unions
from .values import Allocation, Items, product, quotient


@cache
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


@rule("has_her_due")
def has_her_due(instance: Instance, i: int, X: Allocation, own: Number) -> bool:
    """Tell whether her values are additive, and the utility `own` is at least her proportional share."""
    if not instance.additive:
        return False
    weights = instance.entitlements
    return bool(own * sum(weights[j] for j in X) >= weights[i] * instance.utility(i, X.items()))


@rule("has_her_share_by_ranks")
def has_her_share_by_ranks(instance: Instance, i: int, X: Allocation, own: Number) -> bool:
    """Tell whether the ranks of the items show that no split has all its bundles above the utility `own`.

    It needs additive values of one sign and equal entitlements. Of the kn + 1 items that matter most to her, one of n
    bundles holds k + 1. The last k + 1 of them are a *block*.
    """
    if not instance.additive or instance.mixed or len({instance.entitlements[j] for j in X}) != 1:
        return False
    ranked = sorted((instance.utility(i, [item]) for item in X.items()), reverse=not instance.chores)
    for n in range(len(X.agents), 0, -1):
        if own * n >= sum(ranked):
            return True
        blocks = [slice(k * n - k, k * n + 1) for k in (0, 1, 2) if k * n < len(ranked)]
        if instance.chores:
            return any(own >= sum(ranked[block]) for block in blocks)
        # Without a block and an agent, her share is no less.
        if not (large := [block for block in blocks if sum(ranked[block]) > own]):
            return False
        del ranked[large[0]]
    return False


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
        self.envy = Envy(instance, tables)
        # For each share, the highest utility known to miss it, and the lowest known to reach it.
        self._misses: dict[Any, Number] = {}
        self._reaches: dict[Any, Number] = {}

    def mms(self, i: int, X: Allocation, alpha: Any = 1) -> bool | None:
        """She fails just if some split has each bundle above a limit. That is a cover by the bundles above it."""
        if not alpha > 0:
            # No utility for goods is negative.
            return True if self.instance.kind == "goods" else None
        reciprocal: Any = alpha.reciprocal() if isinstance(alpha, Nudged) else quotient(1, alpha)
        own, items = product(reciprocal, self.utility(i, X[i])), X.items()

        def decide() -> bool | None:
            # Bundles that all beat her proportional share would add up to more than there is.
            if has_her_due(self.instance, i, X, own) or has_her_share_by_ranks(self.instance, i, X, own):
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
        if not self.envy.applies(envy) or max(len(own), len(rest)) > MOST_ITEMS:
            return None

        def decide() -> bool:
            if self.envy.is_two_sided(envy):
                options = [self.envy.not_envied_if_mixed(i, j, own, rest, envy) for j in X if j != i]
            else:
                options = self.envy.not_envied(i, X, rest, envy, self.envy.standings(i, own, envy)[-1])
            return can_cover(options, len(rest), self.tick)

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
            if not self.envy.applies(envy) or count > MOST_ITEMS:
                return None
            scale = self.instance.valuations[i].scale
            left = self.tables.at_most(self.tables.utilities(i, items), own * scale) & self.tables.independent(i, items)
            if self.envy.is_two_sided(envy):
                bundles = members_of(left, items)
                return any(self.epistemic(i, Allocation(X.agents, {i: bundle}, items), envy) for bundle in bundles)
            standings = self.envy.standings(i, items, envy)
            while left:
                highest = max(standing for standing, flag in zip(standings, flags(left, count)) if flag == "1")
                left &= complements(unions(self.envy.not_envied(i, X, items, envy, highest), count, self.tick), count)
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
