"""Where a hunt looks: the first family of each symmetry, on a given structure or on those of a conjecture."""

from __future__ import annotations

import math
import random
import zlib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache, lru_cache
from itertools import product

from verifier.checker.valuations import CLASSES
from verifier.matroids.partition import Stuck, partition
from verifier.model.structures import Free, Graphic, Structure
from verifier.runtime import effort
from verifier.search.hunting import symmetries
from verifier.search.hunting.quarry import Family, Quarry, Symmetry, cycles
from verifier.search.sampling.minimal import in_words, minimal_matroids

# The highest value in a family. When one is exhausted, the next follows.
MONOTONE_TOPS, ADDITIVE_TOPS = (3, 8, 20), (7, 63, 511)
SYMMETRIES, GRAPHS, FEW_UNKNOWNS, WORTHLESS = 600, 60, 4, 2
# How many matroids are shrunk, and how many of those with the fewest bases are kept.
DRAWS, MINIMAL = 30, 8


def tops(quarry: Quarry) -> Sequence[int]:
    return ADDITIVE_TOPS if CLASSES[quarry.valuations].additive else MONOTONE_TOPS


def on_any_matroid(quarry: Quarry) -> list[Family]:
    every = symmetries.of_any_goods(quarry.agents, quarry.size, CLASSES[quarry.valuations].identical)
    return [Family(symmetry, _first_top(quarry, symmetry)) for symmetry in every]


def on_structures(
    quarry: Quarry, structures: Sequence[Structure], name: str, rng: random.Random, count: int = SYMMETRIES
) -> list[Family]:
    identical, goods = CLASSES[quarry.valuations].identical, range(quarry.size)
    if len(set(structures)) == 1 and len(set(map(structures[0].profile, goods))) == 1:
        # Without a constraint, a counterexample stays one when worthless goods are added.
        fewest = max(1, quarry.size - WORTHLESS * isinstance(structures[0], Free))
        sizes = range(fewest, quarry.size + 1)
        found = [symmetry for size in sizes for symmetry in symmetries.of_any_goods(quarry.agents, size, identical)]
    else:
        found = sorted(symmetries.of_structures(structures, quarry.size, identical, rng, count), key=str)
    return [Family(symmetry, _first_top(quarry, symmetry), tuple(structures), name) for symmetry in found]


def on_graphs(quarry: Quarry, rng: random.Random) -> list[Family]:
    families = []
    for edges in _graphs(quarry, rng):
        name = " ".join(f"{u}-{v}" for u, v in edges)
        families += on_structures(quarry, [Graphic(dict(enumerate(edges)))] * quarry.agents, name, rng, 40)
    return families


def on_minimal_matroids(quarry: Quarry, rng: random.Random) -> list[Family]:
    families = []
    for matroid in minimal_matroids(rng, quarry.size, quarry.agents, DRAWS, MINIMAL):
        # A resumed hunt knows the matroid by its name, so the name depends on every basis.
        name = f"{in_words(matroid)} #{zlib.crc32(repr(matroid.bases).encode()):08x}"
        families += on_structures(quarry, [matroid] * quarry.agents, name, rng)
    return families


def _graphs(quarry: Quarry, rng: random.Random) -> Iterator[list[tuple[int, int]]]:
    """Yield different multigraphs that just split into forests, each made of orbits of a random permutation."""
    import networkx

    vertices, seen = 1 + -(-quarry.size // quarry.agents), list[networkx.MultiGraph]()
    for _ in range(100 * GRAPHS):
        effort.current().tick()
        images, edges = rng.sample(range(vertices), vertices), list[tuple[int, int]]()
        while len(edges) < quarry.size:
            u, v = rng.sample(range(vertices), 2)
            orbit = set()
            for _ in range(math.lcm(*map(len, cycles(tuple(images))))):
                orbit.add((min(u, v), max(u, v)))
                u, v = images[u], images[v]
            edges += orbit
        graph = networkx.MultiGraph(edges)
        if len(edges) == quarry.size and not any(networkx.is_isomorphic(graph, other) for other in seen):
            with suppress(Stuck):
                partition([Graphic(dict(enumerate(edges)))] * quarry.agents, range(quarry.size))
                seen.append(graph)
                yield sorted(edges)
        if len(seen) == GRAPHS:
            return


def freedom(quarry: Quarry, family: Family) -> float:
    """Estimate how much is left to choose. The families with the least are tried first."""
    symmetry = family.symmetry
    rank = _rank(family.structures[0], quarry.size) if family.structures else -(-quarry.size // quarry.agents)
    bundles = _bundles(tuple(sorted(map(len, symmetry.twins))), rank)
    # Agents who agree make a formula smaller, but no easier, and seldom make a counterexample.
    agreement = quarry.agents / len(symmetry.alike)
    if CLASSES[quarry.valuations].additive:
        return float(_unknowns(symmetry) ** 2 * bundles * (4 if agreement == quarry.agents else 1))
    return agreement * bundles / symmetry.order


def _unknowns(symmetry: Symmetry) -> int:
    """Count the orbits of pairs of an agent and a good."""
    left, count = set(product(range(len(symmetry.alike)), range(len(symmetry.twins)))), 0
    while left:
        orbit, count = [left.pop()], count + 1
        for agent, good in orbit:
            images = {(on_agents[agent], on_goods[good]) for on_agents, on_goods in symmetry.moves} & left
            orbit += images
            left -= images
    return count


def _first_top(quarry: Quarry, symmetry: Symmetry) -> int:
    """A few additive values can be large from the start."""
    return tops(quarry)[CLASSES[quarry.valuations].additive and _unknowns(symmetry) <= FEW_UNKNOWNS]


@lru_cache(maxsize=1)
def _rank(structure: Structure, size: int) -> int:
    return structure.most(range(size))


@cache
def _bundles(sizes: tuple[int, ...], most: int) -> int:
    return sum(_bundles(sizes[1:], most - count) for count in range(min(sizes[0], most) + 1)) if sizes else 1
