"""What the notions about envy have in common.

An agent compares two bundles. For goods her own is the *light* one and the other's the *heavy* one; for
chores it is the other way round. She envies when the heavy bundle's *weight* exceeds the light one's value.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection

from ef1_encodings.bits import goods_of
from ef1_encodings.protocols import LeftOut
from verifier.model.numbers import Exact
from verifier.model.structures import Structure
from verifier.model.valuations import Valuation

Bundle = Collection[int]


class FastForm(ABC):
    """`remainders` says what the weight is. The other methods find it faster."""

    name: str
    title: str
    for_chores = True
    # Whether each agent may judge her bundle in an allocation of her own, her witness.
    epistemic = False
    # Whether every EF1 allocation meets the notion.
    follows_from_ef1 = False
    # Whether agents compare bundles at all, and whether each must get her maximin share.
    has_envy, by_shares = True, False

    @abstractmethod
    def remainders(self, heavy: Bundle, structure: Structure) -> list[list[Bundle]]:
        """Return rows of subsets of `heavy`. Envy means that each row has a set worth more than the light bundle.

        `structure` is that of the agent who judges.
        """

    def left_out(self, may_hold: bool) -> LeftOut | None:
        """Name the one good whose removal gives the weight, or None if it is not that simple.

        `may_hold` tells that the heavy bundle is known to be independent for the agent who judges.
        """
        return None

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
