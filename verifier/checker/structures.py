"""What a bundle may be. Each kind is closed under taking subsets, and allows the empty bundle."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Hashable
from itertools import accumulate, combinations
from typing import Any

from . import fields
from .errors import Invalid, need, within
from .reading import index, only, signed_number, weights, whole_numbers
from .sets import Goods, lies_in_some, mask, members, subsets

LARGEST_FIELD, MOST_CIRCUITS = 2**40, 3_000
# The keys of each type of structure.
FIELDS = {
    "free": [],
    "uniform": ["rank"],
    "capacities": ["groups"],
    "graphic": ["edges"],
    "linear": ["vectors", "field"],
    "transversal": ["slots"],
    "bases": ["bases"],
    "revlex": ["rank", "bits"],
    "circuits": ["circuits"],
    "conflicts": ["pairs"],
    "hypergraph": ["hyperedges"],
    "budget": ["sizes", "limit"],
    "intersection": ["structures"],
    "function": ["independent", "matroid"],
}


class Structure(ABC):
    is_matroid = False

    def __init__(self) -> None:
        self._known: dict[int, bool] = {}

    @abstractmethod
    def most(self, goods: Goods) -> int:
        """Bound how many of `goods` one bundle can hold.

        No independent subset is larger, and the bound is their number just if they are independent.
        In a matroid it is their rank.
        """

    def independent(self, goods: Goods) -> bool:
        return self.most(goods) == len(goods)

    def profile(self, good: int) -> Hashable:
        """Two goods with one profile can be swapped without changing the independence of any set.

        A profile is all that the structure's definition says about the good, apart from its name.
        """
        return good

    def allows(self, bits: int) -> bool:
        """Tell whether the set with this mask is independent, and remember the answer."""
        if bits not in self._known:
            self._known[bits] = self.independent(members(bits))
        return self._known[bits]


class Free(Structure):
    is_matroid = True

    def profile(self, good: int) -> Hashable:
        return None

    def most(self, goods: Goods) -> int:
        return len(goods)


class Uniform(Structure):
    is_matroid = True

    def __init__(self, rank: Any) -> None:
        super().__init__()
        self.rank = index(rank)

    def profile(self, good: int) -> Hashable:
        return None

    def most(self, goods: Goods) -> int:
        return min(len(goods), self.rank)


class Capacities(Structure):
    """Groups of goods, each with the most that one bundle may hold of it."""

    def __init__(self, groups: list[tuple[set[int], int]]) -> None:
        super().__init__()
        self.capacity = [capacity for _, capacity in groups]
        self.groups_of: dict[int, list[int]] = defaultdict(list)
        for place, (goods, _) in enumerate(groups):
            for good in goods:
                self.groups_of[good].append(place)
        self.is_matroid = _is_laminar(groups)

    def profile(self, good: int) -> Hashable:
        return tuple(self.groups_of[good])

    def most(self, goods: Goods) -> int:
        return self._greedy_rank(goods) if self.is_matroid else len(goods) - self._largest_excess(goods)

    def _greedy_rank(self, goods: Goods) -> int:
        used, taken = Counter[int](), 0
        for good in goods:
            if all(used[group] < self.capacity[group] for group in self.groups_of[good]):
                used.update(self.groups_of[good])
                taken += 1
        return taken

    def _largest_excess(self, goods: Goods) -> int:
        """A bundle must leave out at least as many goods as any one group has too many."""
        used = Counter(group for good in goods for group in self.groups_of[good])
        return max([0, *(count - self.capacity[group] for group, count in used.items())])


def _is_laminar(groups: list[tuple[set[int], int]]) -> bool:
    """Tell whether any two groups are disjoint or nested, which makes them a matroid.

    Goods that no bundle can hold are ignored, and so are groups that have room for all their other goods.
    Going from large groups to small, the goods of each must all have the same last group around them.
    """
    loops = {good for goods, capacity in groups if capacity == 0 for good in goods}
    binding = [goods - loops for goods, capacity in groups if capacity < len(goods - loops)]
    last_group: dict[int, int] = {}
    for place, goods in enumerate(sorted(binding, key=len, reverse=True)):
        if len({last_group.get(good) for good in goods}) > 1:
            return False
        last_group |= dict.fromkeys(goods, place)
    return True


class Graphic(Structure):
    """The goods are edges, and a bundle is a forest."""

    is_matroid = True

    def __init__(self, edges: list[Any]) -> None:
        super().__init__()
        self.ends: list[tuple[str, str]] = []
        for edge in edges:
            need(type(edge) is list and set(map(type, edge)) <= {int, str}, "an edge is malformed")
            u, v = edge
            self.ends.append((str(u), str(v)))

    def profile(self, good: int) -> Hashable:
        return frozenset(self.ends[good])

    def most(self, goods: Goods) -> int:
        """Count the edges that join two components, by union-find."""
        parent: dict[str, str] = {}

        def root(vertex: str) -> str:
            while vertex in parent:
                # Pointing at the grandparent keeps the paths short.
                parent[vertex] = parent.get(parent[vertex], parent[vertex])
                vertex = parent[vertex]
            return vertex

        for good in goods:
            u, v = map(root, self.ends[good])
            if u != v:
                parent[u] = v
        return len(parent)


class Linear(Structure):
    """The goods are vectors over the rationals or a prime field."""

    is_matroid = True

    def __init__(self, vectors: list[Any], field: Any) -> None:
        super().__init__()
        self.prime = None if field == "rational" else _prime(field)
        for vector in vectors:
            need(type(vector) is list and len(vector) == len(vectors[0]), "the vectors differ in length")
            if self.prime:
                need(all(signed_number(entry).denominator == 1 for entry in vector), "a fraction in GF(p)")
        self.vectors = [self._reduced(whole_numbers(vector)) for vector in vectors]

    def _reduced(self, vector: list[int]) -> list[int]:
        """Return a vector on the same line with small entries."""
        if self.prime:
            return [entry % self.prime for entry in vector]
        divisor = math.gcd(*vector) or 1
        return [entry // divisor for entry in vector]

    def _combined(self, a: int, one: list[int], b: int, other: list[int]) -> list[int]:
        """Return a * one - b * other, or a vector on the same line."""
        return self._reduced([a * x - b * y for x, y in zip(one, other)])

    def profile(self, good: int) -> Hashable:
        return tuple(self.vectors[good])

    def most(self, goods: Goods) -> int:
        """Count the pivots of Gaussian elimination. It multiplies across, and so never divides."""
        pivots: list[tuple[int, list[int]]] = []
        for good in goods:
            vector = self.vectors[good]
            for column, pivot in pivots:
                if vector[column]:
                    vector = self._combined(pivot[column], vector, vector[column], pivot)
            for column, entry in enumerate(vector):
                if entry:
                    pivots.append((column, vector))
                    break
        return len(pivots)


class LinearOverPrimePower(Linear):
    def __init__(self, vectors: list[Any], size: int) -> None:
        Structure.__init__(self)
        need(all(type(v) is list and len(v) == len(vectors[0]) for v in vectors), "the vectors differ in length")
        self.size, self.vectors = size, [[index(entry, size) for entry in vector] for vector in vectors]

    def _combined(self, a: int, one: list[int], b: int, other: list[int]) -> list[int]:
        size, product = self.size, fields.product
        return [fields.difference(product(a, x, size), product(b, y, size), size) for x, y in zip(one, other)]


def _prime(field: Any) -> int:
    order = index(field, LARGEST_FIELD + 1)
    has_divisor = any(order % divisor == 0 for divisor in range(2, math.isqrt(order) + 1))
    need(order > 1 and not has_divisor, "the field is neither prime nor rational")
    return order


class Transversal(Structure):
    """Each good fits some slots, and the goods of a bundle need a slot each."""

    is_matroid = True

    def __init__(self, slots: list[Any]) -> None:
        super().__init__()
        need(all(type(options) is list for options in slots), "the slots of a good are no list")
        self.slots = [list(map(str, options)) for options in slots]

    def profile(self, good: int) -> Hashable:
        return frozenset(self.slots[good])

    def most(self, goods: Goods) -> int:
        """Return the size of a maximum matching, grown by augmenting paths."""
        occupant: dict[str, int] = {}
        for good in goods:
            occupant |= self._moves_to_seat(good, occupant)
        return len(occupant)

    def _moves_to_seat(self, newcomer: int, occupant: dict[str, int]) -> dict[str, int]:
        """Search breadth first. Return the slots that get a new occupant, or none if there is no room."""
        seen: set[str] = set()
        displaced = deque([(newcomer, dict[str, int]())])
        while displaced:
            good, moves = displaced.popleft()
            for slot in self.slots[good]:
                if slot not in occupant:
                    return moves | {slot: good}
                if slot not in seen:
                    seen.add(slot)
                    displaced.append((occupant[slot], moves | {slot: good}))
        return {}


class Tested(Structure):
    """A structure that is known by its test of independence alone."""

    @abstractmethod
    def independent(self, goods: Goods) -> bool: ...

    def most(self, goods: Goods) -> int:
        if self.independent(goods):
            return len(goods)
        if not self.is_matroid:
            return len(goods) - 1
        # In a matroid, any independent subset that cannot grow is a largest one.
        held: list[int] = []
        for good in goods:
            if self.independent([*held, good]):
                held.append(good)
        return len(held)


class Bases(Tested):
    """A matroid, given by the masks of its bases. That they are a matroid's is checked."""

    is_matroid = True

    def __init__(self, bases: list[int]) -> None:
        super().__init__()
        need(len({basis.bit_count() for basis in bases}) == 1, "the bases are no matroid's")
        self.bases = bases
        # A set of bases is a mask too, over their places in the list.
        self.all_bases = (1 << len(bases)) - 1
        self.bases_with: dict[int, int] = defaultdict(int)
        for place, basis in enumerate(bases):
            for good in members(basis):
                self.bases_with[good] |= 1 << place
        self._check_exchange(bases)

    def _check_exchange(self, bases: list[int]) -> None:
        """The exchange axiom: take a good from any basis; then every basis holds a good that completes it."""
        can_complete: dict[int, int] = defaultdict(int)
        for basis in bases:
            for good in members(basis):
                can_complete[basis - (1 << good)] |= self.bases_with[good]
        need(all(able == self.all_bases for able in can_complete.values()), "the bases are no matroid's")

    def profile(self, good: int) -> Hashable:
        return frozenset(basis - (1 << good) for basis in self.bases if basis >> good & 1)

    def independent(self, goods: Goods) -> bool:
        holding_all = self.all_bases
        for good in goods:
            holding_all &= self.bases_with[good]
        return holding_all != 0


