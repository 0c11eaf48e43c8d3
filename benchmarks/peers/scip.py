"""A MIP with lazy rank cuts on SCIP, after the approach of Allocations.jl.

Each cut is on the closure of a circuit and is added for every agent, which is the strong form of the idea.
"""

from __future__ import annotations

from collections import Counter
from itertools import permutations
from typing import Any

from pyscipopt import SCIP_RESULT, Conshdlr, Model, quicksum

from verifier.notions import Allocation, Judge


def _parts(model: Any, has: list[list[Any]], solution: Any) -> Allocation:
    return [[good for good, x in enumerate(bundle) if model.getSolVal(solution, x) > 0.5] for bundle in has]


class _Independence(Conshdlr):  # type: ignore[misc]
    def __init__(self, judges: list[Judge], has: list[list[Any]], counts: Counter[str]) -> None:
        self.judges, self.has, self.counts = judges, has, counts

    def parts(self, solution: Any) -> Allocation:
        return _parts(self.model, self.has, solution)

    def conscheck(self, constraints: Any, solution: Any, *flags: Any) -> dict[str, Any]:
        fine = all(judge.structure.is_independent(part) for judge, part in zip(self.judges, self.parts(solution)))
        return {"result": SCIP_RESULT.FEASIBLE if fine else SCIP_RESULT.INFEASIBLE}

    def consenfolp(self, *arguments: Any) -> dict[str, Any]:
        before = self.counts["cuts"]
        for owner, part in zip(self.judges, self.parts(None)):
            structure = owner.structure
            for circuit in structure.circuits(part):
                flat = structure.closure(circuit, range(len(self.has[0]))) if structure.is_matroid else circuit
                self.counts["cuts"] += 1
                for judge, bundle in zip(self.judges, self.has):
                    if judge.structure is structure:
                        self.model.addCons(quicksum(bundle[good] for good in flat) <= len(circuit) - 1)
        return {"result": SCIP_RESULT.CONSADDED if self.counts["cuts"] > before else SCIP_RESULT.FEASIBLE}

    consenfops = consenfolp

    def conslock(self, constraint: Any, kind: Any, positive: int, negative: int) -> None:
        for bundle in self.has:
            for x in bundle:
                self.model.addVarLocksType(self.model.getTransformedVar(x), kind, negative, positive)


def solve(judges: list[Judge], size: int, counts: Counter[str], fixed: list[int] | None) -> Allocation | None:
    """Find an EF or EF1 allocation. With `fixed`, the first agent holds those goods, and only her envy counts."""
    model, agents, goods = Model(), range(len(judges)), range(size)
    model.hideOutput()
    is_lazy = any(judge.structure.type not in ("free", "conflicts") for judge in judges)
    if is_lazy:
        # SCIP would look for symmetry without seeing the lazy constraints.
        model.setParam("misc/usesymmetry", 0)
    rows = [judge.weights or () for judge in judges]
    has = [[model.addVar(vtype="B") for _ in goods] for _ in agents]
    for good in goods:
        model.addCons(quicksum(bundle[good] for bundle in has) == 1)
    for judge, bundle in zip(judges, has):
        for group, most in [(goods, judge.structure.most(goods)), *judge.structure.stated_limits()]:
            model.addCons(quicksum(bundle[good] for good in group) <= most)

    def worth(agent: int, bundle: list[Any]) -> Any:
        return quicksum(value * x for value, x in zip(rows[agent], bundle))

    def reduced(agent: int, bundle: list[Any]) -> Any:
        if judges[0].form.name == "ef":
            return worth(agent, bundle)
        dropped = [model.addVar(vtype="B") for _ in goods]
        model.addCons(quicksum(dropped) <= 1)
        for flag, held in zip(dropped, bundle):
            model.addCons(flag <= held)
        return worth(agent, bundle) - worth(agent, dropped)

    for good in goods if fixed else ():
        model.addCons(has[0][good] == int(good in (fixed or ())))
    if all(row == rows[0] for row in rows) and not fixed:
        threshold = model.addVar()
        for bundle in has:
            model.addCons(worth(0, bundle) >= threshold)
            model.addCons(reduced(0, bundle) <= threshold)
    else:
        for i, j in permutations(agents, 2):
            light, heavy = (j, i) if judges[0].chores else (i, j)
            if i == 0 or not fixed:
                model.addCons(worth(i, has[light]) >= reduced(i, has[heavy]))
    if is_lazy:
        handler = _Independence(judges, has, counts)
        model.includeConshdlr(handler, "independence", "", enfopriority=-10, chckpriority=-10, needscons=False)
    counts["solver calls"] += 1
    model.optimize()
    return _parts(model, has, model.getBestSol()) if model.getNSols() else None
