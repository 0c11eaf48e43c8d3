"""The rule `bound` in exact arithmetic, with the weights and multiples that the linear programme suggests."""

from __future__ import annotations

from typing import NamedTuple

from ef1_encodings.bits import goods_of
from verifier.model.numbers import Exact
from verifier.optima.branch import Branch
from verifier.optima.problem import Problem


class Row(NamedTuple):
    """A linear inequality that every solution satisfies. Its `name` is how a proof refers to it.

    `terms` gives some agents a number for each good. Summed over the goods that they get, these reach `least`.

    If `spared` names an agent and an owner, her value of the good left out of that bundle is taken off `least`.
    """

    name: str
    terms: list[tuple[int, list[int]]]
    least: int
    spared: tuple[int, int] | None = None

    def least_at(self, problem: Problem, held: list[int], maybe: list[int]) -> int:
        if self.spared is None:
            return self.least
        agent, heavy = self.spared
        return self.least - problem.most_left_out(agent, held[heavy], maybe[heavy])


def limit(problem: Problem, agent: int, goods: int) -> Row:
    numbers = [-(goods >> good & 1) for good in range(problem.size)]
    return Row(f'["limit",{agent},{goods}]', [(agent, numbers)], -problem.judges[agent].structure.most(goods_of(goods)))


def envy(problem: Problem, agent: int, other: int) -> Row:
    row, spared = problem.rows[agent], (agent, agent if problem.chores else other)
    return Row(f'["envy",{agent},{other}]', [(agent, row), (other, [-utility for utility in row])], 0, spared)


def standing_rows(problem: Problem) -> list[Row]:
    """Return the rows that the programme has from the start: floors, budgets, and the size of a bundle."""
    rows = []
    for agent, judge in enumerate(problem.judges):
        if problem.floors is not None:
            spared = (agent, agent) if problem.chores and problem.shares is None else None
            rows.append(Row(f'["floor",{agent}]', [(agent, problem.rows[agent])], problem.floors[agent], spared))
        if knapsack := judge.structure.knapsack():
            sizes = [-knapsack[0][good] for good in range(problem.size)]
            rows.append(Row(f'["budget",{agent}]', [(agent, sizes)], -knapsack[1]))
        if not judge.structure.is_independent(range(problem.size)):
            rows.append(limit(problem, agent, problem.all_goods))
    return rows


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
