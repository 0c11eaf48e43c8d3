"""The symmetries that a hunt tries. SymPy does the group theory.

A group acts on the goods as on the cosets of some subgroups, with a class of twins for each coset. The same goes for
the agents. So a symmetry is a small group and two lists of subgroups, each with the size of its blocks.
"""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import combinations_with_replacement, islice, product
from typing import Any, NamedTuple

from verifier.claims.hunting.terms import Blocks, Permutation, Symmetry, cycles
from verifier.claims.set_systems import SetSystem, symmetry_chain
from verifier.model.structures import Structure
from verifier.runtime import timing

MOST_ORBITS, MOST_FOR_A_GROUP, LARGEST_GROUP, MOST_GOODS_FOR_AUTOMORPHISMS = 5, 3000, 24, 18


class Action(NamedTuple):
    """A transitive action: the permutation of each generator, and how many points each element fixes."""

    degree: int
    images: tuple[Permutation, ...]
    fixed: tuple[int, ...]


# Orbits, each as an action and the size of its blocks.
Orbits = tuple[tuple[Action, int], ...]


@cache
def _small_groups() -> list[Any]:
    from sympy.combinatorics import AbelianGroup, AlternatingGroup, CyclicGroup, DihedralGroup, SymmetricGroup

    cyclic = [CyclicGroup(order) for order in (1, 2, 3, 4, 5, 6, 7, 8, 12)]
    products = [AbelianGroup(*orders) for orders in ((2, 2), (2, 4), (3, 3), (2, 6))]
    return [*cyclic, *products, *map(DihedralGroup, (3, 4, 5, 6)), AlternatingGroup(4), SymmetricGroup(4)]


def _actions(group: Any) -> list[Action]:
    """Return the actions on the cosets of the subgroups that two elements generate; one for each character."""
    elements = sorted(tuple(element) for element in group.generate(af=True))
    place = {element: index for index, element in enumerate(elements)}
    times = [[place[tuple(b[point] for point in a)] for b in elements] for a in elements]
    generators, subgroups = [place[tuple(generator.array_form)] for generator in group.generators], set()
    for pair in combinations_with_replacement(range(len(elements)), 2):
        members = [0]
        for member in members:
            members += [new for new in {times[member][other] for other in pair} if new not in members]
        subgroups.add(frozenset(members))
    found = {}
    for subgroup in sorted(subgroups | {frozenset(range(len(elements)))}, key=sorted):
        lowest = [min(times[member][element] for member in subgroup) for element in range(len(elements))]
        cosets = sorted(set(lowest))
        moved = [tuple(cosets.index(lowest[times[c][element]]) for c in cosets) for element in range(len(elements))]
        fixed = tuple(sum(point == image for point, image in enumerate(images)) for images in moved)
        found[fixed] = Action(len(cosets), tuple(moved[generator] for generator in generators), fixed)
    return sorted(found.values(), reverse=True)


