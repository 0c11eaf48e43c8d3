"""The formula whose models are the matroids that split into n parts and that nothing known covers.

The split is fixed, as good g -> part g mod n. Sets are bit masks, and the atom ("ind", X) says that X is
independent; only sets up to the size of a part have one.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from itertools import combinations, islice
from typing import Any

from ef1_encodings.atoms import AtomFormula
from ef1_encodings.bits import colex, goods_of, mask_of, moved
from ef1_encodings.protocols import Clock

# Given the bases of a matroid, return the rule and hints that cover it, and the bundles that they need.
Cover = Callable[[list[int]], Iterable[tuple[list[int], str, Sequence[Any]]]]
SPLIT_ATOMS = 3


def fixed_split(size: int, parts: int) -> list[int]:
    return [mask_of(range(part, size, parts)) for part in range(parts)]


class Uncovered(AtomFormula):
    def __init__(self, clock: Clock, size: int, parts: int, cover: Cover) -> None:
        super().__init__(clock)
        self.size, self.rank, self.cover = size, -(-size // parts), cover
        self.solver.prefer_false()
        self.ind = {mask: self.named(("ind", mask)) for k in range(self.rank + 1) for mask in colex(size, k)}
        for part in fixed_split(size, parts):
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

    def break_symmetries(self, parts: int) -> None:
        """Use the swaps of two goods within a part, and of two parts of one size."""
        self.sequence = [("ind", mask) for mask in self.ind if mask.bit_count() > 1]
        split = [goods_of(part) for part in fixed_split(self.size, parts)]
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
