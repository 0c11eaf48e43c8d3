"""A number that stands for all those just past a limit, or for all very large ones."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import total_ordering

from ..reading import Number

Parts = tuple[Number, Number, Number]


@total_ordering
@dataclass(frozen=True, eq=False, repr=False)
class Nudged:
    """The number a / t + b + c t, for a positive t that is as small as need be. Its `parts` are a, b and c.

    An evaluation makes finitely many comparisons. So for all small enough t, each goes as it does here.
    There is no product of two such numbers, since `constants/direction.py` lets no definition need one.
    """

    parts: Parts

    def __add__(self, other: Nudged | Number) -> Nudged:
        (a, b, c), (x, y, z) = self.parts, _parts(other)
        return Nudged((a + x, b + y, c + z))

    def __mul__(self, factor: Number) -> Nudged:
        if isinstance(factor, Nudged):
            return NotImplemented
        a, b, c = self.parts
        return Nudged((a * factor, b * factor, c * factor))

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Nudged:
        return self * -1

    def __sub__(self, other: Nudged | Number) -> Nudged:
        return self + -other

    def __rsub__(self, other: Number) -> Nudged:
        return -self + other

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Nudged | int | Fraction) and self.parts == _parts(other)

    def __lt__(self, other: Nudged | Number) -> bool:
        return self.parts < _parts(other)

    def __hash__(self) -> int:
        return hash(self.parts[1])

    def __floor__(self) -> Nudged | int:
        """One that is past all whole numbers stays as it is."""
        a, b, c = self.parts
        return self if a else math.ceil(b) - 1 if c < 0 else math.floor(b)

    def __repr__(self) -> str:
        return "?"

    def reciprocal(self) -> Nudged:
        """For a positive number, return one that compares with each plain number as its reciprocal does."""
        a, b, c = self.parts
        if a or not b:
            return Nudged((0, 0, 1) if a else (1, 0, 0))
        return Nudged((0, 1 / Fraction(b), -c))


def _parts(number: Nudged | Number) -> Parts:
    return number.parts if isinstance(number, Nudged) else (0, number, 0)
