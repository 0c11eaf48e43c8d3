"""A path of swaps from a split to its turn. For two agents that is the whole proof."""

from __future__ import annotations

import heapq
import random
from itertools import combinations, islice

from ef1_encodings.bits import mask_of
from verifier.claims.winding.exchanges import FITS, bits
from verifier.claims.winding.splits import Split, Splits
from verifier.matroids.partition import partition
from verifier.runtime import timing

# What a swap that is still to be made costs, and a unit of friction, beside a swap that is made.
HASTE, FRICTION = 6, 12
# How many splits are looked at for each good, and how many dead ends are met on the way to a first one.
PATIENCE, DEAD_ENDS = 12, 50


def some_split(splits: Splits, rng: random.Random) -> Split | None:
    """Return a random split, or None if none is found. A matroid that has none raises `Stuck`."""
    if not (matroid := splits.exchanges.matroid):
        return next(filter(None, islice(splits.every(rng), DEAD_ENDS * splits.size)), None)
    holders = partition([matroid] * splits.agents, rng.sample(range(splits.size), splits.size))
    bundles = [mask_of(holder.members) for holder in holders]
    while True:
        bundles.sort(key=int.bit_count)
        if bundles[-1].bit_count() - bundles[0].bit_count() < 2:
            return splits.split_of(bundles)
        good = next(good for good in bits(bundles[-1]) if splits.table(bundles[0])[good] == FITS)
        bundles[0] ^= good
        bundles[-1] ^= good


def path_to_turn(splits: Splits, start: Split, rng: random.Random) -> list[Split] | None:
    """Search best first, for a short path with little friction. At first, a good that has arrived stays."""
    goal, clock = splits.turned(start), timing.current()
    wanted, most = splits.bundles(goal), PATIENCE * splits.size
    for staying in goal, 0:
        before: dict[Split, Split] = {start: 0}
        waiting = [(0.0, 0, start)]
        for _ in range(most):
            clock.tick()
            if goal in before:
                path = [goal]
                while path[-1] != start:
                    path.append(before[path[-1]])
                return path[::-1]
            if not waiting:
                break
            _, length, split = heapq.heappop(waiting)
            for swap in splits.swaps(split, staying):
                if (reached := split ^ swap) not in before:
                    before[reached] = split
                    cost = HASTE * _swaps_needed(splits.bundles(reached), wanted) + length + rng.random() / 10
                    cost += FRICTION * splits.friction(split, swap) if splits.agents == 3 else 0
                    heapq.heappush(waiting, (cost, length + 1, reached))
    return None


def _swaps_needed(bundles: list[int], wanted: list[int]) -> float:
    """Two goods that want each other's places take one swap, and three that go round take two."""
    astray = sum((bundle & ~goal).bit_count() for bundle, goal in zip(bundles, wanted))
    pairs = sum(
        min((bundles[i] & wanted[j]).bit_count(), (bundles[j] & wanted[i]).bit_count())
        for i, j in combinations(range(len(bundles)), 2)
    )
    return pairs + (astray - 2 * pairs) * 2 / 3
