"""CP-SAT for what is no flow: goods that may close, and limits that cross. Its answer is only ever a suggestion."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from verifier.model.assignment import Assignment
from verifier.runtime import timing

SECONDS, BITS = 20.0, 36


def best_counts(assignment: Assignment, worth: Callable[[int], int], bonus: int, pooled: bool) -> list[int] | None:
    """Return how many copies of each good go out in the best allocation that is found. Each earns `bonus` too.

    If the worthless pairs are `pooled`, an agent takes some from a pool and a good gives some to it. That model is far
    smaller, but it forgets their bans, so its counts may fit no allocation.
    """
    from ortools.sat.python import cp_model

    from ef1_encodings.cpsat import solve_interruptibly

    model, clock, total = cp_model.CpModel(), timing.current(), cp_model.LinearExpr.sum
    clock.begin("Choosing which goods run")
    amounts, gains, taken = list[Any](), list[int](), list[Any]()
    given = [model.new_int_var(0, copies if pooled else 0, "") for copies in assignment.copies]
    out: list[list[Any]] = [[each] for each in given]
    for agent, (row, (least, most)) in enumerate(zip(assignment.values, assignment.loads)):
        clock.tick()
        is_open, start = agent not in assignment.rules.allowed, len(amounts)
        for good in assignment.goods if is_open and not pooled else row:
            amounts.append(model.new_int_var(*assignment.pair(agent, good), ""))
            gains.append(worth(row.get(good, 0)))
            out[good].append(amounts[-1])
        taken.append(model.new_int_var(0, most if is_open and len(row) < len(out) else 0, ""))
        model.add_linear_constraint(total([*amounts[start:], taken[-1]]), least, most)
    model.add(total(taken) == total(given))
    counts = list(map(total, out))
    for good, (least, most) in enumerate(assignment.counts):
        runs = model.new_bool_var("") if good in assignment.closable else 1
        model.add(counts[good] >= least * runs)
        model.add(counts[good] <= most * runs)
        for amount in out[good][1:] if good in assignment.closable and not assignment.rules.repeats else ():
            model.add(amount <= runs)
    for goods, most in assignment.limits:
        model.add(total([counts[good] for good in goods]) <= most)
    gains += [bonus] * len(counts)
    shift = max(0, max(map(abs, gains), default=0).bit_length() - BITS)
    model.maximize(cp_model.LinearExpr.weighted_sum([*amounts, *counts], [gain >> shift for gain in gains]))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = max(0.0, min(SECONDS, clock.remaining() / 2))
    solver.parameters.num_workers, solver.parameters.linearization_level = 1, 2
    clock.count("solver calls")
    status = solve_interruptibly(solver, model, clock)
    clock.tick()
    return list(map(solver.value, counts)) if status in (cp_model.OPTIMAL, cp_model.FEASIBLE) else None
