"""The choice of solver. Each is imported only when it is first used."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from ef1_encodings.backend import Backend
from ef1_encodings.cuts import CutPool
from verifier.model.structures import Structure
from verifier.runtime import timing


def _cpsat() -> Backend:
    from ef1_encodings.cpsat import CpSat

    return CpSat(timing.current())


def _sat() -> Backend:
    from ef1_encodings.sat import Sat

    return Sat(timing.current())


SOLVERS: dict[str, Callable[[], Backend]] = {"cpsat": _cpsat, "sat": _sat}


def solver_for(oracle: str, weights: Sequence[int] | None, variables: int) -> str:
    """`auto` takes CP-SAT for arithmetic that is large enough to pay for its import and fits its words."""
    if oracle != "auto":
        return oracle
    return "cpsat" if weights and variables > 48 and sum(weights) < 2**29 else "sat"


def cut_pools(structures: Sequence[Structure], size: int) -> list[CutPool]:
    """Return a pool for each agent; agents with one structure share theirs."""
    pools = {structure: CutPool(structure, range(size)) for structure in dict.fromkeys(structures)}
    return [pools[structure] for structure in structures]
