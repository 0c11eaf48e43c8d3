"""Goods that can be matched to different slots."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from typing import Any

from verifier.matching import Matching
from verifier.model.names import distinct, fields, json_names, labels, mapping
from verifier.model.structures.structure import Good, Holder, QuickHolder, Structure
from verifier.runtime.errors import at


class Transversal(Structure):
    """Each good lists the slots that it can fill, and the goods of a bundle fill different slots.

    >>> Transversal({"a": ["mon"], "b": ["mon", "tue"]}).is_independent("ab")
    True
    """

    type = "transversal"
    lists_all_goods = True
    is_matroid = True

    def __init__(self, slots: Mapping[Good, Iterable[Hashable]]) -> None:
        self.slots: dict[Good, list[Hashable]] = {}
        with at("slots"):
            for good, options in mapping(slots).items():
                with at(good):
                    self.slots[good] = distinct(options)
        self.goods = list(self.slots)

    @classmethod
    def from_json(cls, spec: Any, goods: Sequence[str] | None) -> Structure:
        slots, entries = {}, fields(spec, ["type", "slots"])["slots"]
        with at("slots"):
            for good, options in mapping(entries).items():
                with at(good):
                    slots[good] = json_names(options)
        return cls(slots)

    def to_json(self) -> dict[str, Any]:
        every = dict.fromkeys(slot for options in self.slots.values() for slot in options)
        label = dict(zip(every, labels(every)))
        slots = {good: [label[slot] for slot in options] for good, options in self.slots.items()}
        return {"type": self.type, "slots": slots}

    def renamed(self, names: Mapping[Good, Good]) -> Structure:
        return Transversal({names[good]: options for good, options in self.slots.items()})

    def profile(self, good: Good) -> Hashable:
        return frozenset(self.slots[good])

    def is_independent(self, goods: Collection[Good]) -> bool:
        return all(map(Matching(self.slots.__getitem__).add, goods))

    def empty(self) -> Holder:
        return _Matched(self)


class _Matched(QuickHolder):
    def __init__(self, structure: Transversal) -> None:
        super().__init__(structure)
        self.matching = Matching(structure.slots.__getitem__)

    def circuit(self, good: Good) -> Collection[Good] | None:
        return self.matching.rivals(good)

    def add(self, good: Good) -> None:
        self.members[good] = None
        self.matching.add(good)

    def remove(self, good: Good) -> None:
        del self.members[good]
        self.matching.remove(good)
