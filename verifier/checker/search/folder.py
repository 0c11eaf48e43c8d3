"""The verdict of a search: which sizes are decided, and the counterexample if there is one."""

from __future__ import annotations

import sqlite3
from contextlib import closing
from typing import Any

from ..errors import need
from ..files import Files
from ..instance import Instance
from ..orderings import check_no_ordering, is_denser
from ..reading import index
from ..sets import members
from ..universal import MOST_GOODS
from ..verdicts import check_counterexample, check_splits
from .cyclic import check_all_orderings
from .hypergraphs import check_all_hypergraphs
from .matroids import check_all_matroids
from .question import HYPERGRAPH_TARGETS, MATROID_TARGETS, Evidence, Question


def check_search(certificate: Any, files: Files) -> str:
    need(not {"pareto", "partial"} & set(certificate), "a search is about plain EF1")
    question = Question(certificate["search"])
    uri = files.path("state.sqlite").resolve().as_uri()
    with closing(sqlite3.connect(f"{uri}?mode=ro", uri=True)) as database:
        evidence = Evidence(database)
        settled, failures = check_sizes(question, certificate["sizes"], evidence, files)
    trust = ", if the matroid catalogue is complete" if evidence.trusts_catalogue else ""
    if certificate["status"] == "holds":
        need(settled == question.max_goods and not failures, "the range is not covered, or has a counterexample")
        return f"{question} holds up to {settled} goods{trust}"
    need(certificate["status"] == "refuted", f"the status {certificate['status']!r} claims nothing")
    if question.target == "conjecture-3":
        size = dense_without_ordering(certificate, files)
    else:
        size = splits_without_ef1(question, certificate, files)
    if not question.is_sample:
        need(size <= settled + 1, "a smaller size is not covered")
        need(settled == question.max_goods or question.target != "problem-4", "the table is not complete")
    return f"{question} fails with {size} goods; all cases up to {settled} goods are decided{trust}"


def check_sizes(question: Question, sizes: Any, evidence: Evidence, files: Files) -> tuple[int, int]:
    """Every case up to the last of `sizes` is decided. Return that size, and how many cases fail.

    The conjectures on EF1 in matroids may skip sizes. Sound because a smaller instance can be padded with
    worthless goods that fit into every bundle, and its allocation stays EF1 when they are removed again.
    """
    settled = failures = 0
    for size in sizes:
        need(index(size, MOST_GOODS + 1) > settled, "the sizes do not rise")
        need(size == settled + 1 or question.target in MATROID_TARGETS, "the sizes have a gap")
        need(not failures or question.target == "problem-4", "the search went on past its smallest failures")
        if question.target in MATROID_TARGETS:
            check_all_matroids(question, size, settled, evidence, files)
        elif question.target in HYPERGRAPH_TARGETS:
            failures += check_all_hypergraphs(question, size, evidence, files)
        else:
            check_all_orderings(size, evidence, files)
        settled = size
    return settled, failures


def dense_without_ordering(certificate: Any, files: Files) -> int:
    """The counterexample is a uniformly dense matroid with no Hamiltonian ordering. Return its size."""
    example = Instance(certificate["counterexample"])
    check_no_ordering(example, certificate["evidence"], files)
    rank_of, size = example.structures[0].most, example.size
    rank = rank_of(range(size))
    for goods in map(members, range(1 << size)):
        files.tick()
        need(not is_denser(len(goods), rank_of(goods), size, rank), "the matroid is not uniformly dense")
    return size


def splits_without_ef1(question: Question, certificate: Any, files: Files) -> int:
    """The counterexample is of the question's class and has no EF1 allocation. Return its size."""
    need(certificate["notion"] == "ef1", "the notion is not EF1")
    example = check_counterexample(certificate, question.agents, question.chores, question.class_name, files)
    need(example.shared or question.target == "conjecture-4", "the agents do not share the structure")
    for parts in check_splits(example, certificate["splits"]):
        if question.target == "problem-4":
            need(abs(len(parts[0]) - len(parts[1])) <= 1, "a split is not balanced")
    if question.target in MATROID_TARGETS:
        need(all(structure.is_matroid for structure in example.structures), "the structure is no matroid")
    if question.target in HYPERGRAPH_TARGETS:
        need(_is_of_class(question, certificate["counterexample"]["structure"]), "the class is another")
    return example.size


def _is_of_class(question: Question, spec: Any) -> bool:
    if question.budgets:
        return bool(spec["type"] == "budget" and not question.uniform)
    if spec["type"] not in ("conflicts", "hypergraph"):
        return False
    edges = spec["pairs"] if spec["type"] == "conflicts" else spec["hyperedges"]
    return not question.uniform or all(len(edge) == question.uniform for edge in edges)
