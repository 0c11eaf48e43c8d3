"""The formula whose models are valuations under which none of the given allocations is fair.

Sets of goods are bit masks. Envy is strict, so we may assume that no agent values two sets alike: her
valuation is then a total order on sets, and the formula needs no arithmetic. For additive values, a model
that no numbers realise is cut off by a Farkas clause.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, partial
from graphlib import TopologicalSorter
from itertools import combinations, cycle, islice
from typing import Any

from ef1_encodings.atoms import AtomFormula, cases_of
from ef1_encodings.bits import goods_of, maximal, submasks
from ef1_encodings.farkas import Less, realise, worth
from ef1_encodings.protocols import Clock

# Past this many triangles, an agent's transitivity clauses are added only when a model breaks them.
EAGER_TRIANGLES = 60_000


@dataclass(frozen=True)
class Setting:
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

    def __init__(
        self,
        clock: Clock,
        setting: Setting,
        allocations: Sequence[tuple[int, ...]],
        allows: Callable[[int, int], bool],
    ) -> None:
        super().__init__(clock)
        self.setting, self.allocations, self.allows = setting, allocations, allows
        self.solver.tune_for_orders()
        self.owners = range(1 if setting.identical else setting.agents)
        self.alike = setting.identical and setting.shared
        self.envies: dict[tuple[int, int, int], int] = {}
        self.rows: dict[int, tuple[int, list[list[Less]]]] = {}
        # The comparisons that envy implies, each with those envy variables; 0 stands for its own atom.
        self.asked: list[dict[Less, list[int]]] = [{} for _ in self.owners]
        # For each agent: the sets that she orders, each with those it is compared with when it is eliminated.
        self.orders: list[dict[int, list[int]]] = []
        self.is_lazy: list[bool] = []
        self.unfair: list[list[int]] = []
        self.values: list[list[int]] = []
        for allocation in allocations:
            self._forbid(allocation)
        for owner in self.owners:
            self._order(owner)

    def literal(self, atom: Sequence[Any]) -> int:
        return self.less(0 if self.setting.identical else atom[1], atom[2], atom[3])

    def less(self, owner: int, a: int, b: int) -> int:
        """Return the literal for "A is below B". Additive values cancel the goods that both hold."""
        if self.setting.additive:
            a, b = a & ~b, b & ~a
        return self.named(("less", owner, a, b)) if a < b else -self.named(("less", owner, b, a))

    def _axiom(self, owner: int, *chain: Less) -> None:
        """Say that the comparisons of `chain`, which form a cycle or sum to an absurdity, do not all hold."""
        clause = [-self.less(owner, a, b) for a, b in chain]
        self.add("order", clause, *[[1] * len(chain)] * self.setting.additive)

    def _envy_rows(self, agent: int, own: int, other: int) -> list[list[Less]]:
        """Envy means that in every row some comparison holds."""
        notion = self.setting.notion
        light, heavy = (other, own) if self.setting.chores else (own, other)
        smaller = [heavy] if notion == "ef" or not heavy else [heavy ^ 1 << good for good in goods_of(heavy)]
        if notion == "fef1":
            rows = [maximal(part for part in submasks(bits) if self.allows(agent, part)) for bits in smaller]
        else:
            rows = [smaller] if notion == "efx" else [[bits] for bits in smaller]
        return [[(light, bits) for bits in row if bits] for row in rows]

    def _envy(self, agent: int, own: int, other: int) -> int:
        """Return the variable for this envy, or 0 if no valuation has it."""
        key = 0 if self.alike else agent, own, other
        if key not in self.envies:
            rows, owner = self._envy_rows(agent, own, other), 0 if self.setting.identical else agent
            variable = self.envies[key] = self.named(("envy", *key)) if all(rows) else 0
            for row in rows if variable else ():
                self.rows[variable] = owner, rows
                if len(row) == 1:
                    self.asked[owner].setdefault(row[0], []).append(variable)
                    continue
                self.add("envy", [-variable, *(self.less(owner, *pair) for pair in row)])
                for pair in row:
                    causes = self.asked[owner].setdefault(pair, [])
                    causes += [0] * (0 not in causes)
        return self.envies[key]

    def _envies(self, allocation: Sequence[int], agent: int) -> list[int]:
        own = allocation[agent]
        return [variable for other in allocation if other != own and (variable := self._envy(agent, own, other))]

    def _bad(self, allocation: Sequence[int], agent: int) -> int:
        return self.named(("bad", 0 if self.alike else agent, allocation[agent]))

    def _forbid(self, allocation: Sequence[int]) -> None:
        agents = range(len(allocation))
        if self.setting.notion != "epistemic-ef1":
            self.unfair.append([x for agent in agents for x in self._envies(allocation, agent)])
            return self.add("split", self.unfair[-1], allocation)
        for agent in agents:
            self.add("witness", [-self._bad(allocation, agent), *self._envies(allocation, agent)], agent, allocation)
        return self.add("split", [self._bad(allocation, agent) for agent in agents], allocation)

    def _order(self, owner: int) -> None:
        """Order the sets that stand on the larger side of a comparison, and for additive values the goods.

        A set on the smaller side needs no place of its own: at worst it is worth no more than its best
        subset that has one.
        """
        asked = self.asked[owner]
        singles = {1 << good for good in range(self.setting.size) if self.setting.additive}
        compared = {b: set[int]() for _, b in asked} | {single: singles - {single} for single in sorted(singles)}

        @cache
        def inside(mask: int) -> list[int]:
            self.clock.tick()
            return maximal(part for part in compared if not part & ~mask and part != mask)

        pairs = {(part, target): None for target in compared for part in inside(target)}
        for part, target in pairs:
            self._axiom(owner, (target, part))
        for (a, b), causes in asked.items():
            for part in [a] if a in compared else inside(a):
                pairs[part, b] = None
                for cause in causes:
                    if cause:
                        self.add("envy", [-cause, self.less(owner, part, b)])
                    elif part != a:
                        self._axiom(owner, (a, b), (b, part))
        for a, b in pairs:
            compared[a].add(b)
            compared[b].add(a)
        self._transitivity(owner, compared)

    def _transitivity(self, owner: int, compared: dict[int, set[int]]) -> None:
        """Make the graph of comparisons chordal. Then it has no cycle if it has no cyclic triangle."""
        order: dict[int, list[int]] = {}
        while compared:
            self.clock.tick()
            node = min(compared, key=lambda node: len(compared[node]))
            order[node] = sorted(compared.pop(node))
            for other in order[node]:
                self.less(owner, node, other)
                compared[other].update(order[node])
                compared[other] -= {node, other}
        self.orders.append(order)
        self.is_lazy.append(sum(len(later) ** 2 for later in order.values()) > 2 * EAGER_TRIANGLES)
        hints = [[1, 1, 1]] * self.setting.additive
        seen: set[frozenset[int]] = set()
        for node, later in () if self.is_lazy[owner] else order.items():
            below = {other: self.less(owner, node, other) for other in later}
            for a, b in combinations(later, 2):
                x, y, z = below[a], self.less(owner, a, b), -below[b]
                # With common goods cancelled, many triangles are the same.
                if (triangle := frozenset((x, y, z))) not in seen:
                    seen.add(triangle)
                    self.add("order", [-x, -y, -z], *hints)
                    self.add("order", [z, y, x], *hints)

    def _below(self, owner: int, model: set[int]) -> dict[int, set[int]]:
        below: dict[int, set[int]] = {node: set() for node in self.orders[owner]}
        for node, later in self.orders[owner].items():
            for other in later:
                low, high = (node, other) if self.less(owner, node, other) in model else (other, node)
                below[high].add(low)
        return below

    def _cut_cycles(self, owner: int, model: set[int]) -> None:
        below = self._below(owner, model)
        for node, later in self.orders[owner].items():
            self.clock.tick()
            lower = below[node].intersection(later)
            higher = set(later) - lower
            for low in lower:
                for high in sorted(below[low] & higher)[:2]:
                    self._axiom(owner, (low, node), (node, high), (high, low))

    def _needed(self, holds: Callable[[int, Less], bool]) -> list[list[Less]] | None:
        """Return for each agent comparisons that hold and make every allocation unfair, if there are such."""

        @cache
        def envious(variable: int) -> bool:
            owner, rows = self.rows[variable]
            return all(any(holds(owner, pair) for pair in row) for row in rows)

        agents, clauses = range(self.setting.agents), self.unfair
        if self.setting.notion == "epistemic-ef1":
            envies = {(agent, x): self._envies(x, agent) for x in self.allocations for agent in agents}
            fine = {(agent, x[agent]) for (agent, x), clause in envies.items() if not any(map(envious, clause))}
            clauses = [clause for (agent, x), clause in envies.items() if (agent, x[agent]) not in fine]
            if any(all((agent, x[agent]) in fine for agent in agents) for x in self.allocations):
                return None
        chosen: set[int] = set()
        for clause in clauses:
            if chosen.isdisjoint(clause):
                chosen.add(next(filter(envious, clause), 0))
                if 0 in chosen:
                    return None
        needed: list[dict[Less, None]] = [{} for _ in self.owners]
        for owner, rows in map(self.rows.__getitem__, sorted(chosen)):
            needed[owner] |= {next(pair for pair in row if holds(owner, pair)): None for row in rows}
        return list(map(list, needed))

    def _claimed(self, model: set[int], owner: int, pair: Less) -> bool:
        return any((cause or self.less(owner, *pair)) in model for cause in self.asked[owner][pair])

    def _own_atom(self, owner: int, pair: Less) -> int:
        """Tie a comparison's atom to the envy that implies it. Only Farkas clauses need that."""
        literal = self.less(owner, *pair)
        for cause in filter(None, self.asked[owner][pair]):
            self.add("envy", [-cause, literal])
        self.asked[owner][pair] = [0]
        return literal

    def refine(self, model: set[int]) -> bool:
        before = len(self.steps)
        for owner in self.owners:
            if self.is_lazy[owner]:
                self._cut_cycles(owner, model)
        if len(self.steps) == before and self.setting.additive:
            needed = self._needed(partial(self._claimed, model)) or []
            self.values = []
            for owner, comparisons in enumerate(needed):
                answer = realise(comparisons, self.setting.size)
                if isinstance(answer, list):
                    self.values.append(answer)
                else:
                    self.clock.count("Farkas clauses")
                    self.add("order", [-self._own_atom(owner, pair) for pair in answer], list(answer.values()))
        return len(self.steps) > before

    def realised(self, model: set[int]) -> list[Any]:
        """Return each agent's valuation in small whole numbers: a list of values, or of (set, value)."""
        rows = self._small_values() if self.setting.additive else self._small_tables(model)
        return rows * (self.setting.agents // len(rows))

    def _small_values(self) -> list[Any]:
        values = self.values

        def adopt(owner: int, row: list[int]) -> bool:
            self.clock.tick()
            trial = [*values[:owner], row, *values[owner + 1 :]]
            if self._needed(lambda i, pair: worth(trial[i], pair[0]) < worth(trial[i], pair[1])) is None:
                return False
            values[owner] = row
            return True

        for owner, row in enumerate(values):
            largest = max(row, default=0)
            any(adopt(owner, [(2 * v * top + largest) // (2 * largest) for v in row]) for top in range(largest))
        while any(
            adopt(owner, [v - (v > 0 and good in (g, -1)) for g, v in enumerate(row)])
            for owner, row in enumerate(values)
            for good in range(-1, len(row))
            if (row[good] if good >= 0 else any(row))
        ):
            pass
        return values

    def _small_tables(self, model: set[int]) -> list[Any]:
        """Give each set that must beat another the least value that does."""

        def value(table: dict[int, int], mask: int) -> int:
            return max((table[part] for part in submasks(mask) if part in table), default=0)

        orders = [TopologicalSorter(self._below(owner, model)).static_order() for owner in self.owners]
        ranks = [{mask: rank for rank, mask in enumerate(order, 1)} for order in orders]
        needed = self._needed(lambda owner, pair: value(ranks[owner], pair[0]) < ranks[owner][pair[1]]) or []
        tables: list[dict[int, int]] = [{} for _ in self.owners]
        for table, rank, comparisons in zip(tables, ranks, needed):
            for _, a, b in sorted((rank[b], a, b) for a, b in comparisons):
                if value(table, a) >= value(table, b):
                    table[b] = value(table, a) + 1
        return [sorted(table.items()) for table in tables]

    def points(self) -> list[int]:
        """Return the sets on whose order symmetry is broken and cases are split."""
        if self.setting.additive:
            return [1 << good for good in range(self.setting.size)]
        return sorted(self.orders[0], key=lambda mask: (-mask.bit_count(), mask))

    def split(self) -> list[Any] | None:
        """Let the agents pick in turn, and split on the first pick that is not yet decided.

        Arguments about EF1 go by picking, so these cases together are about as hard as the whole. Cases by
        single comparisons are each almost as hard as the whole.
        """
        points, end = self.points(), "lowest" if self.setting.chores else "highest"
        left = [[point for point in points if point.bit_count() == points[0].bit_count()] for _ in self.owners]
        taken = 0
        for owner in islice(cycle(self.owners), len(points) * len(self.owners)):
            if sum(not point & taken for point in left[owner]) < 2:
                taken = 0
            options = [point for point in left[owner] if not point & taken]
            options = [p for p, cube in zip(options, cases_of([end, owner, options])) if self.is_open(cube)]
            if len(options) != 1:
                return [end, owner, options] if options else None
            taken |= options[0]
            left[owner].remove(options[0])
        return None
