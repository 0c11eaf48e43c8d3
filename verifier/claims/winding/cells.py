"""Triangles and squares of splits, for three agents."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from itertools import pairwise

from verifier.claims.winding.exchanges import bits
from verifier.claims.winding.splits import Change, Split, Splits

# The corners, in order.
Cell = tuple[Split, ...]


def may_commute(splits: Splits, one: Change, other: Change) -> bool:
    """Tell whether two steps are swaps of different goods. They then span a square, if its far corner is feasible."""
    return not splits.moved(one) & splits.moved(other) and splits.is_swap(one) and splits.is_swap(other)


def is_flat(splits: Splits, one: Change, other: Change) -> bool:
    return splits.is_swap(one | other)


def instead_of_flat(splits: Splits, square: Cell) -> list[Cell] | None:
    """Return cells with the boundary of a flat square, none of which is flat."""
    a, b, _, d = square
    i, j = (position for position, goods in enumerate(splits.bundles(a ^ b)) if goods)
    bundles, first, second = splits.bundles(a), splits.moved(a ^ b), splits.moved(a ^ d)
    # The two swaps may trade partners. That gives a split which is a step from all four corners.
    for goods in first & bundles[i] | second & bundles[j], first & bundles[j] | second & bundles[i]:
        middle = a ^ splits.swap(goods, i, j)
        is_close = middle not in square and all(splits.are_close(middle, corner) for corner in square)
        if is_close and splits.is_feasible(middle):
            return [(middle, *side) for side in pairwise((*square, a))]
    for turn in square, square[1:] + square[:1]:
        if cells := _by_the_third(splits, turn, i, j) or _by_the_third(splits, turn, j, i):
            return cells
    return None


def _by_the_third(splits: Splits, square: Cell, i: int, j: int) -> list[Cell] | None:
    """Do the square's first swap in three, each with the third bundle, which may lend a good of its own for that."""
    a, b, _, d = square
    k, bundles, goods, across = 3 - i - j, splits.bundles(a), splits.moved(a ^ b), a ^ d
    x, y = goods & bundles[i], goods & bundles[j]
    replaceable = splits.table(bundles[k])
    for lent in 0, *bits(bundles[k] & replaceable.get(x, -1) & replaceable.get(y, -1)):
        second = a ^ splits.swap(x | lent, i, k)
        way = list(dict.fromkeys([a, second, second ^ splits.swap(x | y, j, k), b]))
        if all(splits.is_feasible(split) and splits.is_feasible(split ^ across) for split in way[1:-1]):
            squares: list[Cell] = [(s, t, t ^ across, s ^ across) for s, t in pairwise(way)]
            near = [(a, t, s) for s, t in pairwise(way[1:])]
            return [*squares, *near, *((d, s ^ across, t ^ across) for s, t in pairwise(way[1:]))]
    return None


def summed(cells: Iterable[Cell]) -> list[Cell]:
    """Add up the cells modulo 3. Twice a cell is then the same as its reverse."""
    counts = Counter[Cell]()
    for cell in cells:
        first = cell.index(min(cell))
        cell = cell[first:] + cell[:first]
        reverse = cell[:1] + cell[:0:-1]
        counts[min(cell, reverse)] += 1 if cell < reverse else -1
    return [cell if count % 3 == 1 else cell[::-1] for cell, count in counts.items() if count % 3]
