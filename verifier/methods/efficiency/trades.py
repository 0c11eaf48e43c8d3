"""Cheap Pareto improvements: gifts and swaps between two agents that keep the notion. For additive values."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from heapq import nlargest
from itertools import combinations

from verifier.methods.solution import Solution
from verifier.model.packed import packed
from verifier.notions import Allocation, Judge, leftover, wasted_good
from verifier.runtime import timing

# The work allowed, in values looked at: for each pair of an agent and a good, at least, and at most. Past the most,
# the work allowed is one for each pair.
WORK_A_VALUE, LEAST_WORK, MOST_WORK = 6, 20_000, 1_500_000
# How many goods of each side are tried against each other.
OFFERS = 5


def traded(judges: Sequence[Judge], size: int, solution: Solution) -> Solution:
    """Return a solution that dominates `solution`, or that very object if none is found."""
    if judges[0].weights is None:
        return solution
    trader = _Trader(judges, size, solution)
    while trader.work > 0 and sum(trader.trade(*pair) for pair in trader.pairs()):
        pass
    if trader.solution is solution:
        return solution
    allocation, witnesses = trader.solution.allocation, trader.solution.witnesses
    weighed = packed(allocation)
    return Solution(allocation, {a: x for a, x in witnesses.items() if not judges[a].content(allocation[a], weighed)})


class _Trader:
    """Trader n holds the leftovers, and values nothing."""

    def __init__(self, judges: Sequence[Judge], size: int, solution: Solution) -> None:
        self.judges, self.size, self.solution = judges, size, solution
        pairs = size * len(judges)
        self.work = max(min(WORK_A_VALUE * pairs, MOST_WORK), pairs, LEAST_WORK)
        self.sign = -1 if judges[0].chores else 1
        self.rows = [judge.weights or () for judge in judges]
        if judges[0].partial:
            self.rows.append([0] * size)
        self.totals = [sum(row) or 1 for row in self.rows]

    def pairs(self) -> Iterator[tuple[int, int]]:
        for pair in combinations(range(len(self.rows)), 2):
            if self.work <= 0:
                return
            yield pair

    def _bundle(self, trader: int) -> list[int]:
        allocation = self.solution.allocation
        return allocation[trader] if trader < len(allocation) else leftover(self.size, allocation)

    def _offers(self, giver: int, taker: int) -> list[list[int]]:
        """Return nothing, and the goods that are worth most to the taker for what they are worth to the giver."""
        goods, hers, his = self._bundle(giver), self.rows[giver], self.rows[taker]
        mine, theirs = self.sign * self.totals[taker], self.sign * self.totals[giver]
        self.work -= 4 * len(goods) + 100
        return [[], *([good] for good in nlargest(OFFERS, goods, key=lambda g: his[g] * theirs - hers[g] * mine))]

    def trade(self, a: int, b: int) -> bool:
        timing.current().tick()
        hers, his, wanted = self.rows[a], self.rows[b], self._offers(b, a)
        for given in self._offers(a, b):
            for taken in wanted:
                her_gain = self.sign * ((hers[taken[0]] if taken else 0) - (hers[given[0]] if given else 0))
                his_gain = self.sign * ((his[given[0]] if given else 0) - (his[taken[0]] if taken else 0))
                if (
                    her_gain >= 0
                    and his_gain >= 0
                    and her_gain + his_gain
                    and self._try({a: (given, taken), b: (taken, given)})
                ):
                    timing.current().count("Pareto improvements")
                    return True
        return False

    def _try(self, changes: dict[int, tuple[list[int], list[int]]]) -> bool:
        """Make a trade if it keeps the notion. No agent who needs no witness may come to need one."""
        judges, new, witnesses = self.judges, list(self.solution.allocation), dict(self.solution.witnesses)
        traders = [agent for agent in changes if agent < len(judges)]
        for agent in traders:
            new[agent] = _swapped(new[agent], *changes[agent])
            self.work -= 10 * len(new[agent])
            if self.work <= 0 or not judges[agent].structure.is_independent(new[agent]):
                return False
        self.work -= 4 * self.size + 40 * len(judges)
        for agent, judge in enumerate(judges):
            seen = new if agent in traders else [new[trader] for trader in traders]
            if agent in traders and agent in witnesses:
                witnesses[agent] = self._witness(agent, new[agent], witnesses[agent], *changes[agent])
                if not witnesses[agent]:
                    return False
            elif agent not in witnesses and not judge.content(new[agent], seen):
                return False
        if judges[0].partial:
            self.work -= self.size * len(judges)
            if wasted_good(judges, self.size, new):
                return False
        self.solution = Solution(new, witnesses)
        return True

    def _witness(self, agent: int, own: list[int], old: Allocation, given: list[int], taken: list[int]) -> Allocation:
        """Make her trade in her witness too. Return no bundles if that is no witness."""
        judges, new = self.judges, list(old)
        partner = next((other for other, part in enumerate(old) if taken and taken[0] in part), None)
        if partner is None or judges[0].partial:
            return []
        new[agent], new[partner] = own, _swapped(old[partner], taken, given)
        return new if judges[partner].structure.is_independent(new[partner]) and judges[agent].content(own, new) else []


def _swapped(bundle: list[int], given: list[int], taken: list[int]) -> list[int]:
    return [good for good in bundle if good not in given] + taken
