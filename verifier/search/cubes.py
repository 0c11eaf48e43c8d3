"""Cube and conquer: refute a formula whole if that is quick, else split it into cases and refute each."""

from __future__ import annotations

import hashlib
from collections import deque
from collections.abc import Iterator, Sequence
from typing import Any, Protocol

from ef1_encodings.atoms import AtomFormula, Cube
from ef1_encodings.backend import GaveUp
from verifier.model import effort
from verifier.model.errors import OutOfTime
from verifier.model.proofs import store_proof
from verifier.search.store import SCRATCH, Store
from verifier.search.workers import Task, Workers

# A cube that takes more conflicts than this is split. It also bounds the memory that one proof needs.
CUBE_CONFLICTS = 300_000
SPLIT_DEPTH = 4


class Job(Protocol):
    """It can be sent to a worker, and its `repr` says all that it is."""

    def formula(self) -> AtomFormula: ...


def fingerprint(job: Job) -> str:
    return hashlib.sha256(repr(job).encode()).hexdigest()[:24]


def refutation(formula: AtomFormula, files: dict[str, bytes]) -> dict[str, Any]:
    """Return the evidence of a formula that has just been found to have no model."""
    proof = store_proof(*formula.proof(), files)
    return {"sequence": formula.sequence, "symmetries": formula.symmetries, "proof": proof}


def attack(job: Job, cube: Cube, conflicts: int, depth: int) -> tuple[dict[str, Any], dict[str, bytes]]:
    """Return one of: evidence; {"found": an object}; {"cases": a tree of smaller cubes}."""
    files: dict[str, bytes] = {}
    effort.current().count("cubes")
    with job.formula() as formula:
        formula.assume(cube)
        try:
            try:
                model = formula.solve(conflicts)
            except GaveUp:
                if cases := formula.split(depth):
                    return {"cases": cases}, files
                model = formula.solve()
        except GaveUp:
            raise OutOfTime("The linear programme could not be solved exactly.") from None
        return (refutation(formula, files) if model is None else {"found": formula.realised(model)}), files


def leaves(tree: Any, cube: Cube = ()) -> Iterator[Cube]:
    if tree is None:
        yield cube
    else:
        yield from leaves(tree["true"], [*cube, (tree["atom"], True)])
        yield from leaves(tree["false"], [*cube, (tree["atom"], False)])


def conquer(jobs: Sequence[Job], stage: str, store: Store, workers: Workers) -> list[dict[str, Any]]:
    """Return for each job its evidence, or {"found": an object}. Finished cubes are stored as they come."""
    stems = [f"cube/{fingerprint(job)}/" for job in jobs]
    tasks: deque[Task] = deque()
    found: dict[int, dict[str, Any]] = {}
    clock = effort.current()

    def name(job: int, cube: Cube) -> str:
        return stems[job] + "".join("01"[true] for _, true in cube)

    def visit(job: int, cube: Cube) -> None:
        outcome = store.get(SCRATCH, name(job, cube))
        if outcome is None:
            tasks.append(((job, cube), attack, (jobs[job], cube, CUBE_CONFLICTS, SPLIT_DEPTH)))
            clock.total = (clock.total or 0) + 1
        elif "found" in outcome:
            found.setdefault(job, outcome)
            for task in [task for task in tasks if task[0][0] == job]:
                tasks.remove(task)
        elif job not in found:
            for leaf in leaves(outcome["cases"], cube) if "cases" in outcome else ():
                visit(job, leaf)

    def assemble(job: int, cube: Cube, tree: Any = None) -> dict[str, Any]:
        if tree is None:
            outcome: dict[str, Any] = store.get(SCRATCH, name(job, cube))
            return assemble(job, cube, outcome["cases"]) if "cases" in outcome else outcome
        yes, no = (assemble(job, [*cube, (tree["atom"], t)], tree[str(t).lower()]) for t in (True, False))
        return yes | {"proof": {"atom": tree["atom"], "true": yes["proof"], "false": no["proof"]}}

    clock.begin(stage)
    # Callers list the small jobs first. Starting with the large ones keeps all workers busy to the end.
    for job in reversed(range(len(jobs))):
        visit(job, ())
    for (job, cube), (outcome, files) in workers.run(tasks):
        store.put(SCRATCH, name(job, cube), outcome, files)
        clock.done += 1
        visit(job, cube)
    return [found.get(job) or assemble(job, ()) for job in range(len(jobs))]
