"""How all agents see one bundle, and what sums say about the bundles that some goods must still form.

Bundles are bit masks. An agent's *standing* with her own bundle must reach the *bar* that each other bundle
sets. For chores both are costs with a minus sign, so one search serves goods and chores.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from operator import sub
from typing import NamedTuple

from ef1_encodings.bits import goods_of
from ef1_encodings.protocols import LeftOut
from verifier.bundles.twins import Twins
from verifier.model.numbers import Exact
from verifier.model.structures import Structure
from verifier.notions import Judge
from verifier.notions.share_bounds import least_share

# The agents' totals are scaled to agree within one part in this many.
PRECISION = 256
Numbers = Sequence[Exact]


class Bundle(NamedTuple):
    goods: int
    # The agents for whom it is independent, as a mask.
    allowed: int
    standings: Numbers
    bars: Numbers


class Views:
    def __init__(self, judges: Sequence[Judge], ground: int, fixed: int = 0) -> None:
        """The goods `ground` are to be given out. Those that are `fixed` are nobody's twins."""
        self.ground, self.twins, size = ground, Twins(judges, goods_of(ground ^ fixed)), ground.bit_length()
        self.judges, self.size, self.chores = judges, size, judges[0].chores
        self.agents, self.everyone = range(len(judges)), (1 << len(judges)) - 1
        self.owners: dict[Structure, int] = {}
        for agent, judge in enumerate(judges):
            self.owners[judge.structure] = self.owners.get(judge.structure, 0) | 1 << agent
        # With None, weights are not sums, and no bound that adds them up applies.
        additive = judges[0].weights is not None
        self.left_out = judges[0].form.left_out(may_hold=len(self.owners) == 1) if additive else None
        totals = [sum(judge.weights or ()) for judge in judges]
        self.factors = [max(totals) * PRECISION // total if total and self.left_out else 1 for total in totals]
        self.rows = [[f * value for value in judge.weights or ()] for f, judge in zip(self.factors, judges)]
        self.columns = list(zip(*self.rows))
        self.lowest = [
            -factor * judge.valuation.value(range(size)) if self.chores else 0
            for factor, judge in zip(self.factors, judges)
        ]
        # For each good, its value to the agent who is best off with it.
        self.best = [min(column) if self.chores else max(column) for column in self.columns]
        self.weighers = [judge.form.weigher(judge.valuation, judge.structure) for judge in judges]
        self.shares = lru_cache(maxsize=1 << 14)(self._shares)

    def allowed(self, goods: int, among: int) -> int:
        """Return those of the agents `among` who may hold `goods`."""
        members = goods_of(goods)
        return sum(mask for kind, mask in self.owners.items() if mask & among and kind.is_independent(members))

    def look(self, goods: int) -> tuple[Numbers, Numbers]:
        """Return each agent's standing with `goods`, and the bar that they set her."""
        members = goods_of(goods)
        values: Numbers
        weights: Numbers
        if self.left_out and members:
            rows = list(zip(*map(self.columns.__getitem__, members)))
            values = weights = list(map(sum, rows))
            if self.left_out is not LeftOut.NOTHING:
                weights = list(map(sub, values, map(max if self.left_out is LeftOut.BEST else min, rows)))
        else:
            values = [judge.valuation.value(members) for judge in self.judges]
            weights = [weigh(goods) for weigh in self.weighers]
        return ([-weight for weight in weights], [-cost for cost in values]) if self.chores else (values, weights)

    def bundle(self, goods: int) -> Bundle:
        return Bundle(goods, self.allowed(goods, self.everyone), *self.look(goods))

    def importance(self, good: int) -> Exact:
        return sum(self.columns[good]) if self.left_out else 0

    def total_bar(self, agent: int, free: int, parts: int) -> int:
        """Bound from below the sum of the bars that `parts` bundles of the goods `free` set."""
        values = list(map(self.rows[agent].__getitem__, goods_of(free)))
        if self.chores:
            return -sum(values)
        return sum(values) if self.left_out is LeftOut.NOTHING else sum(sorted(values, reverse=True)[parts:])

    def _shares(self, free: int, parts: int) -> list[int]:
        """Return for each agent a bar that one of `parts` bundles of the goods `free` must set."""
        members, left_out = goods_of(free), self.left_out
        assert left_out
        rows = (sorted(map(row.__getitem__, members), reverse=True) for row in self.rows)
        return [least_share(values, parts, left_out, self.chores) for values in rows]

    def welfare(self, free: int, parts: int) -> int:
        """Bound from above the sum of the standings of `parts` agents who share the goods `free`."""
        values = list(map(self.best.__getitem__, goods_of(free)))
        if not self.chores:
            return sum(values)
        return -sum(values if self.left_out is LeftOut.NOTHING else sorted(values, reverse=True)[parts:])

    def fewest_goods(self, agent: int, free: int, floor: Exact) -> int:
        """Return how many of the goods `free` she needs at least, to reach a standing of `floor`."""
        count = 0
        if self.left_out and not self.chores:
            for value in sorted(map(self.rows[agent].__getitem__, goods_of(free)), reverse=True):
                if floor <= 0:
                    break
                floor, count = floor - value, count + 1
        return count
