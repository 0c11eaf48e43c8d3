"""Weights for the checker's rule `majorizes`, which shows by linear inequalities that one product beats another.

Simple weights make a lemma that covers many values. For two agents with one unit, a lemma is a chord of the hyperbola
on which the products are equal. Its ends are simple fractions, so a claim that is tight at one of them can be proved.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import accumulate

# So many ever finer weights are tried, before those that fit one point alone.
MOST_STEPS = 60
Weights = Sequence[Fraction]


def weights_for(new: Sequence[int], old: Sequence[int], is_strict: bool) -> tuple[list[int], list[int]]:
    """Both lists are positive, and `new` has the greater product; or unless that `is_strict`, an equal one."""
    exact = [Fraction(1, value) for value in new], [Fraction(1, value) for value in old]
    exact[0][0] *= Fraction(math.prod(new), math.prod(old))
    of_new, of_old = next((each for each in _simple(new, old) if _covers(new, old, *each, is_strict)), exact)
    unit = math.lcm(*(weight.denominator for weight in [*of_new, *of_old]))
    return [int(weight * unit) for weight in of_new], [int(weight * unit) for weight in of_old]


def _covers(new: Sequence[int], old: Sequence[int], of_new: Weights, of_old: Weights, is_strict: bool) -> bool:
    ours, theirs = (
        list(accumulate(sorted(value * weight for value, weight in zip(*side))))
        for side in ((new, of_new), (old, of_old))
    )
    return all(a >= b for a, b in zip(ours, theirs)) and not (is_strict and ours == theirs)


def _simple(new: Sequence[int], old: Sequence[int]) -> Iterator[tuple[Weights, Weights]]:
    ones, ratios = [Fraction(1)] * len(new), list(map(Fraction, new, old))
    yield ones, ones
    shapes = _chords(*ratios) if len(new) == 2 else _facets(ratios)
    for step, (of_new, of_old) in zip(range(MOST_STEPS), shapes):
        units = [_near(Fraction(old[0], value), 2**step) for value in old]
        yield [a * b for a, b in zip(units, of_new)], [a * b for a, b in zip(units, of_old)]


def _chords(first: Fraction, second: Fraction) -> Iterator[tuple[Weights, Weights]]:
    """Go down the Stern-Brocot tree toward the points of the hyperbola that are below (first, second)."""
    low = high = Fraction(1)
    while high < 1 / second:
        low, high = high, 2 * high
    while low > first:
        low, high = low / 2, low
    if low == high:
        low, high = (low, 2 * high) if first > 1 else (low / 2, high)
    while True:
        yield [Fraction(1), low * high], [low, high]
        middle = Fraction(low.numerator + high.numerator, low.denominator + high.denominator)
        low, high = (middle, high) if middle <= first else (low, middle)


def _facets(ratios: Sequence[Fraction]) -> Iterator[tuple[Weights, Weights]]:
    """Yield ever smaller polygons around a point near these ratios. Floats only choose that point."""
    logarithms = [math.log(ratio.numerator) - math.log(ratio.denominator) for ratio in ratios]
    mean, count = sum(logarithms) / len(ratios), len(ratios)
    for step in range(MOST_STEPS):
        fineness = math.ceil(1.3**step)
        centre = [_near(Fraction(math.exp(max(-600, min(600, each - mean)))), 2 * fineness) for each in logarithms[1:]]
        spread = 1 + Fraction(1, fineness)
        corners = [1 / spread, *[Fraction(1)] * (count - 2), spread]
        yield [Fraction(math.prod(centre)), *(1 / each for each in centre)], corners


def _near(number: Fraction, most: int) -> Fraction:
    """Return a positive fraction near a positive number. The smaller of its two parts is at most `most`."""
    return number.limit_denominator(most) if number >= 1 else 1 / (1 / number).limit_denominator(most)
