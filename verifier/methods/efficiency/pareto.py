"""Whether an allocation is Pareto optimal."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from verifier.answers.evidence import Evidence, Log
from verifier.methods.efficiency.market import clearing_rates
from verifier.methods.efficiency.trades import traded
from verifier.methods.solution import Solution
from verifier.model import limits
from verifier.notions import FEASIBLE, Allocation, Judge
from verifier.optima.branch import Branch
from verifier.optima.goals import Dominating
from verifier.optima.problem import Problem
from verifier.optima.tree import Tree


def dominating(
    judges: Sequence[Judge], size: int, allocation: Allocation, watch: Callable[[Branch], None] | None = None
) -> Allocation | Evidence:
    """Return a feasible allocation that dominates `allocation`, or the evidence that there is none."""
    if weights := _weights(judges, allocation):
        log = Log()
        log.lines += [f'["bound",{weights},[]]', '["end"]']
        return {"reason": "tree", "proof": log.store()}
    start = Solution(allocation)
    if (better := traded([replace(judge, form=FEASIBLE) for judge in judges], size, start)) is not start:
        return better.allocation
    problem = Problem(judges, size, fair=False)
    tree = Tree(problem, Dominating(problem.utilities(allocation)), watch, lambda guess: True)
    return next(tree.solutions(), None) or {"reason": "tree", "proof": tree.log.store()}


def _weights(judges: Sequence[Judge], allocation: Allocation) -> list[int] | None:
    """Return whole weights for which no allocation of goods has a greater sum of utilities, whatever the structure."""
    if judges[0].weights is None or judges[0].chores or judges[0].partial:
        return None
    rates = clearing_rates([judge.weights or () for judge in judges], allocation) or []
    rates = [rate * judge.valuation.scale for rate, judge in zip(rates, judges)]
    unit = math.lcm(*(rate.denominator for rate in rates))
    return [int(rate * unit) for rate in rates] if rates and max(rates) * unit < 10**limits.DIGITS else None