def revlex_bases(size: int, rank: Any, bits: str) -> list[int]:
    """Return the sets of `rank` goods that `bits` marks with a star."""
    candidates = subsets(size, index(rank, size + 1))
    need(len(bits) == len(candidates) and set(bits) <= {"*", "0"}, "a revlex string is malformed")
    return [basis for basis, bit in zip(candidates, bits) if bit == "*"]


class SetSystem(Tested):
    """The subsets of some bundles, which are given as masks."""

    def __init__(self, bundles: list[int]) -> None:
        super().__init__()
        self.bundles = bundles

    def independent(self, goods: Goods) -> bool:
        return lies_in_some(mask(goods), self.bundles)


class Function(Tested):
    """The caller's own test. Only a result in memory can hold one; no file can."""

    def __init__(self, test: Callable[[list[str]], object], names: list[str], is_matroid: bool) -> None:
        super().__init__()
        self.test, self.names, self.is_matroid = test, names, is_matroid

    def independent(self, goods: Goods) -> bool:
        return bool(self.test([self.names[good] for good in goods]))


class Hypergraph(Structure):
    """A bundle holds no hyperedge whole. Conflicts are hyperedges of two goods."""

    def __init__(self, edges: list[frozenset[int]]) -> None:
        super().__init__()
        self.edges = set(edges)
        self.starting_at: dict[int, list[frozenset[int]]] = defaultdict(list)
        for edge in edges:
            self.starting_at[min(edge)].append(edge)

    def profile(self, good: int) -> Hashable:
        return frozenset(edge - {good} for edge in self.edges if good in edge)

    def most(self, goods: Goods) -> int:
        held = set(goods)
        if not any(edge <= held for good in held for edge in self.starting_at[good]):
            return len(held)
        if all(frozenset(pair) in self.edges for pair in combinations(held, 2)):
            # Any two of them are in conflict.
            return min(1, len(held) - 1)
        return len(held) - 1


