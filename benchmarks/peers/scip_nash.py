"""The MIP for Nash welfare of Caragiannis, Kurokawa, Moulin, Procaccia, Shah and Wang, on SCIP.

At whole numbers the logarithm is the least of its secants. The model leaves EF1 out, since without a structure the
optimum is EF1 anyway. It works in floats, so it may miss the optimum by a little.
"""

from __future__ import annotations

import math
from collections import Counter

from pyscipopt import Model, quicksum

from verifier.notions import Allocation, Judge


def solve(judges: list[Judge], size: int, counts: Counter[str], fixed: None) -> Allocation:
    model = Model()
    model.hideOutput()
    has = [[model.addVar(vtype="B") for _ in range(size)] for _ in judges]
    for owners in zip(*has):
        model.addCons(quicksum(owners) == 1)
    logarithms = [model.addVar() for _ in judges]
    for judge, bundle, logarithm in zip(judges, has, logarithms):
        row, value = judge.weights or (), model.addVar(lb=1)
        model.addCons(value == quicksum(weight * x for weight, x in zip(row, bundle)))
        for point in range(1, sum(row) + 1, 2):
            model.addCons(logarithm <= math.log(point) + math.log1p(1 / point) * (value - point))
    model.setObjective(quicksum(logarithms), "maximize")
    counts["solver calls"] += 1
    model.optimize()
    return [[good for good, x in enumerate(bundle) if model.getVal(x) > 0.5] for bundle in has]
