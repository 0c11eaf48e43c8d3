"""Several structures at once, such as forests with a quota."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterable, Mapping
from itertools import chain
from typing import Any

from verifier.model.structures.capacities import Capacities
from verifier.model.structures.structure import Good, Holder, Structure
from verifier.model.structures.uniform import Uniform
from verifier.runtime.errors import InputError


class Intersection(Structure):
    """A bundle is independent in each of `parts`."""

    type = "intersection"

    def __init__(self, parts: Iterable[Structure]) -> None:
        self.parts = list(parts)
        if not self.parts:
            raise InputError("lists no structure.")
        whole = next((part for part in self.parts if part.lists_all_goods), None)
        self.lists_all_goods = whole is not None
        self.goods = list(dict.fromkeys(chain(whole.goods if whole else (), *(part.goods for part in self.parts))))
        for part in self.parts:
            if part.lists_all_goods and len(part.goods) < len(self.goods):
                raise InputError(f'has a "{part.type}" structure that lacks some of the goods.')
        # A matroid stays one if some goods are banned, or if the size of a bundle is limited.
        self.is_matroid = self.parts[0].is_matroid and all(map(_bans_or_truncates, self.parts[1:]))

    def to_json(self) -> dict[str, Any]:
        return {"type": self.type, "structures": [part.to_json() for part in self.parts]}

    def renamed(self, names: Mapping[Good, Good]) -> Structure:
        return Intersection(part.renamed(names) for part in self.parts)

    def profile(self, good: Good) -> Hashable:
        return tuple(part.profile(good) for part in self.parts)

    def is_independent(self, goods: Collection[Good]) -> bool:
        return all(part.is_independent(goods) for part in self.parts)

    def most(self, goods: Collection[Good]) -> int:
        return super().most(goods) if self.is_matroid else min(part.most(goods) for part in self.parts)

    def stated_limits(self) -> Iterable[tuple[Collection[Good], int]]:
        return chain.from_iterable(part.stated_limits() for part in self.parts)

    def empty(self) -> Holder:
        return _InEach(self)


def _bans_or_truncates(part: Structure) -> bool:
    return isinstance(part, Uniform) or (isinstance(part, Capacities) and not any(most for _, most in part.groups))


class _InEach(Holder):
    def __init__(self, structure: Intersection) -> None:
        super().__init__(structure)
        self.holders = [part.empty() for part in structure.parts]

    def accepts(self, good: Good) -> bool:
        return all(holder.accepts(good) for holder in self.holders)

    def circuit(self, good: Good) -> Collection[Good] | None:
        circuits = [set(circuit) for holder in self.holders if (circuit := holder.circuit(good)) is not None]
        return set.intersection(*circuits) if circuits else None

    def add(self, good: Good) -> None:
        self.members[good] = None
        for holder in self.holders:
            holder.add(good)

    def remove(self, good: Good) -> None:
        del self.members[good]
        for holder in self.holders:
            holder.remove(good)
