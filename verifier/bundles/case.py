"""A partial partition: some bundles are chosen, but not yet who gets which."""

from __future__ import annotations

from collections.abc import Sequence
from operator import ge
from typing import Self

from ef1_encodings.bits import goods_of
from verifier.bundles.bundle_views import Bundle, Numbers, Views
from verifier.model.numbers import Exact


class Case:
    """`takers[c]` is the mask of the agents who may still hold `chosen[c]`. The `free` goods must form
    `left` more bundles. An agent's floor is the highest bar so far; it rises only for those who `care`.
    """

    __slots__ = ("cares", "chosen", "floors", "free", "left", "takers", "views")

    def __init__(self, views: Views, cares: Sequence[int]) -> None:
        self.views, self.cares = views, cares
        self.free, self.left = views.ground, len(views.agents)
        self.floors: Numbers = views.lowest
        self.chosen: list[Bundle] = []
        self.takers: list[int] = []

    def child(self, bundle: Bundle, takers: int) -> Self:
        """Return the case in which one of `takers` holds `bundle`."""
        child = object.__new__(type(self))
        child.views, child.cares = self.views, self.cares
        child.free, child.left = self.views.twins.without(self.free, bundle.goods), self.left - 1
        child.chosen, child.takers = [*self.chosen, bundle], [*self.takers, takers]
        child.floors = self.floors
        child.raise_floors(bundle.bars)
        return child

    def raise_floors(self, bars: Numbers) -> list[int]:
        """Return the agents whose floors rose."""
        floors = self.floors
        risen = [agent for agent in self.cares if bars[agent] > floors[agent]]
        if risen:
            self.floors = raised = list(floors)
            takers = self.takers
            for agent in risen:
                raised[agent] = bar = bars[agent]
                for place, bundle in enumerate(self.chosen):
                    if bundle.standings[agent] < bar:
                        takers[place] &= ~(1 << agent)
        return risen

    def content(self, bundle: Bundle) -> int:
        """Return the agents who may hold `bundle` and for whom it reaches the floor."""
        return bundle.allowed & sum([1 << a for a, fine in enumerate(map(ge, bundle.standings, self.floors)) if fine])

    def welfare(self) -> Exact | None:
        """Bound the sum of all standings. There is no bound unless all agents care, and values are sums."""
        views = self.views
        if not views.left_out or len(self.cares) < len(views.agents):
            return None
        held = (
            max((b.standings[a] for a in goods_of(takers)), default=0) for b, takers in zip(self.chosen, self.takers)
        )
        return sum(held) + views.welfare(self.free, self.left)

    def ceiling(self, agent: int) -> Exact | None:
        """Bound her standing from above: she alone can hold some bundle, or the others need the rest."""
        for bundle, takers in zip(self.chosen, self.takers):
            if takers == 1 << agent:
                return bundle.standings[agent]
        welfare = self.welfare()
        return None if welfare is None else welfare - sum(self.floors) + self.floors[agent]

    def bar_range(self, agent: int) -> tuple[int, int] | None:
        """Bound the bar that a remaining bundle sets her: not above her ceiling, nor so low that another must be."""
        high = self.ceiling(agent) if self.views.left_out else None
        if high is None:
            return None
        return self.views.total_bar(agent, self.free, self.left) - (self.left - 1) * int(high), int(high)

    def match(self) -> tuple[dict[int, int], list[int]]:
        """Match agents, as single bits, to chosen bundles. Also return some bundles with too few takers, if any."""
        takers, held, used = self.takers, dict[int, int](), 0
        for start, options in enumerate(takers):
            if spare := options & ~used:
                held[spare & -spare] = start
                used |= spare & -spare
                continue
            reached, came_from, seen = [start], dict[int, tuple[int, int]](), 0
            for place in reached:
                if spare := takers[place] & ~used:
                    break
                new = takers[place] & ~seen
                seen |= new
                while new:
                    bit = new & -new
                    new ^= bit
                    came_from[held[bit]] = place, bit
                    reached.append(held[bit])
            else:
                return held, reached
            bit = spare & -spare
            used |= bit
            held[bit] = place
            while place != start:
                place, bit = came_from[place]
                held[bit] = place
        return held, []

    def allocation(self) -> list[int]:
        """Return each agent's bundle, once all are chosen and can be matched."""
        held, _ = self.match()
        free, bundles = self.views.ground, []
        for bundle in self.chosen:
            left = self.views.twins.without(free, bundle.goods)
            bundles.append(free ^ left)
            free = left
        return [bundles[held[1 << agent]] for agent in self.views.agents]
