"""Few matroids matter: a proof for one set system of bundles covers every matroid that holds a copy of it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from ef1_encodings.bits import goods_of, mask_of
from verifier.claims.set_systems import SetSystem, allocations, embedding, useful

# A set system, by its place in the list, and the relabelling that puts it into a case.
Covering = tuple[int, list[int]]


@dataclass
class Reduction:
    """The set systems found so far for one size. A case is one `SetSystem` that all agents share, or one for each.

    `peelable` lists how many goods may be taken off a matroid to reach a size that is settled.
    """

    size: int
    agents: int
    even: bool
    peelable: Sequence[int]
    systems: list[list[SetSystem]] = field(default_factory=list)
    # For each set system: its bundles, the case that it came from, and its evidence if it needs no proof.
    records: list[dict[str, Any]] = field(default_factory=list)
    _recent: list[int] = field(default_factory=list)

    def cover(self, case: Sequence[SetSystem]) -> Covering | None:
        for place, index in enumerate(self._recent):
            if images := embedding(self.systems[index], case):
                self._recent.insert(0, self._recent.pop(place))
                return index, images
        return None

    def add(self, case: Sequence[SetSystem]) -> Covering:
        """Make a set system of the bundles that `case` needs."""
        record = self._peeled(case[0]) if len(case) == 1 else None
        if record is None:
            whole = list(case) * (self.agents // len(case))
            needed = (useful(whole, self.even) or useful(whole, False) or whole)[: len(case)]
            record = {"families": [system.bundles for system in needed]}
        self.adopt(record | {"source": [system.bundles for system in case]})
        return len(self.systems) - 1, list(range(self.size))

    def adopt(self, record: dict[str, Any]) -> None:
        self._recent.append(len(self.systems))
        self.systems.append([SetSystem(self.size, bundles) for bundles in record["families"]])
        self.records.append(record)

    def _peeled(self, matroid: SetSystem) -> dict[str, Any] | None:
        """Find parallel goods whose contraction still splits. The claim then follows from a smaller size."""
        for good in range(self.size):
            added = [good, *goods_of(matroid.spoilers.get(1 << good, 0))]
            if len(added) in self.peelable:
                bases = [basis ^ 1 << good for basis in matroid.bundles if basis >> good & 1]
                contraction = [SetSystem(self.size, bases)] * self.agents
                split = next(allocations(contraction, ordered=False, goods=(1 << self.size) - 1 ^ mask_of(added)), None)
                if split:
                    system = sorted(basis | 1 << other for basis in bases for other in added)
                    return {"families": [system], "added": mask_of(added), "bases": bases, "split": split}
        return None

    def prune(self) -> list[Covering]:
        """Drop each set system that holds a copy of another. Return for every old set system a kept one within it."""
        kept = Reduction(self.size, self.agents, self.even, self.peelable)
        within: dict[int, Covering] = {}
        sizes = [sum(len(system.sets) for system in systems) for systems in self.systems]
        for index in sorted(range(len(sizes)), key=lambda index: (sizes[index], "added" not in self.records[index])):
            covering = kept.cover(self.systems[index])
            if covering is None:
                covering = len(kept.systems), list(range(self.size))
                kept.adopt(self.records[index])
            within[index] = covering
        self.systems, self.records, self._recent = kept.systems, kept.records, kept._recent
        return [within[index] for index in range(len(sizes))]


def through(within: Sequence[Covering], system: int, images: Sequence[int]) -> Covering:
    """Turn a covering by a set system from before `prune` into one by a kept set system."""
    kept, inner = within[system]
    return kept, [images[good] for good in inner]
