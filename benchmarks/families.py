"""Seeded instances. A name such as `clique:10/agreeing/1` gives the structure, the values and the seed."""

from __future__ import annotations

import random
from collections.abc import Callable
from itertools import combinations
from typing import Any

import verifier

# The goods, the structure as JSON, and the number of agents.
Shape = tuple[list[str], dict[str, Any], int]


def _goods(count: int) -> list[str]:
    return [f"g{number}" for number in range(count)]


def _forests(edges: list[Any], agents: int | None) -> Shape:
    structure = {"type": "graphic", "edges": dict(zip(_goods(len(edges)), map(list, edges)))}
    return _goods(len(edges)), structure, agents or max(2, verifier.chromatic_number(structure))


def clique(rng: random.Random, vertices: str) -> Shape:
    return _forests(list(combinations(range(int(vertices)), 2)), (int(vertices) + 1) // 2)


def sparse(rng: random.Random, edges: str) -> Shape:
    import networkx

    return _forests(list(networkx.gnm_random_graph(int(edges) // 4, int(edges), seed=rng.randrange(2**30)).edges), 5)


def network(rng: random.Random, name: str) -> Shape:
    import topohub

    return _forests([(edge["source"], edge["target"]) for edge in topohub.get(f"sndlib/{name}")["edges"]], None)


def partition(rng: random.Random, size: str) -> Shape:
    """Categories with room for just their goods, and one agent for every 100 goods, but at least four."""
    goods, agents = _goods(int(size)), max(4, int(size) // 100)
    width = agents * (5 if len(goods) >= 400 else 2)
    groups = [{"goods": goods[k : k + width], "capacity": width // agents} for k in range(0, len(goods), width)]
    return goods, {"type": "capacities", "groups": groups}, agents


def laminar(rng: random.Random, size: str) -> Shape:
    goods, agents = _goods(int(size)), 4
    groups = [
        {"goods": goods[k : k + width], "capacity": -(-len(goods[k : k + width]) // agents)}
        for width in (3, 6, 24)
        for k in range(0, len(goods), width)
    ]
    return goods, {"type": "capacities", "groups": groups}, agents


def _linear(field: int | str, entries: list[int]) -> Callable[[random.Random, str], Shape]:
    def make(rng: random.Random, size: str) -> Shape:
        goods, rank = _goods(int(size)), int(size) // 4
        while True:
            vectors = {good: rng.choices(entries, k=rank) for good in goods}
            if all(map(any, vectors.values())):
                structure = {"type": "linear", "field": field, "vectors": vectors}
                return goods, structure, verifier.chromatic_number(structure)

    return make


def conflicts(rng: random.Random, size: str) -> Shape:
    """About four conflicts a good, none within a hidden colouring."""
    goods = _goods(int(size))
    pairs = [[goods[a], goods[b]] for a, b in combinations(range(len(goods)), 2) if (a - b) % 4]
    return goods, {"type": "conflicts", "pairs": rng.sample(pairs, 2 * len(goods))}, 4


STRUCTURES: dict[str, Callable[[random.Random, str], Shape]] = {
    "clique": clique,
    "sparse": sparse,
    "network": network,
    "partition": partition,
    "laminar": laminar,
    "gf2": _linear(2, [0, 0, 1]),
    "rational": _linear("rational", [0, 0, 0, 0, 1, -1, 2]),
    "conflicts": conflicts,
}
# Each takes a value from 1 to 1000 that all agents share for the good.
VALUES: dict[str, Callable[[random.Random, int], int]] = {
    "independent": lambda rng, common: rng.randint(1, 1000),
    "agreeing": lambda rng, common: common + rng.randint(0, 100),
    "identical": lambda rng, common: common,
    "two-valued": lambda rng, common: rng.choice([1, 1, 1, 20]),
    "sparse": lambda rng, common: rng.randint(1, 1000) if rng.random() < 0.2 else 0,
    "heavy-tailed": lambda rng, common: 10**5 // rng.randint(max(1, common // 2), common),
}


def generate(name: str) -> dict[str, Any]:
    shape, values, seed = name.split("/")
    kind, size = shape.split(":")
    rng = random.Random(f"{shape}/{seed}")
    goods, structure, agents = STRUCTURES[kind](rng, size)
    common = [rng.randint(1, 1000) for _ in goods]
    rows = {f"a{agent + 1}": [VALUES[values](rng, value) for value in common] for agent in range(agents)}
    return {"goods": goods, "structure": structure, "valuations": rows}
