"""The cases of a claim, up to renaming. Sets of goods are masks.

Two goods are *twins* if swapping them changes no agent's structure. Two agents are *alike* if they have one
structure and one entitlement, and the definitions do not look at their places. Renaming twins, or agents who are
alike, turns a counterexample into one: the class is the same for all agents and goods, and no notion can tell.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import islice

from ..errors import within
from ..sets import mask, members
from ..splits import Allocation, is_maximal
from ..structures import Structure

MOST_GOODS_WITH_A_STRUCTURE = 16
Tick = Callable[[], object]
# For each bundle, how many goods it has of each class.
Counts = list[tuple[int, ...]]


def twin_classes(structures: Sequence[Structure], size: int, tick: Tick) -> list[int]:
    """If two goods are both twins of a third, they are twins. So a class can be renamed in any way."""
    restrictive = [structure for structure in set(structures) if not structure.independent(range(size))]
    within(size if restrictive else 0, MOST_GOODS_WITH_A_STRUCTURE, "goods under a structure")

    def are_twins(one: int, other: int) -> bool:
        tick()
        return all(
            structure.allows(bits | one) == structure.allows(bits | other)
            for structure in restrictive
            for bits in range(1 << size)
            if not bits & (one | other)
        )

    classes: dict[int, int] = {}
    for good in (1 << place for place in range(size)):
        first = next((first for first in classes if are_twins(first, good)), good)
        classes[first] = classes.get(first, 0) | good
    return list(classes.values())


def refined(classes: Sequence[int], bundles: Sequence[int]) -> list[int]:
    """Part the classes by who owns their goods, and sort the parts by their first goods."""
    for bundle in bundles:
        classes = [part for goods in classes for part in (goods & bundle, goods & ~bundle) if part]
    return sorted(classes, key=lambda goods: goods & -goods)


def counts_of(bundles: Sequence[int], classes: Sequence[int]) -> Counts:
    return [tuple((bundle & goods).bit_count() for goods in classes) for bundle in bundles]


def up_to_renaming(
    structures: Sequence[Structure], classes: Sequence[int], partial: bool, tick: Tick
) -> Iterator[Allocation]:
    """Yield a feasible allocation of the goods of these classes of twins, for each list of counts that has one.

    Two allocations with the same counts differ only by a renaming within the classes.
    """
    owners = len(structures) + partial
    unfinished: list[Counts] = [[() for _ in range(owners)]]
    while unfinished:
        tick()
        counts = unfinished.pop()
        bundles, done = _with_counts(counts, classes), len(counts[0])
        if not all(structure.allows(bundle) for structure, bundle in zip(structures, bundles)):
            continue
        if done < len(classes):
            for shares in _compositions(classes[done].bit_count(), owners):
                unfinished.append([(*old, new) for old, new in zip(counts, shares)])
        elif not partial:
            yield bundles
        elif is_maximal(structures, bundles[:-1], bundles[-1]):
            yield bundles[:-1]


def _with_counts(counts: Counts, classes: Sequence[int]) -> Allocation:
    """Any allocation with these counts would do. In the order of their counts, bundles take the first goods left."""
    left, bundles = [iter(members(goods)) for goods in classes], [0] * len(counts)
    for owner in sorted(range(len(counts)), key=counts.__getitem__):
        bundles[owner] = mask(good for goods, count in zip(left, counts[owner]) for good in islice(goods, count))
    return tuple(bundles)


def _compositions(total: int, parts: int) -> Iterator[tuple[int, ...]]:
    if parts == 1:
        yield (total,)
        return
    for first in range(total + 1):
        yield from ((first, *rest) for rest in _compositions(total - first, parts - 1))


def shape(bundles: Allocation, agent: int, classes: Sequence[int], teams: Sequence[int], is_alone: bool) -> object:
    """Two allocations, each with one agent marked, have the same shape only if a renaming turns one into the other.

    `teams` has one number for the agents who are alike. If she `is_alone`, the other bundles do not count.
    """
    holdings = list(zip(teams, counts_of(bundles, classes), strict=True))
    return holdings[agent], None if is_alone else tuple(sorted(holdings))
