"""What a bundle may be. Goods are numbered from 0."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Collection
from functools import cache, reduce
from itertools import accumulate, combinations
from operator import and_, or_
from typing import Any

from .basics import SUBSETS, index, mask, members, need, number, within

Goods = Collection[int]
Names = Callable[[Any], list[int]]


class Structure:
    """`most(X)` bounds how much of X fits in one bundle. It is |X| just if X is independent.

    In a matroid it is the rank.
    """

    def __init__(self, most: Callable[[Goods], int], is_matroid: bool, knapsack: Any = None) -> None:
        self.most, self.is_matroid, self.knapsack = most, is_matroid, knapsack
        self.allows: Callable[[int], bool] = cache(lambda bits: self.independent(members(bits)))

    def independent(self, goods: Goods) -> bool:
        return self.most(goods) == len(goods)


def by_test(independent: Callable[[list[int]], Any], is_matroid: bool) -> Structure:
    def greedy(goods: Goods) -> int:
        return len(reduce(lambda held, g: [*held, g] if independent([*held, g]) else held, goods, list[int]()))

    def most(goods: Goods) -> int:
        return len(goods) if independent(list(goods)) else greedy(goods) if is_matroid else len(goods) - 1

    return Structure(most, is_matroid)


def whole_numbers(values: list[Any], signed: bool = False) -> list[int]:
    """Multiply by the least common denominator."""
    if set(map(type, values)) == {int} and (signed or min(values) >= 0):
        return values
    exact, scale = [number(value, signed) for value in values], 1
    for denominator in {value.denominator for value in exact}:
        scale = math.lcm(scale, denominator)
        within(scale.bit_length() * 3 // 10, 20_000, "digits in a common denominator")
    return [int(value * scale) for value in exact]


@cache
def subsets(size: int, rank: int) -> list[int]:
    within(math.comb(size, min(rank, max(size - rank, 0), 64)), SUBSETS, "subsets of one size")
    return sorted(map(mask, combinations(range(size), rank)))


def revlex_bases(size: int, rank: Any, bits: str) -> list[int]:
    every = subsets(size, index(rank, size + 1))
    need(len(bits) == len(every) and set(bits) <= {"*", "0"}, "a revlex string is malformed")
    return [basis for basis, bit in zip(every, bits) if bit == "*"]


def from_bases(bases: list[int]) -> Structure:
    holding, completions = defaultdict[int, int](int), defaultdict(list)
    for place, basis in enumerate(bases):
        for good in members(basis):
            holding[good] |= 1 << place
            completions[basis ^ 1 << good].append(good)
    # The exchange axiom: the goods that complete a basis less one good meet every basis.
    exchange = all(reduce(or_, map(holding.__getitem__, c)) + 1 == 1 << len(bases) for c in completions.values())
    need(exchange and len({basis.bit_count() for basis in bases}) == 1, "the bases are no matroid's")
    return by_test(lambda goods: reduce(and_, map(holding.__getitem__, goods), -1), True)


def _graphic(edges: list[Any]) -> Structure:
    need(all(type(e) is list and {type(end) for end in e} <= {int, str} for e in edges), "an edge is malformed")
    place: dict[str, int] = defaultdict(lambda: len(place))
    ends = [(place[str(u)], place[str(v)]) for u, v in edges]

    def rank(goods: Goods) -> int:
        parent: dict[int, int] = {}

        def root(vertex: int) -> int:
            while vertex in parent:
                parent[vertex] = parent.get(parent[vertex], parent[vertex])
                vertex = parent[vertex]
            return vertex

        for good in goods:
            u, v = map(root, ends[good])
            if u != v:
                parent[u] = v
        return len(parent)

    return Structure(rank, True)


def _linear(vectors: list[Any], field: Any) -> Structure:
    prime = 0 if field == "rational" else index(field, 2**40 + 1)
    is_prime = prime > 1 and all(prime % divisor for divisor in range(2, math.isqrt(prime) + 1))
    need(field == "rational" or is_prime, "the field is neither prime nor rational")
    need(all(type(v) is list and len(v) == len(vectors[0]) for v in vectors), "the vectors differ in length")
    need(not prime or all(number(x, True).denominator == 1 for v in vectors for x in v), "a fraction in GF(p)")

    def tidy(row: list[int]) -> list[int]:
        divisor = 1 if prime else math.gcd(*row) or 1
        return [x % prime for x in row] if prime else [x // divisor for x in row]

    def rank(goods: Goods) -> int:
        pivots: list[tuple[int, list[int]]] = []
        for row in map(rows.__getitem__, goods):
            for column, pivot in pivots:
                if row[column]:
                    row = tidy([x * pivot[column] - y * row[column] for x, y in zip(row, pivot)])
            pivots += [(column, row) for column, x in enumerate(row) if x][:1]
        return len(pivots)

    rows = [tidy(whole_numbers(vector, True)) for vector in vectors]
    return Structure(rank, True)


def _transversal(slots: list[Any]) -> Structure:
    def rank(goods: Goods) -> int:
        owner: dict[str, int] = {}
        for start in goods:
            paths: list[tuple[int, dict[str, int]]] = [(start, {})]
            seen: set[str] = set()
            for good, path in paths:
                options = set(map(str, slots[good])) - seen
                seen |= options
                if free := [slot for slot in options if slot not in owner]:
                    owner |= path | {min(free): good}
                    break
                paths += [(owner[slot], path | {slot: good}) for slot in options]
        return len(owner)

    need(all(type(options) is list for options in slots), "the slots of a good are no list")
    return Structure(rank, True)


def _capacities(groups: list[tuple[set[int], int]]) -> Structure:
    loops = {good for goods, capacity in groups if capacity == 0 for good in goods}
    home: dict[int, int] = {}
    laminar, groups_of = True, defaultdict(list)
    for place, (goods, capacity) in enumerate(sorted(groups, key=lambda group: -len(group[0] - loops))):
        for good in goods:
            groups_of[good].append((place, capacity))
        if capacity < len(goods - loops):
            laminar &= len({home.get(good) for good in goods - loops}) == 1
            home |= dict.fromkeys(goods - loops, place)

    def most(goods: Goods) -> int:
        used, taken = Counter[tuple[int, int]](), 0
        for good in goods:
            if not laminar or all(used[group] < group[1] for group in groups_of[good]):
                used.update(groups_of[good])
                taken += 1
        return taken - max([0, *(count - capacity for (_, capacity), count in used.items())])

    return Structure(most, laminar)


def _hypergraph(edges: list[frozenset[int]]) -> Structure:
    every, by_first = set(edges), defaultdict(list)
    for edge in edges:
        by_first[min(edge)].append(edge)

    def most(goods: Goods) -> int:
        held = set(goods)
        bound = len(held) - any(edge <= held for good in held for edge in by_first[good])
        return min(bound, 1) if all(frozenset(pair) in every for pair in combinations(held, 2)) else bound

    return Structure(most, False)


def _budget(sizes: list[Any], limit: Any) -> Structure:
    room, *weights = whole_numbers([limit, *sizes])

    def most(goods: Goods) -> int:
        return sum(total <= room for total in accumulate(sorted(weights[good] for good in goods)))

    return Structure(most, False, (weights, room))


def read_structure(spec: Any, goods: list[str], numbers: Names) -> Structure:
    def column(key: str) -> list[Any]:
        need(len(spec[key]) == len(goods), f"the {key} are not those of the goods")
        return [spec[key][good] for good in goods]

    match spec:
        case {"type": "free"}:
            return Structure(len, True)
        case {"type": "uniform", "rank": rank}:
            return Structure(lambda goods: min(len(goods), index(rank)), True)
        case {"type": "capacities", "groups": [*groups]}:
            return _capacities([(set(numbers(group["goods"])), index(group["capacity"])) for group in groups])
        case {"type": "graphic"}:
            return _graphic(column("edges"))
        case {"type": "linear", "field": field}:
            return _linear(column("vectors"), field)
        case {"type": "transversal"}:
            return _transversal(column("slots"))
        case {"type": "bases", "bases": [*bases]}:
            return from_bases([mask(numbers(basis)) for basis in bases])
        case {"type": "revlex", "rank": rank, "bits": str(bits)}:
            return from_bases(revlex_bases(len(goods), rank, bits))
        case {"type": "conflicts", "pairs": [*edges]} | {"type": "hypergraph", "hyperedges": [*edges]}:
            need(spec["type"] == "hypergraph" or all(len(e) == 2 for e in edges), "a conflict is no pair")
            return _hypergraph([frozenset(numbers(edge)) for edge in edges])
        case {"type": "budget", "limit": limit}:
            return _budget(column("sizes"), limit)
    # Only a result in memory can hold the caller's function; no file can.
    need(spec["type"] == "function" and callable(spec["independent"]), "a structure is of no known type")
    return by_test(lambda held: spec["independent"]([goods[good] for good in held]), spec["matroid"])
