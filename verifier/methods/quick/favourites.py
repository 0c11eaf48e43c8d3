"""For a large instance whose agents disagree: each good goes to whoever likes it most and can take it.

With many goods each, everyone then prefers her own bundle by far, and nobody needs a witness.
"""

from __future__ import annotations

import random
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from verifier.matroids.partition import Stuck, insert_all
from verifier.methods.request import Request
from verifier.methods.solution import Solution
from verifier.model.valuations import Additive
from verifier.notions import EF1, Judge, envious_pair
from verifier.runtime import timing

# The agents disagree, or agree only roughly, if a good's keen owners beat the average one by this share of its value.
DISAGREEMENT, ROUGH_AGREEMENT = 0.2, 0.02
# Where they roughly agree, the goods fall into tiers by their value, and each agent gets as many from each.
TIERS = 8


def by_favourites(request: Request) -> Solution | None:
    judges, size = request.judges, request.size
    if (ranked := _rankings(judges)) is None:
        return None
    (rankings, tiers), agents = ranked, len(judges)
    holders, waiting = [judge.structure.empty() for judge in judges], []
    clock, room = timing.current(), [[-(-count // agents)] * agents for count in np.bincount(tiers).tolist()]
    for good in random.Random(0).sample(range(size), size):
        clock.tick()
        left = room[tiers[good]]
        for agent in rankings[good].tolist():
            if left[agent] and holders[agent].accepts(good):
                holders[agent].add(good)
                left[agent] -= 1
                break
        else:
            waiting.append(good)
    try:
        insert_all(holders, waiting)
    except Stuck:
        return None
    bundles = [list(holder.members) for holder in holders]
    return None if envious_pair([replace(judge, form=EF1) for judge in judges], bundles) else Solution(bundles)


def _rankings(judges: Sequence[Judge]) -> tuple[Any, list[int]] | None:
    """Return each good's agents, its best owner first, and its tier; or None if they agree. Floats only order them."""
    rows = [judge.valuation.array for judge in judges if isinstance(judge.valuation, Additive)]
    if any(row is None for row in rows):
        return None
    shares = np.array(rows, np.float32).T
    shares /= np.maximum(shares.sum(axis=0), 1) * (1 if judges[0].chores else -1)
    rankings, average, (size, agents) = shares.argsort(axis=1), shares.mean(axis=1), shares.shape
    # One agent who differs from all others does not make them disagree.
    gain = (average - shares[np.arange(size), rankings[:, agents // 10]]).sum()
    if gain < ROUGH_AGREEMENT:
        return None
    each_tier = size if gain >= DISAGREEMENT else agents * -(-size // agents // TIERS)
    return rankings, (average.argsort().argsort() // each_tier).tolist()
