"""Small whole numbers that satisfy some inequalities, so that a person can check a counterexample."""

from __future__ import annotations

import math
import time
from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

from ef1_encodings.linear.circuit import ONE, Circuit, Signs, Terms, Values
from ef1_encodings.protocols import Ticker

LARGEST, LARGEST_COEFFICIENT, SECONDS = 10**6, 10**9, 3.0
# So many comparisons of products join the model at a time.
BATCH = 8
Factors = tuple[Terms, ...]


def nash_score(factors: Factors, values: Values) -> tuple[int, int]:
    """Return how many of these sums are positive, and the product of those. The constant must not be among them."""
    positive = [total for terms in factors if (total := sum([times * values[each] for each, times in terms])) > 0]
    return len(positive), math.prod(positive)


class Products(NamedTuple):
    """The first has at least the `nash_score` of the second; or if that `is_strict`, a greater one."""

    first: Factors
    second: Factors
    is_strict: bool

    def holds(self, values: Values) -> bool:
        first, second = nash_score(self.first, values), nash_score(self.second, values)
        return first > second if self.is_strict else first >= second


def small_values(circuit: Circuit, literals: Sequence[int], known: Values, clock: Ticker) -> Values:
    """If CP-SAT is not quick, keep the `known` values."""
    unknowns = {unknown for literal in literals for unknown, _ in circuit.terms(literal)}
    # With no constant in any row, multiples of a solution are solutions.
    fallback = known if ONE in unknowns else defaultdict(lambda: 1, {unknown: known[unknown] for unknown in unknowns})
    return smallest(circuit, literals, (), LARGEST, SECONDS, clock) or fallback


def smallest(
    circuit: Circuit, literals: Sequence[int], products: Sequence[Products], largest: int, seconds: float, clock: Ticker
) -> Values | None:
    """Make the largest value small, and then the sum. None proves nothing."""
    from ortools.sat.python import cp_model

    from ef1_encodings.cpsat import solve_interruptibly

    rows, sums = list(map(circuit.terms, literals)), {terms for each in products for terms in each.first + each.second}
    if any(abs(times) > LARGEST_COEFFICIENT for row in rows for _, times in row):
        return None
    unknowns = sorted({unknown for row in [*rows, *sums] for unknown, _ in row})
    model = _WholeModel(circuit, unknowns, largest, products)
    for literal, row in zip(literals, rows):
        model.model.add(model.total(row) >= 0 if literal > 0 else model.total(row) <= -1)
    solver, end = cp_model.CpSolver(), time.monotonic() + max(0.0, min(seconds, clock.remaining() / 4))
    solver.parameters.num_workers = 1
    while (left := end - time.monotonic()) > 0:
        solver.parameters.max_time_in_seconds = left / 3 if products else left
        if solve_interruptibly(solver, model.model, clock) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            break
        found = defaultdict(lambda: 1, {ONE: 1} | {each: solver.value(value) for each, value in model.values.items()})
        if not (broken := [each for each in products if not each.holds(found)]):
            return found if all(map(circuit.truth_at(found), literals)) else None
        for each in broken[:BATCH]:
            model.compare(each)
    return None


class _WholeModel:
    def __init__(self, circuit: Circuit, unknowns: Sequence[int], largest: int, products: Sequence[Products]) -> None:
        from ortools.sat.python import cp_model

        model = self.model = cp_model.CpModel()
        # A product must fit into 64 bits, with room to count its factors.
        factors = max((len(each.first) for each in products), default=1)
        length = max(
            (sum(times for _, times in terms) for each in products for terms in each.first + each.second), default=1
        )
        largest = max(1, min(largest, 2 ** (54 // factors) // max(1, length)))
        self.most = largest * length + 1
        least = {Signs.POSITIVE: 1, Signs.NON_NEGATIVE: 0}.get(circuit.signs, -largest)
        self.values = {u: model.new_int_var(*((1, 1) if u == ONE else (least, largest)), "") for u in unknowns}
        top, sizes = model.new_int_var(0, largest, ""), [model.new_int_var(0, largest, "") for _ in unknowns]
        for value, size in zip(self.values.values(), sizes):
            for bound in (size >= value, size >= -value, top >= size):
                model.add(bound)
        model.minimize(len(sizes) * top + sum(sizes))
        self._factor, self._score = cache(self._new_factor), cache(self._new_score)

    def total(self, terms: Terms) -> Any:
        from ortools.sat.python import cp_model

        return cp_model.LinearExpr.weighted_sum([self.values[each] for each, _ in terms], [times for _, times in terms])

    def compare(self, products: Products) -> None:
        self.model.add(self._score(products.first) >= self._score(products.second) + products.is_strict)

    def _new_factor(self, terms: Terms) -> tuple[Any, Any]:
        """Return 1 if a sum is positive, and else 0; and the sum, with 1 for 0."""
        is_positive, factor = self.model.new_bool_var(""), self.model.new_int_var(1, self.most, "")
        self.model.add(factor == self.total(terms) + 1 - is_positive)
        self.model.add(self.total(terms) <= self.most * is_positive)
        return is_positive, factor

    def _new_score(self, factors: Factors) -> Any:
        parts, most = list(map(self._factor, factors)), self.most ** len(factors)
        product = self.model.new_int_var(1, most, "")
        self.model.add_multiplication_equality(product, [factor for _, factor in parts])
        return most * sum(is_positive for is_positive, _ in parts) + product