class Circuits(Tested):
    """A matroid, given by the masks of its circuits. That they are a matroid's is checked."""

    is_matroid = True

    def __init__(self, circuits: set[int]) -> None:
        super().__init__()
        within(len(circuits), MOST_CIRCUITS, "circuits")
        need(0 not in circuits, "a circuit is empty")
        self.circuits = circuits
        for union in {one | other for one, other in combinations(circuits, 2) if one & other}:
            self._check_elimination(union)

    def _check_elimination(self, union: int) -> None:
        """The circuit axiom: two circuits that meet still hold one when any good is taken from their union."""
        indispensable = union
        for circuit in self.circuits:
            if circuit & union == circuit:
                indispensable &= circuit
                if not indispensable:
                    return
        raise Invalid("the circuits are no matroid's")

    def profile(self, good: int) -> Hashable:
        return frozenset(circuit - (1 << good) for circuit in self.circuits if circuit >> good & 1)

    def independent(self, goods: Goods) -> bool:
        held = mask(goods)
        return not any(circuit & held == circuit for circuit in self.circuits)


class Budget(Structure):
    """The sizes of a bundle's goods sum to at most the limit."""

    def __init__(self, sizes: list[Any], limit: Any) -> None:
        super().__init__()
        (self.limit, *self.sizes), _ = weights([limit, *sizes])

    def profile(self, good: int) -> Hashable:
        return self.sizes[good]

    def most(self, goods: Goods) -> int:
        """Take the smallest goods first."""
        totals = accumulate(sorted(self.sizes[good] for good in goods))
        return sum(total <= self.limit for total in totals)


