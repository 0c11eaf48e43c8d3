"""One size of any claim: with no structure, on each matroid that splits, or on a matroid for each agent.

Every rank is looked at, and no matroid stands for another. The reductions of `matroid_sweep.py` are for EF1 alone.
"""

from __future__ import annotations

from itertools import permutations, product
from typing import Any

from ef1_encodings.bits import moved
from verifier.claims.counterexamples import with_rows
from verifier.claims.running.store import EVIDENCE, Store
from verifier.claims.running.workers import Workers
from verifier.claims.set_systems import SetSystem
from verifier.claims.targets import catalogue
from verifier.claims.targets.findings import Finding, settle
from verifier.claims.targets.matroid_sweep import CHUNK, matroid_instance
from verifier.claims.targets.scope import Scope
from verifier.model.instance import Instance
from verifier.model.names import good_names
from verifier.runtime import timing
from verifier.runtime.errors import OutOfTime

MOST_CASES = 300_000


def sweep_size(scope: Scope, size: int, settled: int, store: Store, workers: Workers) -> Finding:
    claim, lists = scope.claim, dict[str, list[Any]]()
    listed = [SetSystem(size, [(1 << size) - 1])] if scope.target == "free" else _splitting(size, claim.agents, lists)
    cases = _tuples(listed, claim.agents) if scope.target == "own-matroids" else [(m,) * claim.agents for m in listed]
    outcomes = lists[f"proofs/{size}"] = settle(scope, cases, f"{size} goods", store, workers)
    counts = {"structures": len(cases)}
    for case, outcome in zip(cases, outcomes):
        if outcome and (found := outcome.get("found")):
            if scope.target == "free":
                bare = Instance(goods=good_names(size), chores=claim.chores)
            else:
                bare = matroid_instance(scope, size, [system.bundles for system in case])
            return Finding(counts, with_rows(bare, found["rows"], claim), False, found.get("allocation"))
    rows = {f"{name}/{k:08}": each[k : k + CHUNK] for name, each in lists.items() for k in range(0, len(each), CHUNK)}
    store.put_all(EVIDENCE, rows)
    return Finding(counts)


def _splitting(size: int, agents: int, lists: dict[str, list[Any]]) -> list[SetSystem]:
    """Return the matroids that split. `lists` gets the whole catalogue, with a dense set for each of the others."""
    found = []
    for rank in range(-(-size // agents), size + 1):
        entries = lists[f"cases/{size}/{rank}"] = [dict[str, Any](bits=bits) for bits in catalogue.matroids(size, rank)]
        for entry in entries:
            timing.current().tick()
            if dense := catalogue.dense_finder(size, rank, agents, 1)(entry["bits"]):
                entry["dense"] = dense
            else:
                found.append(SetSystem(size, catalogue.bases_of(size, rank, entry["bits"])))
    return found


def _tuples(listed: list[SetSystem], agents: int) -> list[tuple[SetSystem, ...]]:
    size, made = listed[0].size, {tuple(system.bundles): system for system in listed}
    for images in permutations(range(size)):
        for system in listed:
            timing.current().tick()
            if (bases := tuple(sorted(moved(basis, images) for basis in system.bundles))) not in made:
                made[bases] = SetSystem(size, bases)
        if len(listed) * len(made) ** (agents - 1) > MOST_CASES:
            raise OutOfTime(f"There are more than {MOST_CASES:,} tuples of matroids on {size} goods.")
    return list(product(listed, *[[made[bases] for bases in sorted(made)]] * (agents - 1)))
