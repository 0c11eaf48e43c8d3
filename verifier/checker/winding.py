"""The rule `winding`: EF1 for two or three agents and all values, from how the splits of a structure hang together.

The theorem and its proof are in docs/soundness.md, under "Windings". This file tests what the theorem supposes.
"""

from __future__ import annotations

import ast
from collections import Counter
from collections.abc import Callable
from itertools import pairwise
from typing import Any, NamedTuple

from .errors import need
from .for_all import ForAll
from .reading import Entries, index
from .rules import rule
from .sets import Goods, mask
from .structures import Structure

# The mask of the bundle at each position.
Split = tuple[int, ...]
BALANCED = ("ef1 and balanced", "balanced and ef1")


class Winding(NamedTuple):
    """A cell lists its corners in order, by their places in `splits`. For two agents `splits` is a path."""

    splits: list[list[Goods]]
    cells: list[list[int]]


def read_winding(data: Any, read_bundle: Callable[[Any], Goods]) -> Winding:
    entries = Entries(data, "a winding")
    splits, cells = entries.take("splits"), entries.optional("cells", [])
    entries.finish()
    for lists in splits, cells:
        need(type(lists) is list and all(type(each) is list for each in lists), "a winding is malformed")
    corners = [[index(corner, len(splits)) for corner in cell] for cell in cells]
    return Winding([list(map(read_bundle, split)) for split in splits], corners)


@rule("check_winding")
def check_winding(
    claim: ForAll, structures: list[Structure], size: int, winding: Winding, tick: Callable[[], object]
) -> None:
    """Whatever the values, one of the splits can be handed out so that it is EF1."""
    notion = ast.unparse(claim.definitions.notion(claim.notion))
    need(notion == "ef1" or notion in BALANCED, "a winding proves EF1, and no other notion")
    need(claim.given is None and not claim.pareto, "a winding shows only that some allocation is EF1")
    need(claim.agents in (2, 3), "a winding is for two or three agents")
    need(len(set(claim.entitlements)) == 1, "a winding needs equal entitlements")
    need(not claim.mixed, "a winding is for goods or for chores, and not for mixed items")
    need(len(set(structures)) == 1, "a winding needs one structure for all agents")
    need(size > 0, "a winding needs an item")

    splits = []
    for bundles in winding.splits:
        tick()
        splits.append(_split(bundles, claim.agents, structures[0], size, balanced=notion in BALANCED))
    if claim.agents == 2:
        need(not winding.cells, "a winding for two agents has no cells")
        _path(splits)
    else:
        _cells([[splits[corner] for corner in cell] for cell in winding.cells], claim.valuations.additive, tick)


def _split(bundles: list[Goods], agents: int, structure: Structure, size: int, balanced: bool) -> Split:
    need(len(bundles) == agents, "a split does not have one bundle for each agent")
    need(sorted(item for bundle in bundles for item in bundle) == list(range(size)), "a split is no partition")
    split, sizes = tuple(map(mask, bundles)), list(map(len, bundles))
    need(all(map(structure.allows, split)), "a split is not feasible")
    need(not balanced or max(sizes) - min(sizes) <= 1, "a split is not balanced")
    return split


def _is_step(one: Split, other: Split) -> bool:
    """The splits differ, and each position gains at most one item and loses at most one."""
    return one != other and all((a & ~b).bit_count() <= 1 and (b & ~a).bit_count() <= 1 for a, b in zip(one, other))


def _path(splits: list[Split]) -> None:
    """Two agents: steps lead from (A, B) to (B, A)."""
    need(splits and splits[-1] == splits[0][::-1], "the path does not end with the bundles exchanged")
    need(all(_is_step(one, other) for one, other in pairwise(splits)), "the path has a side that is no step")


def _cells(cells: list[list[Split]], additive: bool, tick: Callable[[], object]) -> None:
    """Three agents: each side is counted a multiple of 3 times, and along a third of them the first item goes round."""
    counts = Counter[tuple[Split, Split]]()
    for cell in cells:
        tick()
        need(len(cell) in (3, 4), "a cell is neither a triangle nor a square")
        if len(cell) == 4:
            _square(cell, additive)
        for one, other in pairwise([*cell, cell[0]]):
            need(_is_step(one, other), "a cell has a side that is no step")
            forward, backward = _upright(one, other), _upright(other, one)
            counts[min(forward, backward)] += 1 if forward < backward else -1
    need(all(count % 3 == 0 for count in counts.values()), "the sides of the cells do not come in threes")
    laps = sum(count // 3 * (_place(end) - _place(start)) for (start, end), count in counts.items())
    need(laps % 3 != 0, "the cells do not wind")


def _square(corners: list[Split], additive: bool) -> None:
    """The corners are A, A + s, A + s + t and A + t, for two swaps s and t that move different items."""
    a, b, c, d = corners
    s, t = _change(a, b), _change(a, d)
    need(_change(d, c) == s, "the opposite sides of a square differ")
    need(0 in s and 0 in t, "a side of a square changes all three positions")
    need(not (s[0] | s[1] | s[2]) & (t[0] | t[1] | t[2]), "the two swaps of a square move the same item")
    need(additive or s.index(0) != t.index(0), "a flat square needs additive values")


def _change(one: Split, other: Split) -> Split:
    """Return for each position the items that leave it or join it."""
    return tuple(a ^ b for a, b in zip(one, other))


def _place(split: Split) -> int:
    """Return the position of the first item."""
    return [bundle & 1 for bundle in split].index(1)


def _upright(start: Split, end: Split) -> tuple[Split, Split]:
    """Of a side and its two turns, return the one that starts with the first item at position 0."""
    turns = _place(start)
    return start[turns:] + start[:turns], end[turns:] + end[:turns]
