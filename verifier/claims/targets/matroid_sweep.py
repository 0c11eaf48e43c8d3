"""One size of Conjectures 1, 2 and 4: reduce the matroids to a few set systems, and settle those.

A matroid that splits into n independent sets splits evenly, so its truncation to the rank of the largest
part splits too, and has fewer allocations. Only that rank is looked at.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations_with_replacement, permutations, product
from typing import Any

from ef1_encodings.bits import goods_of, moved
from verifier.claims.by_sat import SatJob
from verifier.claims.counterexamples import with_rows
from verifier.claims.running.store import EVIDENCE, SCRATCH, Store
from verifier.claims.running.workers import Workers
from verifier.claims.set_systems import SetSystem
from verifier.claims.targets import catalogue
from verifier.claims.targets.coverage import Coverage, cover_all, first_records
from verifier.claims.targets.findings import Finding, settle
from verifier.claims.targets.reduction import Covering, through
from verifier.claims.targets.scope import Scope
from verifier.model.instance import Instance
from verifier.model.names import good_names
from verifier.model.structures import Bases
from verifier.questions.claim import Claim
from verifier.runtime import timing
from verifier.runtime.errors import OutOfTime

# A case: the bases of the one matroid, or of each agent's.
Case = Sequence[Sequence[int]]
CHUNK, FIRST_WAVE, MOST_TUPLES = 200, 100, 5_000_000


def uses_catalogue(scope: Scope, size: int) -> bool:
    """Tell whether the matroids of this size come from the catalogue. Warn if they were meant to, and cannot."""
    if scope.target == "conjecture-4":
        return True
    reason = catalogue.why_not(size, -(-size // scope.claim.agents))
    if scope.catalogue and reason:
        timing.current().warn(f"{reason} Going on without the catalogue for {size} goods.")
    return scope.catalogue and not reason


def _can_add(claim: Claim, count: int, rank: int) -> bool:
    """Tell whether the extension lemma of docs/soundness.md adds `count` items to bundles of at most `rank`."""
    if count == 1:
        return True
    kind = claim.valuations
    return kind.additive and count > 1 and (not claim.chores or kind.identical or rank <= 1 or count <= 4)


def start(scope: Scope, size: int, settled: int, listed: bool, even: bool = True) -> Coverage:
    """Return the job of covering one size, before any set system is known. `listed` says that the catalogue is used."""
    agents = scope.claim.agents
    counts = () if scope.target == "conjecture-4" else range(size - settled, agents + 1)
    smaller_rank = -(-size // agents) - 1
    peelable = tuple(count for count in counts if _can_add(scope.claim, count, smaller_rank))
    return Coverage(size, agents, even, peelable, () if listed else first_records(size, agents))


def _systems(scope: Scope, size: int, case: Case) -> list[SetSystem]:
    return [SetSystem(size, each) for each in case] * (scope.claim.agents // len(case))


def job_of(scope: Scope, size: int, case: Case) -> SatJob:
    return SatJob.about(_systems(scope, size, case), scope.claim)


def _settle(scope: Scope, size: int, cases: list[Case], store: Store, workers: Workers) -> list[Any]:
    each = [_systems(scope, size, case) for case in cases]
    return settle(scope, each, f"{size} goods: proving the minimal cases", store, workers)


def sweep_size(scope: Scope, size: int, settled: int, store: Store, workers: Workers) -> Finding:
    """First ask for even allocations only. If that stronger claim fails where the real one holds, ask again."""
    listed = uses_catalogue(scope, size)
    for even in (True, False):
        job = start(scope, size, settled, listed, even)
        if listed:
            records, rows, counts = from_catalogue(scope, job, store, workers)
        else:
            records, evidence = cover_all(job, store, workers)
            rows, counts = {f"coverage/{size}/0": [evidence]}, {}
        hard = [record for record in records if "added" not in record]
        counts |= {"minimal": len(records), "from a smaller size": len(records) - len(hard)}
        outcomes = _settle(scope, size, [record["families"] for record in hard], store, workers)
        sources = [record["source"] for record, outcome in zip(hard, outcomes) if "found" in outcome]
        if not sources:
            for record, outcome in zip(hard, outcomes):
                record |= outcome
            rows |= {f"families/{size}/{index:06}": [record] for index, record in enumerate(records)}
            store.put_all(EVIDENCE, rows)
            return Finding(counts)
        for source, outcome in zip(sources, _settle(scope, size, sources, store, workers)):
            if "found" in outcome:
                example = with_rows(matroid_instance(scope, size, source), outcome["found"]["rows"], scope.claim)
                return Finding(counts, example, complete=False)
    raise AssertionError("A family of all useful bundles has the same allocations as its matroid.")


def matroid_instance(scope: Scope, size: int, case: Case) -> Instance:
    names = good_names(size)
    matroids = [Bases([[names[good] for good in goods_of(basis)] for basis in bases], names) for bases in case]
    if scope.target not in ("conjecture-4", "own-matroids"):
        return Instance(None, matroids[0], goods=names, chores=scope.claim.chores)
    structures = {f"a{agent + 1}": matroid for agent, matroid in enumerate(matroids)}
    return Instance(structures=structures, goods=names, chores=scope.claim.chores)


def from_catalogue(
    scope: Scope, job: Coverage, store: Store, workers: Workers
) -> tuple[list[dict[str, Any]], dict[str, Any], dict[str, int]]:
    """Return the set systems, the rows that show how each case is covered, and counts for the report."""
    size, rank = job.size, -(-job.size // job.agents)
    listed: list[dict[str, Any]] = [{"bits": bits} for bits in catalogue.matroids(size, rank)]
    find_dense = catalogue.dense_finder(size, rank, job.agents, 1)
    for entry in listed:
        timing.current().tick()
        if dense := find_dense(entry["bits"]):
            entry["dense"] = dense
    entries = [entry for entry in listed if "dense" not in entry]
    cases: list[Case] = [[catalogue.bases_of(size, rank, entry["bits"])] for entry in entries]
    groups = {f"cases/{size}/{rank}": listed}
    if scope.target == "conjecture-4":
        cases = _tuples([case[0] for case in cases], size, job.agents)
        entries = groups[f"tuples/{size}"] = [{} for _ in cases]
    records, coverings = _reduce(job, cases, store, workers)
    for entry, (system, images) in zip(entries, coverings):
        entry |= {"family": system, "map": images}
    rows = {f"{name}/{k:08}": all_[k : k + CHUNK] for name, all_ in groups.items() for k in range(0, len(all_), CHUNK)}
    return records, rows, {"cases": len(cases)}


def _tuples(matroids: list[Sequence[int]], size: int, agents: int) -> list[Case]:
    """The first agent's matroid is taken up to isomorphism, and the others' up to their order."""
    copies = set()
    for bases, images in product(matroids, permutations(range(size))):
        timing.current().tick()
        copies.add(tuple(sorted(moved(basis, images) for basis in bases)))
    cases: list[Case] = []
    for first in matroids:
        for rest in combinations_with_replacement(sorted(copies), agents - 1):
            cases.append([first, *rest])
            if len(cases) > MOST_TUPLES:
                raise OutOfTime(f"There are more than {MOST_TUPLES:,} tuples of matroids on {size} goods.")
    return cases


def _cover_chunk(job: Coverage, cases: list[Case]) -> list[Covering | None]:
    reduction = job.reduction()
    return [reduction.cover([SetSystem(job.size, bases) for bases in case]) for case in cases]


def _reduce(job: Coverage, cases: list[Case], store: Store, workers: Workers) -> tuple[list[Any], list[Covering]]:
    """Take the cases with the fewest bases first. Their set systems cover nearly all the rest, in parallel."""
    name = f"reduce/{job.size}/{job.even}"
    if stored := store.get(SCRATCH, name):
        return stored[0], stored[1]
    reduction, covered = job.reduction(), dict[int, Covering]()
    order = sorted(range(len(cases)), key=lambda index: sum(map(len, cases[index])))

    def take(indices: list[int]) -> None:
        for index in indices:
            case = [SetSystem(job.size, bases) for bases in cases[index]]
            covered[index] = reduction.cover(case) or reduction.add(case)

    take(order[:FIRST_WAVE])
    known = Coverage(job.size, job.agents, job.even, job.peelable, tuple(reduction.records))
    chunks = [order[k : k + CHUNK // 2] for k in range(FIRST_WAVE, len(order), CHUNK // 2)]
    tasks = [(f"{name}/{k}", _cover_chunk, (known, [cases[i] for i in chunk])) for k, chunk in enumerate(chunks)]
    for chunk, coverings in zip(chunks, store.run(SCRATCH, f"{job.size} goods: reducing", tasks, workers)):
        covered |= {index: covering for index, covering in zip(chunk, coverings) if covering}
    take([index for index in order if index not in covered])
    within = reduction.prune()
    store.put(SCRATCH, name, [reduction.records, [through(within, *covered[index]) for index in range(len(cases))]])
    return _reduce(job, cases, store, workers)
