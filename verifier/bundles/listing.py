"""Listing the bundles that could come next in a partial partition. The fewer, the quicker the search."""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections.abc import Generator, Sequence
from operator import ge

from ef1_encodings.bits import goods_of
from ef1_encodings.protocols import LeftOut
from verifier.answers.evidence import TooLarge
from verifier.bundles.bundle_views import Bundle, Numbers
from verifier.bundles.case import Case

MOST_HALF = 2**20


def subsets_within(
    classes: Sequence[Sequence[int]], values: Sequence[int], low: int, high: int, most: int
) -> Generator[None, None, list[int]]:
    """Return the masks of the sets of goods with a value from `low` to `high`, if there are at most `most`.

    A class lists interchangeable goods, and a set takes only the first few of each.
    """
    if math.prod(len(goods) + 1 for goods in classes) > 4 * MOST_HALF**2:
        raise TooLarge
    size, halves = len(values), []
    classes = sorted(classes, key=len)
    for half in (classes[::2], classes[1::2]):
        # A set is one number: its value, then its mask in the low bits.
        sets, limit = ([0] if high >= 0 else []), high + 1 << size
        for goods in half:
            grown = sets
            for good in goods:
                step = values[good] << size | 1 << good
                grown = [larger for smaller in grown if (larger := smaller + step) < limit]
                sets = sets + grown
                if len(sets) > MOST_HALF:
                    raise TooLarge
                yield
        sets.sort()
        halves.append(sets)
    found: list[int] = []
    first, second = halves
    least, limit, masks = low << size, high + 1 << size, (1 << size) - 1
    for start in range(0, len(first), 4096):
        for one in first[start : start + 4096]:
            place = bisect_left(second, least - one)
            if place < len(second) and second[place] + one < limit:
                found += [one + other & masks for other in second[place : bisect_right(second, limit - one - 1)]]
                if len(found) > most:
                    raise TooLarge
        yield
    return found


Listing = Generator[None, None, list[Bundle]]
SETS_A_TURN = 128


class Sieve:
    """The tests that a next bundle must pass. Once `examine` fails for a set, it fails for all larger ones."""

    def __init__(self, case: Case) -> None:
        self.case, self.views = case, case.views
        self.welfare = case.welfare()
        needs = sorted(self.views.fewest_goods(agent, case.free, floor) for agent, floor in enumerate(case.floors))
        self.largest = case.free.bit_count() - sum(needs[: case.left - 1])
        # For each chosen bundle that only agents who care can hold: their standings with it.
        caring = set(case.cares)
        self.holders = [
            [(agent, bundle.standings[agent]) for agent in goods_of(takers)]
            for bundle, takers in zip(case.chosen, case.takers)
            if caring.issuperset(goods_of(takers))
        ]

    def examine(self, goods: int, among: int) -> Bundle | None:
        """Return the bundle, unless it is too heavy for any partition. Only agents `among` may be allowed it."""
        views = self.views
        if views.left_out:
            # The sums are quicker than the structure.
            standings, bars = views.look(goods)
            if not any(map(ge, standings, self.case.floors)) if views.chores else self._sets_too_high(bars):
                return None
            bundle = Bundle(goods, views.allowed(goods, among), standings, bars)
        elif allowed := views.allowed(goods, among):
            bundle = Bundle(goods, allowed, *views.look(goods))
            if not views.chores and self._sets_too_high(bundle.bars):
                return None
        else:
            return None
        return bundle if (self.case.content(bundle) if views.chores else bundle.allowed) else None

    def _sets_too_high(self, bars: Numbers) -> bool:
        if self.welfare is not None and sum([a if a > b else b for a, b in zip(bars, self.case.floors)]) > self.welfare:
            return True
        for holders in self.holders:
            for agent, standing in holders:
                if bars[agent] <= standing:
                    break
            else:
                return True
        return False

    def keeps(self, bundle: Bundle) -> bool:
        """Apply the tests that a larger set might pass where this one fails."""
        if self.views.chores:
            return not self._sets_too_high(bundle.bars)
        return any(map(ge, bundle.standings, self.case.floors)) and bool(self.case.content(bundle))

    def grown(self, start: int, most: int) -> Listing:
        """List the bundles that hold the goods `start`, size by size. Give up rather than examine `most` sets."""
        case, twins = self.case, self.views.twins
        first = self.examine(case.free if case.left == 1 else start, self.views.everyone)
        if first is None or first.goods.bit_count() > self.largest:
            return []
        found = [first] if self.keeps(first) else []
        # A set grows only by goods by which its parent could grow too, and by the next twin of its newest good.
        level = [(first.goods, first.allowed, twins.additions(first.goods, case.free))]
        work = 0
        for _ in range(first.goods.bit_count(), self.largest):
            most -= sum(len(extras) for _, _, extras in level)
            if most < 0:
                raise TooLarge
            following = []
            for goods, allowed, extras in level:
                larger = [bundle for extra in extras if (bundle := self.examine(goods | extra, allowed))]
                found += filter(self.keeps, larger)
                viable = [bundle.goods ^ goods for bundle in larger]
                for place, bundle in enumerate(larger):
                    twin = twins.next.get(viable[place], 0) & case.free
                    if further := [twin, *viable[place + 1 :]] if twin else viable[place + 1 :]:
                        following.append((bundle.goods, bundle.allowed, further))
                work += len(extras)
                if work > SETS_A_TURN:
                    work = 0
                    yield
            level = following
        return found

    def in_range(self, start: int, agent: int, bar_range: tuple[int, int], most: int) -> Listing:
        """List the bundles that hold the goods `start` and whose bars for `agent` are in a range, by her sums."""
        free, views, (low, high) = self.case.free, self.views, bar_range
        low, high = (-high, -low) if views.chores else (low, high)
        sets = yield from subsets_within(views.twins.classes_within(free), views.rows[agent], low, high, most)
        if not views.chores and views.left_out is not LeftOut.NOTHING:
            sets = yield from self._with_one_left_out(sets, views.rows[agent], most)
        found = []
        for count, goods in enumerate(sorted((goods for goods in sets if goods & start == start), key=int.bit_count)):
            if goods.bit_count() > self.largest:
                break
            if (bundle := self.examine(goods, views.everyone)) and self.keeps(bundle):
                found.append(bundle)
            if not count % SETS_A_TURN:
                yield
        return found

    def _with_one_left_out(self, sets: list[int], row: list[int], most: int) -> Generator[None, None, list[int]]:
        """Add to each set, in every way, a good that would be the one left out."""
        sign, led = 1 if self.views.left_out is LeftOut.BEST else -1, {0} & set(sets)
        key = {1 << good: sign * row[good] for good in goods_of(self.case.free)}
        for count, kept in enumerate(sets):
            bar = max([key[1 << good] for good in goods_of(kept)], default=min(key.values(), default=0))
            led.update(kept | bit for bit in self.views.twins.additions(kept, self.case.free) if key[bit] >= bar)
            if len(led) > most:
                raise TooLarge
            if not count % SETS_A_TURN:
                yield
        return sorted(led)
