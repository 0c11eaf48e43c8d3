"""`--sample`: look for a counterexample where proof is out of reach. Finding none proves nothing."""

from __future__ import annotations

import random
from typing import Any

from ef1_encodings.bits import goods_of
from verifier.claims.running.store import SCRATCH, Store
from verifier.claims.running.workers import Workers
from verifier.claims.sampling.climb import Landscape, climb
from verifier.claims.sampling.generate import colourable_structure, random_matroid, splitting_matroid
from verifier.claims.sampling.minimal import in_words, minimal_matroid
from verifier.claims.set_systems import systems_of
from verifier.claims.targets.scope import Scope
from verifier.matroids.density import denser_set
from verifier.model.instance import Instance
from verifier.model.instance_json import instance_from_json
from verifier.model.names import good_names
from verifier.model.structures import Structure
from verifier.model.valuations import Additive, Listed, Valuation
from verifier.questions.question import Effort
from verifier.runtime.errors import OutOfTime
from verifier.solving.order import order

STEPS, BATCH = 1500, 32


def run_samples(scope: Scope, store: Store, workers: Workers) -> tuple[list[dict[str, Any]], Instance | None]:
    """Return a row of figures for each size that was sampled, and a counterexample if one was found."""
    samples: list[dict[str, Any]] = []
    batch = max(BATCH, scope.sample // 20)
    while len(samples) < scope.sample and not any("counterexample" in sample for sample in samples):
        numbers = range(len(samples), min(scope.sample, len(samples) + batch))
        tasks = [(f"sample/{number}", _sample, (scope, number)) for number in numbers]
        samples += store.run(
            SCRATCH, f"Samples {numbers.start + 1} to {numbers.stop} of {scope.sample}", tasks, workers
        )
    table = []
    for size in sorted({sample["goods"] for sample in samples}):
        group = [sample for sample in samples if sample["goods"] == size]
        row = {"goods": size, "samples": len(group)}
        if scope.target == "conjecture-3":
            row["uniformly dense"] = sum(sample["dense"] for sample in group)
        else:
            best = min(group, key=lambda sample: sample["fewest"])
            if "on" in best:
                row["closest matroid"] = best["on"]
            elif "conj" in scope.target:
                row["not base-orderable"] = sum(sample["twisted"] for sample in group)
            row |= {"fewest EF1 allocations": best["fewest"], "of feasible ones": best["total"]}
        table.append(row)
    found = min((s for s in samples if "counterexample" in s), key=lambda s: s["goods"], default=None)
    return table, instance_from_json(found["counterexample"]) if found else None


def _sample(scope: Scope, number: int) -> dict[str, Any]:
    """Half the samples have the largest size, and the rest any size from half of it."""
    rng, most = random.Random(f"{scope.seed}/{number}"), scope.max_goods
    size = rng.choice([most, rng.randint(-(-most // 2), most)])
    if scope.target == "conjecture-3":
        return _sample_ordering(rng, size)
    names, twisted, described = good_names(size), False, {}
    if scope.target.startswith("problem"):
        instance = Instance(None, colourable_structure(rng, scope, size), goods=names, chores=scope.claim.chores)
    else:
        # Only a multiple of the agents is tight.
        size = size // scope.claim.agents * scope.claim.agents if scope.claim.agents <= size < most else size
        names, many = good_names(size), scope.target == "conjecture-4"
        drawn: list[tuple[Structure, bool]]
        if scope.structure_class == "minimal":
            smallest = minimal_matroid(rng, size, scope.claim.agents)
            drawn, described = [(smallest, False)], {"on": in_words(smallest)}
        else:
            drawn = [splitting_matroid(rng, size, scope.claim.agents) for _ in range(scope.claim.agents if many else 1)]
        matroids, twisted = [matroid.renamed(dict(enumerate(names))) for matroid, _ in drawn], drawn[0][1]
        structures = {f"a{agent + 1}": matroid for agent, matroid in enumerate(matroids)} if many else None
        instance = Instance(
            None, None if many else matroids[0], structures=structures, goods=names, chores=scope.claim.chores
        )
    systems = systems_of(instance, scope.claim.agents)
    additive, identical = scope.claim.valuations.additive, scope.claim.valuations.identical
    land = Landscape(systems, scope.claim.chores, additive)
    fewest, rows = climb(land, identical, STEPS, rng)
    sample: dict[str, Any] = {"goods": size, "twisted": twisted, "fewest": fewest, "total": land.total, **described}
    if not fewest:
        sets = sorted({mask for system in systems for mask in system.sets})
        valuations = [Additive(row) if additive else _listed(land.features, row, sets) for row in rows]
        sample["counterexample"] = instance.with_valuations(valuations).to_json()
    return sample


def _listed(features: list[int], row: list[int], sets: list[int]) -> Valuation:
    return Listed((goods_of(mask), sum(v for f, v in zip(features, row) if not f & ~mask)) for mask in sets)


def _sample_ordering(rng: random.Random, size: int) -> dict[str, Any]:
    for _ in range(200):
        matroid = random_matroid(rng, size, rng.randint(max(1, size // 4), max(1, 3 * size // 4)))
        if denser_set(matroid, size) is None:
            instance = Instance(None, matroid.renamed(dict(enumerate(good_names(size)))))
            result = order(instance, Effort())
            if result.status == "unknown":
                raise OutOfTime(result.message)
            return {"goods": size, "dense": True} | ({} if result else {"counterexample": instance.to_json()})
    return {"goods": size, "dense": False}
