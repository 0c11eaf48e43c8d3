"""The notions that have rules of their own, in the form that those rules need. `library.txt` defines them.

The rules are proved for equal entitlements and values of one sign. No notion need be added here.

An agent compares two bundles. For goods her own is the *light* one and the other's the *heavy* one; for
chores it is the other way round. She *envies* when the heavy bundle's *weight* exceeds the light one's value.
A notion says what the weight is: the value of what remains of the heavy bundle after some removal.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from enum import Enum
from functools import cache
from itertools import combinations

from .reading import Number
from .sets import Goods, members
from .structures import Structure
from .valuations import Additive, Valuation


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


class EnvyFree(Notion):
    """Envy-freeness: nothing is removed."""

    name = "ef"

    def remainders(self, heavy: frozenset[int], structure: Structure) -> list[list[frozenset[int]]]:
        return [[heavy]]

    def left_out(self, may_hold: bool) -> LeftOut | None:
        return LeftOut.NOTHING


class EF1(Notion):
    """EF1: there is envy only if it remains whichever good is removed."""

    name = "ef1"
    follows_from_ef1 = True

    def remainders(self, heavy: frozenset[int], structure: Structure) -> list[list[frozenset[int]]]:
        return [[rest] for rest in less_one(heavy)]

    def left_out(self, may_hold: bool) -> LeftOut | None:
        return LeftOut.BEST


class EFX(Notion):
    """EFX: there is envy if it remains after the removal of any one good, even a worthless one."""

    name = "efx"

    def remainders(self, heavy: frozenset[int], structure: Structure) -> list[list[frozenset[int]]]:
        return [less_one(heavy)]

    def left_out(self, may_hold: bool) -> LeftOut | None:
        return LeftOut.WORST


class EpistemicEF1(EF1):
    """Epistemic EF1: each agent is EF1 in some allocation in which she keeps her bundle."""

    name = "epistemic-ef1"
    epistemic = True


class Feasible(Notion):
    """No fairness at all: the whole bundle is removed, so nobody ever envies."""

    name = "feasible"
    follows_from_ef1 = True

    def remainders(self, heavy: frozenset[int], structure: Structure) -> list[list[frozenset[int]]]:
        return [[frozenset()]]


class MaximinShare(Feasible):
    """Maximin shares: nobody compares bundles, but each agent must get her share. `optima/best.py` checks those."""

    name = "mms"
    follows_from_ef1 = False
    by_shares = True


# Up to this size, the best independent subset of a bundle is found from those of its subsets.
SMALL = 12


class FeasibleEF1(Notion):
    """Feasible EF1: as EF1, but what remains of a bundle counts only as its best subset that the agent may hold."""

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


NOTIONS: dict[str, Notion] = {
    notion.name: notion
    for notion in (EpistemicEF1(), EF1(), EFX(), EnvyFree(), FeasibleEF1(), MaximinShare(), Feasible())
}
