"""Leximin with one good each, as a total. The rule is the checker's `leximin_worth`."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterable
from itertools import accumulate, repeat
from operator import mul

from verifier.model.numbers import Exact


class Burdens:
    """A value counts as the next of the `levels`. One agent on a level outweighs all agents on the levels above it.

    That rounding can only make an allocation look better. So one that is best by this worth, and has all its values
    among the levels, is best for leximin.
    """

    def __init__(self, levels: Iterable[int], agents: int) -> None:
        self.levels = sorted({0, *levels})
        self.powers = list(accumulate(repeat(agents + 1, len(self.levels) - 1), mul, initial=1))
        self._worths = [self.powers[-1 - self.level(0)] - burden for burden in reversed(self.powers)]

    def level(self, value: int) -> int:
        return bisect_left(self.levels, value)

    def __call__(self, value: int) -> int:
        return self._worths[self.level(value)]

    def written(self, price: int) -> Exact | list[list[int]]:
        """A price is a sum of a few burdens. A long one is written so, as pairs of an exponent and a factor."""
        terms, rest = [], price
        while rest:
            exponent = bisect_left(self.powers, 2 * abs(rest)) - 1
            factor = (2 * rest + self.powers[exponent]) // (2 * self.powers[exponent])
            terms.append([exponent, factor])
            rest -= factor * self.powers[exponent]
        return price if abs(price) < 10**15 else terms
