"""The agents of a search over bundles, and how they see a bundle.

An agent does not envy a bundle if her *standing* with her own reaches the *bar* that it sets. For goods the
standing is a value and the bar a weight. For chores the standing is minus a weight and the bar minus a cost.
Her own bundle's bar never exceeds her standing, so she is content just if her standing reaches all n bars.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from ..errors import Invalid, need
from ..notions import LeftOut, Notion
from ..reading import Number, index, only
from ..sets import mask, members
from ..structures import Structure
from ..valuations import Additive, Valuation
from .twins import Twins


class Bundle(NamedTuple):
    """Sets of goods and sets of agents are masks. The lists have an entry for each agent."""

    goods: int
    allowed: int
    standings: list[Number]
    bars: list[Number]


class Sums(NamedTuple):
    """The values by agent and by good, when a weight is their sum but for the good that is `left_out`."""

    left_out: LeftOut
    rows: list[list[int]]
    columns: list[tuple[int, ...]]


class Setting:
    """`left_out` is None unless weights are plain sums. A rule that adds them up asks for `sums`, which may refuse."""

    def __init__(
        self,
        size: int,
        structures: Sequence[Structure],
        valuations: Sequence[Valuation],
        notion: Notion,
        chores: bool,
        evidence: Any,
    ) -> None:
        need(len(structures) == len(valuations), "the structures and the valuations differ in number")
        self.size, self.chores, self.agents = size, chores, range(len(valuations))
        self.owners = {kind: mask(a for a in self.agents if structures[a] is kind) for kind in set(structures)}
        self.twins = Twins(evidence["twins"], size, [*self.owners, *valuations])
        additive = [valuation for valuation in valuations if isinstance(valuation, Additive)]
        # With one structure, any bundle of a feasible allocation is independent for all agents.
        self.left_out = notion.left_out(may_hold=len(self.owners) == 1) if additive else None
        self._sums: Sums | None = None
        if self.left_out is None:
            only(evidence, "reason", "twins", "proof")
        else:
            only(evidence, "reason", "twins", "factors", "proof")
            # Multiplying one agent's values by a positive number changes none of her comparisons.
            factors = [index(factor) for factor in evidence["factors"]]
            need(len(factors) == len(valuations) and min(factors) > 0, "the factors do not fit")
            rows = [[factor * value for value in row.weights] for factor, row in zip(factors, additive, strict=True)]
            self._sums = Sums(self.left_out, rows, list(zip(*rows, strict=True)))
            valuations = [Additive(row) for row in rows]
        self.valuations = valuations
        self.weighers = [notion.weigher(*pair) for pair in zip(valuations, structures)]

    def sums(self) -> Sums:
        if self._sums is None:
            raise Invalid("a rule needs additive values, and weights that are sums")
        return self._sums

    def lowest_standing(self, agent: int) -> Number:
        return -self.valuations[agent].value(range(self.size)) if self.chores else 0

    def allowed(self, goods: int) -> int:
        """Return the agents for whom `goods` are independent."""
        listed = members(goods)
        return sum(agents for structure, agents in self.owners.items() if structure.independent(listed))

    def standings_and_bars(self, goods: int) -> tuple[list[Number], list[Number]]:
        listed = members(goods)
        values: list[Number]
        weights: list[Number]
        if self.left_out and listed:
            rows = list(zip(*map(self.sums().columns.__getitem__, listed)))
            values = list(map(sum, rows))
            weights = values if self.left_out is LeftOut.NOTHING else list(map(self.left_out.weight, rows))
        else:
            values = [valuation.value(listed) for valuation in self.valuations]
            weights = [weigh(goods) for weigh in self.weighers]
        if self.chores:
            return [-weight for weight in weights], [-cost for cost in values]
        return values, weights

    def bundle(self, goods: int) -> Bundle:
        return Bundle(goods, self.allowed(goods), *self.standings_and_bars(goods))

    def best_first(self, agent: int, goods: int) -> list[int]:
        """Return her values for `goods`, the greatest first."""
        return sorted(map(self.sums().rows[agent].__getitem__, members(goods)), reverse=True)
