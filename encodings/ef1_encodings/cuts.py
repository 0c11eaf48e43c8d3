"""The limits "at most k of these goods" that are known for one structure."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence

from ef1_encodings.protocols import Independence

Cut = tuple[frozenset[int], int]


class CutPool:
    """A cut holds for every bundle with this structure, so one pool serves every part and every call."""

    def __init__(self, structure: Independence, ground: Sequence[int]) -> None:
        self.structure, self.ground = structure, ground
        self.cuts: list[Cut] = []
        self._known: set[Cut] = set()
        # Each circuit that a solver proposed, with the size of the set on which it was cut.
        self.separated: list[tuple[Collection[int], int]] = []
        for goods, most in structure.stated_limits():
            self._add(goods, most)
        if structure.is_matroid:
            self._add(structure.closure((), ground), 0)

    def _add(self, goods: Collection[int], most: int) -> None:
        cut = frozenset(goods), most
        if len(goods) > most and cut not in self._known:
            self._known.add(cut)
            self.cuts.append(cut)

    def room_beside(self, good: int, bundle: Collection[int]) -> set[int]:
        """Grow `bundle`, beside which `good` fits, to a set such that it fits beside any independent subset."""
        goods = list(bundle)
        for other in self.ground:
            if other != good and other not in bundle and self.structure.most([*goods, other, good]) == len(goods) + 2:
                goods.append(other)
        return set(self.structure.closure(goods, self.ground) if self.structure.is_matroid else goods)

    def separate(self, part: Iterable[int]) -> bool:
        """Add cuts that `part` breaks, and tell whether it is dependent.

        In a matroid the cut is on the circuit's closure, which forbids every circuit in that flat at once.
        """
        circuits = list(self.structure.circuits(part))
        for circuit in circuits:
            flat = self.structure.closure(circuit, self.ground) if self.structure.is_matroid else circuit
            self._add(flat, len(circuit) - 1)
            self.separated.append((circuit, len(flat)))
        return bool(circuits)
