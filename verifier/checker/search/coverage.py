"""A proof that the set systems cover every matroid that splits, which needs no catalogue."""

from __future__ import annotations

from typing import Any

from ..reading import index
from ..sets import lies_in_some, mask, relabelling
from .axioms import Matroids
from .extension import extension, holds_the_rest
from .scope import Scope


class Uncovered(Matroids):
    """The objects are the matroids that split, that no set system covers, and that no smaller size settles.

    A matroid that splits does so with sizes within one. So after relabelling, the goods with one remainder
    modulo the number of agents are independent. If the half circles are a set system, no object has an ordering.
    """

    def __init__(self, scope: Scope, size: int, settled: int, systems: list[list[int]]) -> None:
        parts = [mask(range(first, size, scope.agents)) for first in range(scope.agents)]
        half_circles = {mask((start + step) % size for step in range(size // 2)) for start in range(size)}
        super().__init__(size, parts, has_no_ordering=half_circles in map(set, systems))
        self.scope, self.settled, self.systems = scope, settled, systems

    def excludes(self, rule: str, independent: list[int], dependent: list[int], hints: list[Any]) -> bool:
        match rule, hints:
            case "covered", [system, images]:
                return self.covered(independent, self.systems[index(system)], images)
            case "extends", [good, split]:
                return self.extends(independent, index(good, self.size), split)
        return super().excludes(rule, independent, dependent, hints)

    def covered(self, independent: list[int], bundles: list[int], images: Any) -> bool:
        """A matroid is no object if all bundles of a set system are independent in it, after relabelling."""
        move = relabelling(images, self.size)
        return all(lies_in_some(move(bundle), independent) for bundle in bundles)

    def extends(self, independent: list[int], good: int, split: Any) -> bool:
        """A matroid is no object if each part of a split of the other goods is independent together with `good`.

        Its contraction by `good` then splits, and has an EF1 allocation. Any bundle of that can take `good`.
        """
        holds_the_rest(split, 1 << good, self.scope.agents, self.size)
        extension(self.scope, self.size, self.settled, added=1, rank=self.size)
        return all(lies_in_some(part | 1 << good, independent) for part in split)
