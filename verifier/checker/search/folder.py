"""The verdict of a search: which sizes are decided, and the counterexample if there is one."""

from __future__ import annotations

import sqlite3
from contextlib import closing
from dataclasses import dataclass
from typing import Any

from ..claims import NoOrdering, Refuted, opened, read_counterexample
from ..errors import need
from ..files import Files
from ..instance import Instance
from ..orderings import is_denser
from ..reading import index
from ..rules import rule
from ..sets import members
from ..structures import Budget, Hypergraph, Structure
from ..universal import MOST_GOODS
from ..verdicts import check_claim
from .cyclic import check_all_orderings
from .every_size import TARGETS, check_every_size
from .hypergraphs import check_all_hypergraphs
from .matroids import check_all_matroids
from .scope import HYPERGRAPH_TARGETS, MATROID_TARGETS, Rows, Scope


@dataclass(frozen=True)
class Searched:
    """Every case of the scope is decided, up to the last of `sizes`. Without a counterexample, all of them hold."""

    scope: Scope
    sizes: list[int]
    counterexample: Refuted | NoOrdering | None

    @property
    def example(self) -> Instance | None:
        return self.counterexample.instance if self.counterexample else None

    def __str__(self) -> str:
        settled = max(self.sizes, default=0)
        if self.example is None:
            return f"{self.scope} holds up to {settled} goods"
        return f"{self.scope} fails with {self.example.size} goods; all cases up to {settled} goods are decided"


def read_search(certificate: Any) -> Searched:
    status, entries = opened(certificate)
    scope, sizes = Scope(entries.take("search")), [index(size) for size in entries.take("sizes")]
    need(status in ("holds", "refuted"), f"the status {str(status)[:40]!r} claims nothing about a search")
    counterexample: Refuted | NoOrdering | None = None
    if status == "refuted" and scope.target == "conjecture-3":
        counterexample = NoOrdering(Instance(entries.take("counterexample")), entries.take("evidence"))
    elif status == "refuted":
        need(entries.take("notion") == "ef1", "the notion is not EF1")
        counterexample = read_counterexample(scope.existence_of_ef1(), entries.take("counterexample"), entries)
    entries.finish()
    return Searched(scope, sizes, counterexample)


def check_search(certificate: Any, files: Files) -> str:
    """Check the certificate of a folder, and return what it proves."""
    uri = files.path("state.sqlite").resolve().as_uri()
    with closing(sqlite3.connect(f"{uri}?mode=ro", uri=True)) as database:
        evidence = Rows(database)
        check = check_every_size if certificate["search"]["target"] in TARGETS else check_conjecture
        proved = check(certificate, evidence, files)
    return f"{proved}, if the matroid catalogue is complete" if evidence.trusts_catalogue else proved


def check_conjecture(certificate: Any, evidence: Rows, files: Files) -> str:
    claim = read_search(certificate)
    scope = claim.scope
    settled, failures = check_sizes(scope, claim.sizes, evidence, files)
    need(scope.may_use_catalogue or not evidence.trusts_catalogue, "the search says that it does without the catalogue")
    if isinstance(claim.counterexample, NoOrdering):
        dense_without_ordering(claim.counterexample, files)
    elif isinstance(claim.counterexample, Refuted):
        splits_without_ef1(scope, claim.counterexample, files)
    if claim.example is None:
        need(settled == scope.max_goods and not failures, "the range is not covered, or has a counterexample")
    elif not scope.is_sample:
        need(claim.example.size <= settled + 1, "a smaller size is not covered")
        need(settled == scope.max_goods or scope.target != "problem-4", "the table is not complete")
    return str(claim)


@rule("check_sizes")
def check_sizes(scope: Scope, sizes: Any, evidence: Rows, files: Files) -> tuple[int, int]:
    """Every case up to the last of `sizes` is decided. Return that size, and how many cases fail.

    The conjectures on EF1 in matroids may skip sizes. Sound because a smaller instance can be padded with
    worthless goods that fit into every bundle, and its allocation stays EF1 when they are removed again.
    """
    settled = failures = 0
    for size in sizes:
        need(index(size, MOST_GOODS + 1) > settled, "the sizes do not rise")
        need(size == settled + 1 or scope.target in MATROID_TARGETS, "the sizes have a gap")
        need(not failures or scope.target == "problem-4", "the search went on past its smallest failures")
        if scope.target in MATROID_TARGETS:
            check_all_matroids(scope, size, settled, evidence, files)
        elif scope.target in HYPERGRAPH_TARGETS:
            failures += check_all_hypergraphs(scope, size, evidence, files)
        else:
            check_all_orderings(size, evidence, files)
        settled = size
    return settled, failures


@rule("dense_without_ordering")
def dense_without_ordering(claim: NoOrdering, files: Files) -> None:
    """The counterexample is a uniformly dense matroid with no Hamiltonian ordering."""
    check_claim(claim, files)
    rank_of, size = claim.instance.structures[0].most, claim.instance.size
    rank = rank_of(range(size))
    for goods in map(members, range(1 << size)):
        files.tick()
        need(not is_denser(len(goods), rank_of(goods), size, rank), "the matroid is not uniformly dense")


@rule("splits_without_ef1")
def splits_without_ef1(scope: Scope, claim: Refuted, files: Files) -> None:
    """The counterexample is one of the scope's cases, and has no EF1 allocation."""
    check_claim(claim, files)
    example = claim.instance
    need(example.shared or scope.target == "conjecture-4", "the agents do not share the structure")
    need(claim.splits is not None, "the structure is not shown to split")
    if scope.target == "problem-4":
        need(all(abs(len(one) - len(other)) <= 1 for one, other in claim.splits or ()), "a split is not balanced")
    need(all(_is_of_class(scope, structure) for structure in example.structures), "the structure is of another class")


def _is_of_class(scope: Scope, structure: Structure) -> bool:
    if scope.target in MATROID_TARGETS:
        return structure.is_matroid
    if scope.budgets:
        return isinstance(structure, Budget)
    if not isinstance(structure, Hypergraph):
        return False
    return not scope.uniform or all(len(edge) == scope.uniform for edge in structure.edges)
