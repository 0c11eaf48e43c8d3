"""CyclicEF1Cut: Lemma 4 and Theorem 2 of the paper, with the sign change found by bisection."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypeVar

from verifier.model.numbers import Exact

Good = TypeVar("Good")


def cyclic_cut(order: Sequence[Good], value: Callable[[list[Good]], Exact]) -> tuple[list[Good], list[Good]]:
    """Cut the cycle into two arcs, of sizes within one, that are EF1 for a monotone `value`.

    It calls `value` at most 2 log2(m) + 6 times.
    """
    half = (len(order) + 1) // 2

    def arc(start: int, length: int = half) -> list[Good]:
        # An odd cycle has a worthless dummy in its last place.
        places = ((start + step) % (2 * half) for step in range(length))
        return [order[place] for place in places if place < len(order)]

    def increasing(t: int) -> bool:
        return value(arc(t)) < value(arc(t + half))

    if not order:
        return [], []
    # Half a turn swaps the arcs. Keep A_low below its complement, and A_high not below.
    first, second = value(arc(0)), value(arc(half))
    if first == second:
        return arc(0), arc(half)
    low = 0 if first < second else half
    high = low + half
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if increasing(middle) else (low, middle)
    x, y = arc(low + 1, half - 1), arc(low + half + 1, half - 1)
    t = low if value(x) >= value(y) else high
    return arc(t), arc(t + half)
