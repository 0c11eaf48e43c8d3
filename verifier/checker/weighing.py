"""What the rules for assignments share: leximin as a total, the best bundle, and a bundle too light for EF1."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from heapq import nlargest

from .errors import need, within
from .reading import Number
from .rules import rule
from .structures import Structure

MOST_LEVELS = 1_000
# What a held pair adds to a total, given the good's utility to its holder.
Worth = Callable[[Number], Number]


@rule("leximin_worth")
def leximin_worth(utilities: Iterable[Number], agents: int) -> Worth:
    """If each agent holds one good at most, an allocation that is better for leximin has a greater total of this.

    An agent's *burden* is (n + 1)^k, if k of the possible utilities are above hers. The better allocation has fewer
    agents on some level, and as many on each lower one. One of those outweighs n agents on any higher levels.
    """
    levels = sorted({0, *utilities}, reverse=True)
    within(len(levels), MOST_LEVELS, "different values")
    burden = {level: (agents + 1) ** above for above, level in enumerate(levels)}
    return lambda utility: burden[0] - burden[utility]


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
