"""Random structures for a hunt. They are tight, since few allocations make a counterexample likelier."""

from __future__ import annotations

import random
from collections.abc import Sequence
from itertools import islice

from ef1_encodings.bits import colex, goods_of, mask_of
from verifier.claims.targets.hypergraph_sweep import structure_of
from verifier.claims.targets.scope import Scope
from verifier.matching import Matching
from verifier.matroids.partition import Stuck, partition
from verifier.model.names import good_names
from verifier.model.structures import Budget, Graphic, Linear, Structure
from verifier.runtime import timing

TRIES = 300


def random_matroid(rng: random.Random, size: int, rank: int) -> Structure:
    """Return a graphic, binary or ternary matroid on the goods 0..size-1, of at most this rank."""
    field = rng.choice([0, 2, 2, 3])
    if not field:
        return Graphic({good: rng.sample(range(rank + 1), 2) for good in range(size)})
    zeros = rng.choice([1, 2, 3])
    return Linear({good: rng.choices([0] * zeros + list(range(1, field)), k=rank) for good in range(size)}, field)


def partition_matroid(size: int, parts: int) -> Structure:
    """Return the matroid that allows one good from each group of `parts`."""
    return Graphic({good: (good // parts, -1) for good in range(size)})


def splitting_matroid(rng: random.Random, size: int, parts: int) -> tuple[Structure, bool]:
    """Return a matroid that just splits into `parts`, and whether it is known not to be base-orderable.

    Base-orderable matroids are avoided, as fair division is best understood on them.
    """
    rank, tries = -(-size // parts), 0
    while True:
        timing.current().tick()
        matroid, tries = random_matroid(rng, size, rank), tries + 1
        try:
            partition([matroid] * parts, range(size))
        except Stuck:
            if tries < 50 * TRIES:
                continue
            matroid = partition_matroid(size, parts)
        # With a rank of 2, or a dual of that rank, every matroid is base-orderable.
        may_twist = min(rank, size - rank) > 2
        twisted = may_twist and any(not _orderable(matroid, *_two_bases(rng, matroid, size)) for _ in range(60))
        if twisted or not may_twist or tries > 10 * TRIES:
            return matroid, twisted


def _two_bases(rng: random.Random, matroid: Structure, size: int) -> tuple[list[int], list[int]]:
    order = rng.sample(range(size), size)
    return list(matroid.greedy(order).members), list(matroid.greedy(order[::-1]).members)


def _orderable(matroid: Structure, first: Sequence[int], second: Sequence[int]) -> bool:
    """Tell whether the goods of two bases pair up so that each pair can be swapped."""
    a, b = matroid.holder(first), matroid.holder(second)
    swaps = {
        x: [y for y in b.circuit(x) or () if y not in first and x in (a.circuit(y) or ())]
        for x in first
        if x not in second
    }
    return all(map(Matching(swaps.__getitem__).add, swaps))


def colourable_structure(rng: random.Random, scope: Scope, size: int) -> Structure:
    """Return a structure of the scope's class, on named goods, that has a colouring planted in it."""
    colours = [
        good % scope.claim.agents if scope.target == "problem-4" else rng.randrange(scope.claim.agents)
        for good in range(size)
    ]
    parts = [mask_of(good for good in range(size) if colours[good] == c) for c in range(scope.claim.agents)]
    if scope.structure_class == "budgets":
        sizes = [rng.randint(0, 20) for _ in range(size)]
        return Budget(dict(zip(good_names(size), sizes)), max(sum(sizes[g] for g in goods_of(part)) for part in parts))
    possible = [edge for edge in colex(size, scope.uniform or rng.randint(2, 4)) if all(edge & ~p for p in parts)]
    rng.shuffle(possible)
    structure = structure_of(scope, size, list(islice(possible, rng.randint(0, 4 * size))))
    assert structure is not None
    return structure
