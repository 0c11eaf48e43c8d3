"""`--estimate`: predict the cost of a proof from random cubes, by Knuth's estimator for search trees.

A probe walks down the tree of cubes at random until one is quick to refute, then back up while the cubes
are no harder than a real run would take on whole. The last one stands for as many cubes as the path had
choices. The costs have a heavy tail, so read a result as an order of magnitude.
"""

from __future__ import annotations

import random
import statistics
import time
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from ef1_encodings.atoms import Cube, cases_of
from ef1_encodings.backend import GaveUp
from verifier.answers.result import Result
from verifier.claims.by_sat import SatJob, pairings
from verifier.claims.prove import request_for
from verifier.claims.running import cubes
from verifier.claims.running.store import Store
from verifier.claims.running.workers import Call, Workers
from verifier.claims.search import planned_sizes
from verifier.claims.set_systems import systems_of
from verifier.claims.targets import matroid_sweep
from verifier.claims.targets.coverage import Coverage, discover
from verifier.claims.targets.scope import Scope
from verifier.model.instance import Instance
from verifier.questions.claim import Claim
from verifier.questions.question import Effort
from verifier.runtime import timing
from verifier.runtime.errors import InputError, OutOfTime

PROBES, DESCENT_CONFLICTS, PROBE_SECONDS, DISCOVERY_SECONDS = 8, 1500, 45, 60
# Measured on 3 and 4 agents with 9 goods: trimming and packing a proof adds this share to the solver's
# time, and leaves this share of its log.
TRIMMING, STORED = 0.4, 0.3


def probe(job: SatJob | Coverage, seed: str) -> dict[str, Any]:
    """Return the seconds and bytes that one random path predicts. It is `cut` short by the time or by a model."""
    rng, start = random.Random(seed), time.process_time()
    # Each cube on the path, and how many cubes it stands for.
    path: list[tuple[Cube, int]] = [((), 1)]
    with job.formula() as formula:
        building, outcome = time.process_time() - start, None

        def refutes(conflicts: int) -> bool:
            formula.supposed = path[-1][0]
            with suppress(GaveUp):
                if formula.solve(formula.solver.conflicts() + conflicts) is not None:
                    raise OutOfTime("The formula has a model, so it has no proof to estimate.")
                return True
            return False

        with suppress(OutOfTime), timing.limited(PROBE_SECONDS):
            while True:
                start, logged = time.process_time(), formula.solver.logged_bytes()
                if refutes(DESCENT_CONFLICTS):
                    break
                cases = cases_of(formula.split() or ["atoms", []])
                path.append(([*path[-1][0], *rng.choice(cases)], path[-1][1] * len(cases)))
            while outcome is None or (path and refutes(cubes.CUBE_CONFLICTS)):
                seconds = building + (time.process_time() - start) * (1 + TRIMMING)
                outcome = path.pop()[1], seconds, (formula.solver.logged_bytes() - logged) * STORED
        timing.current().tick()
    weight, seconds, size = outcome or (path[-1][1], building + time.process_time() - start, 0)
    return {"seconds": weight * seconds, "bytes": weight * size, "cut": outcome is None}


def _predict(jobs: Sequence[SatJob | Coverage], workers: Workers, seed: int) -> dict[str, Any]:
    """Return the totals over `jobs`, of which a sample is probed if there are many."""
    chosen = random.Random(seed).sample(range(len(jobs)), min(len(jobs), PROBES))
    each = PROBES // max(1, len(chosen))
    tasks = deque[Call]((j, probe, (jobs[j], f"{seed}/{j}/{k}")) for j in chosen for k in range(each))
    clock, probes = timing.current(), []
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


def _rounded(figure: float) -> str:
    return f"{float(f'{figure:.2g}'):,g}"


def _report(parts: dict[str, dict[str, Any]], incomplete: str = "") -> Result:
    hours, size = (sum(part[key] for part in parts.values()) for key in ("core_hours", "proof_gigabytes"))
    cut = sum(part["probes_cut_short"] for part in parts.values())
    doubt = f"{cut} probes reached no refuted cube, so this may be far off either way." if cut else ""
    message = f"Nothing was proved. The estimate is {_rounded(hours)} core-hours and {_rounded(size)} GB of proof."
    message = " ".join(filter(None, [message, doubt, incomplete]))
    keys = list(next(iter(parts.values())))
    table = [["part", *(key.replace("_", " ") for key in keys)]]
    table += [[name, *(_rounded(part[key]) for key in keys)] for name, part in parts.items()]
    estimate = {"core_hours": hours, "proof_gigabytes": size, "complete": not (cut or incomplete), "parts": parts}
    return Result("unknown", message, details={"estimate": estimate, "table": table})


def _unless_picked(jobs: list[SatJob]) -> list[SatJob]:
    return [job for job in jobs if not (job.claim.notion.form.follows_from_ef1 and pairings(job.systems()))]


def estimate_proof(instance: Instance, claim: Claim, effort: Effort) -> Result:
    if claim.pareto or claim.partial or claim.notion.by_shares or not claim.notion.fast:
        raise InputError(
            "--estimate prices proofs about envy alone, for ef, ef1, efx, eef1 and fef1 with no further option."
        )
    request_for(instance, claim, replace(effort, method="sat"))

    def predict(workers: Workers) -> Result:
        jobs = [SatJob.about(systems_of(instance, claim.agents), claim)]
        return _report({"proof": _predict(_unless_picked(jobs), workers, effort.seed)})

    return _in_time(predict, effort)


def estimate_range(scope: Scope, effort: Effort) -> Result:
    return _in_time(lambda workers: _largest_size(scope, workers, effort.seed), effort)


def _in_time(predict: Callable[[Workers], Result], effort: Effort) -> Result:
    with Workers.of(effort) as workers, timing.limited(effort.time_limit):
        try:
            return predict(workers)
        except OutOfTime as error:
            return Result("unknown", str(error))


def _largest_size(scope: Scope, workers: Workers, seed: int) -> Result:
    """Estimate the largest size, beside which the smaller ones cost next to nothing."""
    if scope.target not in ("conjecture-1", "conjecture-2", "conjecture-4") or scope.sample:
        raise InputError("--estimate is for the proofs of conjecture-1, conjecture-2 and conjecture-4.")
    size, parts, incomplete = scope.max_goods, {}, ""
    listed = matroid_sweep.uses_catalogue(scope, size)
    job = matroid_sweep.start(scope, size, max([0, *planned_sizes(scope)[:-1]]), listed)
    if listed:
        with Store(None, {}) as store:
            records = matroid_sweep.from_catalogue(scope, job, store, workers)[0]
    else:
        timing.current().begin("Finding the minimal matroids")
        found = discover(job, 10 * cubes.CUBE_CONFLICTS, DISCOVERY_SECONDS)
        records = found["records"]
        if "evidence" not in found:
            incomplete = f"The list of minimal matroids was cut short at {len(records)}; any more will add to it."
            parts["coverage"] = _predict(
                [Coverage(size, job.agents, True, job.peelable, tuple(records))], workers, seed
            )
    jobs = [matroid_sweep.job_of(scope, size, r["families"]) for r in records if "added" not in r]
    parts["proofs"] = _predict(_unless_picked(jobs), workers, seed)
    return _report(parts, incomplete)
