"""Local search for an allocation that brings each agent to a floor. For additive values."""

from __future__ import annotations

import random
from collections.abc import Sequence

from verifier.notions import Allocation, Judge
from verifier.runtime import timing

# The steps allowed for each agent, and about how many swaps are weighed in one step.
STEPS_AN_AGENT, SWAPS = 150, 4_000


def reach_floors(judges: Sequence[Judge], start: Allocation, floors: Sequence[int]) -> Allocation | None:
    """The floors are in each agent's whole units, for chores with a minus sign. None proves nothing.

    An agent who is short makes the swap that most lowers a weighted sum of all shortfalls. Where none does, her
    weight grows, until she takes from one who can make up for it elsewhere.
    """
    sign, rng, agents = -1 if judges[0].chores else 1, random.Random(0), range(len(judges))
    # The last entry of a row is for nothing, which makes a gift a swap.
    rows = [[*(sign * value for value in judge.weights or ()), 0] for judge in judges]
    bundles, size = [list(bundle) for bundle in start], len(rows[0])
    short = [floor - sum(map(row.__getitem__, bundle)) for floor, row, bundle in zip(floors, rows, bundles)]
    units = [abs(sum(row)) or 1 for row in rows]
    weights = [(max(units) << 10) // unit for unit in units]
    for _ in range(STEPS_AN_AGENT * len(judges)):
        timing.current().tick()
        if not (needy := [agent for agent in agents if short[agent] > 0]):
            return bundles
        a = rng.choice(needy)
        hers, swaps = rows[a], []
        offered = rng.sample(bundles[a], min(len(bundles[a]), max(3, SWAPS // size)))
        for b in (other for other in agents if other != a):
            his, before = rows[b], max(short[b], 0)
            for given in [*offered, -1]:
                for taken in [*bundles[b], -1]:
                    if (gain := hers[taken] - hers[given]) > 0:
                        after = short[b] + his[taken] - his[given]
                        saved = weights[a] * min(gain, short[a]) - weights[b] * (max(after, 0) - before)
                        if saved > 0:
                            swaps.append((saved, gain * weights[a] - (after - short[b]) * weights[b], b, given, taken))
        for _, _, b, given, taken in sorted(swaps, reverse=True)[:SWAPS]:
            new = _swapped(bundles[a], given, taken), _swapped(bundles[b], taken, given)
            if judges[a].structure.is_independent(new[0]) and judges[b].structure.is_independent(new[1]):
                bundles[a], bundles[b] = new
                short[a] -= hers[taken] - hers[given]
                short[b] += rows[b][taken] - rows[b][given]
                break
        else:
            weights[a] += weights[a] // 3
    return None


def _swapped(bundle: list[int], given: int, taken: int) -> list[int]:
    return [good for good in [*bundle, taken] if good not in (given, -1)]
