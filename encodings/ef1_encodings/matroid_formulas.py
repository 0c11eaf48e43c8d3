"""Formulas whose models are matroids: those that nothing known covers, or those without an ordering.

A split into n parts is fixed, as good g -> part g mod n. Sets are bit masks, and the atom ("ind", X) says that X is
independent; only sets up to the size of a part have one.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from itertools import combinations, islice, product
from typing import Any

from ef1_encodings.atoms import AtomFormula
from ef1_encodings.bits import colex, goods_of, mask_of, moved
from ef1_encodings.protocols import Ticker

# Given the bases of a matroid, return the rule and hints that cover it, and the bundles that they need.
Cover = Callable[[list[int]], Iterable[tuple[list[int], str, Sequence[Any]]]]
SPLIT_ATOMS = 3


def fixed_split(size: int, parts: int) -> list[int]:
    return [mask_of(range(part, size, parts)) for part in range(parts)]


class Matroids(AtomFormula):
    """The matroids of at most this rank in which `parts` are independent."""

    def __init__(self, clock: Ticker, size: int, rank: int, parts: list[int]) -> None:
        super().__init__(clock)
        self.size, self.rank, self.parts = size, rank, parts
        self.solver.prefer_false()
        self.ind = {mask: self.named(("ind", mask)) for k in range(self.rank + 1) for mask in colex(size, k)}
        for part in parts:
            self.add("subset", [self.ind[part]])
        for large, variable in self.ind.items():
            for good in goods_of(large):
                self.add("subset", [-variable, self.ind[large ^ 1 << good]])
            for small in colex(size, large.bit_count() - 1) if large else ():
                if small & ~large:
                    grown = [self.ind[small | 1 << good] for good in goods_of(large & ~small)]
                    self.add("augment", [-self.ind[small], -variable, *grown])

    def literal(self, atom: Sequence[Any]) -> int:
        return self.ind[atom[1]]

    def block(self, bundles: Iterable[int], rule: str, hints: Sequence[Any]) -> None:
        self.add(rule, [-self.ind[bundle] for bundle in bundles], *hints)

    def realised(self, model: set[int]) -> list[int]:
        """Return the bases."""
        return [mask for mask in colex(self.size, self.rank) if self.ind[mask] in model]

    def forbid_swaps(self) -> None:
        """No sequence of swaps leads from the first of two bases to the second, as that would give an ordering.

        A variable for each set on the way stands for all the sequences that reach it. That makes the proof for
        rank 5 take seconds, where a clause for each ordering takes over an hour.
        """
        first, second = self.parts
        reach = {mask: self.named(("reach", mask)) for mask in colex(self.size, self.rank)}
        self.add("start", [reach[first]])
        self.add("stuck", [-reach[second]])
        for old in reach:
            for leaving, joining in product(goods_of(old & first), goods_of(second & ~old)):
                new = old ^ 1 << leaving ^ 1 << joining
                self.add("swap", [-reach[old], -self.ind[new], -self.ind[first + second - new], reach[new]], old, new)

    def break_symmetries(self) -> None:
        """Use the swaps of two goods within a part, and of two parts of one size."""
        self.sequence = [("ind", mask) for mask in self.ind if mask.bit_count() > 1]
        split = [goods_of(part) for part in self.parts if part] or [tuple(range(self.size))]
        swaps = [[pair] for part in split for pair in combinations(part, 2)]
        swaps += [list(zip(first, second)) for first, second in combinations(split, 2) if len(first) == len(second)]
        for swap in swaps:
            partner = dict(swap) | {b: a for a, b in swap}
            images = [partner.get(good, good) for good in range(self.size)]
            self.break_symmetry({"goods": images}, lambda atom: ("ind", moved(atom[1], images)))  # noqa: B023

    def split(self) -> list[Any] | None:
        atoms = (("ind", mask) for mask in colex(self.size, self.rank))
        undecided = (atom for atom in atoms if self.is_open([(atom, True)]) and self.is_open([(atom, False)]))
        chosen = list(islice(undecided, SPLIT_ATOMS))
        return ["atoms", chosen] if chosen else None


class Uncovered(Matroids):
    def __init__(self, clock: Ticker, size: int, parts: int, cover: Cover) -> None:
        super().__init__(clock, size, -(-size // parts), fixed_split(size, parts))
        self.cover = cover

    def refine(self, model: set[int]) -> bool:
        before = len(self.steps)
        for bundles, rule, hints in self.cover(self.realised(model)):
            self.block(bundles, rule, hints)
        return len(self.steps) > before

    def shrink(self, bases: list[int]) -> list[int]:
        """Return the bases of a model that has only some of `bases`, and of which no model has only some."""
        for mask in list(bases):
            if mask in bases:
                others = set(colex(self.size, self.rank)) - set(bases) | {mask}
                model = self.solver.solve([-self.ind[other] for other in sorted(others)])
                bases = bases if model is None else self.realised(model)
        return bases


class Unordered(Matroids):
    """The uniformly dense matroids for which `find_order`, given the bases, finds no Hamiltonian ordering."""

    def __init__(self, clock: Ticker, size: int, rank: int, find_order: Callable[[set[int]], list[int] | None]) -> None:
        splits = rank > 0 and size % rank == 0
        super().__init__(clock, size, rank, fixed_split(size, size // rank) if splits else [0])
        self.find_order = find_order
        for count in range(1, rank + 1) if not splits else ():
            for goods in colex(size, (count - 1) * size // rank + 1):
                subsets = combinations(goods_of(goods), count)
                self.add("spans", [self.ind[mask_of(subset)] for subset in subsets], goods, count)
        if size == 2 * rank:
            self.forbid_swaps()
        self.break_symmetries()

    def refine(self, model: set[int]) -> bool:
        if order := self.find_order(set(self.realised(model))):
            windows = {mask_of((order * 2)[start : start + self.rank]) for start in range(self.size)}
            self.block(sorted(windows), "ordering", [order])
        return bool(order)
