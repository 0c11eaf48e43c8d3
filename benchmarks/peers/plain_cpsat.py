"""The plain CP-SAT model: solve, forbid each circuit that was found by one clause for each part, solve again."""

from __future__ import annotations

import os
from collections import Counter
from itertools import permutations
from typing import Any

from ortools.sat.python import cp_model

from verifier.notions import Allocation, Judge


def solve(
    judges: list[Judge], size: int, counts: Counter[str], fixed: list[int] | None, workers: int = 1
) -> Allocation | None:
    """Find an EF or EF1 allocation. With `fixed`, the first agent holds those goods, and only her envy counts."""
    model, agents, goods = cp_model.CpModel(), range(len(judges)), range(size)
    rows = [judge.weights or () for judge in judges]
    has = [[model.new_bool_var("") for _ in goods] for _ in agents]
    for good in goods:
        model.add_exactly_one(bundle[good] for bundle in has)

    def worth(agent: int, bundle: list[Any]) -> Any:
        return cp_model.LinearExpr.weighted_sum(bundle, rows[agent])

    def reduced(agent: int, bundle: list[Any]) -> Any:
        if judges[0].form.name == "ef":
            return worth(agent, bundle)
        dropped = [model.new_bool_var("") for _ in goods]
        model.add_at_most_one(dropped)
        for flag, held in zip(dropped, bundle):
            model.add_implication(flag, held)
        return worth(agent, bundle) - worth(agent, dropped)

    for good in goods if fixed else ():
        model.add(has[0][good] == (good in (fixed or ())))
    if all(row == rows[0] for row in rows) and not fixed:
        threshold = model.new_int_var(0, sum(rows[0]), "")
        for bundle in has:
            model.add(worth(0, bundle) >= threshold)
            model.add(reduced(0, bundle) <= threshold)
    else:
        for i, j in permutations(agents, 2):
            light, heavy = (j, i) if judges[0].chores else (i, j)
            if i == 0 or not fixed:
                model.add(worth(i, has[light]) >= reduced(i, has[heavy]))
    for judge, bundle in zip(judges, has):
        for group, most in judge.structure.stated_limits():
            model.add(sum(bundle[good] for good in group) <= most)
    while True:
        solver = cp_model.CpSolver()
        solver.parameters.num_workers = workers
        if workers > 1:
            solver.parameters.symmetry_level = 3
        counts["solver calls"] += 1
        if solver.solve(model) == cp_model.INFEASIBLE:
            return None
        parts = [[good for good in goods if solver.value(bundle[good])] for bundle in has]
        circuits = [(judge.structure, c) for judge, part in zip(judges, parts) for c in judge.structure.circuits(part)]
        if not circuits:
            return parts
        counts["cuts"] += len(circuits)
        for structure, circuit in circuits:
            for judge, bundle in zip(judges, has):
                if judge.structure is structure:
                    model.add_bool_or(~bundle[good] for good in circuit)


def solve_on_all_cores(
    judges: list[Judge], size: int, counts: Counter[str], fixed: list[int] | None
) -> Allocation | None:
    """The same with every core, and with symmetry broken during the search as well as before it."""
    return solve(judges, size, counts, fixed, max(2, os.cpu_count() or 1))
