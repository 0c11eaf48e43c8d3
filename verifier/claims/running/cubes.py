"""Cube and conquer: refute a formula whole if that is quick, else split it into cases and refute each."""

from __future__ import annotations

import hashlib
from collections import deque
from collections.abc import Sequence
from typing import Any, Protocol, Self

from ef1_encodings.atoms import Cube, cases_of
from ef1_encodings.backend import GaveUp
from verifier.answers.evidence import store_proof
from verifier.claims.running.store import SCRATCH, Store
from verifier.claims.running.workers import Call, Workers
from verifier.runtime import timing
from verifier.runtime.errors import OutOfTime

# A cube that takes more conflicts than this is split. It also bounds the memory that one proof needs.
CUBE_CONFLICTS = 300_000


class Refutable(Protocol):
    """What is needed of a formula. `AtomFormula` says what each part does."""

    @property
    def sequence(self) -> Sequence[Any]: ...

    @property
    def symmetries(self) -> Sequence[Any]: ...

    def __enter__(self) -> Self: ...

    def __exit__(self, *error: object) -> None: ...

    def assume(self, cube: Cube) -> None: ...

    def solve(self, conflicts: int | None = None) -> Any: ...

    def split(self) -> list[Any] | None: ...

    def realised(self, model: Any, /) -> Any: ...

    def proof(self) -> tuple[list[tuple[Any, ...]], list[bytes]]: ...


class Job(Protocol):
    """It can be sent to a worker, and its `repr` says all that it is."""

    def formula(self) -> Refutable: ...


def fingerprint(job: Job) -> str:
    return hashlib.sha256(repr(job).encode()).hexdigest()[:24]


def refutation(formula: Refutable) -> dict[str, Any]:
    """Return the evidence of a formula that has just been found to have no model."""
    proof = store_proof(*formula.proof())
    return {"sequence": formula.sequence, "symmetries": formula.symmetries, "proof": proof}


def attack(job: Job, cube: Cube, conflicts: int) -> dict[str, Any]:
    """Return one of: evidence; {"found": an object}; {"split": a way into smaller cubes}."""
    timing.current().count("cubes")
    with job.formula() as formula:
        formula.assume(cube)
        try:
            try:
                model = formula.solve(conflicts)
            except GaveUp:
                if split := formula.split():
                    return {"split": split}
                model = formula.solve()
        except GaveUp:
            raise OutOfTime("The linear programme could not be solved exactly.") from None
        return refutation(formula) if model is None else {"found": formula.realised(model)}


def conquer(jobs: Sequence[Job], stage: str, store: Store, workers: Workers) -> list[dict[str, Any]]:
    """Return for each job its evidence, or {"found": an object}. Finished cubes are stored as they come."""
    stems = [f"cube/{fingerprint(job)}" for job in jobs]
    tasks: deque[Call] = deque()
    found: dict[int, dict[str, Any]] = {}
    clock = timing.current()

    def visit(job: int, path: str, cube: Cube) -> None:
        outcome = store.get(SCRATCH, stems[job] + path)
        if outcome is None:
            tasks.append(((job, path, cube), attack, (jobs[job], cube, CUBE_CONFLICTS)))
            clock.total = (clock.total or 0) + 1
        elif "found" in outcome:
            found.setdefault(job, outcome)
            for task in [task for task in tasks if task[0][0] == job]:
                tasks.remove(task)
        elif "split" in outcome and job not in found:
            for number, case in enumerate(cases_of(outcome["split"])):
                visit(job, f"{path}/{number}", [*cube, *case])

    def assemble(name: str) -> dict[str, Any]:
        outcome: dict[str, Any] = store.get(SCRATCH, name)
        if "split" not in outcome:
            return outcome
        cases = [assemble(f"{name}/{number}") for number in range(len(cases_of(outcome["split"])))]
        return cases[0] | {"proof": {"split": outcome["split"], "cases": [case["proof"] for case in cases]}}

    clock.begin(stage)
    # Callers list the small jobs first. Starting with the large ones keeps all workers busy to the end.
    for job in reversed(range(len(jobs))):
        visit(job, "", ())
    for (job, path, cube), outcome in workers.run(tasks):
        store.put(SCRATCH, stems[job] + path, outcome)
        clock.done += 1
        visit(job, path, cube)
    return [found.get(job) or assemble(stems[job]) for job in range(len(jobs))]
