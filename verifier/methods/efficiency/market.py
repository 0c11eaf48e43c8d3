"""An EF1 and Pareto optimal allocation of unconstrained additive goods, from a market.

This is the algorithm of Barman, Krishnamurthy and Vaish (arXiv:1707.04731), as Garg and Murhekar (arXiv:2204.14229)
run it on exact values. Each agent holds only goods that give her the most value for their price, which makes the
allocation Pareto optimal. Goods flow toward those who spend least, until nobody's bundle less one good costs more
than theirs. That makes it EF1.

The market runs on logarithms in floats, and so only guesses. `clearing_rates` then finds exact prices, or none.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from operator import add, sub

from verifier.notions import EF1, Allocation, Judge, envious_pair
from verifier.runtime import timing

# Logarithms that differ by less count as equal.
CLOSE = 1e-12
Rows = Sequence[Sequence[int]]


def by_market(judges: Sequence[Judge], size: int) -> Allocation | None:
    """Return an EF1 and Pareto optimal allocation, if these are unconstrained additive goods."""
    if not is_plain(judges, size):
        return None
    rows = [judge.weights or () for judge in judges]
    guess = market_allocation(rows, 20 * size * len(judges) + 1)
    as_ef1 = [replace(judge, form=EF1) for judge in judges]
    return guess if guess and not envious_pair(as_ef1, guess) and clearing_rates(rows, guess) else None


def is_small(judges: Sequence[Judge], size: int) -> bool:
    """Tell whether the default answer is promised to be Pareto optimal."""
    return len(judges) <= 5 and size <= 12 and is_plain(judges, size)


def is_plain(judges: Sequence[Judge], size: int) -> bool:
    is_free = all(structure.is_independent(range(size)) for structure in {judge.structure for judge in judges})
    return is_free and not judges[0].chores and judges[0].weights is not None


def clearing_rates(rows: Rows, allocation: Allocation) -> list[Fraction] | None:
    """Return a positive rate for each agent, such that each good is with one whose value times rate is greatest.

    The allocation then has the greatest sum of values times rates, so nothing dominates it. The rates are longest
    paths by Bellman and Ford, and there are none if goods could go round a circle with a gain.
    """
    clock, agents = timing.current(), range(len(rows))
    # The owner's rate must be at least the bidder's, times this numerator and over this denominator.
    ratios: list[list[tuple[int, int, int]]] = [[] for _ in agents]
    for bidder, his in enumerate(rows):
        clock.tick()
        for owner, (hers, bundle) in enumerate(zip(rows, allocation)):
            top, bottom = 0, 1
            for good in bundle:
                if his[good] * bottom > top * hers[good]:
                    top, bottom = his[good], hers[good]
            if not bottom:
                return None
            ratios[bidder] += [(owner, top, bottom)] if top else []
    rates, risen = [Fraction(1) for _ in agents], set(agents)
    for _ in agents:
        bidders, risen = sorted(risen), set()
        for bidder in bidders:
            clock.tick()
            over, under = rates[bidder].as_integer_ratio()
            for owner, top, bottom in ratios[bidder]:
                if over * top * rates[owner].denominator > under * bottom * rates[owner].numerator:
                    rates[owner] = Fraction(over * top, under * bottom)
                    risen.add(owner)
    return None if risen else rates


def market_allocation(rows: Rows, steps: int) -> Allocation | None:
    """Return None if `steps` are not enough. Their number can grow with the values, but is small in practice."""
    market = _Market(rows)
    for _ in range(steps):
        timing.current().tick()
        if market.is_fair():
            return market.allocation()
        market.step()
    return None


def _log(value: int) -> float:
    return math.log(value) if value else -math.inf


class _Market:
    """The price of a good is its value to its owner, times her `rate`. To nobody else is that product higher.

    Rates and sums of money are logarithms. `gaps[a][b]` is the least, over the goods of b, of the value to b less the
    value to a. It does not depend on the rates, and a wants that good once her rate exceeds b's by it.
    """

    def __init__(self, rows: Rows) -> None:
        self.rows, self.logs, self.active = rows, [list(map(_log, row)) for row in rows], list(range(len(rows)))
        self.rate = [-_log(sum(row) or 1) for row in rows]
        self.bundles: Allocation = [[] for _ in rows]
        self.unwanted: list[int] = []
        for good, column in enumerate(zip(*self.logs)):
            bids = list(map(add, self.rate, column))
            (self.bundles[bids.index(max(bids))] if max(bids) > -math.inf else self.unwanted).append(good)
        self.gaps = [[math.inf] * len(rows) for _ in rows]
        self.total, self.top = [0] * len(rows), [0] * len(rows)
        for owner in self.active:
            timing.current().tick()
            self._weigh(owner)

    def _weigh(self, owner: int) -> None:
        bundle = self.bundles[owner]
        values, hers = [self.rows[owner][good] for good in bundle], [self.logs[owner][good] for good in bundle]
        self.total[owner], self.top[owner] = sum(values), max(values, default=0)
        for gaps, his in zip(self.gaps, self.logs):
            gaps[owner] = min(map(sub, hers, map(his.__getitem__, bundle)), default=math.inf)

    def allocation(self) -> Allocation:
        for good in self.unwanted:
            min(self.bundles, key=len).append(good)
        return self.bundles

    def spending(self, agent: int, without: int = 0) -> float:
        return self.rate[agent] + _log(self.total[agent] - without)

    def is_fair(self) -> bool:
        least = min(map(self.spending, self.active), default=0)
        return all(self.spending(agent, self.top[agent]) <= least + CLOSE for agent in self.active)

    def _wanted(self, bidder: int, owner: int) -> int:
        return min(self.bundles[owner], key=lambda good: self.logs[owner][good] - self.logs[bidder][good])

    def _can_spare(self, owner: int, bidder: int, least: float) -> bool:
        return self.spending(owner, self.rows[owner][self._wanted(bidder, owner)]) > least + CLOSE

    def step(self) -> None:
        """Raise the rates of the least spenders, and of all whose goods they come to want, until one can spare a good.

        As in Dijkstra's search, `joins` has the rise at which each other agent is reached, or spends least herself.
        """
        rate, least = self.rate, min(map(self.spending, self.active))
        joins = {a: 0.0 if (spent := self.spending(a)) == least else spent - least for a in self.active}
        bidder: dict[int, int] = {}
        reached: dict[int, float] = {}
        while joins:
            owner = min(joins, key=joins.__getitem__)
            if (rise := joins.pop(owner)) == math.inf:
                # They spend nothing or hold one good each, and want no other good. They neither envy nor are envied.
                self.active = [agent for agent in self.active if agent not in reached]
                return
            if owner in bidder and self._can_spare(owner, bidder[owner], least + rise):
                break
            reached[owner], gaps, base = rise, self.gaps[owner], rise - rate[owner]
            for other in [other for other, when in joins.items() if base + rate[other] + gaps[other] < when - CLOSE]:
                joins[other], bidder[other] = max(rise, base + rate[other] + gaps[other]), owner
        for agent, when in reached.items():
            rate[agent] += rise - when
        while owner in bidder and self._can_spare(owner, bidder[owner], least + rise):
            good, taker = self._wanted(bidder[owner], owner), bidder[owner]
            self.bundles[owner].remove(good)
            self.bundles[taker].append(good)
            self._weigh(owner)
            self._weigh(owner := taker)
