"""The checker's own list of the bundles that could remain in a case. A proof never supplies that list."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator
from itertools import accumulate

from .. import sums
from ..errors import within
from ..notions import LeftOut
from ..sets import mask, members
from .case import Case
from .setting import Bundle

MOST_SETS = 2**21


class Sieve:
    """Three tests that every remaining bundle passes: it is not too large, too poor or too rich."""

    def __init__(self, case: Case, tick: Callable[[], object]) -> None:
        self.case, self.setting, self.tick = case, case.setting, tick
        self.most_welfare = case.most_welfare()
        self.floors = [case.floors[agent] for agent in sorted(case.floors)]
        self.largest = self._largest()
        # For each chosen bundle whose takers all care: their standings with it.
        self.holders = [
            [(agent, bundle.standings[agent]) for agent in members(takers)]
            for bundle, takers in zip(case.chosen, case.takers)
            if all(agent in case.floors for agent in members(takers))
        ]

    def _largest(self) -> int:
        """The other remaining bundles belong to different agents, who each need some goods to reach their floors."""
        case, needs = self.case, [0 for _ in self.setting.agents]
        if self.setting.left_out and not self.setting.chores:
            for agent, floor in case.floors.items():
                needs[agent] = sums.fewest_goods(self.setting.best_first(agent, case.free), int(floor))
        return case.free.bit_count() - sum(sorted(needs)[: case.left - 1])

    def too_poor(self, bundle: Bundle) -> bool:
        """Nobody would be content with it."""
        return not self.case.content(bundle)

    def too_rich(self, bundle: Bundle) -> bool:
        """Its bars are beyond what all standings can sum to, or beyond whoever holds some chosen bundle."""
        if self.most_welfare is not None and sum(map(max, bundle.bars, self.floors)) > self.most_welfare:
            return True
        return any(all(bundle.bars[agent] > standing for agent, standing in takers) for takers in self.holders)

    def hopeless(self, bundle: Bundle) -> bool:
        """Neither this set nor any larger one can be a remaining bundle.

        As a set grows, fewer agents may hold it. Its bars rise for goods, and its standings fall for chores.
        """
        if self.setting.chores:
            return self.too_poor(bundle)
        return not bundle.allowed or self.too_rich(bundle)

    def passes(self, bundle: Bundle) -> bool:
        return bundle.goods.bit_count() <= self.largest and not self.too_poor(bundle) and not self.too_rich(bundle)

    def candidates(self, start: int, agent: int | None) -> list[Bundle]:
        """Every remaining bundle that holds the goods `start` is, when made tidy, in this list.

        If `agent` is named, the sets are found by her sums. Else they are grown good by good.
        """
        case, setting = self.case, self.setting
        if case.left == 1:
            sets: Iterator[Bundle] = iter([setting.bundle(case.free)])
        elif agent is None:
            sets = self._grown(setting.bundle(start), setting.twins.additions(start, case.free))
        else:
            sets = (setting.bundle(goods) for goods in self._in_range(agent) if goods & start == start)
        passed = []
        for bundle in sets:
            self.tick()
            if self.passes(bundle):
                passed.append(bundle)
                within(len(passed), MOST_SETS, "bundles in a list")
        return passed

    def _grown(self, bundle: Bundle, additions: list[int]) -> Iterator[Bundle]:
        """Yield `bundle`, and each tidy set made from it with `additions` and their later twins, unless hopeless."""
        yield bundle
        if bundle.goods.bit_count() >= self.largest:
            return
        larger = {good: self.setting.bundle(bundle.goods | 1 << good) for good in additions}
        viable = [good for good in additions if not self.hopeless(larger[good])]
        for place, good in enumerate(viable):
            # The sets with an earlier one of the viable goods have been yielded already.
            further, twin = viable[place + 1 :], self.setting.twins.next.get(good)
            if twin is not None and self.case.free >> twin & 1:
                further.append(twin)
            yield from self._grown(larger[good], further)

    def _in_range(self, agent: int) -> set[int]:
        """Return all tidy sets whose bars for `agent` lie within `bar_range`."""
        setting, free = self.setting, self.case.free
        low, high = map(int, self.case.bar_range(agent))
        classes, values = setting.twins.classes_within(free), setting.sums().rows[agent]
        if setting.chores:
            return set(self._with_sum(classes, values, -high, -low))
        counted = set(self._with_sum(classes, values, low, high))
        if setting.left_out is LeftOut.NOTHING:
            return counted
        # A bundle is empty, or else it is a set that is counted together with the good that is left out.
        found = counted & {0}
        sign = 1 if setting.left_out is LeftOut.BEST else -1
        for goods in counted:
            extreme = max((sign * values[good] for good in members(goods)), default=None)
            for good in setting.twins.additions(goods, free):
                if extreme is None or sign * values[good] >= extreme:
                    found.add(goods | 1 << good)
            within(len(found), MOST_SETS, "bundles in a list")
        return found

    def _with_sum(self, classes: list[list[int]], values: list[int], low: int, high: int) -> list[int]:
        """Return the tidy sets with a value from `low` to `high`. Each joins two sets, one from each half."""
        classes = sorted(classes, key=len)
        firsts = self._all_sums(classes[0::2], values, high)
        seconds = sorted(self._all_sums(classes[1::2], values, high))
        totals = [total for total, _ in seconds]
        found = []
        for total, goods in firsts:
            start, end = bisect_left(totals, low - total), bisect_right(totals, high - total)
            if start < end:
                found += [goods | more for _, more in seconds[start:end]]
                within(len(found), MOST_SETS, "bundles in a list")
        return found

    def _all_sums(self, classes: list[list[int]], values: list[int], high: int) -> list[tuple[int, int]]:
        """Return the value and the mask of each tidy set from `classes`. Those above `high` may be missing."""
        sets = [(0, 0)]
        for twins in classes:
            self.tick()
            prefixes = zip(accumulate(values[good] for good in twins), accumulate(mask([good]) for good in twins))
            sets += [(a + b, goods | more) for b, more in prefixes for a, goods in sets if a + b <= high]
            within(len(sets), MOST_SETS, "sets in half a list")
        return sets
