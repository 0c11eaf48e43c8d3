"""The fast forms: seven notions, described as the quickest methods and proofs need them.

An agent compares two bundles. For goods her own is the *light* one and the other's the *heavy* one; for
chores it is the other way round. She envies when the heavy bundle's *weight* exceeds the light one's value.
"""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import lru_cache

from ef1_encodings.bits import goods_of, mask_of, maximal, submasks
from ef1_encodings.protocols import LeftOut
from verifier.model.numbers import Exact
from verifier.model.structures import Structure
from verifier.model.valuations import Valuation
from verifier.runtime import timing

Bundle = Collection[int]


@dataclass(frozen=True, eq=False)
class FastForm:
    """`remainders` says what the weight is. The other methods find it faster."""

    name: str
    title: str
    # Which one good the weight leaves out; or None if it leaves out all, so that nobody ever envies.
    removed: LeftOut | None
    # Whether every EF1 allocation meets the notion.
    follows_from_ef1: bool = False
    # Whether each agent may judge her bundle in an allocation of her own, her witness.
    epistemic: bool = False
    # Whether each agent must get her maximin share.
    by_shares: bool = False
    for_chores: bool = True

    @property
    def has_envy(self) -> bool:
        return self.removed is not None

    def remainders(self, heavy: Bundle, structure: Structure) -> list[list[Bundle]]:
        """Return rows of subsets of `heavy`. Envy means that each row has a set worth more than the light bundle.

        `structure` is that of the agent who judges.
        """
        if self.removed is LeftOut.BEST:
            return [[rest] for rest in less_one(heavy)]
        return [less_one(heavy)] if self.removed is LeftOut.WORST else [[heavy if self.removed else ()]]

    def left_out(self, may_hold: bool) -> LeftOut | None:
        """Name the one good whose removal gives the weight, or None if it is not that simple.

        `may_hold` tells that the heavy bundle is known to be independent for the agent who judges.
        """
        return self.removed

    def weight(self, heavy: Bundle, valuation: Valuation, structure: Structure) -> Exact:
        if left_out := self.left_out(may_hold=False):
            return valuation.less_one(heavy, left_out)
        return min(max(map(valuation.value, row)) for row in self.remainders(heavy, structure))

    def weigher(self, valuation: Valuation, structure: Structure) -> Callable[[int], Exact]:
        """Return `weight` as a function of a mask. A notion may share work between its calls."""
        return lambda mask: self.weight(goods_of(mask), valuation, structure)


def less_one(bundle: Bundle) -> list[Bundle]:
    """Return the bundle without each of its goods in turn. The empty bundle stays as it is."""
    return [[good for good in bundle if good != out] for out in bundle] or [bundle]


# Up to this size, the best independent subset of a bundle is found from those of its subsets.
SMALL = 12


class FeasibleUpToOne(FastForm):
    """As EF1, but what remains of a bundle counts only as its best subset that the agent may hold."""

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


EPISTEMIC_EF1 = FastForm("epistemic-ef1", "epistemic EF1", LeftOut.BEST, follows_from_ef1=True, epistemic=True)
EF1 = FastForm("ef1", "EF1", LeftOut.BEST, follows_from_ef1=True)
EFX, EF = FastForm("efx", "EFX", LeftOut.WORST), FastForm("ef", "envy-free", LeftOut.NOTHING)
FEF1 = FeasibleUpToOne("fef1", "feasible-EF1", LeftOut.BEST, follows_from_ef1=True, for_chores=False)
MMS = FastForm("mms", "maximin-share fair", None, by_shares=True)
FEASIBLE = FastForm("feasible", "feasible", None, follows_from_ef1=True)
FAST_FORMS = {form.name: form for form in (EPISTEMIC_EF1, EF1, EFX, EF, FEF1, MMS, FEASIBLE)}
