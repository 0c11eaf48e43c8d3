"""One case of a search over bundles, and the rules that need no list of bundles.

A *solution* is a feasible allocation in which all agents who *care* are content. A case supposes that some
bundles, the *chosen* ones, are in it. The other bundles are the *remaining* ones. Each rule keeps all of this
true for every solution of the case, up to swapping twins:

- the chosen bundle at place c is held by one of `takers[c]`, and no agent holds two;
- there are `left` remaining bundles, and they share out the goods `free`;
- each agent who cares has a standing of at least `floors[agent]`;
- once there is a `table`, a remaining bundle of an agent is among `options[agent]`;
- once there is a set `awaited`, some remaining bundle is in it.

A case is `closed` when these facts contradict each other, so that it has no solution.
"""

from __future__ import annotations

from collections.abc import Iterable
from copy import copy

from .. import sums
from ..errors import Invalid, need
from ..reading import Number
from ..sets import is_subset, mask, members
from .setting import Bundle, Setting
from .table import BundleTable


class Case:
    def __init__(self, setting: Setting, cares: Iterable[int]) -> None:
        self.setting = setting
        self.chosen: list[Bundle] = []
        self.takers: list[int] = []
        self.free, self.left = (1 << setting.size) - 1, len(setting.agents)
        self.floors = {agent: setting.lowest_standing(agent) for agent in cares}
        self.table: BundleTable | None = None
        self.options: list[int] = []
        self.awaited: set[int] | None = None
        self.closed = False

    def content(self, bundle: Bundle) -> int:
        """Return the agents who may hold `bundle`, and for whom it is not below the floor."""
        return bundle.allowed & ~mask(a for a, floor in self.floors.items() if bundle.standings[a] < floor)

    def raise_floors(self, bars: dict[int, Number] | list[Number]) -> None:
        """Some bundle sets each agent this bar. So if she cares, she holds no bundle below it."""
        for agent in [agent for agent, floor in self.floors.items() if bars[agent] > floor]:
            bar = self.floors[agent] = bars[agent]
            for place, bundle in enumerate(self.chosen):
                if bundle.standings[agent] < bar:
                    self.takers[place] &= ~(1 << agent)
            if self.table and self.options[agent]:
                self.options[agent] &= ~self.table.standings[agent].below(bar)

    def suppose(self, goods: int, agent: int | None) -> Case:
        """Return the case in which `goods` are one of the remaining bundles, and that of `agent` if she is named."""
        need(self.left > 0 and is_subset(goods, self.free), "a supposed bundle is not free")
        need(self.setting.twins.is_tidy(goods), "a supposed bundle is not tidy")
        if self.table and goods in self.table.place:
            place = self.table.place[goods]
            bundle, bit = self.table.bundles[place], 1 << place
            takers = mask(a for a, options in enumerate(self.options) if options & bit)
        else:
            bundle = self.setting.bundle(goods)
            takers = 0 if self.table else self.content(bundle)
        if agent is not None:
            takers &= 1 << agent

        case = copy(self)
        case.chosen, case.takers = [*self.chosen, bundle], [*self.takers, takers]
        case.free, case.left = self.setting.twins.without(self.free, goods), self.left - 1
        case.floors, case.awaited = dict(self.floors), None
        if self.table:
            still_free = ~self.table.meeting(self.free - case.free)
            case.options = [options & still_free for options in self.options]
        case.raise_floors(bundle.bars)
        case.closed = takers == 0 or (case.left == 0 and case.free != 0)
        return case

    def strike(self, goods: int, agent: int | None) -> None:
        """The case of `suppose(goods, agent)` has no solution. So that is not a remaining bundle."""
        if self.table and goods in self.table.place:
            others = ~(1 << self.table.place[goods])
            for holder in self.setting.agents if agent is None else [agent]:
                self.options[holder] &= others
        if self.awaited is not None and agent is None:
            self.awaited.discard(goods)
            self.closed = not self.awaited

    def hall(self, places: set[int]) -> None:
        """These k chosen bundles need k different holders.

        With fewer takers the case is closed. With exactly k, each of them holds one of these bundles, and no other.
        """
        bound = 0
        for place in places:
            bound |= self.takers[place]
        need(bound.bit_count() <= len(places), "the bundles have takers to spare")
        self.closed = bound.bit_count() < len(places)
        self.takers = [takers if place in places else takers & ~bound for place, takers in enumerate(self.takers)]
        if self.table:
            for agent in members(bound):
                self.options[agent] = 0

    def share(self) -> None:
        """However the free goods are shared out, one remaining bundle sets each agent a certain bar."""
        setting, bars = self.setting, dict[int, Number]()
        left_out = setting.sums().left_out
        need(self.left > 0, "no bundles remain")
        for agent in self.floors:
            values = setting.best_first(agent, self.free)
            if setting.chores:
                bars[agent] = -sums.least_cost(values, self.left)
            else:
                bars[agent] = sums.heaviest_weight(values, self.left, left_out)
        self.raise_floors(bars)

    def most_welfare(self) -> Number | None:
        """The standings of all agents sum to at most this. There is no bound unless all care, and weights are sums.

        Each chosen bundle counts for the taker who stands best with it. Each free good counts for the agent
        who values it most. Each free chore counts for the agent who minds it least, but for those left out.
        """
        setting = self.setting
        if setting.left_out is None or len(self.floors) < len(setting.agents):
            return None
        held = sum(
            max((bundle.standings[agent] for agent in members(takers)), default=0)
            for bundle, takers in zip(self.chosen, self.takers)
        )
        columns = [setting.sums().columns[good] for good in members(self.free)]
        if setting.chores:
            return held - sums.total_weight(sorted(map(min, columns), reverse=True), self.left, setting.left_out)
        return held + sum(map(max, columns))

    def welfare(self) -> None:
        """The floors sum to more than all standings can."""
        most = self.most_welfare()
        need(most is not None and sum(self.floors.values()) > most, "the floors can all be reached")
        self.closed = True

    def ceiling(self, agent: int) -> Number:
        """Her standing is at most this. Either she alone can hold a chosen bundle, or the others need the rest."""
        for bundle, takers in zip(self.chosen, self.takers):
            if takers == 1 << agent:
                return bundle.standings[agent]
        most = self.most_welfare()
        if most is None:
            raise Invalid("an agent has no ceiling")
        return most - sum(floor for other, floor in self.floors.items() if other != agent)

    def bar_range(self, agent: int) -> tuple[Number, Number]:
        """Each remaining bundle sets her a bar within this range.

        She is content, so no bar is above her ceiling. The bars have a least sum, and what the other
        remaining bundles cannot make up of it falls to this one.
        """
        setting = self.setting
        left_out = setting.sums().left_out
        need(agent in self.floors, "an agent who does not care has no ceiling")
        values, ceiling = setting.best_first(agent, self.free), self.ceiling(agent)
        total = -sum(values) if setting.chores else sums.total_weight(values, self.left, left_out)
        return total - (self.left - 1) * ceiling, ceiling
