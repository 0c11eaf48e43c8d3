"""The CP-SAT back end. It has no lazy constraints, so each call starts again from the last model."""

from __future__ import annotations

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

from ortools.sat.python import cp_model

from ef1_encodings.backend import TRUE, Backend, GaveUp, Terms
from ef1_encodings.protocols import Ticker

# CP-SAT's presolve has overflowed 32 bits (or-tools issue 5293), so rows stay below that.
ROW_BITS = 30


class CpSat(Backend):
    """Rows with large weights are rounded to weaker ones; the caller's lazy clauses restore exactness."""

    is_linear = True

    def __init__(self, clock: Ticker) -> None:
        super().__init__(clock)
        self.model = cp_model.CpModel()
        self.variables = [self.model.new_bool_var("")]
        self.last: set[int] = set()
        self.add([TRUE])

    def close(self) -> None:
        self.variables.clear()

    def new(self) -> int:
        self.variables.append(self.model.new_bool_var(""))
        return super().new()

    def literal(self, literal: int) -> Any:
        return self.variables[literal - 1] if literal > 0 else ~self.variables[-literal - 1]

    def add(self, clause: Sequence[int]) -> None:
        self.model.add_bool_or([self.literal(literal) for literal in clause])

    def _add_row(self, terms: Terms, bound: int) -> None:
        shift = max(0, sum(weight for weight, _ in terms).bit_length() - ROW_BITS)
        literals = [self.literal(literal) for _, literal in terms]
        total = cp_model.LinearExpr.weighted_sum(literals, [weight >> shift for weight, _ in terms])
        self.model.add(total <= bound >> shift)

    def solve(self, assumptions: Sequence[int] = (), conflicts: int | None = None) -> set[int] | None:
        self.clock.tick()
        self.clock.count("solver calls")
        model = self.model.clone()
        # As constraints, not as CP-SAT's assumptions: presolve may then remove what they fix.
        model.add_bool_and([self.literal(literal) for literal in assumptions])
        for literal in self.last:
            model.add_hint(self.variables[abs(literal) - 1], literal > 0)
        solver = cp_model.CpSolver()
        solver.parameters.num_workers = 1
        solver.parameters.max_presolve_iterations = 1
        solver.parameters.cp_model_probing_level = 0
        solver.parameters.symmetry_level = 0
        if conflicts is not None:
            solver.parameters.max_number_of_conflicts = conflicts
        if math.isfinite(self.clock.remaining()):
            solver.parameters.max_time_in_seconds = max(self.clock.remaining(), 0) + 0.01
        status = solve_interruptibly(solver, model, self.clock)
        # A stop by the timer has been reported as an answer (or-tools issue 4430), so the clock comes first.
        self.clock.tick()
        if status == cp_model.INFEASIBLE:
            return None
        if status == cp_model.MODEL_INVALID:
            raise ValueError(model.validate())
        if status == cp_model.UNKNOWN:
            raise GaveUp
        values = list(solver.response_proto.solution)
        self.last = {number if values[x.index] else -number for number, x in enumerate(self.variables, 1)}
        return self.last


def solve_interruptibly(solver: cp_model.CpSolver, model: cp_model.CpModel, clock: Ticker) -> Any:
    """Solve in a thread, so that this one can see Ctrl-C and look at the clock."""
    solver.parameters.catch_sigint_signal = False
    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(solver.solve, model)
        try:
            while not wait([future], 0.05).done:
                clock.tick()
        finally:
            while not future.done():
                solver.stop_search()
                wait([future], 0.01)
        return future.result()