def _orbits(actions: Sequence[Action], total: int, most: int) -> Iterator[Orbits]:
    """Yield the ways to make `total` members from at most `most` orbits, the fewest orbits first."""
    kinds = [(action, size) for action in actions for size in range(total // action.degree, 0, -1)]

    def extend(start: int, left: int, count: int) -> Iterator[Orbits]:
        for index, (action, size) in enumerate(kinds[start:], start):
            rest = left - action.degree * size
            if count == 1 and rest == 0:
                yield ((action, size),)
            elif count > 1 and rest >= count - 1:
                yield from (((action, size), *more) for more in extend(index, rest, count - 1))

    for count in range(1, most + 1):
        yield from extend(0, total, count)


def _laid_out(orbits: Orbits, members: Sequence[int]) -> tuple[Blocks, list[Permutation]]:
    blocks, pool = list[tuple[int, ...]](), iter(members)
    images: list[Permutation] = [() for _ in orbits[0][0].images]
    for action, size in orbits:
        images = [(*old, *(len(blocks) + image for image in new)) for old, new in zip(images, action.images)]
        blocks += [tuple(islice(pool, size)) for _ in range(action.degree)]
    return tuple(blocks), images


def _of_agents(actions: Sequence[Action], agents: int, identical: bool) -> list[Orbits]:
    return [((actions[-1], agents),)] if identical else list(islice(_orbits(actions, agents, agents), 200))


def of_any_goods(agents: int, size: int, identical: bool) -> Iterator[Symmetry]:
    """Yield symmetries for goods that no structure tells apart. Of those that look the same, only one is given."""
    for group in _small_groups():
        actions, order, seen = _actions(group), int(group.order()), set()
        most = size if order == 1 and size <= 9 else MOST_ORBITS
        pairs = product(islice(_orbits(actions, size, most), MOST_FOR_A_GROUP), _of_agents(actions, agents, identical))
        for goods, people in islice(pairs, 4 * MOST_FOR_A_GROUP):
            timing.current().tick()
            fixed = [
                [sum(a.fixed[k] * 32**block for a, block in part) for k in range(order)] for part in (goods, people)
            ]
            shape = (*sorted(zip(*fixed)), *(tuple(sorted((a.degree, b) for a, b in part)) for part in (goods, people)))
            # An element that moves no goods would repeat the symmetry of a smaller group.
            if fixed[0].count(fixed[0][0]) == 1 and shape not in seen:
                seen.add(shape)
                (twins, on_goods), (alike, on_agents) = _laid_out(goods, range(size)), _laid_out(people, range(agents))
                yield Symmetry(twins, alike, tuple(zip(on_agents, on_goods)) if order > 1 else (), order)


def of_structures(
    structures: Sequence[Structure], size: int, identical: bool, rng: random.Random, count: int
) -> set[Symmetry]:
    """Return symmetries from random small groups of the automorphisms that all agents' structures share.

    Of those that look the same, only one is given.
    """
    from sympy.combinatorics import Permutation as Element
    from sympy.combinatorics import PermutationGroup

    kinds, classes = list(dict.fromkeys(structures)), dict[Any, list[int]]()
    for good in range(size):
        classes.setdefault(tuple(kind.profile(good) for kind in kinds), []).append(good)
    maps = [list(range(size))]
    if size <= MOST_GOODS_FOR_AUTOMORPHISMS:
        maps += symmetry_chain([SetSystem.of(kind, size) for kind in kinds], [1 << good for good in range(size)])[1]
    whole, found = PermutationGroup([Element(images) for images in maps]), dict[Any, Symmetry]()
    places = {good: min(orbit) for orbit in whole.orbits() for good in orbit}
    ranks = cache(lambda goods: tuple(kind.most(goods) for kind in kinds))

    def element() -> Any:
        chosen = whole.identity if whole.is_trivial else whole.coset_unrank(rng.randrange(whole.order()))
        order = math.lcm(*map(len, chosen.cyclic_form))
        return chosen ** rng.choice([k for k in range(1, order) if order % k == 0] or [1])

    teams = [[agent for agent, own in enumerate(structures) if own is kind] for kind in kinds]
    for attempt in range(count):
        timing.current().tick()
        group = PermutationGroup([element() for _ in range(rng.choice([1, 2]))] if attempt % 8 else [Element(size - 1)])
        if group.order() > LARGEST_GROUP:
            continue
        twins = _twins(list(classes.values()), group, rng) if attempt else tuple((good,) for good in range(size))
        home = {good: index for index, block in enumerate(twins) for good in block}
        on_goods = [tuple(home[generator(block[0])] for block in twins) for generator in group.generators]
        actions = _actions(group)
        if identical:
            people, members = _of_agents(actions, len(structures), True)[0], list(range(len(structures)))
        else:
            # The first attempt has no symmetry at all, so that a small question is searched whole.
            chosen = [rng.choice(_of_agents(actions, len(team), False)) for team in teams]
            people = sum(chosen, ()) if attempt else ((actions[-1], 1),) * len(structures)
            members = [agent for team in teams for agent in team]
        alike, on_agents = _laid_out(people, members)
        order = int(group.order())
        symmetry = Symmetry(twins, alike, tuple(zip(on_agents, on_goods)) if order > 1 else (), order)
        found.setdefault(_look(symmetry, places, ranks), symmetry)
    return set(found.values())


def _look(symmetry: Symmetry, places: dict[int, int], ranks: Callable[[frozenset[int]], Any]) -> Any:
    """Return what relabelled copies of a symmetry have in common: the kinds of cycle in each of its elements."""

    def orbit(images: Permutation, start: int) -> list[int]:
        return next((cycle for cycle in cycles(images) if start in cycle), [start])

    elements = [(tuple(range(len(symmetry.alike))), tuple(range(len(symmetry.twins))))]
    for element in elements:
        for move in symmetry.moves:
            agents, goods = (tuple(images[point] for point in old) for old, images in zip(element, move))
            elements += [] if (agents, goods) in elements else [(agents, goods)]
    looks = []
    for agents, goods in elements:
        rounds = [frozenset(g for k in orbit(goods, start) for g in symmetry.twins[k]) for start in range(len(goods))]
        of_goods = (
            (places[twins[0]], len(twins), len(cycle), ranks(cycle)) for twins, cycle in zip(symmetry.twins, rounds)
        )
        of_agents = ((len(block), len(orbit(agents, start))) for start, block in enumerate(symmetry.alike))
        looks.append((tuple(sorted(of_goods)), tuple(sorted(of_agents))))
    return tuple(sorted(looks))


def _twins(classes: list[list[int]], group: Any, rng: random.Random) -> Blocks:
    """Split the goods into classes of twins that the group permutes. Where a random try is not, leave goods alone."""
    blocks: set[frozenset[int]] = set()
    for goods in classes:
        left = [good for good in goods if not any(good in block for block in blocks)]
        while left:
            block = rng.sample(left, rng.choice([len(left), rng.randint(1, len(left))]))
            for members in (block, block[:1]):
                orbit = {frozenset(images[good] for good in members) for images in group.generate(af=True)}
                if sum(map(len, orbit)) == len(covered := frozenset().union(*orbit)):
                    break
            blocks |= orbit
            left = [good for good in left if good not in covered]
    return tuple(sorted(tuple(sorted(block)) for block in blocks))
