"""Groups of goods with a capacity each: partition and laminar matroids, or groups that overlap."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from typing import Any

from verifier.model.names import distinct, fields, json_names, listed
from verifier.model.numbers import whole
from verifier.model.structures.structure import Good, Holder, Structure
from verifier.runtime.errors import InputError, at


class Capacities(Structure):
    """A bundle has at most `capacity` goods of each `(goods, capacity)` group.

    >>> Capacities([(["a", "b"], 1), (["b", "c"], 1)]).is_matroid
    False
    """

    type = "capacities"

    def __init__(self, groups: Iterable[tuple[Iterable[Good], int]]) -> None:
        self.groups: list[tuple[list[Good], int]] = []
        self.groups_of: dict[Good, list[int]] = {}
        for index, group in enumerate(groups):
            with at("groups", f"[{index}]"):
                pair = [group.get("goods"), group.get("capacity")] if isinstance(group, dict) else listed(group)
                if len(pair) != 2:
                    raise InputError("must be a pair: goods and a capacity.")
                with at("goods"):
                    goods = distinct(pair[0])
                with at("capacity"):
                    self.groups.append((goods, whole(pair[1])))
            for good in goods:
                self.groups_of.setdefault(good, []).append(index)
        self.goods = list(self.groups_of)
        self.is_matroid = self._is_laminar()

    def _is_laminar(self) -> bool:
        """Largest first, each group must lie within one smallest group so far. Loops count in none."""
        loops = {good for goods, capacity in self.groups if not capacity for good in goods}
        groups = [(set(goods) - loops, capacity) for goods, capacity in self.groups]
        binding = sorted((goods for goods, capacity in groups if capacity < len(goods)), key=len, reverse=True)
        home: dict[Good, int] = {}
        for index, goods in enumerate(binding):
            if len({home.get(good) for good in goods}) > 1:
                return False
            home.update(dict.fromkeys(goods, index))
        return True

    @classmethod
    def from_json(cls, spec: Any, goods: Sequence[str] | None) -> Structure:
        entries = fields(spec, ["type", "groups"])["groups"]
        with at("groups"):
            groups = read_groups(entries)
        return cls(groups)

    def to_json(self) -> dict[str, Any]:
        groups = [{"goods": goods, "capacity": capacity} for goods, capacity in self.groups]
        return {"type": self.type, "groups": groups}

    def renamed(self, names: Mapping[Good, Good]) -> Structure:
        return Capacities(([names[good] for good in goods], capacity) for goods, capacity in self.groups)

    def _excesses(self, goods: Collection[Good]) -> Iterable[int]:
        used = Counter(group for good in goods for group in self.groups_of.get(good, ()))
        return (count - self.groups[group][1] for group, count in used.items())

    def profile(self, good: Good) -> Hashable:
        return tuple(self.groups_of.get(good, ()))

    def is_independent(self, goods: Collection[Good]) -> bool:
        return all(excess <= 0 for excess in self._excesses(goods))

    def most(self, goods: Collection[Good]) -> int:
        return super().most(goods) if self.is_matroid else len(goods) - max([0, *self._excesses(goods)])

    def stated_limits(self) -> Iterable[tuple[Collection[Good], int]]:
        return self.groups

    def empty(self) -> Holder:
        return _Filled(self)


def read_groups(entries: Any) -> list[tuple[list[str], int]]:
    groups = []
    for index, group in enumerate(listed(entries)):
        with at(f"[{index}]"):
            fields(group, ["goods", "capacity"])
            with at("goods"):
                groups.append((json_names(group["goods"]), group["capacity"]))
    return groups


class _Filled(Holder):
    structure: Capacities

    def __init__(self, structure: Capacities) -> None:
        super().__init__(structure)
        self.held: dict[int, set[Good]] = defaultdict(set)

    def _full(self, good: Good) -> list[set[Good]]:
        held, groups = self.held, self.structure.groups
        return [held[i] for i in self.structure.groups_of.get(good, ()) if len(held[i]) >= groups[i][1]]

    def accepts(self, good: Good) -> bool:
        return not self._full(good)

    def circuit(self, good: Good) -> Collection[Good] | None:
        full = self._full(good)
        return set.intersection(*full) if full else None

    def add(self, good: Good) -> None:
        self.members[good] = None
        for group in self.structure.groups_of.get(good, ()):
            self.held[group].add(good)

    def remove(self, good: Good) -> None:
        del self.members[good]
        for group in self.structure.groups_of.get(good, ()):
            self.held[group].remove(good)
