"""Hill climbing over valuations, to leave one structure with as few EF1 allocations as possible."""

from __future__ import annotations

import math
import random
from collections.abc import Sequence
from itertools import combinations, permutations

import numpy as np
from numpy.typing import NDArray

from ef1_encodings.bits import goods_of
from verifier.claims.set_systems import SetSystem, allocations
from verifier.runtime import timing

TOP_VALUE = 60
Row = NDArray[np.int64]


class Landscape:
    """Counts EF1 allocations in whole numbers. A bundle is worth the sum of the `features` that it holds."""

    def __init__(self, systems: Sequence[SetSystem], chores: bool, additive: bool) -> None:
        size, self.agents, self.chores = systems[0].size, len(systems), chores
        # With one structure, list each split once and count its assignments by a table of permanents.
        self.unordered = len(set(systems)) == 1 and self.agents <= 4
        splits = np.array(list(allocations(systems, ordered=not self.unordered)), np.int64).reshape(-1, self.agents)
        bundles, places = np.unique(splits, return_inverse=True)
        self.places = np.ascontiguousarray(places.reshape(splits.shape).T)
        singles = [1 << good for good in range(size)]
        self.features = singles if additive else singles + [a | b for a, b in combinations(singles, 2)]
        smaller = [[b ^ 1 << g for g in goods_of(b)] or [0] for b in map(int, bundles)]
        widest = max(map(len, smaller), default=1)
        masks = np.array([[b, *less, *less[:1] * (widest - len(less))] for b, less in zip(map(int, bundles), smaller)])
        features = np.array(self.features)
        self.holds = (masks.reshape(len(bundles), widest + 1, 1) & features == features).astype(np.int64)
        codes = np.arange(1 << self.agents**2 if self.unordered else 0)
        self.permanents = sum(
            math.prod(codes >> self.agents * agent + part & 1 for agent, part in enumerate(order))
            for order in (permutations(range(self.agents)) if self.unordered else ())
        )
        # Handing two empty bundles to each other is no new allocation.
        self.repeats = np.array([math.factorial(k) for k in range(self.agents + 1)])[(splits == 0).sum(axis=1)]
        self.total = int((math.factorial(self.agents) // self.repeats).sum()) if self.unordered else len(splits)

    def content(self, agent: int, row: Row) -> Row:
        """Return for each split the bundles that `agent` would be content with, as bits."""
        values = self.holds @ row
        whole, reduced = (
            values[:, 0].astype(np.int32)[self.places],
            values[:, 1:].min(axis=1).astype(np.int32)[self.places],
        )
        fine = reduced <= whole.min(axis=0) if self.chores else whole >= reduced.max(axis=0)
        if not self.unordered:
            return np.asarray(fine[agent])
        return np.asarray(
            sum(fine[part].astype(np.uint16) << self.agents * agent + part for part in range(self.agents))
        )

    def count(self, contents: Sequence[Row]) -> int:
        if not self.unordered:
            return int(np.logical_and.reduce(contents).sum())
        return int((np.asarray(self.permanents)[sum(contents)] // self.repeats).sum())


def climb(land: Landscape, identical: bool, steps: int, rng: random.Random) -> tuple[int, list[list[int]]]:
    """Return the fewest EF1 allocations that were reached, and each agent's feature values there."""
    agents, width = range(land.agents), len(land.features)
    singles = sum(feature.bit_count() == 1 for feature in land.features)

    def value() -> int:
        return rng.choice([0, rng.randint(0, 6), rng.randint(0, TOP_VALUE)])

    rows = [np.array([value() if k < singles else 0 for k in range(width)], np.int64)] * land.agents
    contents = [land.content(agent, rows[agent]) for agent in agents]
    fewest = land.count(contents)
    for _ in range(steps if width else 0):
        timing.current().tick()
        if not fewest:
            break
        # Counterexamples tend to have agents who agree, so a change often applies to all.
        movers = agents if identical or rng.random() < 0.4 else [rng.choice(agents)]
        a, b, new, kind = rng.randrange(width), rng.randrange(width), value(), rng.randrange(4)
        trial, changed = list(rows), list(contents)
        for agent in movers:
            row = trial[agent] = rows[agent].copy()
            if kind == 0:
                row[[a, b]] = row[[b, a]]
            else:
                row[a] = (new, row[b], max(0, row[a] + new % 7 - 3))[kind - 1]
            changed[agent] = land.content(agent, row)
        if (count := land.count(changed)) <= fewest:
            fewest, rows, contents = count, trial, changed
    return fewest, [row.tolist() for row in rows]
