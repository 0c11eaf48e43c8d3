"""The certificates of `order`. In a Hamiltonian cyclic ordering, each *window* of `rank` places holds a basis."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from .cnf import Cnf
from .errors import Invalid, need
from .files import Files
from .instance import Instance
from .lrat import replay
from .reading import index, only
from .rules import rule
from .structures import Structure


def the_matroid(instance: Instance) -> Structure:
    matroid = instance.structures[0]
    need(matroid.is_matroid and instance.has_one_structure(), "the structure is not one matroid")
    return matroid


@rule("check_ordering")
def check_ordering(instance: Instance, order: list[int], files: Files) -> None:
    """The goods, in this order, are a Hamiltonian cyclic ordering."""
    matroid = the_matroid(instance)
    need(instance.is_partition([order]), "the ordering lacks a good")
    rank, twice = matroid.most(order), order + order
    for start in range(instance.size):
        files.tick()
        need(matroid.independent(twice[start : start + rank]), "a segment is no basis")


def check_no_ordering(instance: Instance, evidence: Any, files: Files) -> None:
    """The matroid has no Hamiltonian cyclic ordering."""
    matroid, size = the_matroid(instance), instance.size
    if evidence["reason"] == "dense":
        only(evidence, "reason", "goods")
        goods = instance.numbers(evidence["goods"])
        too_dense = is_denser(len(goods), matroid.most(goods), size, matroid.most(range(size)))
        need(too_dense, "the set is not denser than the matroid")
    else:
        only(evidence, "reason", "proof")
        need(evidence["reason"] == "proof", "the reason is none for this verdict")
        replay(evidence["proof"], files, Ordering(matroid, size, files.tick).justify)


@rule("is_denser")
def is_denser(set_size: int, set_rank: int, size: int, rank: int) -> bool:
    """Tell whether a set has more goods for each unit of rank than its matroid, which rules out an ordering.

    Sound because each good of the set lies in `rank` of the `size` windows, and each window, being
    independent, holds at most `set_rank` of them.
    """
    return set_size * rank > size * set_rank


class Ordering(Cnf):
    """Clauses that every Hamiltonian ordering satisfies, once it is rotated to start with good 0."""

    system = "ordering"

    def __init__(self, matroid: Structure, size: int, tick: Callable[[], object]) -> None:
        super().__init__(tick)
        self.matroid, self.size = matroid, size
        # `inside[good][start]` says that the good lies in the window from place `start`.
        self.inside: list[list[int]] = []

    def apply(self, step: list[Any]) -> None:
        match step:
            case ["arrange"]:
                self.arrange()
            case ["apart", goods]:
                self.apart([index(good, self.size) for good in goods])
            case _:
                raise Invalid(f"the step {str(step)[:80]} is not sound")

    def arrange(self) -> None:
        """Each good has one place and each place one good, and a good lies in the windows around its place.

        Good 0 has place 0, which is sound because a rotation of an ordering is an ordering.
        """
        goods = places = range(self.size)
        at = [[self.fresh() for _ in places] for _ in goods]
        self.inside = [[self.fresh() for _ in places] for _ in goods]
        rank = self.matroid.most(goods)
        for good in goods:
            self.exactly_one(at[good])
            # The place that has this good's number.
            self.exactly_one([row[good] for row in at])
            for place in places:
                for back in range(rank):
                    self.clauses.append([-at[good][place], self.inside[good][(place - back) % self.size]])
        self.clauses.append([at[0][0]])

    def apart(self, goods: list[int]) -> None:
        """No window holds all of `goods`. Sound because they are dependent, and a window is not."""
        need(not self.matroid.independent(set(goods)), "keeping independent goods apart is not sound")
        for start in range(self.size):
            self.clauses.append([-self.inside[good][start] for good in goods])
