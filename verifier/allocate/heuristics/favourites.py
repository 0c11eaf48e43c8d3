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
from verifier.model.notions import EF1, Allocation, Judge, envious_pair
from verifier.model.valuations import Additive
from verifier.runtime import timing

# The agents disagree if a good's best owner beats the average one by this share of its value.
DISAGREEMENT = 0.2


def dealt(judges: Sequence[Judge], size: int) -> Allocation | None:
    """Return an EF1 allocation on the judges' one matroid, or None."""
    if (rankings := _rankings(judges)) is None:
        return None
    holders, waiting = [judge.structure.empty() for judge in judges], []
    clock, quota = timing.current(), -(-size // len(judges))
    for good in random.Random(0).sample(range(size), size):
        clock.tick()
        for agent in rankings[good].tolist():
            if len(holders[agent].members) < quota and holders[agent].accepts(good):
                holders[agent].add(good)
                break
        else:
            waiting.append(good)
    try:
        insert_all(holders, waiting)
    except Stuck:
        return None
    bundles = [list(holder.members) for holder in holders]
    return None if envious_pair([replace(judge, notion=EF1) for judge in judges], bundles) else bundles


def _rankings(judges: Sequence[Judge]) -> Any:
    """Return the agents for each good, its best owner first; or None if they agree. Floats only order them."""
    rows = [judge.valuation.array for judge in judges if isinstance(judge.valuation, Additive)]
    if any(row is None for row in rows):
        return None
    shares = np.array(rows, np.float32)
    shares /= np.maximum(shares.sum(axis=1, keepdims=True), 1) * (1 if judges[0].chores else -1)
    if shares.mean(axis=0).sum() - shares.min(axis=0).sum() < DISAGREEMENT:
        return None
    return shares.T.argsort(axis=1, kind="stable")
