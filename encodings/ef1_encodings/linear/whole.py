"""Small whole numbers that satisfy some inequalities, so that a person can check a counterexample."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from ef1_encodings.linear.circuit import ONE, Circuit, Signs, Values
from ef1_encodings.protocols import Ticker

LARGEST, LARGEST_COEFFICIENT, SECONDS = 10**6, 10**9, 3.0


def small_values(circuit: Circuit, literals: Sequence[int], known: Values, clock: Ticker) -> Values:
    """Make the largest value small, and then the sum. If CP-SAT is not quick, keep the `known` values."""
    from ortools.sat.python import cp_model

    from ef1_encodings.cpsat import solve_interruptibly

    rows = list(map(circuit.terms, literals))
    unknowns = sorted({unknown for row in rows for unknown, _ in row})
    # With no constant in any row, multiples of a solution are solutions.
    fallback = known if ONE in unknowns else defaultdict(lambda: 1, {unknown: known[unknown] for unknown in unknowns})
    if any(abs(times) > LARGEST_COEFFICIENT for row in rows for _, times in row):
        return fallback
    model, least = cp_model.CpModel(), {Signs.POSITIVE: 1, Signs.NON_NEGATIVE: 0}.get(circuit.signs, -LARGEST)
    values = {u: model.new_int_var(*((1, 1) if u == ONE else (least, LARGEST)), "") for u in unknowns}
    top, sizes = model.new_int_var(0, LARGEST, ""), [model.new_int_var(0, LARGEST, "") for _ in unknowns]
    for value, size in zip(values.values(), sizes):
        for bound in (size >= value, size >= -value, top >= size):
            model.add(bound)
    for literal, row in zip(literals, rows):
        total = cp_model.LinearExpr.weighted_sum([values[unknown] for unknown, _ in row], [times for _, times in row])
        model.add(total >= 0 if literal > 0 else total <= -1)
    model.minimize(len(sizes) * top + sum(sizes))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.max_time_in_seconds = max(0.0, min(SECONDS, clock.remaining() / 4))
    if solve_interruptibly(solver, model, clock) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return fallback
    found = defaultdict(lambda: 1, {unknown: solver.value(value) for unknown, value in values.items()})
    return found if all(map(circuit.truth_at(found), literals)) else fallback
