"""Whether an allocation is Pareto optimal."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from verifier.allocate.efficiency.trades import traded
from verifier.allocate.solution import Solution
from verifier.model.notions import NOTIONS, Allocation, Judge
from verifier.optima.goals import Dominating
from verifier.optima.node import Node
from verifier.optima.problem import Problem
from verifier.optima.tree import Tree


def dominating(
    judges: Sequence[Judge],
    size: int,
    allocation: Allocation,
    files: dict[str, bytes],
    watch: Callable[[Node], None] | None = None,
) -> Allocation | dict[str, Any]:
    """Return a feasible allocation that dominates `allocation`, or the evidence that there is none."""
    start = Solution(allocation)
    if (better := traded([replace(judge, notion=NOTIONS["feasible"]) for judge in judges], size, start)) is not start:
        return better.allocation
    problem = Problem(judges, size, fair=False)
    tree = Tree(problem, Dominating(problem.utilities(allocation)), watch, lambda guess: True)
    return next(tree.solutions(), None) or {"reason": "tree", "proof": tree.log.store(files)}
