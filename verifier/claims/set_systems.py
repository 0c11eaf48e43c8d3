"""Structures on few goods as lists of bit masks: their allocations, and relabellings of one into another."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

from ef1_encodings.bits import goods_of, mask_of, maximal, moved, submasks
from verifier.model.instance import Instance
from verifier.model.structures import Structure
from verifier.runtime import timing
from verifier.runtime.errors import OutOfTime

MOST_ALLOCATIONS = 3_000_000


class SetSystem:
    """All subsets of some `bundles`."""

    def __init__(self, size: int, bundles: Iterable[int]) -> None:
        self.size, self.bundles = size, maximal(bundles)

    @classmethod
    def of(cls, structure: Structure, size: int) -> SetSystem:
        if structure.is_independent(range(size)):
            return cls(size, [(1 << size) - 1])
        sets = [0]
        for mask in sets:
            timing.current().tick()
            grown = (mask | 1 << good for good in range(mask.bit_length(), size))
            sets += [larger for larger in grown if structure.is_independent(goods_of(larger))]
        known = set(sets)
        return cls(size, [m for m in sets if all(m | 1 << g not in known for g in range(size) if not m >> g & 1)])

    @cached_property
    def sets(self) -> frozenset[int]:
        return frozenset(part for bundle in self.bundles for part in submasks(bundle))

    def allows(self, goods: Iterable[int]) -> bool:
        return mask_of(goods) in self.sets

    @cached_property
    def spoilers(self) -> dict[int, int]:
        """For each member, the goods that make it dependent."""
        spoilers = {mask: (1 << self.size) - 1 ^ mask for mask in self.sets}
        for mask in self.sets:
            for good in goods_of(mask):
                spoilers[mask ^ 1 << good] ^= 1 << good
        return spoilers

    @cached_property
    def circuits(self) -> list[int]:
        """The minimal dependent sets that are no larger than a bundle."""
        rank, sets = max(map(int.bit_count, self.bundles)), self.sets
        found = {m | 1 << g for m, bad in self.spoilers.items() if m.bit_count() < rank for g in goods_of(bad)}
        return sorted(mask for mask in found if all(mask ^ 1 << good in sets for good in goods_of(mask)))

    @cached_property
    def degrees(self) -> list[tuple[int, ...]]:
        """For each good, how many members of each size hold it."""
        counts = [[0] * (self.size + 1) for _ in range(self.size)]
        for mask in self.sets:
            for good in goods_of(mask):
                counts[good][mask.bit_count()] += 1
        return list(map(tuple, counts))

    @cached_property
    def twins(self) -> list[int]:
        """For each good, the earlier goods that can swap places with it."""
        bundles, twins = set(self.bundles), [0] * self.size
        for b in range(self.size):
            for a in range(b):
                both = 1 << a | 1 << b
                if self.degrees[a] == self.degrees[b] and all(
                    m & both in (0, both) or m ^ both in bundles for m in bundles
                ):
                    twins[b] |= 1 << a
        return twins


def embedding(
    small: Sequence[SetSystem], large: Sequence[SetSystem], fixed: Sequence[tuple[int, int]] = ()
) -> list[int] | None:
    """Return a relabelling that maps each set system of `small` into its partner in `large`, or None.

    It also maps the first set of each `fixed` pair onto the second. The search picks a preimage for each
    good of `large`, so that no circuit there is the image of a member.
    """
    size, pairs = small[0].size, list(dict.fromkeys(zip(small, large)))
    options = [(1 << size) - 1] * size
    twins = options.copy()
    for inner, outer in pairs:
        twins = [a & b for a, b in zip(twins, inner.twins)]
        for good, room in enumerate(outer.degrees):
            options[good] &= sum(1 << g for g, need in enumerate(inner.degrees) if all(map(int.__le__, need, room)))
    for source, target in fixed:
        options = [option & (source if target >> good & 1 else ~source) for good, option in enumerate(options)]
        twins = [twin & (source if source >> good & 1 else ~source) for good, twin in enumerate(twins)]
    if not all(options):
        return None
    circuits = [(circuit, inner.spoilers) for inner, outer in pairs for circuit in outer.circuits]
    order = _closing_order(options, [circuit for circuit, _ in circuits])
    checks, placed = [], 0
    for good in order:
        placed |= 1 << good
        checks.append([(goods_of(c ^ 1 << good), bad) for c, bad in circuits if c >> good & 1 and not c & ~placed])
    preimage, clock = [0] * size, timing.current()

    def extend(depth: int, free: int) -> bool:
        if depth == size:
            return True
        clock.tick()
        good = order[depth]
        choices = options[good] & free
        for rest, spoilers in checks[depth]:
            choices &= spoilers.get(sum(map(preimage.__getitem__, rest)), -1)
            if not choices:
                return False
        for choice in goods_of(choices):
            if not twins[choice] & free:
                preimage[good] = 1 << choice
                if extend(depth + 1, free ^ 1 << choice):
                    return True
        return False

    return [preimage.index(1 << good) for good in range(size)] if extend(0, (1 << size) - 1) else None


def _closing_order(options: Sequence[int], circuits: Sequence[int]) -> list[int]:
    """Order the goods so that circuits close early, which is what prunes the search."""
    order: list[int] = []
    open_parts = list(circuits)
    while len(order) < len(options):
        urge = [0 if good in order else 1 + (8 >> option.bit_count()) * 512 for good, option in enumerate(options)]
        for part in open_parts:
            for good in goods_of(part):
                urge[good] += 4096 >> 3 * min(4, part.bit_count())
        order.append(urge.index(max(urge)))
        open_parts = [part & ~(1 << order[-1]) for part in open_parts]
    return order


def symmetry_chain(
    systems: Sequence[SetSystem], points: Sequence[int]
) -> tuple[list[tuple[int, int]], list[list[int]]]:
    """Return pairs (point, leader) and automorphisms that take each leader to each point of its orbit.

    One of the symmetric copies of any order has each leader above its orbit, where an orbit is taken
    under the automorphisms that fix the leaders before it.
    """
    pairs: list[tuple[int, int]] = []
    maps: list[list[int]] = []
    fixed: list[tuple[int, int]] = []
    left = list(points)
    while left and len(maps) < 200:
        orbits: dict[int, dict[int, list[int]]] = {}
        for point in left:
            for leader in (leader for leader in orbits if leader.bit_count() == point.bit_count()):
                if images := embedding(systems, systems, [*fixed, (leader, point)]):
                    orbits[leader][point] = images
                    break
            else:
                orbits[point] = {}
        leader = max(orbits, key=lambda leader: len(orbits[leader]))
        left = [point for head, orbit in orbits.items() if orbit for point in (head, *orbit) if point != leader]
        pairs += [(point, leader) for point in orbits[leader]]
        maps += orbits[leader].values()
        fixed.append((leader, leader))
    return pairs, maps


def systems_of(instance: Instance, agents: int) -> list[SetSystem]:
    structures = instance.numbered_structures(agents)
    systems = {structure: SetSystem.of(structure, len(instance.goods)) for structure in set(structures)}
    return [systems[structure] for structure in structures]


def allocations(
    systems: Sequence[SetSystem], even: bool = False, ordered: bool = True, goods: int | None = None
) -> Iterator[tuple[int, ...]]:
    """Yield the feasible allocations of all goods, or of `goods`; with `even`, those whose sizes differ by at most one.

    Without `ordered` the set systems must be the same, and one order of each set of bundles is given.
    """
    size, agents, clock = systems[0].size, len(systems), timing.current()
    low, high = (size // agents, -(-size // agents)) if even else (0, size)
    choices = {system: sorted(m for m in system.sets if low <= m.bit_count() <= high) for system in set(systems)}
    ranks = [min(high, max(map(int.bit_count, system.bundles))) for system in systems]

    def extend(taken: tuple[int, ...], left: int, within: dict[SetSystem, list[int]]) -> Iterator[tuple[int, ...]]:
        agent = len(taken)
        if not low * (agents - agent) <= left.bit_count() <= sum(ranks[agent:]):
            return
        if agent == agents - 1:
            if left in systems[agent].sets:
                yield (*taken, left)
            return
        clock.tick()
        within = {system: [mask for mask in masks if not mask & ~left] for system, masks in within.items()}
        for bundle in within[systems[agent]]:
            if ordered or not left or bundle & left & -left:
                yield from extend((*taken, bundle), left ^ bundle, within)

    for count, allocation in enumerate(extend((), (1 << size) - 1 if goods is None else goods, choices)):
        if count == MOST_ALLOCATIONS:
            raise OutOfTime(f"The structure has more than {MOST_ALLOCATIONS:,} allocations, too many to list.")
        yield allocation


def maximal_allocations(systems: Sequence[SetSystem]) -> Iterator[tuple[int, ...]]:
    """Yield the feasible allocations in which no bundle can take a good that is left over."""
    everything, count = (1 << systems[0].size) - 1, 0
    for given in submasks(everything):
        for bundles in allocations(systems, goods=given):
            if not any(everything & ~given & ~system.spoilers[bundle] for system, bundle in zip(systems, bundles)):
                if (count := count + 1) > MOST_ALLOCATIONS:
                    raise OutOfTime(f"The structure has more than {MOST_ALLOCATIONS:,} allocations, too many to list.")
                yield bundles


def useful(systems: Sequence[SetSystem], even: bool) -> list[SetSystem] | None:
    """Keep the bundles that occur in an allocation, or return None if there is none.

    One set system stands for a structure that all agents share, and is given as a list of copies.
    """
    shared = len(set(systems)) == 1
    columns = list(zip(*allocations(systems, even, ordered=not shared)))
    if not columns:
        return None
    size = systems[0].size
    if shared:
        return [SetSystem(size, {bundle for column in columns for bundle in column})] * len(systems)
    return [SetSystem(size, column) for column in columns]


def relabelled(system: SetSystem, images: Sequence[int]) -> list[int]:
    return [moved(bundle, images) for bundle in system.bundles]
