"""CyclicEF1Cut: Lemma 4 and Theorem 2 of the paper, with the sign change found by bisection."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from typing import TypeVar

from verifier.model.numbers import Exact

Good = TypeVar("Good")


def cyclic_cut(
    order: Sequence[Good],
    value: Callable[[list[Good]], Exact],
    compared: Callable[[list[Good], list[Good]], object] = lambda first, second: None,
) -> tuple[list[Good], list[Good]]:
    """Cut the cycle into two arcs, of sizes within one, that are EF1 for a monotone `value`.

    It calls `value` at most 2 log2(m) + 6 times. `compared` is shown each pair of sets that it weighs.
    """
    half = (len(order) + 1) // 2

    def arc(start: int, length: int = half) -> list[Good]:
        # An odd cycle has a worthless dummy in its last place.
        places = ((start + step) % (2 * half) for step in range(length))
        return [order[place] for place in places if place < len(order)]

    def weighed(t: int, length: int = half) -> tuple[Exact, Exact]:
        first, second = arc(t, length), arc(t + half, length)
        compared(first, second)
        return value(first), value(second)

    if not order:
        return [], []
    # Half a turn swaps the arcs. Keep A_low below its complement, and A_high not below.
    first, second = weighed(0)
    if first == second:
        return arc(0), arc(half)
    low = 0 if first < second else half
    high = low + half
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if operator.lt(*weighed(middle)) else (low, middle)
    t = low if operator.ge(*weighed(low + 1, half - 1)) else high
    return arc(t), arc(t + half)
