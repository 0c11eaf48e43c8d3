"""An instance as the search for optima sees it. Sets of goods are masks."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Hashable, Sequence
from functools import cached_property

from ef1_encodings.bits import goods_of
from ef1_encodings.protocols import LeftOut
from verifier.model.numbers import Exact
from verifier.notions import Allocation, Judge
from verifier.notions.share_bounds import least_share

Utilities = list[Exact]


class Problem:
    """A utility is a value or minus a cost, times `unit`. For additive values, `rows` has them as whole numbers.

    Only if `fair` is set must a solution meet the judges' notion, and give each agent her entry of `shares`.
    """

    def __init__(self, judges: Sequence[Judge], size: int, fair: bool, shares: Sequence[Exact] | None = None) -> None:
        self.judges, self.size, self.agents, first = judges, size, range(len(judges)), judges[0]
        self.fair, self.chores, self.partial, self.all_goods = fair, first.chores, first.partial, (1 << size) - 1
        self.unit, sign = math.lcm(*(judge.valuation.scale for judge in judges)), -1 if self.chores else 1
        factors = [sign * self.unit // judge.valuation.scale for judge in judges]
        self.rows = [[f * value for value in j.weights] for f, j in zip(factors, judges) if j.weights is not None]
        self.step = math.gcd(*(math.gcd(*row) for row in self.rows)) or 1
        self.shares = None if shares is None else [share * self.unit for share in shares]
        one_structure = len({judge.structure for judge in judges}) == 1
        self.left_out = first.form.left_out(may_hold=one_structure) if fair and self.rows else None
        self.minds_envy = fair and first.form.has_envy and not first.form.epistemic

    def utility(self, agent: int, goods: int) -> Exact:
        if self.rows:
            return sum(map(self.rows[agent].__getitem__, goods_of(goods)))
        return self.judges[agent].utility(goods_of(goods))

    def utilities(self, allocation: Allocation) -> Utilities:
        if self.rows:
            return [sum(map(row.__getitem__, bundle)) for row, bundle in zip(self.rows, allocation)]
        return [judge.utility(bundle) for judge, bundle in zip(self.judges, allocation)]

    @cached_property
    def twins(self) -> list[int]:
        """For each good, those that can stand in for it."""
        structures = {judge.structure for judge in self.judges}
        views = [structure.profile for structure in structures] + [judge.valuation.profile for judge in self.judges]
        profiles = [tuple(profile(good) for profile in views) for good in range(self.size)]
        classes: dict[Hashable, int] = defaultdict(int)
        for good, profile in enumerate(profiles):
            classes[profile] |= 1 << good
        return [classes[profile] for profile in profiles]

    @cached_property
    def demand(self) -> list[Exact]:
        """For each good, how much it matters to all agents together."""
        sign = -1 if self.chores else 1
        return [sign * sum(self.utility(agent, 1 << good) for agent in self.agents) for good in range(self.size)]

    def are_alike(self, agent: int, other: int) -> bool:
        one, two = self.judges[agent], self.judges[other]
        return one.same_as(two) and one.valuation.scale == two.valuation.scale

    @cached_property
    def floors(self) -> list[int] | None:
        """Each agent's share. Without shares it is what freedom from envy promises: for chores, less one chore."""
        if self.shares is not None:
            return list(map(math.ceil, self.shares))
        left_out = self.left_out
        if left_out is None or self.partial:
            return None
        rows = (sorted(map(abs, row), reverse=True) for row in self.rows)
        return [least_share(values, len(self.rows), left_out, self.chores) for values in rows]

    def most_left_out(self, agent: int, held: int, maybe: int) -> int:
        """Bound her value of the good that is left out of a bundle which holds `held` and lies within `maybe`."""
        row = self.rows[agent]
        if self.left_out is LeftOut.NOTHING:
            return 0
        if self.left_out is LeftOut.WORST and held:
            return min([abs(row[good]) for good in goods_of(held)])
        return max([abs(row[good]) for good in goods_of(maybe)], default=0)
