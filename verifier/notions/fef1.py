"""Feasible EF1: as EF1, but what remains of a bundle counts only as its best subset that the agent may hold."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache

from ef1_encodings.bits import goods_of, mask_of, maximal, submasks
from ef1_encodings.protocols import LeftOut
from verifier.model.numbers import Exact
from verifier.model.structures import Structure
from verifier.model.valuations import Valuation
from verifier.notions.fast_form import Bundle, FastForm, less_one
from verifier.runtime import timing

# Up to this size, the best independent subset of a bundle is found from those of its subsets.
SMALL = 12


class FeasibleUpToOne(FastForm):
    name, title = "fef1", "feasible-EF1"
    for_chores = False
    follows_from_ef1 = True

    def remainders(self, heavy: Bundle, structure: Structure) -> list[list[Bundle]]:
        return [_largest_parts(rest, structure) for rest in less_one(heavy)]

    def left_out(self, may_hold: bool) -> LeftOut | None:
        return LeftOut.BEST if may_hold else None

    def weight(self, heavy: Bundle, valuation: Valuation, structure: Structure) -> Exact:
        if structure.is_independent(heavy):
            return valuation.less_one(heavy)
        return min(_best(rest, valuation, structure) for rest in less_one(heavy))

    def weigher(self, valuation: Valuation, structure: Structure) -> Callable[[int], Exact]:
        @lru_cache(maxsize=1 << 16)
        def best(mask: int) -> Exact:
            goods = goods_of(mask)
            if structure.is_independent(goods):
                return valuation.value(goods)
            return max([best(mask ^ 1 << good) for good in goods])

        def weigh(mask: int) -> Exact:
            if 0 < mask.bit_count() <= SMALL:
                return min([best(mask ^ 1 << good) for good in goods_of(mask)])
            return self.weight(goods_of(mask), valuation, structure)

        return weigh


def _largest_parts(goods: Bundle, structure: Structure) -> list[Bundle]:
    parts = (part for part in submasks(mask_of(goods)) if structure.is_independent(goods_of(part)))
    return [goods_of(part) for part in maximal(parts)]


def _best(goods: Bundle, valuation: Valuation, structure: Structure) -> Exact:
    """Return the value of the best subset of `goods` that is independent."""
    timing.current().tick()
    if valuation.weights is not None and structure.is_matroid:
        best_first = sorted(goods, key=valuation.weights.__getitem__, reverse=True)
        return valuation.value(structure.greedy(best_first).members)
    circuit = next(structure.circuits(goods), None)
    if circuit is None:
        return valuation.value(goods)
    return max(_best([good for good in goods if good != out], valuation, structure) for out in circuit)
