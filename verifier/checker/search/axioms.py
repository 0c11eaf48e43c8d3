"""The clauses that hold in every matroid of some kind, for the proofs that need no catalogue."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ..atoms import Fact, Theory
from ..errors import need
from ..reading import only
from ..sets import is_subset, lies_in_some, members, read_mask, relabelling


class Matroids(Theory):
    """The objects are some matroids in which the sets `parts` are independent. Relabelling keeps them objects.

    ("ind", X): the set X is independent.
    ("reach", X): swaps lead from the first of two parts to X. A *swap* replaces a good of the first part by one of
    the second, so that the new set and its complement are both independent.
    """

    system = "matroids"

    def __init__(self, size: int, parts: list[int], has_no_ordering: bool) -> None:
        """`has_no_ordering` says that no object has a cyclic ordering whose half circles are all independent."""
        self.size, self.parts = size, parts
        self.has_swaps = has_no_ordering and len(parts) == 2 and size % 2 == 0

    def fact(self, atom: Any) -> Fact:
        kind, bits = atom
        need(kind in ("ind", "reach"), "an atom is malformed")
        return Fact(True, (kind, read_mask(bits, self.size)))

    def symmetry(self, spec: Any) -> Callable[[Any], Fact]:
        """A relabelling that keeps the parts turns an object into one."""
        only(spec, "goods")
        move = relabelling(spec["goods"], self.size)
        need(set(map(move, self.parts)) == set(self.parts), "a symmetry is none")

        def image(atom: Any) -> Fact:
            need(atom[0] == "ind", "a symmetry acts on independence alone")
            return self.fact(["ind", move(atom[1])])

        return image

    def sound(self, rule: str, clause: list[Fact], hints: list[Any]) -> bool:
        """Suppose that the clause is false, so that some sets are independent and some dependent."""
        if rule in ("start", "swap", "stuck"):
            return self.has_swaps and set(clause) == self._about_swaps(rule, [read_mask(x, self.size) for x in hints])
        need(all(atom[0] == "ind" for _, atom in clause), "a clause mixes kinds of atom")
        independent = [atom[1] for true, atom in clause if not true]
        dependent = [atom[1] for true, atom in clause if true]
        return self.excludes(rule, independent, dependent, hints)

    def excludes(self, rule: str, independent: list[int], dependent: list[int], hints: list[Any]) -> bool:
        """Tell whether `rule` shows that no object has these independent and dependent sets."""
        match rule, hints:
            case "subset", []:
                return self.subset(independent, dependent)
            case "augment", []:
                return self.augment(independent, dependent)
        return False

    def subset(self, independent: list[int], dependent: list[int]) -> bool:
        """No matroid has a dependent set within an independent one, such as a part."""
        return any(lies_in_some(bits, [*independent, *self.parts]) for bits in dependent)

    def augment(self, independent: list[int], dependent: list[int]) -> bool:
        """In a matroid, some good of a larger independent set can join a smaller one."""
        small, large = independent
        grown = [small | 1 << good for good in members(large & ~small)]
        return small.bit_count() < large.bit_count() and all(bits in dependent for bits in grown)

    def _about_swaps(self, rule: str, sets: list[int]) -> set[Fact] | None:
        match rule, sets:
            case "start", []:
                return self.start()
            case "swap", [old, new]:
                return self.swap(old, new)
            case "stuck", []:
                return self.stuck()
        return None

    def start(self) -> set[Fact]:
        """The first part is reached, with no swap at all."""
        return {Fact(True, ("reach", self.parts[0]))}

    def swap(self, old: int, new: int) -> set[Fact]:
        """If one swap leads from a set that is reached to `new`, then that is reached too."""
        first, second = self.parts
        leaving, joining = old & ~new, new & ~old
        need(leaving.bit_count() == 1 and is_subset(leaving, first), "a swap takes out one good of the first part")
        need(joining.bit_count() == 1 and is_subset(joining, second), "a swap puts in one good of the second part")
        premises = [("reach", old), ("ind", new), ("ind", first + second - new)]
        return {Fact(False, atom) for atom in premises} | {Fact(True, ("reach", new))}

    def stuck(self) -> set[Fact]:
        """The second part is not reached.

        Otherwise list the first part's goods as they leave, and then the second's as they join. Each half circle
        of that ordering is one of the sets on the way, or its complement.
        """
        return {Fact(False, ("reach", self.parts[1]))}
