"""Where a hunt looks: the first family of each symmetry, on a given structure or on those of a conjecture."""

from __future__ import annotations

import math
import random
import zlib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache, lru_cache
from itertools import product
from operator import attrgetter

from verifier.claims.hunting import symmetries
from verifier.claims.hunting.terms import Family, Hunt, NearTies, Symmetry, cycles
from verifier.claims.sampling.generate import partition_matroid, random_matroid
from verifier.claims.sampling.minimal import in_words, minimal_matroids
from verifier.matroids.partition import Stuck, partition
from verifier.model.structures import Free, Graphic, Structure
from verifier.runtime import timing

# The highest value in a family. When one is exhausted, the next follows.
MONOTONE_TOPS, ADDITIVE_TOPS = (3, 8, 20), (7, 63, 511)
SYMMETRIES, GRAPHS, FEW_UNKNOWNS, WORTHLESS = 600, 60, 4, 2
# How many matroids are shrunk, and how many of those with the fewest bases are kept.
DRAWS, MINIMAL = 30, 8
# This many families near ties go with each symmetry that is asked for, but only one with so many allocations.
TIES = 8


def tops(hunt: Hunt) -> Sequence[int]:
    if not hunt.claim.notion.fast:
        return (0, 0)
    return ADDITIVE_TOPS if hunt.claim.valuations.additive else MONOTONE_TOPS


def on_any_matroid(hunt: Hunt) -> list[Family]:
    every = symmetries.of_any_goods(hunt.claim.agents, hunt.size, hunt.claim.valuations.identical)
    return [Family(symmetry, _first_top(hunt, symmetry)) for symmetry in every]


def on_structures(
    hunt: Hunt, structures: Sequence[Structure], name: str, rng: random.Random, count: int = SYMMETRIES
) -> list[Family]:
    identical, goods = hunt.claim.valuations.identical, range(hunt.size)
    if len(set(structures)) == 1 and len(set(map(structures[0].profile, goods))) == 1:
        # Without a constraint, a counterexample stays one when worthless goods are added.
        fewest = (
            max(1, hunt.size - WORTHLESS) if isinstance(structures[0], Free) and hunt.claim.notion.fast else hunt.size
        )
        sizes = range(fewest, hunt.size + 1)
        found = [symmetry for size in sizes for symmetry in symmetries.of_any_goods(hunt.claim.agents, size, identical)]
        if not hunt.claim.notion.fast and hunt.claim.valuations.additive:
            # Moves that fix all agents make additive goods twins, and that family is quicker.
            found = [each for each in found if not each.moves or any(cycles(agents) for agents, _ in each.moves)]
    else:
        found = sorted(symmetries.of_structures(structures, hunt.size, identical, rng, count), key=str)
    symmetric = [Family(symmetry, _first_top(hunt, symmetry), tuple(structures), name) for symmetry in found]
    return symmetric + _near_ties(hunt, tuple(structures), name, count)


