"""One size of Conjecture 3: every matroid gets a Hamiltonian cyclic ordering, or a set that is too dense."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import Any

from ef1_encodings.bits import colex, goods_of
from ef1_encodings.matroid_formulas import Unordered
from verifier.claims.running.cubes import conquer
from verifier.claims.running.store import EVIDENCE, Store
from verifier.claims.running.workers import Workers
from verifier.claims.targets import catalogue
from verifier.claims.targets.findings import Finding
from verifier.claims.targets.scope import Scope
from verifier.model.instance import Instance
from verifier.model.names import good_names
from verifier.model.structures import Revlex
from verifier.runtime import timing

CHUNK = 2000


@dataclass(frozen=True)
class AllOrdered:
    """The claim that every uniformly dense matroid of this size and rank has an ordering."""

    size: int
    rank: int

    def formula(self) -> Unordered:
        return Unordered(timing.current(), self.size, self.rank, partial(cyclic_order, self.size, self.rank))


def sweep_size(scope: Scope, size: int, settled: int, store: Store, workers: Workers) -> Finding:
    """The ranks that the catalogue lacks are proved by SAT. A rank's proof serves for its dual too."""
    ranks, clock = range(size // 2 + 1), timing.current()
    unlisted = [rank for rank in ranks if not scope.catalogue or catalogue.why_not(size, rank)]
    if scope.catalogue and unlisted:
        clock.warn(f"{catalogue.why_not(size, unlisted[0])} Going on without the catalogue where it has no list.")
    outcomes = conquer([AllOrdered(size, rank) for rank in unlisted], f"{size} goods: proving", store, workers)
    counts = {"ranks by proof": len({*unlisted, *(size - rank for rank in unlisted)})} if unlisted else {}
    for rank, outcome in zip(unlisted, outcomes):
        if "found" in outcome:
            bits = "".join("0*"[mask in outcome["found"]] for mask in colex(size, rank))
            return Finding(counts, Instance(None, Revlex(good_names(size), rank, bits)), complete=False)
        store.put(EVIDENCE, f"unordered/{size}/{rank}/0", [outcome])
    if len(unlisted) == len(ranks):
        return Finding(counts)
    listed = [rank for rank in range(size + 1) if min(rank, size - rank) not in unlisted]
    found = _from_catalogue(size, listed, store, workers)
    found.counts |= counts
    return found


def _from_catalogue(size: int, ranks: list[int], store: Store, workers: Workers) -> Finding:
    tasks = []
    for rank in ranks:
        listed = catalogue.matroids(size, rank)
        for k in range(0, len(listed), CHUNK):
            tasks.append((f"cases/{size}/{rank}/{k:08}", _decide, (size, rank, listed[k : k + CHUNK])))
    chunks = store.run(EVIDENCE, f"{size} goods: ordering the matroids", tasks, workers)
    cases = [(task[2][1], case) for task, chunk in zip(tasks, chunks) for case in chunk]
    counts = {"cases": len(cases), "uniformly dense": sum("dense" not in case for _, case in cases)}
    for rank, case in cases:
        if len(case) == 1:
            return Finding(counts, Instance(None, Revlex(good_names(size), rank, case["bits"])), complete=False)
    return Finding(counts)


def _decide(size: int, rank: int, matroids: list[str]) -> list[dict[str, Any]]:
    find_dense, clock = catalogue.dense_finder(size, rank, size, rank), timing.current()
    cases: list[dict[str, Any]] = []
    for bits in matroids:
        clock.tick()
        if dense := find_dense(bits):
            cases.append({"bits": bits, "dense": dense})
        else:
            order = cyclic_order(size, rank, set(catalogue.bases_of(size, rank, bits)))
            cases.append({"bits": bits, "order": order} if order else {"bits": bits})
    return cases


def cyclic_order(size: int, rank: int, bases: set[int]) -> list[int] | None:
    """Search all orderings that start with good 0, depth first."""
    cycle = [1]

    def extend(left: int) -> bool:
        if not left:
            doubled = cycle + cycle
            return all(sum(doubled[start : start + rank]) in bases for start in range(size - rank, size))
        window = sum(cycle[len(cycle) - rank + 1 :]) if 0 < rank <= len(cycle) + 1 else None
        for good in goods_of(left):
            if window is None or window | 1 << good in bases:
                cycle.append(1 << good)
                if extend(left ^ 1 << good):
                    return True
                cycle.pop()
        return False

    return [bit.bit_length() - 1 for bit in cycle] if extend((1 << size) - 2) else None
