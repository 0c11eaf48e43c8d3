"""The objectives. A *score* is a list that is greater, in dictionary order, for a better allocation."""

from __future__ import annotations

import math
from collections.abc import Sequence

from verifier.model.numbers import Exact, ratio


def score_of(objective: str, utilities: Sequence[Exact]) -> list[Exact]:
    if objective == "nash":
        positive = [utility for utility in utilities if utility > 0]
        return [len(positive), math.prod(positive)]
    return sorted(utilities) if objective == "leximin" else [sum(utilities)]


def nash_welfare(utilities: Sequence[Exact]) -> Exact:
    """Return a number that orders allocations as their scores for `nash` do."""
    positive, product = score_of("nash", utilities)
    return positive + ratio(product, 1 + product)