def _near_ties(hunt: Hunt, structures: tuple[Structure, ...], name: str, count: int) -> list[Family]:
    """These are for additive existence claims. A notion with a method of its own needs them only for shares."""
    claim, kind = hunt.claim, hunt.claim.valuations
    if claim.given or claim.partial or not kind.additive or kind.words & {"binary", "bivalued"}:
        return []
    if claim.notion.fast and not claim.notion.by_shares:
        return []
    agents, goods = (tuple((member,) for member in range(size)) for size in (claim.agents, hunt.size))
    draws = range(min(TIES * count, claim.agents**hunt.size // TIES))
    return [NearTies(Symmetry(goods, agents), 0, structures, name, draw) for draw in draws]


def on_drawn_matroids(hunt: Hunt, rng: random.Random) -> list[Family]:
    """A definition may depend on bundles that no allocation has, so the matroids are of any rank that splits."""
    agents, families = hunt.claim.agents, []

    def draw() -> Structure:
        least = -(-hunt.size // agents)
        for _ in range(SYMMETRIES):
            matroid = random_matroid(rng, hunt.size, min(hunt.size, least + rng.choice([0, 0, 0, 1, 1, 2])))
            with suppress(Stuck):
                partition([matroid] * agents, range(hunt.size))
                return matroid
        return partition_matroid(hunt.size, agents)

    for sample in range(1, 1 + GRAPHS):
        timing.current().tick()
        structures = [draw() for _ in range(agents)] if hunt.per_agent else [draw()] * agents
        families += on_structures(hunt, structures, f"sample {sample}", rng, 20)
    return families


def on_graphs(hunt: Hunt, rng: random.Random) -> list[Family]:
    families = []
    for edges in _graphs(hunt, rng):
        name = " ".join(f"{u}-{v}" for u, v in edges)
        families += on_structures(hunt, [Graphic(dict(enumerate(edges)))] * hunt.claim.agents, name, rng, 40)
    return families


def on_minimal_matroids(hunt: Hunt, rng: random.Random) -> list[Family]:
    families = []
    for matroid in minimal_matroids(rng, hunt.size, hunt.claim.agents, DRAWS, MINIMAL):
        # A resumed hunt knows the matroid by its name, so the name depends on every basis.
        name = f"{in_words(matroid)} #{zlib.crc32(repr(matroid.bases).encode()):08x}"
        families += on_structures(hunt, [matroid] * hunt.claim.agents, name, rng)
    return families


def _graphs(hunt: Hunt, rng: random.Random) -> Iterator[list[tuple[int, int]]]:
    """Yield different multigraphs that just split into forests, each made of orbits of a random permutation."""
    import networkx

    vertices, seen = 1 + -(-hunt.size // hunt.claim.agents), list[networkx.MultiGraph]()
    for _ in range(100 * GRAPHS):
        timing.current().tick()
        images, edges = rng.sample(range(vertices), vertices), list[tuple[int, int]]()
        while len(edges) < hunt.size:
            u, v = rng.sample(range(vertices), 2)
            orbit = set()
            for _ in range(math.lcm(*map(len, cycles(tuple(images))))):
                orbit.add((min(u, v), max(u, v)))
                u, v = images[u], images[v]
            edges += orbit
        graph = networkx.MultiGraph(edges)
        if len(edges) == hunt.size and not any(networkx.is_isomorphic(graph, other) for other in seen):
            with suppress(Stuck):
                partition([Graphic(dict(enumerate(edges)))] * hunt.claim.agents, range(hunt.size))
                seen.append(graph)
                yield sorted(edges)
        if len(seen) == GRAPHS:
            return


def ranked(hunt: Hunt, families: Sequence[Family]) -> Iterator[tuple[float, Family]]:
    """The families of the least rank are tried first. Those near ties take turns with the symmetric ones."""
    ranks = []
    for family in families:
        timing.current().tick()
        if not isinstance(family, NearTies):
            ranks.append(_freedom(hunt, family))
            yield ranks[-1], family
    ranks.sort()
    near_ties = sorted((family for family in families if isinstance(family, NearTies)), key=attrgetter("draw"))
    for place, family in enumerate(near_ties):
        yield ranks[min(place, len(ranks) - 1)] if ranks else 1.0, family


def _freedom(hunt: Hunt, family: Family) -> float:
    """Estimate how much is left to choose."""
    symmetry, agents = family.symmetry, hunt.claim.agents
    if not hunt.claim.notion.fast:
        allocations = math.prod(math.comb(len(twins) + agents - 1, agents - 1) for twins in symmetry.twins)
        return float(allocations * _unknowns(symmetry) ** 2 * len(symmetry.alike))
    rank = _rank(family.structures[0], hunt.size) if family.structures else -(-hunt.size // hunt.claim.agents)
    bundles = _bundles(tuple(sorted(map(len, symmetry.twins))), rank)
    # Agents who agree make a formula smaller, but no easier, and seldom make a counterexample.
    agreement = hunt.claim.agents / len(symmetry.alike)
    if hunt.claim.valuations.additive:
        return float(_unknowns(symmetry) ** 2 * bundles * (4 if agreement == hunt.claim.agents else 1))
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


def _first_top(hunt: Hunt, symmetry: Symmetry) -> int:
    """A few additive values can be large from the start."""
    return tops(hunt)[hunt.claim.valuations.additive and _unknowns(symmetry) <= FEW_UNKNOWNS]


@lru_cache(maxsize=1)
def _rank(structure: Structure, size: int) -> int:
    return structure.most(range(size))


@cache
def _bundles(sizes: tuple[int, ...], most: int) -> int:
    return sum(_bundles(sizes[1:], most - count) for count in range(min(sizes[0], most) + 1)) if sizes else 1
