"""An EF1 and Pareto optimal allocation of unconstrained additive goods, from a market.

This is the algorithm of Barman, Krishnamurthy and Vaish (arXiv:1707.04731), as Garg and Murhekar (arXiv:2204.14229)
run it on exact values. Each agent holds only goods that give her the most value for their price, which makes the
allocation Pareto optimal. Goods flow toward those who spend least, until nobody's bundle less one good costs more
than theirs. That makes it EF1.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from verifier.model.notions import Allocation, Judge
from verifier.runtime import timing


def by_market(judges: Sequence[Judge], size: int) -> Allocation | None:
    """Return an EF1 and Pareto optimal allocation, if these are unconstrained additive goods."""
    if not is_plain(judges, size):
        return None
    return market_allocation([judge.weights or () for judge in judges], 20 * size * len(judges) + 1)


def is_small(judges: Sequence[Judge], size: int) -> bool:
    """Tell whether the default answer is promised to be Pareto optimal."""
    return len(judges) <= 5 and size <= 12 and is_plain(judges, size)


def is_plain(judges: Sequence[Judge], size: int) -> bool:
    is_free = all(structure.is_independent(range(size)) for structure in {judge.structure for judge in judges})
    return is_free and not judges[0].chores and judges[0].weights is not None


def market_allocation(rows: Sequence[Sequence[int]], steps: int) -> Allocation | None:
    """Return None if `steps` are not enough. Their number can grow with the values, but is small in practice."""
    market = _Market(rows)
    for _ in range(steps):
        timing.current().tick()
        if market.is_fair():
            return market.allocation()
        market.step()
    return None


class _Market:
    """The price of a good is its value to its owner, times her `rate`. To nobody else is that product higher."""

    def __init__(self, rows: Sequence[Sequence[int]]) -> None:
        self.rows, self.active = rows, list(range(len(rows)))
        self.rate = [Fraction(1, sum(row) or 1) for row in rows]
        self.bundles: Allocation = [[] for _ in rows]
        self.unwanted = []
        for good, column in enumerate(zip(*rows)):
            if any(column):
                self.bundles[max(self.active, key=lambda a: self.rate[a] * column[a])].append(good)
            else:
                self.unwanted.append(good)

    def allocation(self) -> Allocation:
        for good in self.unwanted:
            min(self.bundles, key=len).append(good)
        return self.bundles

    def spending(self, agent: int, less_one: bool = False) -> Fraction:
        values = [self.rows[agent][good] for good in self.bundles[agent]]
        return self.rate[agent] * (sum(values) - (max(values, default=0) if less_one else 0))

    def is_fair(self) -> bool:
        least = min(map(self.spending, self.active), default=0)
        return all(self.spending(agent, less_one=True) <= least for agent in self.active)

    def step(self) -> None:
        """Move one good toward the least spenders, or else raise the prices of all goods within their reach."""
        least = min(map(self.spending, self.active))
        reached = [agent for agent in self.active if self.spending(agent) == least]
        rises = []
        for agent in reached:
            for owner in self.active:
                for good in self.bundles[owner] if owner not in reached else ():
                    if not self.rows[agent][good]:
                        continue
                    price = self.rate[owner] * self.rows[owner][good]
                    rise = price / (self.rate[agent] * self.rows[agent][good])
                    if rise > 1:
                        rises.append((owner, rise))
                    elif self.spending(owner) - price > least:
                        self.bundles[owner].remove(good)
                        self.bundles[agent].append(good)
                        return
                    elif owner not in reached:
                        reached.append(owner)
        outside = [agent for agent in self.active if agent not in reached]
        factors = [rise for owner, rise in rises if owner in outside]
        factors += [self.spending(agent) / least for agent in outside if least]
        if not factors:
            # They spend nothing or hold one good each, and want no other good. So they neither envy nor are envied.
            self.active = outside
        for agent in reached if factors else ():
            self.rate[agent] *= min(factors)
