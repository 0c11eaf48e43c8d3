"""`prove` for additive valuations as one Z3 formula over real values. It gives no certificate."""

from __future__ import annotations

from functools import cache
from itertools import permutations
from typing import Any

import z3

from ef1_encodings.bits import goods_of
from verifier.claims.set_systems import SetSystem, allocations


def ef1_always_exists(system: SetSystem, agents: int) -> bool:
    solver = z3.SolverFor("QF_LRA")
    values = [[z3.Real(f"v{agent}_{good}") for good in range(system.size)] for agent in range(agents)]
    solver.add([value >= 0 for row in values for value in row])

    @cache
    def worth(agent: int, bundle: int) -> Any:
        return z3.Sum([z3.RealVal(0), *(values[agent][good] for good in goods_of(bundle))])

    @cache
    def envies(agent: int, own: int, other: int) -> Any:
        return z3.And([other != 0, *(worth(agent, own) < worth(agent, other ^ 1 << good) for good in goods_of(other))])

    for split in allocations([system] * agents):
        solver.add(z3.Or([envies(i, split[i], split[j]) for i, j in permutations(range(agents), 2)]))
    return bool(solver.check() == z3.unsat)
