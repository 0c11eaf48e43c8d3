"""Valuations with many ties, near which thin counterexamples lie.

Let all agents nearly agree on values under which each has a split into bundles of equal worth. Any allocation that is
not such a split leaves someone short of her share. So few allocations matter, and tiny differences decide them. They
are fewest if the splits cut across each other, since two bundles that do not meet make a further even split.
"""

from __future__ import annotations

import math
import random
from collections.abc import Sequence
from fractions import Fraction
from itertools import product

from verifier.claims.symbolic.agent_structures import AgentStructures
from verifier.model.numbers import Exact
from verifier.runtime import timing

Bundles = tuple[int, ...]
TRIES, LARGEST = 400, 1000


def crossing_splits(structures: AgentStructures, start: Bundles, rng: random.Random) -> list[Bundles]:
    """Return a feasible split for each agent. Each wanders from `start`, and then climbs toward meeting the others."""
    found: list[Bundles] = []

    def score(split: Bundles) -> tuple[int, int]:
        meetings = sum(bool(a & b) for other in found for a, b in product(split, other))
        return meetings, 0 if found else -sum(bundle.bit_count() ** 2 for bundle in split)

    for agent in range(len(start)):
        split = start
        for _ in range(5 * structures.size):
            split = _neighbour(structures, split, rng)
        # The later splits climb for less long, or they would all be alike.
        for _ in range(structures.size * (20 if agent < 2 else rng.choice([1, 2, 4, 10]))):
            split = max(_neighbour(structures, split, rng), split, key=score)
        found.append(split)
    return found


def _neighbour(structures: AgentStructures, split: Bundles, rng: random.Random) -> Bundles:
    """Move a good, or swap two, if that is feasible."""
    timing.current().tick()
    goods, bundles = [1 << rng.randrange(structures.size) for _ in range(2)], list(split)
    giver, taker = (next(agent for agent, bundle in enumerate(split) if bundle & good) for good in goods)
    moved, taker = (goods[0] | goods[1], taker) if rng.random() < 0.5 else (goods[0], rng.randrange(len(split)))
    bundles[giver] ^= moved
    bundles[taker] ^= moved
    return tuple(bundles) if all(map(structures.allows, range(len(split)), bundles)) else split


def even_values(splits: Sequence[Bundles], weights: Sequence[Exact], size: int, rng: random.Random) -> list[int] | None:
    """Return random positive values that make each split even in proportion to `weights`, or None if none turn up."""
    solved: dict[int, list[Fraction]] = {}
    for split, agent in product(splits, range(1, len(weights))):
        row = [
            Fraction((split[agent] >> g & 1) * weights[0] - (split[0] >> g & 1) * weights[agent]) for g in range(size)
        ]
        for good, other in solved.items():
            row = _less(row, row[good], other)
        if any(row):
            good = rng.choice([good for good in range(size) if row[good]])
            row = [entry / row[good] for entry in row]
            solved = {old: _less(other, other[good], row) for old, other in solved.items()} | {good: row}
    scale = math.lcm(*(entry.denominator for row in solved.values() for entry in row))
    whole = {good: [int(entry * scale) for entry in row] for good, row in solved.items()}
    for _ in range(TRIES):
        free = [0 if good in solved else rng.randint(1, LARGEST) for good in range(size)]
        values = [-sum(map(int.__mul__, whole[g], free)) if g in solved else scale * free[g] for g in range(size)]
        if min(values) > 0:
            return values
    return None


def _less(row: list[Fraction], times: Fraction, other: list[Fraction]) -> list[Fraction]:
    return [a - times * b for a, b in zip(row, other)]


def few_values(size: int, rng: random.Random) -> list[int]:
    """Small values tie a bundle with another less one good, which is what decides envy up to a good."""
    top = rng.randint(1, 5)
    return [top, *(rng.randint(0, top) for _ in range(size - 1))][:: rng.choice([1, -1])]
