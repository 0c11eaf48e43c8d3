"""What the rules for assignments share: leximin as a total, the best bundle, and a bundle too light for EF1."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Iterable, Sequence
from heapq import nlargest
from itertools import accumulate, repeat
from operator import mul
from typing import Any, NamedTuple

from .errors import need, within
from .reading import Number, computed_number, index, signed_number
from .rules import rule
from .structures import Structure

MOST_LEVELS = 20_003
# What a held pair adds to a total, given the good's utility to its holder.
Worth = Callable[[Number], Number]


class Scale(NamedTuple):
    """`price` reads a price of the evidence, in the unit of the worth. No price can make a bound false."""

    worth: Worth
    price: Callable[[Any], Number]


def plain_total(unit: int) -> Scale:
    return Scale(lambda utility: utility, lambda price: signed_number(computed_number(price) * unit))


@rule("leximin_worth")
def leximin_worth(utilities: set[Number], claimed: Sequence[Number], listed: Iterable[Number] | None) -> Scale:
    """If each agent holds one good at most, an allocation that beats the `claimed` utilities has a greater total.

    A utility counts as the next *level*, and its *burden* is (n + 1)^k, if k levels are above that one. The claimed
    utilities are levels. So the better allocation has fewer agents on some level, and as many on each lower one. One of
    those outweighs n agents on any higher levels. If the evidence has not `listed` levels, each utility is one.
    """
    levels = sorted({0, max(utilities, default=0), *claimed, *(utilities if listed is None else listed)})
    within(len(levels), MOST_LEVELS, "levels")
    powers = list(accumulate(repeat(len(claimed) + 1, len(levels) - 1), mul, initial=1))
    burdens = powers[::-1]
    of_nothing = burdens[levels.index(0)]
    worths = [of_nothing - burden for burden in burdens]

    def price(given: Any) -> Number:
        """A long price is a list of exponents, each with its factor."""
        if type(given) is not list:
            return computed_number(given)
        return sum(powers[index(exponent, len(powers))] * computed_number(factor) for exponent, factor in given)

    return Scale(lambda utility: worths[bisect_left(levels, utility)], price)


def is_outweighed(best: Number, out: Sequence[Number], agent: int, entitlements: Sequence[Number]) -> bool:
    """Tell whether she cannot be EF1, if she values her bundle at `best` or less, and goods of the values `out` go out.

    Under EF1, each of the n - 1 other bundles less one good is worth at most her own, for each unit of entitlement. So
    all that goes out, less n - 1 goods, is worth at most her own for each unit. Further goods only add to that.
    """
    rest = sum(out) - sum(nlargest(len(entitlements) - 1, out))
    return rest * entitlements[agent] > best * sum(entitlements)


def best_bundle(structure: Structure, gains: Sequence[Number]) -> Number:
    """Return the greatest total gain of an independent set. In a matroid, taking the best goods that fit reaches it."""
    need(structure.is_matroid, "a rule needs a matroid")
    gainful = sorted((good for good, gain in enumerate(gains) if gain > 0), key=gains.__getitem__, reverse=True)
    bundle, rank = list[int](), structure.most(gainful)
    for good in gainful:
        if len(bundle) < rank and structure.independent([*bundle, good]):
            bundle.append(good)
    return sum(gains[good] for good in bundle)
