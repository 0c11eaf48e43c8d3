"""What the notions about envy have in common.

An agent compares two bundles. For goods her own is the *light* one and the other's the *heavy* one; for
chores it is the other way round. She *envies* when the heavy bundle's *weight* exceeds the light one's value.
A notion says what the weight is: the value of what remains of the heavy bundle after some removal.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from enum import Enum

from ..reading import Number
from ..sets import Goods, members
from ..structures import Structure
from ..valuations import Additive, Valuation


class LeftOut(Enum):
    """Which one good the weight leaves out, when values are additive."""

    NOTHING = "nothing"
    BEST = "best"
    WORST = "worst"

    def weight(self, values: Sequence[int]) -> int:
        """Return the weight of a bundle whose goods have these values."""
        if self is LeftOut.NOTHING or not values:
            return sum(values)
        return sum(values) - (max(values) if self is LeftOut.BEST else min(values))


class Notion(ABC):
    """The rules rely on two facts that each notion must prove of its weight:

    it never exceeds the bundle's value, and it never falls when the bundle grows.
    """

    name: str
    for_chores = True
    # Whether each agent may judge her bundle in an allocation of her own, her witness.
    epistemic = False
    # Whether every EF1 allocation meets the notion.
    follows_from_ef1 = False
    # Whether each agent must also get her maximin share.
    by_shares = False

    @abstractmethod
    def remainders(self, heavy: frozenset[int], structure: Structure) -> list[list[frozenset[int]]]:
        """Return rows of subsets of `heavy`. Envy means that each row has a set worth more than the light bundle.

        `structure` is that of the agent who judges.
        """

    def left_out(self, may_hold: bool) -> LeftOut | None:
        """Name the good whose removal gives the weight for additive values, or None if it is not that simple.

        `may_hold` tells that the heavy bundle is known to be independent for the agent who judges.
        """
        return None

    def weight(self, heavy: Goods, valuation: Valuation, structure: Structure) -> Number:
        left_out = self.left_out(may_hold=False)
        if left_out and isinstance(valuation, Additive):
            return left_out.weight(valuation.values(heavy))
        rows = self.remainders(frozenset(heavy), structure)
        return min(max(map(valuation.value, row)) for row in rows)

    def weigher(self, valuation: Valuation, structure: Structure) -> Callable[[int], Number]:
        """Return `weight` as a function of a mask. A notion may share work between its calls."""
        return lambda bits: self.weight(members(bits), valuation, structure)

    def outweighs(self, heavy: Goods, light: Number, valuation: Valuation, structure: Structure) -> bool:
        """Tell whether the weight of `heavy` exceeds the value `light`."""
        return self.weight(heavy, valuation, structure) > light


def less_one(bundle: frozenset[int]) -> list[frozenset[int]]:
    """Return the bundle without each of its goods in turn. The empty bundle stays as it is."""
    return [bundle - {good} for good in bundle] or [bundle]
