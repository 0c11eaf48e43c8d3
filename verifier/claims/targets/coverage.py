"""The minimal matroids without a catalogue: ask SAT for a matroid that nothing covers, until there is none."""

from __future__ import annotations

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from ef1_encodings.backend import GaveUp
from ef1_encodings.bits import mask_of
from ef1_encodings.matroid_formulas import Uncovered
from verifier.claims.running import cubes
from verifier.claims.running.store import SCRATCH, Store
from verifier.claims.running.workers import Workers
from verifier.claims.set_systems import SetSystem, allocations, relabelled
from verifier.claims.targets.reduction import Reduction, through
from verifier.runtime import timing
from verifier.runtime.errors import OutOfTime

PAUSE_SECONDS = 120


@dataclass(frozen=True)
class Coverage:
    """The claim that every matroid which splits holds a copy of one of the set systems in `records`."""

    size: int
    agents: int
    even: bool
    peelable: tuple[int, ...]
    records: tuple[dict[str, Any], ...]

    def reduction(self) -> Reduction:
        reduction = Reduction(self.size, self.agents, self.even, self.peelable)
        for record in self.records:
            reduction.adopt(record)
        return reduction

    def arcs(self) -> tuple[dict[str, Any], ...]:
        return first_records(self.size, self.agents)

    def formula(self, reduction: Reduction | None = None) -> Uncovered:
        known, size = reduction or self.reduction(), self.size

        def cover(bases: list[int]) -> Iterator[tuple[list[int], str, Sequence[Any]]]:
            if covering := known.cover([SetSystem(size, bases)]):
                yield relabelled(known.systems[covering[0]][0], covering[1]), "covered", covering

        formula = Uncovered(timing.current(), size, self.agents, cover)
        formula.break_symmetries()
        if size % 2 == 0 and any(r["families"] == arcs["families"] for r in self.records for arcs in self.arcs()):
            formula.forbid_swaps()
        if 1 in self.peelable and (size - 1) % self.agents == 0:
            # One good more than a multiple: most matroids have a good whose contraction splits.
            parts = [SetSystem(size, [m for m in formula.ind if m.bit_count() < formula.rank])] * self.agents
            for good in range(size):
                for split in allocations(parts, ordered=False, goods=(1 << size) - 1 ^ 1 << good):
                    formula.block([part | 1 << good for part in split], "extends", [good, split])
        return formula


def first_records(size: int, agents: int) -> tuple[dict[str, Any], ...]:
    """Two agents need no more than the arcs of a cyclic ordering (Theorem 2), which covers nearly all."""
    if agents != 2 or size < 6:
        return ()
    arcs = [mask_of((start + step) % size for step in range(-(-size // 2))) for start in range(size)]
    return ({"families": [sorted(arcs)]},)


def discover(job: Coverage, conflicts: int, seconds: float | None = None) -> dict[str, Any]:
    """Add a minimal matroid for each one that is not covered. Return the set systems, and a proof if one came.

    With no `seconds`, a long run pauses after a new matroid, so that those found so far can be stored.
    """
    reduction, pause = job.reduction(), time.monotonic() + PAUSE_SECONDS
    plain = Uncovered(timing.current(), job.size, job.agents, lambda bases: ())
    with job.formula(reduction) as formula, plain:
        try:
            with timing.limited(seconds):
                while (model := formula.solve(conflicts)) is not None:
                    reduction.add([SetSystem(job.size, plain.shrink(formula.realised(model)))])
                    if seconds is None and time.monotonic() > pause:
                        reduction.prune()
                        return {"records": reduction.records, "paused": True}
        except (GaveUp, OutOfTime):
            timing.current().tick()
            reduction.prune()
            return {"records": reduction.records}
        within = reduction.prune()
        formula.steps = [
            (*step[:2], *through(within, *step[2:])) if step[0] == "covered" else step for step in formula.steps
        ]
        return {"records": reduction.records, "evidence": cubes.refutation(formula)}


def cover_all(job: Coverage, store: Store, workers: Workers) -> tuple[list[dict[str, Any]], dict[str, Any]]:
    """Return the set systems, and the proof that they cover every matroid."""
    while True:
        name = f"discover/{job.size}/{job.even}/{cubes.fingerprint(job)}"
        stage = f"{job.size} goods: finding the minimal matroids"
        stage += f", {len(job.records)} so far" if len(job.records) > 1 else ""
        (found,) = store.run(SCRATCH, stage, [(name, discover, (job, 10 * cubes.CUBE_CONFLICTS))], workers)
        job = Coverage(job.size, job.agents, job.even, job.peelable, tuple(found["records"]))
        if "paused" in found:
            continue
        evidence = found.get("evidence") or cubes.conquer([job], stage, store, workers)[0]
        if "found" not in evidence:
            return found["records"], evidence
        reduction = job.reduction()
        reduction.add([SetSystem(job.size, evidence["found"])])
        job = Coverage(job.size, job.agents, job.even, job.peelable, tuple(reduction.records))
