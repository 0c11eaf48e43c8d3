"""One size of Problems 1 and 4: list the hypergraphs up to isomorphism, and run `prove` on each."""

from __future__ import annotations

import csv
import io
from collections.abc import Sequence
from itertools import combinations, product
from typing import Any

from ef1_encodings.bits import colex, goods_of, mask_of, maximal
from ef1_encodings.valuations.farkas import realise, worth
from verifier.answers.evidence import Evidence
from verifier.answers.result import as_a_part
from verifier.claims.prove import prove
from verifier.claims.running.store import EVIDENCE, Store
from verifier.claims.running.workers import Workers
from verifier.claims.set_systems import SetSystem, embedding
from verifier.claims.targets.findings import Finding
from verifier.claims.targets.scope import Scope
from verifier.model.instance import Instance
from verifier.model.instance_json import instance_from_json
from verifier.model.names import good_names
from verifier.model.structures import Budget, Conflicts, Hypergraph, Structure
from verifier.runtime import timing
from verifier.runtime.errors import OutOfTime
from verifier.runtime.storage import write_atomically

CHUNK = 10


def sweep_size(scope: Scope, size: int, settled: int, store: Store, workers: Workers) -> Finding:
    listing = [(f"cases/{size}/0", _list_all, (scope, size))]
    (cases,) = store.run(EVIDENCE, f"{size} goods: listing the structures", listing, workers)
    edges = [case["edges"] for case in cases]
    tasks = [
        (f"verdicts/{size}/{k:08}", _decide, (scope, size, edges[k : k + CHUNK])) for k in range(0, len(edges), CHUNK)
    ]
    verdicts = [v for chunk in store.run(EVIDENCE, f"{size} goods: proving", tasks, workers) for v in chunk]
    decided = [(case, verdict) for case, verdict in zip(edges, verdicts) if "status" in verdict]
    failures = [verdict["counterexample"] for _, verdict in decided if verdict["status"] == "refuted"]
    if store.folder:
        write_atomically(store.folder / f"structures-{size}.csv", _as_csv(decided))
    counts = {"cases": len(decided), "always EF1": len(decided) - len(failures), "failures": len(failures)}
    return Finding(counts, instance_from_json(failures[0]) if failures else None)


def _as_csv(decided: list[tuple[list[int], Any]]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["forbidden sets", "verdict", "values with no EF1 allocation"])
    for edges, verdict in decided:
        sets = " ".join("{" + " ".join(map(str, goods_of(edge))) + "}" for edge in edges)
        example = instance_from_json(verdict["counterexample"]) if "counterexample" in verdict else None
        weights = example and example.numbered_valuations()[0].weights
        writer.writerow([sets, verdict["status"], " ".join(map(str, weights or ()))])
    return text.getvalue().encode()


def possible_edges(scope: Scope, size: int) -> list[int]:
    return colex(size, scope.uniform) if scope.uniform else [m for m in range(1 << size) if m.bit_count() > 1]


def _list_all(scope: Scope, size: int) -> list[dict[str, Any]]:
    """Add one hyperedge at a time while a colouring is left, and record which listed one each step gives."""
    colourings = {
        frozenset(mask_of(good for good in range(size) if colours[good] == c) for c in range(scope.claim.agents))
        for colours in product(range(scope.claim.agents), repeat=size)
        if scope.target != "problem-4" or abs(2 * sum(colours) - size) < 2
    }
    cases: list[dict[str, Any]] = [{"edges": [], "next": {}}]
    alike: dict[Any, list[tuple[int, SetSystem]]] = {}
    for case in cases:
        timing.current().tick()
        edges = case["edges"]
        proper = [parts for parts in colourings if all(edge & ~part for edge in edges for part in parts)]
        for new in possible_edges(scope, size):
            if all(edge & ~new for edge in edges) and any(all(new & ~part for part in parts) for parts in proper):
                larger = SetSystem(size, [new, *(edge for edge in edges if new & ~edge)])
                rivals = alike.setdefault(_shape(larger), [])
                match = next(([k, images] for k, rival in rivals if (images := embedding([larger], [rival]))), None)
                case["next"][new] = match or [len(cases), list(range(size))]
                if not match:
                    rivals.append((len(cases), larger))
                    cases.append({"edges": larger.bundles, "next": {}})
    return cases


def _shape(hypergraph: SetSystem) -> Any:
    """Return what isomorphic hypergraphs share. Between two of one shape, an embedding is an isomorphism."""
    degrees = hypergraph.degrees
    edges = (tuple(sorted(degrees[good] for good in goods_of(edge))) for edge in hypergraph.bundles)
    return tuple(sorted(edges))


def _decide(scope: Scope, size: int, cases: list[list[int]]) -> list[Evidence]:
    verdicts: list[Evidence] = []
    for edges in cases:
        structure = structure_of(scope, size, edges)
        if structure is None:
            verdicts.append({"no_budget": _trade(size, edges)})
            continue
        instance = Instance(None, structure, goods=good_names(size), chores=scope.claim.chores)
        result = prove(instance, scope.claim, scope.effort)
        if result.status == "unknown":
            raise OutOfTime(result.message)
        verdicts.append(as_a_part(result))
    return verdicts


def _independent(size: int, edges: Sequence[int]) -> list[int]:
    return [mask for mask in range(1 << size) if all(edge & ~mask for edge in edges)]


def structure_of(scope: Scope, size: int, edges: Sequence[int]) -> Structure | None:
    """Return the structure that forbids `edges`, in the form of the scope's class; None if it has no such form."""
    names = good_names(size)
    if scope.structure_class != "budgets":
        return (Conflicts if scope.uniform == 2 else Hypergraph)([[names[g] for g in goods_of(e)] for e in edges])
    bundles = maximal(_independent(size, edges))
    sizes = realise(list(product(bundles, edges)), size)
    return None if isinstance(sizes, dict) else Budget(dict(zip(names, sizes)), max(worth(sizes, b) for b in bundles))


def _trade(size: int, edges: Sequence[int]) -> list[int]:
    """Return two independent sets and two dependent ones with the same goods, which no budget allows."""
    independent = _independent(size, edges)
    pairs = {(a | b, a & b): (a, b) for a, b in combinations(independent, 2)}
    for c, d in combinations(sorted(set(range(1 << size)) - set(independent)), 2):
        if (c | d, c & d) in pairs:
            return [*pairs[c | d, c & d], c, d]
    raise OutOfTime(f"A structure on {size} goods is no budget, but has no short reason for that.")
