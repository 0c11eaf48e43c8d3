"""Decide by linear algebra whether there is any winding. This lists the splits, so it is for structures with few.

Each side gets an unknown modulo 3, which its turns share. Each cell asks that its sides sum to the number of times
that the first good goes round the positions along them. A winding is just a sum of these equations that reads 0 = 1.
"""

from __future__ import annotations

import random
from collections import Counter
from collections.abc import Iterator
from itertools import combinations, pairwise

from verifier.claims.winding.cells import Cell, is_flat, may_commute
from verifier.claims.winding.splits import Split, Splits
from verifier.runtime import timing

Side = tuple[Split, Split]
# A sum of free unknowns modulo 3: the bits of those with coefficient 1, and with -1. The lowest bit is the constant.
Sum = tuple[int, int]
ZERO, ONE = (0, 0), (1, 0)


class TooMany(Exception):
    """There is more work than was allowed, so nothing is decided."""


def _plus(one: Sum, times: int, other: Sum) -> Sum:
    if not times % 3:
        return one
    (a, b), (c, d) = one, other if times % 3 == 1 else other[::-1]
    differing = (a | d) ^ (b | c)
    return (b | d) ^ differing, (a | c) ^ differing


def decide(splits: Splits, flat: bool, most_work: int) -> tuple[list[Split], list[Cell]] | None:
    """Return a path for two agents or the cells for three, or None if there is no winding at all."""
    return _Equations(splits, flat, most_work).solve()


class _Equations:
    def __init__(self, splits: Splits, flat: bool, most_work: int) -> None:
        self.splits, self.flat, self.work_left = splits, flat, most_work
        # The splits whose cells are taken in so far, with their turns.
        self.inside: set[Split] = set()
        self.value: dict[Side, Sum] = {}
        # The cell that each side was worked out from, in order. Others are free, or are 0 as sides of a spanning tree.
        self.definition: dict[Side, Cell] = {}
        self.unknowns = 0
        # By its highest bit, each sum that must be 0, and the cells that say so.
        self.relations: dict[int, tuple[Sum, Counter[Cell]]] = {}

    def _spend(self, work: int) -> None:
        timing.current().tick()
        self.work_left -= work
        if self.work_left < 0:
            raise TooMany

    def solve(self) -> tuple[list[Split], list[Cell]] | None:
        splits = self.splits
        for start in splits.every(random.Random(0)):
            self._spend(splits.size)
            if start is None or start in self.inside:
                continue
            before, queue = {start: start}, [start]
            for split in queue:
                if split in self.inside:
                    continue
                self.inside.update(self._turns(split))
                steps = splits.swaps(split) + (splits.rounds(split) if splits.agents == 3 else [])
                self._spend(splits.size + len(steps))
                around = [split ^ step for step in steps]
                queue += [other for other in around if other not in before]
                before |= {other: split for other in around if other not in before}
                if splits.agents == 2:
                    if path := self._path(split, before):
                        return path, []
                elif cells := self._take_in(split, before[split], [each for each in around if each in self.inside]):
                    return [], cells
        return None

    def _turns(self, split: Split) -> tuple[Split, Split, Split]:
        once = self.splits.turned(split)
        return split, once, self.splits.turned(once)

    def _path(self, split: Split, before: dict[Split, Split]) -> list[Split]:
        """If a split and its turn are both reached, the ways back to the start join them."""
        ways = [[split], [self.splits.turned(split)]]
        if ways[1][0] not in before:
            return []
        for way in ways:
            while before[way[-1]] != way[-1]:
                way.append(before[way[-1]])
        return ways[0] + ways[1][-2::-1]

    def _side(self, one: Split, other: Split) -> tuple[Side, int]:
        """Return the usual one of a side's turns and their reverses, and the sign that it has there."""
        ones, others = self._turns(one), self._turns(other)
        forward, backward = min(zip(ones, others)), min(zip(others, ones))
        return (forward, 1) if forward < backward else (backward, -1)

    def _sides(self, cell: Cell) -> dict[Side, int]:
        counts: dict[Side, int] = {}
        for one, other in pairwise((*cell, cell[0])):
            side, sign = self._side(one, other)
            counts[side] = counts.get(side, 0) + sign
        return {side: count % 3 for side, count in counts.items() if count % 3}

    def _laps(self, cell: Cell) -> int:
        places = map(self.splits.place_of_first, (*cell, cell[0]))
        return sum((after - before + 1) % 3 - 1 for before, after in pairwise(places)) // 3

    def _cells_at(self, split: Split, around: list[Split]) -> Iterator[Cell]:
        splits = self.splits
        for one, other in combinations(around, 2):
            if splits.are_close(one, other):
                yield split, one, other
            # A square with a step as its diagonal is two triangles.
            elif (far := split ^ one ^ other) in self.inside:
                swaps = split ^ one, split ^ other
                if may_commute(splits, *swaps) and (self.flat or not is_flat(splits, *swaps)):
                    yield split, one, far, other

    def _take_in(self, split: Split, parent: Split, around: list[Split]) -> list[Cell] | None:
        """Add the equations of the new cells. One with a single open side gives its value; else a side is set free."""
        if parent != split:
            self.value[self._side(parent, split)[0]] = ZERO
        self._spend(len(around) ** 2 // 8)
        waiting = [(cell, self._sides(cell)) for cell in self._cells_at(split, around)]
        while waiting:
            self._spend(4 * len(waiting))
            later = []
            for cell, sides in waiting:
                unknown = [side for side in sides if side not in self.value]
                if len(unknown) > 1:
                    later.append((cell, sides))
                    continue
                rest = _plus(ZERO, -self._laps(cell), ONE)
                for side in sides.keys() - unknown:
                    rest = _plus(rest, sides[side], self.value[side])
                if unknown:
                    # Each of 1 and 2 is its own inverse.
                    self.value[unknown[0]], self.definition[unknown[0]] = _plus(ZERO, -sides[unknown[0]], rest), cell
                elif absurd := self._relate(rest, cell):
                    return self._winding(absurd)
            if len(later) == len(waiting):
                self.unknowns += 1
                self.value[next(side for side in later[0][1] if side not in self.value)] = 1 << self.unknowns, 0
            waiting = later
        return None

    def _relate(self, total: Sum, cell: Cell) -> Counter[Cell] | None:
        """Note that `total` is 0. If that is absurd, return the multiples of cells that show it."""
        used = []
        while (top := (total[0] | total[1]).bit_length()) in self.relations:
            known, _ = self.relations[top]
            times = -1 if (total[0] ^ known[0]) >> top - 1 == 0 else 1
            total = _plus(total, times, known)
            used.append((top, times))
        if total == ZERO:
            return None
        cells = Counter({cell: 1})
        for earlier, times in used:
            cells.update({each: times * count % 3 for each, count in self.relations[earlier][1].items()})
        self.relations[top] = total, cells
        return cells if top == 1 else None

    def _winding(self, cells: Counter[Cell]) -> list[Cell]:
        """Cancel each side by the cell that it was worked out from, the latest first."""
        boundary = Counter[Side]()

        def add(cell: Cell, times: int) -> None:
            boundary.update({side: times * count for side, count in self._sides(cell).items()})

        for cell, times in cells.items():
            add(cell, times)
        for side, cell in reversed(self.definition.items()):
            if boundary[side] % 3:
                times = -boundary[side] * self._sides(cell)[side] % 3
                add(cell, times)
                cells[cell] += times
        return [cell if times % 3 == 1 else cell[::-1] for cell, times in cells.items() if times % 3]
