"""Feasible EF1: as EF1, but what remains of a bundle counts only as its best subset that the agent may hold."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from itertools import combinations

from ..reading import Number
from ..sets import Goods, members
from ..structures import Structure
from ..valuations import Additive, Valuation
from .notion import LeftOut, Notion, less_one
from .removals import EF1

# Up to this size, the best independent subset of a bundle is found from those of its subsets.
SMALL = 12


class FeasibleEF1(Notion):
    name = "fef1"
    for_chores = False
    follows_from_ef1 = True

    def remainders(self, heavy: frozenset[int], structure: Structure) -> list[list[frozenset[int]]]:
        return [_independent_subsets(rest, structure) for rest in less_one(heavy)]

    def left_out(self, may_hold: bool) -> LeftOut | None:
        return LeftOut.BEST if may_hold else None

    # The three methods below say the same as `remainders`, without listing all subsets.

    def weight(self, heavy: Goods, valuation: Valuation, structure: Structure) -> Number:
        if structure.independent(heavy):
            return EF1().weight(heavy, valuation, structure)
        return min(_best([], list(rest), 0, valuation, structure) for rest in less_one(frozenset(heavy)))

    def weigher(self, valuation: Valuation, structure: Structure) -> Callable[[int], Number]:
        @cache
        def best(bits: int) -> Number:
            if structure.allows(bits):
                return valuation.value(members(bits))
            return max(best(bits - (1 << good)) for good in members(bits))

        def weigh(bits: int) -> Number:
            if 0 < bits.bit_count() <= SMALL:
                return min(best(bits - (1 << good)) for good in members(bits))
            return self.weight(members(bits), valuation, structure)

        return weigh

    def outweighs(self, heavy: Goods, light: Number, valuation: Valuation, structure: Structure) -> bool:
        if not EF1().outweighs(heavy, light, valuation, structure):
            return False
        return all(_best([], list(rest), light, valuation, structure) > light for rest in less_one(frozenset(heavy)))


def _independent_subsets(goods: frozenset[int], structure: Structure) -> list[frozenset[int]]:
    subsets = (subset for size in range(len(goods) + 1) for subset in combinations(goods, size))
    return [frozenset(subset) for subset in subsets if structure.independent(subset)]


def _best(held: list[int], rest: list[int], record: Number, valuation: Valuation, structure: Structure) -> Number:
    """Return the best value of an independent set made of `held` and some of `rest`, or `record` if that is more."""
    whole = valuation.value(held + rest)
    if whole <= record or not structure.independent(held):
        return record
    if structure.independent(held + rest):
        return whole
    if isinstance(valuation, Additive) and structure.is_matroid:
        # On a matroid, the greedy algorithm finds the best independent set.
        for good in sorted(rest, key=valuation.weights.__getitem__, reverse=True):
            if structure.independent([*held, good]):
                held = [*held, good]
        return max(record, valuation.value(held))
    with_first = _best([*held, rest[0]], rest[1:], record, valuation, structure)
    return _best(held, rest[1:], with_first, valuation, structure)
