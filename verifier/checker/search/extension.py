"""The extension lemma, by which a matroid's claim follows from that for fewer goods."""

from __future__ import annotations

from typing import Any

from ..errors import need
from ..rules import rule
from ..sets import members, read_mask
from ..valuations import ValuationClass
from .scope import Scope

# For additive chores in general, the lemma is proved for up to this many added ones.
MOST_ADDED_CHORES = 4


def is_extensible(agents: int, valuations: ValuationClass, chores: bool, added: int, rank: int) -> bool:
    """Every EF1 allocation with bundles of at most `rank` items stays EF1 with `added` more items.

    That is, the bundles can be handed around and each be given at most one new item so that it does.
    docs/soundness.md proves each of the five cases below. No other is accepted.
    """
    if added == 1:
        # Goods: resolve the envy cycles, and give it to an agent whom nobody envies. Chores: trade along
        # cycles of favourite bundles only, and give it to an agent who envies nobody.
        return True
    if not valuations.additive or not 1 < added <= agents:
        return False
    if not chores:
        # Resolve the envy cycles, and let the agents pick, the envious before the envied.
        return True
    # For chores, resolving an envy cycle can break EF1, so that argument needs more.
    if valuations.identical:
        # With one valuation there are no envy cycles.
        return True
    if rank <= 1:
        # One round of picking among the old and the new chores.
        return True
    # A case analysis on the cycles of favourite bundles.
    return added <= MOST_ADDED_CHORES


@rule("extension")
def extension(scope: Scope, size: int, settled: int, added: int, rank: int) -> None:
    """`added` goods can join an EF1 allocation of the others, at most one to a bundle.

    The caller has a matroid of at most this `rank` on the other goods, and has shown that it splits.
    Sound because that matroid is a settled case, and so has an EF1 allocation to extend.
    """
    need(scope.target != "conjecture-4", "bundles cannot be handed around between different matroids")
    need(size - added <= settled, "the smaller size is not settled")
    proved = is_extensible(scope.agents, scope.valuations, scope.chores, added, rank)
    need(proved, f"it adds {added} items to an EF1 allocation for {scope.agents} agents, which no lemma allows")


def holds_the_rest(split: Any, added: int, agents: int, size: int) -> None:
    """`split` has a part for each agent, and the parts hold all goods outside the mask `added`."""
    covered = {good for bits in [added, *split] for good in members(read_mask(bits, size))}
    need(len(split) == agents and len(covered) == size, "a split does not hold the other goods")
