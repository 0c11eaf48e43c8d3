"""Find the cells of a winding by shrinking a loop to nothing.

A path from a split to its turn, with its own two turns, is a loop. One split of it is *home*, and the *height* of
another is the weight of its goods that are away from home. The highest split is removed again and again, by the
lowest detour round it; the cells are what the loop sweeps over. Steps are counted modulo 3, so the loop may branch.
If it grows or has to climb, it goes back to its smallest form so far, and takes another home and other weights.
"""

from __future__ import annotations

import heapq
import random
from collections.abc import Collection, Iterator
from itertools import combinations, pairwise

from verifier.claims.winding.cells import Cell, instead_of_flat, is_flat, may_commute, summed
from verifier.claims.winding.exchanges import bits
from verifier.claims.winding.splits import Change, Split, Splits
from verifier.runtime import timing

# How often each step from each split is taken, modulo 3.
Loop = dict[Split, dict[Split, int]]

# A new split costs STEEPNESS to the power of its height. That is multiplied by KNOWN if it is on the loop already,
# by UPHILL if it is above the split that is removed, and by FOREIGN if its swap joins goods that the first path
# kept apart. Such a swap commutes with far fewer of the loop's, and each conflict makes more of them.
STEEPNESS, KNOWN, UPHILL, FOREIGN = 1.3, 0.02, 10, 6
# How many neighbours a detour may use: lower ones, or else any.
LOWER, ANY = 16, 80
# A descent ends after this many climbs, or when the loop is this much longer. Each failure adds some leeway.
CLIMBS, GROWTH, SLACK, LEEWAY = 5, 1.2, 25, 1.05
# How many failures in a row end the attempt: for a long loop, and for one that is nearly gone.
FAILURES, FAILURES_IF_SHORT = 12, 40
SAMPLE = 16


def shrink(splits: Splits, path: list[Split], flat: bool, rng: random.Random) -> list[Cell] | None:
    """Return cells whose boundary is the loop of `path`, modulo 3. `flat` allows flat squares."""
    return _Shrinking(splits, path, flat, rng).run()


