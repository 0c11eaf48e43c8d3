"""Matroids that split, with as few bases as possible.

Dropping bases drops allocations and makes none EF1. So if any matroid has a counterexample, a minimal one has.
"""

from __future__ import annotations

import random
from collections import Counter
from contextlib import closing

from ef1_encodings.bits import goods_of, moved
from ef1_encodings.fewer_bases import Shrinker
from verifier.claims.sampling.generate import partition_matroid, splitting_matroid
from verifier.claims.set_systems import SetSystem, allocations, embedding
from verifier.model.structures import Bases
from verifier.runtime import timing

SPLITS = 6


def minimal_matroid(rng: random.Random, size: int, parts: int) -> Bases:
    return _as_bases(_draws(rng, size, parts, 1)[0])


def minimal_matroids(rng: random.Random, size: int, parts: int, draws: int, most: int) -> list[Bases]:
    """Return up to `most` that hold no copy of another, the fewest bases first."""
    # This one has the fewest allocations that we know of, but is seldom drawn.
    groups = SetSystem.of(partition_matroid(size, parts), size)
    kept: list[SetSystem] = []
    for system in sorted([groups, *_draws(rng, size, parts, draws)], key=lambda system: len(system.bundles)):
        if len(kept) < most and not any(embedding([smaller], [system]) for smaller in kept):
            kept.append(system)
    return list(map(_as_bases, kept))


def _as_bases(system: SetSystem) -> Bases:
    return Bases(map(goods_of, system.bundles), range(system.size))


def _draws(rng: random.Random, size: int, parts: int, count: int) -> list[SetSystem]:
    with closing(Shrinker(timing.current(), size, -(-size // parts))) as shrinker:
        return [_draw(shrinker, rng, size, parts) for _ in range(count)]


def _draw(shrinker: Shrinker, rng: random.Random, size: int, parts: int) -> SetSystem:
    """Shrink a random matroid. Each round keeps one split, so a round for another split may drop more."""
    system = SetSystem.of(splitting_matroid(rng, size, parts)[0], size)
    for _ in range(SPLITS):
        images = rng.sample(range(size), size)
        system = SetSystem(size, [moved(basis, images) for basis in system.bundles])
        split = next(allocations([system] * parts, ordered=False))
        system = SetSystem(size, shrinker.shrink(system.bundles, split))
    return system


def in_words(matroid: Bases) -> str:
    """Give the number of bases, and the sizes of the classes of parallel goods."""
    sizes = sorted(Counter(map(matroid.profile, matroid.goods)).values(), reverse=True)
    return f"{len(matroid.bases)} bases on {'+'.join(map(str, sizes))}"
