"""Problems 1 and 4 on one size: the listed hypergraphs are the whole class, and each has its verdict."""

from __future__ import annotations

from functools import partial
from itertools import product
from typing import Any

from ..claims import Holds, Refuted, read_claim
from ..errors import Invalid, need, within
from ..files import Files
from ..reading import index, only
from ..rules import rule
from ..sets import is_subset, mask, read_mask, relabelling, subsets
from ..verdicts import check_claim
from .scope import Rows, Scope

MOST_COLOURINGS = 10**7
# The masks of the colour classes.
Colouring = frozenset[int]


def check_all_hypergraphs(scope: Scope, size: int, evidence: Rows, files: Files) -> int:
    """Return for how many structures on `size` goods some valuations have no EF1 allocation."""
    cases = evidence.items(f"cases/{size}")
    whole_class(scope, size, cases, files)
    decided = []
    for case, verdict in zip(cases, evidence.items(f"verdicts/{size}"), strict=True):
        independent = _independent_sets(case["edges"], size)
        if "no_budget" in verdict:
            only(verdict, "no_budget")
            need(scope.budgets, "a structure is left out")
            no_budget(independent, [read_mask(bits, size) for bits in verdict["no_budget"]])
        else:
            decided.append((independent, verdict))
    files.each(partial(check_verdict, scope, size, files), decided)
    return sum(verdict["status"] == "refuted" for _, verdict in decided)


def check_verdict(scope: Scope, size: int, files: Files, case: tuple[set[int], Any]) -> None:
    """The verdict is a valid certificate of `prove`, about the structure with these independent sets."""
    independent, verdict = case
    claim = read_claim(verdict)
    if not isinstance(claim, Holds | Refuted):
        raise Invalid("a verdict is of another kind")
    is_about(scope, size, independent, claim)
    check_claim(claim, files)


@rule("whole_class")
def whole_class(scope: Scope, size: int, cases: list[Any], files: Files) -> None:
    """Up to isomorphism, every hypergraph of the class that has a colouring is listed.

    The list starts with no hyperedge. For each listed hypergraph and each hyperedge that can be added while
    a colouring is left, `next` names a listed copy of the result. Sound by induction on the hyperedges,
    since a colouring of a hypergraph is also one of its parts.
    """
    need(cases[0]["edges"] == [], "the list does not start with the empty hypergraph")
    colourings = _colourings(scope, size)
    # A hyperedge of one good leaves no colouring.
    sizes = [scope.uniform] if scope.uniform else range(2, size + 1)
    possible = [edge for count in sizes for edge in subsets(size, count)]
    for case in cases:
        files.tick()
        only(case, "edges", "next")
        edges, independent = case["edges"], _independent_sets(case["edges"], size)
        proper = [colouring for colouring in colourings if colouring <= independent]
        for new in possible:
            if new in independent and any(_survives(colouring, new) for colouring in proper):
                place, images = case["next"][str(new)]
                # A hyperedge that holds the new one forbids nothing more.
                larger = [new, *(edge for edge in edges if not is_subset(new, edge))]
                copy = set(map(relabelling(images, size), larger))
                need(copy == set(cases[index(place)]["edges"]), "a hypergraph is missing")


@rule("no_budget")
def no_budget(independent: set[int], sets: list[int]) -> None:
    """No budget allows just the `independent` sets.

    Sound because two sets within a budget cannot hold the same goods, as often, as two sets beyond it.
    """
    a, b, c, d = sets
    need(a | b == c | d and a & b == c & d, "a budget is left out")
    need({a, b} <= independent and independent.isdisjoint({c, d}), "a budget is left out")


def is_about(scope: Scope, size: int, independent: set[int], claim: Holds | Refuted) -> None:
    """`claim` answers what the search asks, for the structure with these independent sets."""
    asked, instance = claim.claim, claim.instance
    need(asked.is_plain() and asked.notion == "ef1", "a search is about plain EF1")
    need(not asked.pareto and not asked.partial, "a search is about plain EF1")
    answered = asked.agents, asked.class_name, asked.chores, instance.size
    need(answered == (scope.agents, scope.class_name, scope.chores, size), "a verdict is for another question")
    allowed = set(filter(instance.structures[0].allows, range(1 << size)))
    need(instance.shared and allowed == independent, "a verdict is about another structure")


def _independent_sets(edges: list[int], size: int) -> set[int]:
    edges = [read_mask(edge, size) for edge in edges]
    return {bits for bits in range(1 << size) if not any(is_subset(edge, bits) for edge in edges)}


def _survives(colouring: Colouring, edge: int) -> bool:
    return not any(is_subset(edge, part) for part in colouring)


def _colourings(scope: Scope, size: int) -> set[Colouring]:
    """Return all ways to split the goods among the agents; for Problem 4, those with sizes within one."""
    within(scope.agents**size, MOST_COLOURINGS, "colourings")
    colourings = set()
    for owners in product(range(scope.agents), repeat=size):
        parts = [mask(good for good in range(size) if owners[good] == agent) for agent in range(scope.agents)]
        if scope.target != "problem-4" or abs(parts[0].bit_count() - parts[1].bit_count()) <= 1:
            colourings.add(frozenset(parts))
    return colourings