class _Shrinking:
    def __init__(self, splits: Splits, path: list[Split], flat: bool, rng: random.Random) -> None:
        self.splits, self.flat, self.rng = splits, flat, rng
        self.loop: Loop = {}
        # Triangles and quadrilaterals. `_cells` cuts up those that are no cells.
        self.swept: list[Cell] = []
        self.highest: list[tuple[float, Split]] = []
        self.gone: set[Split] = set()
        self._take_home(path[0], with_rounds=False)
        for _ in range(3):
            self._add(path, 1)
            path = list(map(splits.turned, path))
        moved = {splits.moved(one ^ other) for one, other in pairwise(path)}
        self.familiar = moved | {one ^ other for one, other in combinations(moved, 2) if one & other}

    def run(self) -> list[Cell] | None:
        least, failures = self._area(), 0
        best, swept = _copy(self.loop), 0
        while failures < (FAILURES_IF_SHORT if len(best) < self.splits.size + SLACK else FAILURES):
            leeway = LEEWAY**failures
            failures += 1
            for _ in self._descend((GROWTH * len(best) + SLACK) * leeway, CLIMBS * leeway):
                if (area := self._area()) < least:
                    least, failures = area, 0
                    best, swept = _copy(self.loop), len(self.swept)
            if not self.loop:
                return summed(cell for polygon in self.swept for cell in self._cells(polygon))
            self.loop = _copy(best)
            del self.swept[swept:]
            self._take_home(self.rng.choice(list(best)), with_rounds=self.rng.random() < 0.5)
        return None

    def _area(self) -> float:
        """Estimate how many cells the loop still needs, up to a factor: its length times its width."""
        sample = list(self.loop)[:: 1 + len(self.loop) // SAMPLE]
        return sum((one ^ other).bit_count() for one in sample for other in self.loop) / max(1, len(sample))

    def _take_home(self, home: Split, with_rounds: bool) -> None:
        """A round is in no square, so it slows a long loop down. But some small holes can only be closed by rounds."""
        splits, draw = self.splits, self.rng.random
        self.home, self.with_rounds = home, with_rounds
        self.weight: dict[int, float] = {}
        for good in bits(splits.everything):
            weight = (1 + draw()) * 2 / 3
            self.weight |= {place: 0 if place & home else weight + draw() / 100 for place in bits(good * splits.ones)}
        self.height = {split: self._rise(home, home ^ split) for split in self.loop}
        self.highest = sorted((-height, split) for split, height in self.height.items())
        self.gone.clear()

    def _rise(self, split: Split, change: Change) -> float:
        weight, rise = self.weight, 0.0
        while change:
            place = change & -change
            rise += -weight[place] if place & split else weight[place]
            change ^= place
        return rise

    def _add(self, walk: list[Split], times: int) -> None:
        for one, other in pairwise(walk):
            self._count(one, other, times)
            self._count(other, one, -times)

    def _count(self, split: Split, other: Split, times: int) -> None:
        if split not in self.loop:
            self.loop[split] = {}
            if split not in self.height:
                self.height[split] = self._rise(self.home, self.home ^ split)
            heapq.heappush(self.highest, (-self.height[split], split))
        steps = self.loop[split]
        if total := (steps.pop(other, 0) + times) % 3:
            steps[other] = total
        elif not steps:
            del self.loop[split]

    def _descend(self, longest: float, climbs: float) -> Iterator[None]:
        """Remove splits until none is left, or that goes badly. Yield whenever about half of them have been moved."""
        loop, clock, removed = self.loop, timing.current(), 0
        while loop and len(loop) <= longest and climbs > 0:
            clock.tick()
            _, top = heapq.heappop(self.highest)
            while top in loop:
                start = max(loop[top], key=self.height.__getitem__)
                ends = [split for split in loop[top] if split != start]
                way = self._detour(top, start, ends, []) or self._detour(top, start, ends, self._lower(top))
                if not way:
                    climbs -= 1
                    if not (way := self._detour(top, start, ends, self._around(top), may_climb=True)):
                        return
                times = loop[top][start]
                for polygon in way:
                    self._add([*polygon, top], -times)
                    self.swept.append(polygon if times == 1 else (top, *polygon[:0:-1]))
                removed += 1
            self.gone.add(top)
            if removed > len(loop) // 2 and loop:
                removed = 0
                yield

    def _lower(self, top: Split) -> list[Split]:
        reached = self._ranked(top, self.splits.swaps(top, staying=self.home))
        return [split for split in reached if self.height[split] < self.height[top]][:LOWER]

    def _around(self, top: Split) -> list[Split]:
        return self._ranked(top, self.splits.swaps(top) + (self.splits.rounds(top) if self.with_rounds else []))[:ANY]

    def _ranked(self, top: Split, steps: list[Change]) -> list[Split]:
        """Return where the steps lead: those of familiar goods first, and the lowest first."""
        ranked, height, moved = [], self.height, self.splits.moved
        for step in steps:
            if (split := top ^ step) not in self.gone:
                height[split] = height[top] + self._rise(top, step)
                ranked.append((not self.with_rounds and moved(step) not in self.familiar, height[split], split))
        return [split for _, _, split in sorted(ranked)]

    def _price(self, top: Split, split: Split) -> float:
        rise = self.height[split] - self.height[top]
        return float(STEEPNESS**rise * (KNOWN if split in self.loop else 1) * (UPHILL if rise >= 0 else 1))

    def _detour(
        self, top: Split, start: Split, ends: Collection[Split], others: list[Split], may_climb: bool = False
    ) -> list[Cell] | None:
        """Return the cheapest fan of polygons round `top`, from `start` to one of `ends`, by way of `others`.

        This is Dijkstra's search on the neighbours of `top`. A polygon is looked for only once it is next in line.
        """
        splits, prices = self.splits, dict.fromkeys(ends, 0.0)
        for split in others:
            if split not in prices:
                is_familiar = splits.moved(top ^ split) in self.familiar
                prices[split] = self._price(top, split) * (1 if is_familiar else FOREIGN)
        ways: dict[Split, list[Cell]] = {start: []}
        waiting: list[tuple[float, Split, Split, Cell]] = [(price, to, start, ()) for to, price in prices.items()]
        heapq.heapify(waiting)
        while waiting:
            cost, split, last, polygon = heapq.heappop(waiting)
            if split in ways:
                continue
            if not polygon:
                polygon = self._polygon(top, last, split)
                if len(polygon) == 4 and (may_climb or self.height[polygon[2]] < self.height[top]):
                    heapq.heappush(waiting, (cost + self._price(top, polygon[2]), split, last, polygon))
                if len(polygon) != 3:
                    continue
            ways[split] = [*ways[last], polygon]
            if split in ends:
                return ways[split]
            for to, price in prices.items():
                if to not in ways:
                    heapq.heappush(waiting, (cost + price, to, split, ()))
        return None

    def _polygon(self, top: Split, one: Split, other: Split) -> Cell:
        """Return a triangle or a quadrilateral with these three corners that can be filled, or () if there is none."""
        splits, height = self.splits, self.height
        if splits.are_close(one, other):
            if self.with_rounds or splits.is_swap(one ^ other):
                return top, one, other
            return self._in_two_swaps(top, one, other)
        far = top ^ one ^ other
        if far in self.gone or not may_commute(splits, top ^ one, top ^ other) or not splits.is_feasible(far):
            return ()
        height[far] = height[one] + height[other] - height[top]
        return (top, one, far, other) if self.flat or self._cells((top, one, far, other)) else ()

    def _in_two_swaps(self, top: Split, one: Split, other: Split) -> Cell:
        """`one` and `other` are a round apart. Find the lowest split that is a swap from both."""
        splits, leaving, middles = self.splits, self.splits.bundles(one & ~other), []
        for i, j in combinations(range(3), 2):
            middle = one ^ splits.swap(leaving[i] | leaving[j], i, j)
            is_between = splits.are_close(middle, other) and splits.is_swap(middle ^ other)
            if is_between and middle != top and middle not in self.gone and splits.is_feasible(middle):
                self.height[middle] = self.height[one] + self._rise(one, one ^ middle)
                middles.append(middle)
        return (top, one, min(middles, key=self.height.__getitem__), other) if middles else ()

    def _cells(self, polygon: Cell) -> list[Cell]:
        if len(polygon) == 3:
            return [polygon]
        top, one, far, other = polygon
        if self.splits.are_close(one, other):
            return [(top, one, other), (one, far, other)]
        if self.flat or not is_flat(self.splits, top ^ one, top ^ other):
            return [polygon]
        return instead_of_flat(self.splits, polygon) or []


def _copy(loop: Loop) -> Loop:
    return {split: dict(steps) for split, steps in loop.items()}
