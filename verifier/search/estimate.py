"""`--estimate`: predict the cost of a proof from random cubes, by Knuth's estimator for search trees.

A probe walks down the tree of cubes at random until one is quick to refute, and stands for as many cubes
as it had choices. The costs have a heavy tail, so read a result as an order of magnitude.
"""

from __future__ import annotations

import random
import statistics
import time
from collections import deque
from collections.abc import Sequence
from typing import Any

from ef1_encodings.atoms import cases_of
from ef1_encodings.backend import GaveUp
from verifier.model import effort
from verifier.model.errors import InputError, OutOfTime
from verifier.model.instance import Instance
from verifier.model.result import Result
from verifier.search import catalogue, cubes, matroid_sweep
from verifier.search.coverage import Coverage, discover
from verifier.search.prove import claim_about
from verifier.search.question import Question
from verifier.search.store import Store
from verifier.search.sweep import planned_sizes
from verifier.search.workers import Task, Workers

PROBES, PROBE_CONFLICTS, PROBE_SECONDS, DISCOVERY_SECONDS = 12, 12_000, 60, 60


def probe(job: cubes.Job, seed: str, conflicts: int) -> dict[str, Any]:
    """Return the seconds and bytes that one random cube predicts. If it is `cut` short they are lower bounds."""
    rng, files, weight, cut = random.Random(seed), dict[str, bytes](), 1, False
    start, spent = time.process_time(), 0.0
    try:
        with effort.limited(PROBE_SECONDS), job.formula() as formula:
            building = time.process_time() - start
            while True:
                start = time.process_time()
                try:
                    if formula.solve(formula.solver.conflicts() + conflicts) is None:
                        # After a split, the proof comes from solving the cube afresh, as a worker would.
                        start = start if weight == 1 else time.process_time()
                        cubes.refutation(formula, files)
                    else:
                        cut = True
                    # A real cube is larger than a probe's, so it pays for the formula less often.
                    spent = time.process_time() - start + building * (weight == 1 or conflicts / cubes.CUBE_CONFLICTS)
                    break
                except GaveUp:
                    spent = time.process_time() - start
                    choices = cases_of(formula.split() or ["atoms", []])
                    formula.assume(rng.choice(choices))
                    weight *= len(choices)
    except OutOfTime:
        effort.current().tick()
        cut, spent = True, max(spent, time.process_time() - start)
    return {"seconds": weight * spent, "bytes": weight * sum(map(len, files.values())), "cubes": weight, "cut": cut}


def _predict(jobs: Sequence[cubes.Job], workers: Workers, seed: int) -> dict[str, Any]:
    """Return the totals over `jobs`, of which a sample is probed if there are many."""
    chosen = random.Random(seed).sample(range(len(jobs)), min(len(jobs), PROBES))
    each = PROBES // max(1, len(chosen))
    tasks = deque[Task]((j, probe, (jobs[j], f"{seed}/{j}/{k}", PROBE_CONFLICTS)) for j in chosen for k in range(each))
    clock, probes = effort.current(), []
    clock.begin("Probing cubes", len(tasks))
    for _, outcome in workers.run(tasks):
        probes.append(outcome)
        clock.done += 1
    hours = [len(jobs) * outcome["seconds"] / 3600 for outcome in probes] or [0.0]
    return {
        "formulas": len(jobs),
        "probes": len(probes),
        "probes_cut_short": sum(outcome["cut"] for outcome in probes),
        "core_hours": statistics.fmean(hours),
        "lowest_probe_core_hours": min(hours),
        "highest_probe_core_hours": max(hours),
        "proof_gigabytes": len(jobs) * statistics.fmean([outcome["bytes"] for outcome in probes] or [0]) / 1e9,
    }


def _report(parts: dict[str, dict[str, Any]], incomplete: str = "") -> Result:
    hours, size = (sum(part[key] for part in parts.values()) for key in ("core_hours", "proof_gigabytes"))
    bound = bool(incomplete) or any(part["probes_cut_short"] for part in parts.values())
    message = (
        f"Nothing was proved. The estimate is {'at least' if bound else 'about'} {hours:.2g} core-hours "
        f"and {size:.2g} GB of proof, without the check. {incomplete}"
    )
    keys = list(next(iter(parts.values())))
    table = [["part", *(key.replace("_", " ") for key in keys)]]
    table += [[name, *(f"{part[key]:.3g}" for key in keys)] for name, part in parts.items()]
    estimate = {"core_hours": hours, "proof_gigabytes": size, "lower_bound": bound, "parts": parts}
    return Result("unknown", message.strip(), details={"estimate": estimate, "table": table})


def estimate_proof(
    instance: Instance, agents: int | None, notion: str, valuations: str, workers: Workers, seed: int
) -> Result:
    claim = claim_about(instance, agents, notion, valuations)
    return _report({"proof": _predict([] if claim.by_picking() else [claim], workers, seed)})


def estimate_range(question: Question, workers: Workers, seed: int) -> Result:
    """Estimate the largest size, beside which the smaller ones cost next to nothing."""
    if question.target not in ("conjecture-1", "conjecture-2", "conjecture-4") or question.sample:
        raise InputError("--estimate is for the proofs of conjecture-1, conjecture-2 and conjecture-4.")
    size, parts, incomplete = question.max_goods, {}, ""
    job = matroid_sweep.start(question, size, max([0, *planned_sizes(question)[:-1]]))
    if question.catalogue:
        if not catalogue.covers(size, -(-size // question.agents)):
            raise InputError("The catalogue does not reach this range. Add --no-catalogue.")
        with Store(None, {}) as store:
            records = matroid_sweep.from_catalogue(question, job, store, workers)[0]
    else:
        effort.current().begin("Finding the minimal matroids")
        found, _ = discover(job, 10 * cubes.CUBE_CONFLICTS, DISCOVERY_SECONDS)
        records = found["records"]
        if "evidence" not in found:
            incomplete = (
                f"The list of minimal matroids was not finished in {DISCOVERY_SECONDS} s: it has {len(records)}."
            )
            parts["coverage"] = _predict(
                [Coverage(size, job.agents, True, job.peelable, tuple(records))], workers, seed
            )
    claims = [matroid_sweep.claim_of(question, size, r["families"]) for r in records if "added" not in r]
    parts["proofs"] = _predict([claim for claim in claims if not claim.by_picking()], workers, seed)
    return _report(parts, incomplete)
