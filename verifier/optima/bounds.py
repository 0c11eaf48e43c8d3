"""The rule `bound` in exact arithmetic, with the weights and multiples that the linear programme suggests."""

from __future__ import annotations

from ef1_encodings.bits import goods_of
from verifier.model.numbers import Exact
from verifier.optima.branch import Branch
from verifier.optima.rows import Row


class Bound:
    """No solution of `node` has a weighted sum of utilities above `most`."""

    def __init__(self, node: Branch, weights: list[int], multiples: list[tuple[int, Row]]) -> None:
        self.node, self.weights, self.multiples = node, weights, multiples
        problem, held = node.problem, node.held()
        counts = [[weight * utility for utility in row] for weight, row in zip(weights, problem.rows)]
        self.counts, owed = [*counts, [0] * problem.size], 0
        for times, row in multiples:
            owed += times * row.least_at(problem, held, node.maybe)
            for agent, numbers in row.terms:
                self.counts[agent] = [count + times * number for count, number in zip(self.counts[agent], numbers)]
        self.best: dict[int, int] = {}
        for goods, offers in zip(node.maybe, self.counts):
            for good in goods_of(goods):
                if good not in self.best or offers[good] > self.best[good]:
                    self.best[good] = offers[good]
        self.most = sum(self.best.values()) - owed

    def step(self, rule: str = "bound") -> str:
        multiples = ",".join(f"[{times},{row.name}]" for times, row in self.multiples)
        return f'["{rule}",{self.weights},[{multiples}]]'

    def apply(self, needed: Exact, log: list[str]) -> bool:
        """Strike the owners with whom the sum stays below `needed`. Return False if it does with all."""
        spare, best, node = self.most - needed, self.best, self.node
        kept = [
            sum([1 << good for good in goods_of(goods) if best[good] - offers[good] <= spare])
            for goods, offers in zip(node.maybe, self.counts)
        ]
        if kept != node.maybe or spare < 0:
            log.append(self.step())
            node.maybe = kept
        return spare >= 0
