"""Linearly independent vectors, over a finite field or the rationals."""

from __future__ import annotations

import math
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from typing import Any

from verifier.model import limits
from verifier.model.fields import CONWAY, tables
from verifier.model.names import fields, listed, mapping, quoted
from verifier.model.numbers import Exact, exact, scaled, to_json
from verifier.model.structures.structure import Good, Holder, QuickHolder, Structure
from verifier.runtime.errors import InputError, at

# The non-zero entries of a vector: a dict, or over GF(2) the set of its keys.
Row = Any


class Linear(Structure):
    """Each good is a vector, and a bundle is linearly independent over `field`: a prime, or "rational".

    It may also be a prime power up to 256. An entry's digits in base p are then its coefficients over the
    Conway polynomial.

    >>> Linear({"a": [1, 1, 0], "b": [0, 1, 1], "c": [1, 0, 1]}, field=2).is_independent("abc")
    False
    """

    type = "linear"
    lists_all_goods = True
    noun = "a vector"
    is_matroid = True

    def __init__(self, vectors: Mapping[Good, Iterable[object]], field: int | str = "rational") -> None:
        with at("field"):
            self.order = _order(field)
        self.vectors: dict[Good, list[Exact]] = {}
        self.rows: dict[Good, Row] = {}
        with at("vectors"):
            for good, entries in mapping(vectors).items():
                with at(good):
                    self._add_vector(good, [e if type(e) is int else exact(e) for e in listed(entries)])
        self.goods = list(self.vectors)
        # Negative keys follow which members a row is a combination of.
        self.tags = {good: ~index for index, good in enumerate(self.goods)}

    def _add_vector(self, good: Good, vector: list[Exact]) -> None:
        length = len(next(iter(self.vectors.values()), vector))
        if len(vector) != length:
            raise InputError(f"has {len(vector)} entries, but the first vector has {length}.")
        entries, scale = scaled(vector)
        if self.order and scale != 1:
            raise InputError(f"must hold whole numbers, as the field is GF({self.order}).")
        if self.order in CONWAY and not all(0 <= entry < self.order for entry in entries):
            raise InputError(f"must hold numbers from 0 to {self.order - 1}, which name the elements of the field.")
        self.vectors[good] = vector
        entries = [entry % self.order for entry in entries] if self.order else entries
        self.rows[good] = {column: entry for column, entry in enumerate(entries) if entry}

    @classmethod
    def from_json(cls, spec: Any, goods: Sequence[str] | None) -> Structure:
        fields(spec, ["type", "vectors", "field"])
        return cls(spec["vectors"], spec["field"])

    def to_json(self) -> dict[str, Any]:
        vectors = {good: [to_json(entry) for entry in vector] for good, vector in self.vectors.items()}
        return {"type": self.type, "vectors": vectors, "field": self.order or "rational"}

    def renamed(self, names: Mapping[Good, Good]) -> Structure:
        return Linear({names[good]: vector for good, vector in self.vectors.items()}, self.order or "rational")

    def profile(self, good: Good) -> Hashable:
        return tuple(self.vectors[good])

    def is_independent(self, goods: Collection[Good]) -> bool:
        return self.most(goods) == len(goods)

    def eliminate(self, row: Row, by: Row, key: int) -> Row:
        """Return a combination of `row` and `by` whose entry at `key` is zero."""
        if self.order == 2:
            return row ^ by
        keep, take = by[key], row[key]
        if self.order in CONWAY:
            times, minus = tables(self.order)
            columns = row.keys() | by.keys()
            return {c: e for c in columns if (e := minus[times[keep][row.get(c, 0)]][times[take][by.get(c, 0)]])}
        mixed = {column: keep * entry for column, entry in row.items()}
        for column, entry in by.items():
            mixed[column] = mixed.get(column, 0) - take * entry
        if self.order:
            return {column: rest for column, entry in mixed.items() if (rest := entry % self.order)}
        divisor = math.gcd(*mixed.values())
        return {column: entry // divisor for column, entry in mixed.items() if entry}

    def empty(self) -> Holder:
        return _Echelon(self)


def _order(field: object) -> int:
    if field == "rational":
        return 0
    if isinstance(field, int):
        limits.require_at_most(field, limits.FIELD, "for the size of a field")
        if field in CONWAY or (field > 1 and all(field % divisor for divisor in range(2, math.isqrt(field) + 1))):
            return field
    raise InputError(f'is {quoted(field)}, but must be a prime, a prime power up to 256, or "rational".')


class _Echelon(QuickHolder):
    """The members in reduced row echelon form: no row has an entry at another row's pivot."""

    structure: Linear

    def __init__(self, structure: Linear) -> None:
        super().__init__(structure)
        self.rows: dict[int, Row] = {}
        self.reduced: dict[Good, Row] = {}

    def _reduce(self, good: Good) -> Row:
        if good not in self.reduced:
            linear = self.structure
            row: Row = {**linear.rows[good], linear.tags[good]: 1}
            row = set(row) if linear.order == 2 else row
            for pivot in self.rows.keys() & linear.rows[good].keys():
                row = linear.eliminate(row, self.rows[pivot], pivot)
            self.reduced[good] = row
        return self.reduced[good]

    def _clear(self, by: Row, key: int) -> None:
        self.reduced = {}
        for pivot, row in self.rows.items():
            if key in row:
                self.rows[pivot] = self.structure.eliminate(row, by, key)

    def circuit(self, good: Good) -> Collection[Good] | None:
        row, linear = self._reduce(good), self.structure
        return None if max(row) >= 0 else [linear.goods[~tag] for tag in row if tag != linear.tags[good]]

    def add(self, good: Good) -> None:
        row = self._reduce(good)
        self._clear(row, max(row))
        self.rows[max(row)] = row
        self.members[good] = None

    def remove(self, good: Good) -> None:
        tag = self.structure.tags[good]
        self._clear(self.rows.pop(next(pivot for pivot, row in self.rows.items() if tag in row)), tag)
        del self.members[good]
