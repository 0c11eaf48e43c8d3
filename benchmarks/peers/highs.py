"""The linear models of `plain_cpsat.py` and `scip_nash.py` on HiGHS, through SciPy.

HiGHS takes no lazy constraints there. So each circuit adds a rank cut on its closure, and the model is solved again.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable
from itertools import permutations

from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array

from verifier.notions import Allocation, Judge

Terms = list[tuple[int, float]]


class _Model:
    def __init__(self, agents: int, size: int) -> None:
        self.is_binary: list[bool] = []
        self.rows: list[tuple[Terms, float, float]] = []
        self.has = [self.variables(size) for _ in range(agents)]
        for owners in zip(*self.has):
            self.add(_ones(owners), 1, 1)

    def variables(self, count: int, is_binary: bool = True) -> range:
        self.is_binary += [is_binary] * count
        return range(len(self.is_binary) - count, len(self.is_binary))

    def add(self, terms: Terms, low: float = -math.inf, high: float = math.inf) -> None:
        self.rows.append((terms, low, high))

    def solve(self, maximise: range = range(0)) -> Allocation | None:
        entries = [(number, row, column) for row, (terms, _, _) in enumerate(self.rows) for column, number in terms]
        numbers, *places = zip(*entries)
        matrix = coo_array((numbers, places), shape=(len(self.rows), len(self.is_binary)))
        answer = milp(
            [-(column in maximise) for column in range(len(self.is_binary))],
            integrality=self.is_binary,
            bounds=Bounds(0, [1 if is_binary else math.inf for is_binary in self.is_binary]),
            constraints=LinearConstraint(matrix, [row[1] for row in self.rows], [row[2] for row in self.rows]),
            options={"mip_rel_gap": 0},
        )
        if answer.x is None:
            return None
        return [[good for good, column in enumerate(bundle) if answer.x[column] > 0.5] for bundle in self.has]


def _ones(columns: Iterable[int]) -> Terms:
    return [(column, 1) for column in columns]


def solve(judges: list[Judge], size: int, counts: Counter[str], fixed: list[int] | None) -> Allocation | None:
    """Find an EF or EF1 allocation. With `fixed`, the first agent holds those goods, and only her envy counts."""
    model, rows = _Model(len(judges), size), [judge.weights or () for judge in judges]
    for judge, bundle in zip(judges, model.has):
        for group, most in [(range(size), judge.structure.most(range(size))), *judge.structure.stated_limits()]:
            model.add(_ones(bundle[good] for good in group), high=most)

    def worth(agent: int, bundle: range, sign: int = 1) -> Terms:
        return [(column, sign * value) for column, value in zip(bundle, rows[agent])]

    def less_reduced(agent: int, bundle: range) -> Terms:
        if judges[0].form.name == "ef":
            return worth(agent, bundle, -1)
        model.add(_ones(dropped := model.variables(size)), high=1)
        for flag, held in zip(dropped, bundle):
            model.add([(held, 1), (flag, -1)], 0)
        return worth(agent, bundle, -1) + worth(agent, dropped)

    for good, column in enumerate(model.has[0]) if fixed else ():
        model.add([(column, 1)], *[good in (fixed or ())] * 2)
    if all(row == rows[0] for row in rows) and not fixed:
        (threshold,) = model.variables(1, is_binary=False)
        for bundle in model.has:
            model.add([*worth(0, bundle), (threshold, -1)], 0)
            model.add([*less_reduced(0, bundle), (threshold, 1)], 0)
    else:
        for i, j in permutations(range(len(judges)), 2):
            light, heavy = (j, i) if judges[0].chores else (i, j)
            if i == 0 or not fixed:
                model.add(worth(i, model.has[light]) + less_reduced(i, model.has[heavy]), 0)
    while True:
        counts["solver calls"] += 1
        parts = model.solve()
        circuits = [(j.structure, c) for j, part in zip(judges, parts or ()) for c in j.structure.circuits(part)]
        if not circuits:
            return parts
        counts["cuts"] += len(circuits)
        for structure, circuit in circuits:
            flat = structure.closure(circuit, range(size)) if structure.is_matroid else circuit
            for judge, bundle in zip(judges, model.has):
                if judge.structure is structure:
                    model.add(_ones(bundle[good] for good in flat), high=len(circuit) - 1)


def solve_nash(judges: list[Judge], size: int, counts: Counter[str], fixed: None) -> Allocation | None:
    model = _Model(len(judges), size)
    values, logarithms = (model.variables(len(judges), is_binary=False) for _ in range(2))
    for judge, bundle, value, logarithm in zip(judges, model.has, values, logarithms):
        row = judge.weights or ()
        model.add([*zip(bundle, row), (value, -1)], 0, 0)
        for point in range(1, sum(row) + 1, 2):
            slope = math.log1p(1 / point)
            model.add([(logarithm, 1), (value, -slope)], high=math.log(point) - slope * point)
    counts["solver calls"] += 1
    return model.solve(logarithms)
