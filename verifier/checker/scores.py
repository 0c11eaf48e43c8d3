"""The objectives. A *score* is a list that is greater, in dictionary order, for a better allocation."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction

from .reading import Number

OBJECTIVES = ("nash", "leximin", "utilitarian")
Score = list[Number]


def score(objective: str, utilities: Sequence[Number]) -> Score:
    if objective == "nash":
        positive = [utility for utility in utilities if utility > 0]
        return [len(positive), math.prod(positive)]
    if objective == "leximin":
        return sorted(utilities)
    return [sum(utilities)]


def nash_welfare(utilities: Sequence[Number]) -> Number:
    """Return a positive number that orders allocations as their scores for `nash` do. The product breaks ties."""
    positive, product = score("nash", utilities)
    return positive + Fraction(product, 1 + product)
