"""The clauses that make each allocation unfair, and what a model of them stands for."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import cycle, islice
from typing import Any

from ef1_encodings.atoms import AtomFormula, cases_of
from ef1_encodings.protocols import EnvyRule, Ticker
from ef1_encodings.valuations.farkas import Less, realise, worth
from ef1_encodings.valuations.orders import Order
from ef1_encodings.valuations.small import Row, ranked, small_rows, small_table, value_in

Allocation = tuple[int, ...]


@dataclass(frozen=True)
class Setting:
    """Its `repr` names the finished cubes in a folder, so a change to the fields makes runs start afresh."""

    size: int
    agents: int
    notion: str
    chores: bool
    additive: bool
    identical: bool
    # Whether all agents have one structure.
    shared: bool


class Unfairness(AtomFormula):
    """Atoms: ("less", i, A, B); ("envy", i, own, other); ("bad", i, own), she has no witness for `own`."""

    def __init__(self, clock: Ticker, setting: Setting, allocations: Sequence[Allocation], envy: EnvyRule) -> None:
        super().__init__(clock)
        self.setting, self.allocations, self.envy = setting, allocations, envy
        self.solver.tune_for_orders()
        self.agents = range(setting.agents)
        owners = [0] if setting.identical else self.agents
        self.orders = [Order(self, owner, setting.size, setting.additive) for owner in owners]
        # The variable of each envy, or None if no valuation has it; and for each variable, what it asks for.
        self.envies: dict[tuple[int, int, int], int | None] = {}
        self.rows: dict[int, tuple[Order, list[list[Less]]]] = {}
        self._unfair: list[list[int]] = []
        # The additive values that realise the last model.
        self.values: list[Row] = []
        for allocation in allocations:
            self._forbid(allocation)
        for order in self.orders:
            order.build()

    def _order_of(self, agent: int) -> Order:
        return self.orders[0 if self.setting.identical else agent]

    def _judge(self, agent: int) -> int:
        """Agents with one valuation and one structure share the atoms of agent 0."""
        return 0 if self.setting.identical and self.setting.shared else agent

    def literal(self, atom: Sequence[Any]) -> int:
        _, agent, a, b = atom
        return self._order_of(agent).less(a, b)

    def _forbid(self, allocation: Allocation) -> None:
        """Someone envies in `allocation`. For an epistemic notion, someone has no witness for her bundle."""
        if not self.envy.epistemic:
            self._unfair.append([envy for agent in self.agents for envy in self._envy_of(agent, allocation)])
            self.add("split", self._unfair[-1], allocation)
            return
        bad = [self.named(("bad", self._judge(agent), allocation[agent])) for agent in self.agents]
        for agent in self.agents:
            self.add("witness", [-bad[agent], *self._envy_of(agent, allocation)], agent, allocation)
        self.add("split", bad, allocation)

    def _envy_of(self, agent: int, allocation: Allocation) -> list[int]:
        """Return a variable for each bundle that `agent` might envy."""
        own, judge, variables = allocation[agent], self._judge(agent), []
        for other in allocation:
            if other != own:
                if (judge, own, other) not in self.envies:
                    self.envies[judge, own, other] = self._new_envy(judge, own, other)
                if variable := self.envies[judge, own, other]:
                    variables.append(variable)
        return variables

    def _new_envy(self, agent: int, own: int, other: int) -> int | None:
        """Envy means that in every row some comparison holds. The empty set is above no set."""
        light, heavy = (other, own) if self.setting.chores else (own, other)
        rows = [[(light, rest) for rest in row if rest] for row in self.envy.remainders(agent, heavy)]
        if not all(rows):
            return None
        variable, order = self.named(("envy", agent, own, other)), self._order_of(agent)
        self.rows[variable] = order, rows
        for row in rows:
            order.require_one_of(row, variable)
        return variable

    def _needed(self, holds: Callable[[Order, Less], bool]) -> list[list[Less]] | None:
        """Return for each order comparisons that hold and make every allocation unfair, if there are such."""

        @cache
        def is_true(envy: int) -> bool:
            order, rows = self.rows[envy]
            return all(any(holds(order, comparison) for comparison in row) for row in rows)

        chosen: set[int] = set()
        for clause in self._clauses_to_satisfy(is_true):
            if chosen.isdisjoint(clause):
                envy = next(filter(is_true, clause), None)
                if envy is None:
                    return None
                chosen.add(envy)
        needed: list[dict[Less, None]] = [{} for _ in self.orders]
        for envy in sorted(chosen):
            order, rows = self.rows[envy]
            for row in rows:
                needed[order.owner][next(comparison for comparison in row if holds(order, comparison))] = None
        return [list(comparisons) for comparisons in needed]

    def _clauses_to_satisfy(self, is_true: Callable[[int], bool]) -> list[list[int]]:
        """Return lists of envy variables. With one true in each, no allocation is fair."""
        if not self.envy.epistemic:
            return self._unfair
        views = [(agent, x[agent], self._envy_of(agent, x)) for x in self.allocations for agent in self.agents]
        witnessed = {(agent, own) for agent, own, envies in views if not any(map(is_true, envies))}
        if any(witnessed.issuperset(enumerate(allocation)) for allocation in self.allocations):
            # That allocation is fair, and no envy can change it.
            return [[]]
        return [envies for agent, own, envies in views if (agent, own) not in witnessed]

    def refine(self, model: set[int]) -> bool:
        before = len(self.steps)
        for order in self.orders:
            if order.is_lazy:
                order.forbid_triangles_of(model)
        if len(self.steps) == before and self.setting.additive:
            self._find_values(model)
        return len(self.steps) > before

    def _find_values(self, model: set[int]) -> None:
        """Find additive values for what `model` needs of each order, or else add a Farkas clause."""
        self.values = []
        needed = self._needed(lambda order, comparison: order.is_claimed(comparison, model))
        for order, comparisons in zip(self.orders, needed or []):
            answer = realise(comparisons, self.setting.size)
            if isinstance(answer, list):
                self.values.append(answer)
            else:
                self.clock.count("Farkas clauses")
                order.forbid_sum(answer)

    def realised(self, model: set[int]) -> list[Any]:
        """Return each agent's valuation in small whole numbers: a list of values, or of (set, value)."""
        rows = small_rows(self.values, self._refute) if self.setting.additive else self._tables(model)
        return [rows[self._order_of(agent).owner] for agent in self.agents]

    def _refute(self, rows: list[Row]) -> bool:
        def holds(order: Order, comparison: Less) -> bool:
            return worth(rows[order.owner], comparison[0]) < worth(rows[order.owner], comparison[1])

        self.clock.tick()
        return self._needed(holds) is not None

    def _tables(self, model: set[int]) -> list[Any]:
        ranks = [ranked(order.below(model)) for order in self.orders]

        def holds(order: Order, comparison: Less) -> bool:
            return value_in(ranks[order.owner], comparison[0]) < ranks[order.owner][comparison[1]]

        return [sorted(table.items()) for table in map(small_table, ranks, self._needed(holds) or [])]

    def points(self) -> list[int]:
        """Return the sets on whose order symmetry is broken and cases are split, the largest first."""
        if self.setting.additive:
            return [1 << good for good in range(self.setting.size)]
        return sorted(self.orders[0].later, key=lambda mask: (-mask.bit_count(), mask))

    def split(self) -> list[Any] | None:
        """Let the agents pick in turn, and split on the first pick that is not yet decided.

        Arguments about EF1 go by picking, so these cases together cost 1 to 9 times as much as the whole.
        Cases by single comparisons cost 5 to 70 times as much.
        """
        points, end = self.points(), "lowest" if self.setting.chores else "highest"
        owners = range(len(self.orders))
        unpicked = [[point for point in points if point.bit_count() == points[0].bit_count()] for _ in owners]
        taken = 0
        for owner in islice(cycle(owners), len(points) * len(owners)):
            if sum(not point & taken for point in unpicked[owner]) < 2:
                # There is no choice left, so a new round starts with all goods.
                taken = 0
            offered = [point for point in unpicked[owner] if not point & taken]
            options = [point for point, cube in zip(offered, cases_of([end, owner, offered])) if self.is_open(cube)]
            if len(options) != 1:
                return [end, owner, options] if options else None
            taken |= options[0]
            unpicked[owner].remove(options[0])
        return None
