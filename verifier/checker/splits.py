"""All feasible allocations of a few goods. An allocation is a mask for each agent."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

from .sets import members, subsets_of
from .structures import Structure

Allocation = tuple[int, ...]


def feasible_allocations(
    structures: Sequence[Structure], goods: int, partial: bool, tick: Callable[[], object]
) -> Iterator[Allocation]:
    """Yield each way to give the agents independent bundles of `goods`.

    Nothing is left over; or with `partial`, only what no bundle can take.
    """
    unfinished: list[tuple[Allocation, int]] = [((), goods)]
    while unfinished:
        tick()
        bundles, left = unfinished.pop()
        if len(bundles) == len(structures):
            if not left or is_maximal(structures, bundles, left):
                yield bundles
            continue
        takes_the_rest = len(bundles) == len(structures) - 1 and not partial
        for bundle in [left] if takes_the_rest else subsets_of(left):
            if structures[len(bundles)].allows(bundle):
                unfinished.append(((*bundles, bundle), left - bundle))


def is_maximal(structures: Sequence[Structure], bundles: Sequence[int], leftover: int) -> bool:
    """Tell whether no bundle can take a good of `leftover`."""
    pairs = zip(structures, bundles, strict=True)
    return not any(structure.allows(bundle | 1 << good) for structure, bundle in pairs for good in members(leftover))
