"""The rule `covers`: list each agent's bundles that waste little, and try every allocation that is made of them."""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from itertools import accumulate
from operator import mul

from ef1_encodings.bits import goods_of
from verifier.model.numbers import Exact
from verifier.model.structures import Structure
from verifier.notions import Allocation
from verifier.optima.bounds import Bound
from verifier.optima.problem import Utilities
from verifier.runtime import timing

# Work is counted in sets that are looked at. One attempt may take so much, and each node of the search earns so much.
MOST_WORK, WORK_A_NODE = 15_000_000, 25_000
# A bundle's waste, and its goods.
Ways = list[tuple[Exact, int]]


class OutOfWork(Exception):
    """There are too many bundles, or too many ways to combine them."""


class Covers:
    """An attempt that fails must be earned back, so that the search is never much slower for it."""

    def __init__(self) -> None:
        self.credit = MOST_WORK
        # Which sets are independent.
        self.known: dict[Structure, dict[int, bool]] = defaultdict(dict)

    def best(self, bound: Bound, floors: Utilities) -> Allocation | None:
        """Return the best allocation of the node that meets the goal. With None, the rule closes the node."""
        self.credit = min(self.credit + WORK_A_NODE, MOST_WORK)
        if self.credit < MOST_WORK:
            raise OutOfWork
        attempt = _Covering(bound, floors, self.known)
        try:
            return attempt.best()
        except OutOfWork:
            self.credit = 0
            self.known.clear()
            raise


class _Covering:
    def __init__(self, bound: Bound, floors: Utilities, known: dict[Structure, dict[int, bool]]) -> None:
        self.known = known
        self.bound, self.floors, self.work = bound, floors, MOST_WORK
        self.problem, self.goal, self.held = bound.node.problem, bound.node.goal, bound.node.held()
        self.spare = bound.most - sum(map(mul, bound.weights, floors))
        self.found: tuple[Utilities, dict[int, int]] | None = None

    def _spend(self, work: int) -> None:
        timing.current().tick()
        self.work -= work
        if self.work < 0:
            raise OutOfWork

    def best(self) -> Allocation | None:
        ways = {agent: self._ways(agent) for agent in self.problem.agents}
        try:
            self._combine({}, ways, self.problem.all_goods, self.spare)
        except OutOfWork:
            if not self.found:
                raise
        return self.found and [list(goods_of(self.found[1][agent])) for agent in self.problem.agents]

    def _ways(self, agent: int) -> Ways:
        """Add items by falling size, while the largest ones that are left can still bring her near her floor."""
        bound, row, spare, chores = self.bound, self.problem.rows[agent], self.spare, self.problem.chores
        weight, structure, held = bound.weights[agent], self.problem.judges[agent].structure, self.held[agent]
        losses = {good: bound.best[good] - bound.counts[agent][good] for good in goods_of(bound.node.maybe[agent])}
        order = sorted(goods_of(bound.node.maybe[agent] ^ held), key=lambda good: abs(row[good]), reverse=True)
        items = [(place + 1, 1 << good, losses[good], row[good]) for place, good in enumerate(order)]
        sums, known = [0, *accumulate([row[good] for good in order] + [0] * len(losses))], self.known[structure]
        ways: Ways = []

        def grow(goods: int, loss: int, over: Exact, start: int, room: int) -> None:
            if over >= 0 and loss + weight * over <= spare:
                ways.append((loss + weight * over, goods))
            if room <= 0:
                return
            self._spend(20 + len(items) - start)
            for following, bit, more, value in items[start:]:
                farthest = over + sums[following - 1 + room] - sums[following - 1]
                if loss + weight * farthest > spare if chores else farthest < 0:
                    return
                more += loss
                if more <= spare and (over + value >= 0 if chores else more + weight * (over + value) <= spare):
                    if (larger := goods | bit) not in known:
                        known[larger] = structure.is_independent(goods_of(larger))
                    if known[larger]:
                        grow(larger, more, over + value, following, room - 1)

        hers = goods_of(held)
        over = sum(map(row.__getitem__, hers)) - self.floors[agent]
        grow(held, sum(map(losses.__getitem__, hers)), over, 0, structure.most(list(losses)) - len(hers))
        return sorted(ways)

    def _combine(self, chosen: dict[int, int], ways: dict[int, Ways], free: int, spare: Exact) -> None:
        if not ways:
            utilities = [self.problem.utility(agent, chosen[agent]) for agent in self.problem.agents]
            if not free and self.goal.is_met(utilities):
                score = self.goal.score(utilities)
                self.found = self.found if self.found and self.found[0] >= score else (score, chosen)
        elif all(ways.values()):
            slack = spare - sum(hers[0][0] for hers in ways.values())
            agent = min(ways, key=lambda agent: len(ways[agent]))
            for waste, goods in ways[agent]:
                if (left := slack - waste + ways[agent][0][0]) < 0:
                    return
                ends = {a: bisect_right(his, (his[0][0] + left, free)) for a, his in ways.items() if a != agent}
                self._spend(60 + sum(ends.values()) // 3)
                rest = {a: [way for way in ways[a][:end] if not way[1] & goods] for a, end in ends.items()}
                self._combine(chosen | {agent: goods}, rest, free & ~goods, spare - waste)