class Intersection(Tested):
    """A bundle is independent in each of some structures."""

    def __init__(self, parts: list[Structure]) -> None:
        super().__init__()
        self.parts = parts
        # A matroid stays one if some goods are banned, or if the size of a bundle is limited.
        self.is_matroid = parts[0].is_matroid and all(map(_bans_or_truncates, parts[1:]))

    def profile(self, good: int) -> Hashable:
        return tuple(part.profile(good) for part in self.parts)

    def independent(self, goods: Goods) -> bool:
        return all(part.independent(goods) for part in self.parts)

    def most(self, goods: Goods) -> int:
        return super().most(goods) if self.is_matroid else min(part.most(goods) for part in self.parts)


def _bans_or_truncates(structure: Structure) -> bool:
    return isinstance(structure, Uniform) or (isinstance(structure, Capacities) and not any(structure.capacity))


def as_budget(structure: Structure) -> Budget:
    if not isinstance(structure, Budget):
        raise Invalid("the structure is no budget")
    return structure


def read_structure(spec: Any, names: list[str], numbers: Callable[[Any], list[int]]) -> Structure:
    """Read the entry of an instance file. `numbers` turns a list of names into goods."""

    def for_each_good(key: str) -> list[Any]:
        need(len(spec[key]) == len(names), f"the {key} are not those of the goods")
        return [spec[key][name] for name in names]

    def read_group(group: Any) -> tuple[set[int], int]:
        only(group, "goods", "capacity", what="a group")
        return set(numbers(group["goods"])), index(group["capacity"])

    need(spec["type"] in FIELDS, "a structure is of no known type")
    only(spec, "type", *FIELDS[spec["type"]], what="this kind of structure")
    match spec:
        case {"type": "free"}:
            return Free()
        case {"type": "uniform", "rank": rank}:
            return Uniform(rank)
        case {"type": "capacities", "groups": [*groups]}:
            return Capacities(list(map(read_group, groups)))
        case {"type": "graphic"}:
            return Graphic(for_each_good("edges"))
        case {"type": "linear", "field": int(size)} if size in fields.CONWAY:
            return LinearOverPrimePower(for_each_good("vectors"), size)
        case {"type": "linear", "field": field}:
            return Linear(for_each_good("vectors"), field)
        case {"type": "transversal"}:
            return Transversal(for_each_good("slots"))
        case {"type": "bases", "bases": [*bases]}:
            return Bases([mask(numbers(basis)) for basis in bases])
        case {"type": "revlex", "rank": rank, "bits": str(bits)}:
            return Bases(revlex_bases(len(names), rank, bits))
        case {"type": "circuits", "circuits": [*circuits]}:
            return Circuits({mask(numbers(circuit)) for circuit in circuits})
        case {"type": "conflicts", "pairs": [*pairs]}:
            need(all(len(pair) == 2 for pair in pairs), "a conflict is no pair")
            return Hypergraph([frozenset(numbers(pair)) for pair in pairs])
        case {"type": "hypergraph", "hyperedges": [*edges]}:
            return Hypergraph([frozenset(numbers(edge)) for edge in edges])
        case {"type": "budget", "limit": limit}:
            return Budget(for_each_good("sizes"), limit)
        case {"type": "intersection", "structures": [*parts]}:
            return Intersection([read_structure(part, names, numbers) for part in parts])
        case {"type": "function", "independent": test, "matroid": is_matroid} if callable(test):
            return Function(test, names, is_matroid)
    raise Invalid("a structure is malformed")
