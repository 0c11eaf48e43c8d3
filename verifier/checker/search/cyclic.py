"""Conjecture 3 on one size: each matroid has a Hamiltonian cyclic ordering, or is not uniformly dense."""

from __future__ import annotations

from functools import partial
from itertools import combinations
from typing import Any

from ..errors import need
from ..files import Files
from ..orderings import is_denser
from ..reading import index
from ..rules import rule
from ..sets import mask, members, permutation, read_mask
from ..structures import revlex_bases
from .axioms import Matroids
from .scope import Rows

CHUNK = 2000


def check_all_orderings(size: int, evidence: Rows, files: Files) -> None:
    """A matroid and its dual have the same orderings, and are uniformly dense together. So one proof serves both."""
    proved = set()
    for rank in range(size // 2 + 1):
        for proof in evidence.items(f"unordered/{size}/{rank}"):
            Unordered(size, rank).refute(proof, files)
            proved |= {rank, size - rank}
    for rank in sorted(set(range(size + 1)) - proved):
        cases = evidence.catalogue(size, rank)
        chunks = [cases[start : start + CHUNK] for start in range(0, len(cases), CHUNK)]
        files.each(partial(ordered_or_dense, size, rank), chunks)


@rule("ordered_or_dense")
def ordered_or_dense(size: int, rank: int, cases: list[Any]) -> None:
    """Each case gives an ordering whose windows are bases, or a set that is denser than its matroid."""
    for case in cases:
        bases = revlex_bases(size, rank, case["bits"])
        if "order" in case:
            need(windows_of(case["order"], size, rank) <= set(bases), "a segment is no basis")
        else:
            dense = read_mask(case["dense"], size)
            need(is_denser(dense.bit_count(), rank_in(bases, dense), size, rank), "a set is not too dense")


class Unordered(Matroids):
    """The objects are the uniformly dense matroids of this rank that have no Hamiltonian ordering.

    If the rank divides the size, such a matroid splits into bases, by Edmonds' covering theorem. After relabelling,
    these are the classes of remainders. Otherwise we know only that the empty set is independent.
    """

    def __init__(self, size: int, rank: int) -> None:
        count = size // rank if rank and size % rank == 0 else 0
        bases = [mask(range(first, size, count)) for first in range(count)]
        super().__init__(size, bases or [mask([])], has_no_ordering=True)
        self.rank = rank

    def excludes(self, rule: str, independent: list[int], dependent: list[int], hints: list[Any]) -> bool:
        match rule, hints:
            case "spans", [goods, count]:
                return self.spans(dependent, read_mask(goods, self.size), index(count))
            case "ordering", [order]:
                return windows_of(order, self.size, self.rank) <= set(independent)
        return super().excludes(rule, independent, dependent, hints)

    def spans(self, dependent: list[int], goods: int, count: int) -> bool:
        """If all subsets of `goods` with `count` members were dependent, its rank would be too low for its size."""
        all_dependent = all(mask(subset) in dependent for subset in combinations(members(goods), count))
        return count > 0 and all_dependent and is_denser(goods.bit_count(), count - 1, self.size, self.rank)


def windows_of(order: Any, size: int, rank: int) -> set[int]:
    twice = [1 << good for good in permutation(order, size)] * 2
    return {sum(twice[start : start + rank]) for start in range(size)}


def rank_in(bases: list[int], bits: int) -> int:
    """Return the rank of a set in the matroid that has these bases."""
    return max((basis & bits).bit_count() for basis in bases)
