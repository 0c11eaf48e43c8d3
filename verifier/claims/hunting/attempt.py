"""One try at one family. It runs in a worker, and its outcome is plain JSON."""

from __future__ import annotations

import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from itertools import combinations, product
from typing import Any

import numpy as np

from ef1_encodings.backend import GaveUp
from ef1_encodings.valuations.small import small_rows
from verifier.claims.hunting.family_formula import FamilyFormula
from verifier.claims.hunting.space import Array, FamilyTooLarge, Space
from verifier.claims.hunting.terms import Family, Hunt
from verifier.runtime import timing

# How many fair allocations become clauses at a time. SAT takes nearly all at once, while CP-SAT slows with each.
MONOTONE_BATCH, ADDITIVE_BATCH = 300_000, 20


def attempt(hunt: Hunt, family: Family, budget: int, seed: int) -> dict[str, Any]:
    """The `status` is "refuted", "exhausted", "undecided" or "too large"."""
    start = time.process_time()
    try:
        if family.top:
            outcome = _search(Space(replace(hunt, size=family.symmetry.size), family), family.top, budget, seed)
        else:
            from verifier.claims.hunting.defined_attempt import attempt_by_definitions

            outcome = attempt_by_definitions(hunt, family, budget, seed)
    except GaveUp:
        outcome = {"status": "undecided"}
    except FamilyTooLarge:
        outcome = {"status": "too large"}
    return outcome | {"budget": budget, "seconds": round(time.process_time() - start, 2)}


def _search(space: Space, top: int, budget: int, seed: int) -> dict[str, Any]:
    """Ask for values, and forbid the allocations that are fair under them, until none is."""
    formula, rng, clock = FamilyFormula(space, top), np.random.default_rng(seed), timing.current()
    batch = ADDITIVE_BATCH if formula.is_additive else MONOTONE_BATCH
    # The first matroid would show only its own few allocations.
    fair = np.arange(len(space.views))
    with closing(formula.scale):
        if _symmetry_suffices(formula, budget):
            return {"status": "exhausted", "any values": True}
        while True:
            for allocation in rng.permutation(fair)[:batch].tolist():
                clock.tick()
                formula.forbid(allocation)
            if (model := formula.scale.solve(budget)) is None:
                return {"status": "exhausted"}
            (numbers, values), matroid = formula.values(model), formula.chosen(model)
            feasible = None
            if matroid is not None:
                feasible = np.all([matroid[space.block[a]][space.allocations[:, a]] for a in space.agents], axis=0)
            if not len(fair := space.fair(values, feasible)):
                return _found(formula, numbers, matroid, lambda values: not len(space.fair(values, feasible)))  # noqa: B023


def _symmetry_suffices(formula: FamilyFormula, budget: int) -> bool:
    """Tell whether each structure of the family allows an allocation that is fair whatever the values."""
    always = formula.space.always_fair().tolist()
    if formula.space.structures or not always:
        return bool(always)
    for allocation in always:
        timing.current().tick()
        formula.exclude(allocation)
    return formula.scale.solve(budget) is None


def _found(
    formula: FamilyFormula, numbers: Array, matroid: Array | None, refutes: Callable[[Array], bool]
) -> dict[str, Any]:
    """Give each block of agents its values: one for each class, or entries of counts and a value."""
    space = formula.space
    if formula.is_additive:
        (small,) = small_rows([numbers.tolist()], lambda rows: refutes(formula.sums(np.array(rows[0], dtype=np.int64))))
        rows = np.array(small)[formula.unknown].tolist()
    else:
        values, floor = _lowered(space, numbers, refutes)
        rows = [
            [
                [counts, int(values[node])]
                for counts, node in zip(space.counts.tolist(), nodes)
                if values[node] > floor(node)
            ]
            for nodes in space.node.tolist()
        ]
    if matroid is None:
        return {"status": "refuted", "rows": rows}
    sizes = space.counts.sum(axis=1)
    bases = [space.counts[allowed & (sizes == sizes[allowed].max())].tolist() for allowed in matroid]
    return {"status": "refuted", "rows": rows, "bases": bases}


def _lowered(space: Space, values: Array, refutes: Callable[[Array], bool]) -> tuple[Array, Callable[[int], int]]:
    """Lower each value as far as it goes, small bundles first. Also return the least that its subsets allow."""
    smaller, before = {node: list(space.smaller(node)) for node in space.nodes}, None

    def floor(node: int) -> int:
        return int(values[smaller[node]].max(initial=0))

    while before != (before := int(values.sum())):
        for node in space.nodes:
            timing.current().tick()
            for value in range(floor(node), values[node] + 1):
                values[node] = value
                if refutes(values):
                    break
    return values, floor


def sets_with(counts: list[int], family: Family) -> list[list[int]]:
    """Return all sets of goods that have these counts from the classes of twins."""
    choices = (combinations(twins, count) for twins, count in zip(family.symmetry.twins, counts))
    return [sorted(sum(choice, ())) for choice in product(*choices)]
