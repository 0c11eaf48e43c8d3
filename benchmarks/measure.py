"""One measurement, in a process of its own: `python -m benchmarks.measure JOB SOLVER FILE`.

Imports and file reading are not timed, for us or for a peer. Our time includes our own check of the
answer. A peer's answer is checked too, but after its time is taken.
"""

from __future__ import annotations

import importlib
import json
import math
import os
import resource
import signal
import statistics
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any

import verifier
from benchmarks.hard import allocation_file
from verifier.notions import FAST_FORMS, judges_of
from verifier.questions.question import Effort
from verifier.runtime import timing

PEERS = {
    "plain-cpsat": ("plain_cpsat", "solve"),
    "full-cpsat": ("plain_cpsat", "solve_on_all_cores"),
    "scip": ("scip", "solve"),
    "highs": ("highs", "solve"),
    "scip-nash": ("scip_nash", "solve"),
    "highs-nash": ("highs", "solve_nash"),
}
# Runs the job, and returns its status, its counters, and an allocation that is yet to be checked.
Work = Callable[[], tuple[str, dict[str, Any], Any]]


def _counts(result: verifier.Result) -> dict[str, Any]:
    return result.stats | {"method": result.method or ""}


def _ours(job: str, solver: str, instance: verifier.Instance, given: Any) -> Work:
    importlib.import_module("verifier.bundles.decisions")
    importlib.import_module("ef1_encodings.sat")
    methods = ("methods.by_paper", "methods.quick.simple", "methods.quick.local_search", "methods.exact")
    for module in ("checker.bundles.replay", "checker.optima.best", "checker.division", "solving.certify", *methods):
        importlib.import_module(f"verifier.{module}")
    if solver == "cpsat" or not all(structure.is_matroid for structure in instance.numbered_structures()):
        importlib.import_module("ef1_encodings.cpsat")
    if given:
        importlib.import_module("verifier.methods.certifying")
        return lambda: ((result := verifier.certify(instance, allocation=given)).status, _counts(result), None)
    if job == "nash":
        importlib.import_module("verifier.methods.efficiency.branch_and_bound")
        return lambda: ((result := verifier.solve(instance, notion="ef1", objective=job)).status, _counts(result), None)
    if job == "color":
        from verifier.solving.routines import ef1_color

        def color() -> tuple[str, dict[str, Any], Any]:
            with timing.limited(None) as clock:
                return "found" if ef1_color(instance, Effort(oracle=solver)) else "none", dict(clock.counts), None

        return color
    return lambda: ((result := verifier.solve(instance, notion=job, oracle=solver)).status, _counts(result), None)


def _peer(job: str, solver: str, instance: verifier.Instance, given: Any) -> Work:
    module, function = PEERS[solver]
    solve = getattr(importlib.import_module(f"benchmarks.peers.{module}"), function)
    judges, fixed = judges_of(instance, FAST_FORMS[_notion(job)]), given and instance.numbered(given)[0]
    yes, no = ("fair", "unfair") if given else ("found", "none")

    def work() -> tuple[str, dict[str, Any], Any]:
        counts = Counter[str]()
        parts = solve(judges, len(instance.goods), counts, fixed)
        return no if parts is None else yes, counts, parts and instance.named(parts)

    return work


def _notion(job: str) -> str:
    return "ef" if job == "ef" else "ef1"


def _prove(solver: str, instance: verifier.Instance) -> Work:
    from verifier.claims.set_systems import SetSystem

    for module in ("prove", "by_sat"):
        importlib.import_module(f"verifier.claims.{module}")
    if solver == "z3":
        from benchmarks.peers.z3_reals import ef1_always_exists

        system = SetSystem.of(instance.numbered_structures()[0], len(instance.goods))
        return lambda: ("holds" if ef1_always_exists(system, len(instance.agents)) else "refuted", {}, None)
    return lambda: ((result := verifier.prove(instance, method=solver)).status, _counts(result), None)


def _timed(work: Work, limit: int) -> tuple[float, tuple[str, dict[str, Any], Any]]:
    """Repeat quick work, and take the median. The alarm's default action ends the process at the limit."""
    times: list[float] = []
    while sum(times) < 0.5 and len(times) < 51:
        signal.alarm(limit)
        start = time.perf_counter()
        outcome = work()
        times.append(time.perf_counter() - start)
        signal.alarm(0)
    return statistics.median(times), outcome


def main(job: str, solver: str, path: str, limit: str) -> None:
    instance = verifier.load(path)
    given = json.loads(allocation_file(Path(path)).read_text()) if job == "certify" else None
    if solver == "fairpyx":
        command = [os.environ["FAIRPYX_PYTHON"], str(Path(__file__).parent / "peers" / "fairpyx_script.py"), path]
        try:
            data = json.loads(subprocess.run(command, capture_output=True, check=True, timeout=int(limit) + 5).stdout)
        except subprocess.TimeoutExpired:
            signal.raise_signal(signal.SIGALRM)
        seconds, peak, (status, counts, allocation) = (
            data["seconds"],
            data["peak"],
            ("found", dict[str, Any](), data["allocation"]),
        )
    else:
        work = (
            _prove(solver, instance)
            if job == "prove"
            else _peer(job, solver, instance, given)
            if solver in PEERS
            else _ours(job, solver, instance, given)
        )
        seconds, (status, counts, allocation) = _timed(work, int(limit))
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    if allocation and not verifier.certify(instance, allocation=allocation, notion=_notion(job)):
        status = "wrong"
    if (
        solver in PEERS and status == "none" and verifier.solve(instance, notion=_notion(job), time_limit=int(limit))
    ) or (solver == "z3" and verifier.prove(instance).status != status):
        status = "wrong"
    if job == "nash" and allocation:
        optimum = verifier.solve(instance, notion="ef1", objective=job).objective or {}
        values = zip(instance.numbered_valuations(), instance.numbered(allocation))
        product = math.prod(valuation.value(bundle) for valuation, bundle in values)
        status = "wrong" if product > optimum["value"] else "inexact" if product < optimum["value"] else status
    calls = counts.get("EF1Color calls", 0) + counts.get("IsEpiBundle calls", 0)
    figures = {"cuts": counts.get("cuts", 0), "oracle_calls": calls, "solver_calls": counts.get("solver calls", 0)}
    figures["method"] = counts.get("method", "")
    sizes = {"goods": len(instance.goods), "agents": len(instance.agents)}
    print(json.dumps({"status": status, "seconds": seconds, "peak": peak} | figures | sizes))


if __name__ == "__main__":
    main(*sys.argv[1:])
