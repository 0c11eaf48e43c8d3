"""Who envies whom beyond one item, in an assignment. The work grows with the bids, not with the pairs of agents."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator

from verifier.model.assignment import Assignment
from verifier.model.instance import Allocation
from verifier.runtime import timing

# The notions that are decided here. An EF1 allocation is its own witness.
PLAIN = ("feasible", "ef1", "fef1", "epistemic-ef1")


class AssignmentEnvy:
    """It follows an allocation as `give` changes it. With `fef1`, she counts only what she could hold herself."""

    def __init__(self, assignment: Assignment, notion: str, allocation: Allocation) -> None:
        self.assignment, self.values, self.weights = assignment, assignment.values, assignment.weights
        self.is_fef1, self.chores = notion == "fef1", assignment.instance.chores
        self.bundles: Allocation = [[] for _ in assignment.agents]
        # Among goods, a bundle of one is never envied, and so is not among the `holders`.
        self.fewest = 2 if assignment.instance.kind == "goods" else 1
        self.holders: list[list[int]] = [[] for _ in assignment.goods]
        self.bidders: list[list[tuple[int, int]]] = [[] for _ in assignment.goods]
        for agent, row in enumerate(self.values):
            for good, value in row.items():
                self.bidders[good].append((agent, value))
        # Her utility, and her utility without her worst chore.
        self.own, self.relieved = [0] * len(self.bundles), [0] * len(self.bundles)
        # The agents who would envy a bundle in which they have no bid, and those who have nothing.
        self.burdened, self.empty = set[int](), set(assignment.agents)
        for agent, bundle in enumerate(allocation):
            self.give(agent, bundle)

    def give(self, agent: int, bundle: list[int]) -> None:
        for good in self.bundles[agent] if len(self.bundles[agent]) >= self.fewest else ():
            self.holders[good].remove(agent)
        for good in bundle if len(bundle) >= self.fewest else ():
            self.holders[good].append(agent)
        values = [self.values[agent].get(good, 0) for good in bundle]
        self.bundles[agent], self.own[agent] = bundle, sum(values)
        self.relieved[agent] = self.own[agent] - min([0, *values])
        sees_all = not (self.is_fef1 and agent in self.assignment.rules.allowed)
        (self.burdened.add if self.relieved[agent] < 0 and sees_all else self.burdened.discard)(agent)
        (self.empty.discard if bundle else self.empty.add)(agent)

    def excess(self, agent: int, other: int) -> int:
        """Return by how much she envies the other too much, times both entitlements. Under EF1 it is 0 or less."""
        row, bundle, hers, his = self.values[agent], self.bundles[other], self.weights[agent], self.weights[other]
        if self.is_fef1 and self.chores and not self.assignment.is_independent(agent, bundle):
            return 0
        if self.is_fef1 and not self.chores:
            values = sorted([row.get(good, 0) for good in bundle if self.assignment.may_hold(agent, good)])
            return sum(values[-1 - self.assignment.loads[agent].most : -1]) * hers - self.own[agent] * his
        values = [row.get(good, 0) for good in bundle]
        total = sum(values)
        return min(
            total * hers - self.relieved[agent] * his, (total - max([0, *values])) * hers - self.own[agent] * his
        )

    def seen_by(self, agent: int) -> dict[int, int]:
        """Return her utility for each bundle that she might envy."""
        totals: dict[int, int] = defaultdict(int)
        if self.relieved[agent] < 0:
            totals.update(dict.fromkeys(self.assignment.agents if agent in self.burdened else self.empty, 0))
        for good, value in self.values[agent].items():
            for other in self.holders[good]:
                totals[other] += value
        totals.pop(agent, None)
        return totals

    def felt_by(self, agent: int) -> Iterator[tuple[int, int, int]]:
        """Yield her, each agent whom she envies too much, and the excess."""
        return self._too_much((agent, other, total) for other, total in self.seen_by(agent).items())

    def aimed_at(self, other: int) -> Iterator[tuple[int, int, int]]:
        bundle = self.bundles[other]
        totals: dict[int, int] = defaultdict(int)
        if self.fewest == 1:
            totals.update(dict.fromkeys(self.burdened if bundle else self.assignment.agents, 0))
        for good in bundle if len(bundle) >= self.fewest else ():
            for agent, value in self.bidders[good]:
                totals[agent] += value
        totals.pop(other, None)
        return self._too_much((agent, other, total) for agent, total in totals.items())

    def _too_much(self, views: Iterable[tuple[int, int, int]]) -> Iterator[tuple[int, int, int]]:
        weights, relieved = self.weights, self.relieved
        for agent, other, total in views:
            if total * weights[agent] > relieved[agent] * weights[other] and (excess := self.excess(agent, other)) > 0:
                yield agent, other, excess

    def everywhere(self) -> Iterator[tuple[int, int, int]]:
        for agent in self.assignment.agents:
            timing.current().tick()
            yield from self.felt_by(agent)
