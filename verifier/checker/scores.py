"""The objectives. A *score* is a list that is greater, in dictionary order, for a better allocation."""

from __future__ import annotations

import math
from collections.abc import Sequence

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
