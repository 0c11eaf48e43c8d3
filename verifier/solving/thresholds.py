"""The strength at which a monotone test turns from true to false, by continued fractions."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from verifier.model.instance import Instance
from verifier.model.valuations import Listed

# The two bounds on a constant are at most this far apart.
TOLERANCE = Fraction(1, 1000)
# A finer number would not fit into the text of a notion.
FINEST = 10**150


class Threshold(NamedTuple):
    """The test is true at `passes` and false at `fails`, and seems to turn at `limit`. None is past all numbers."""

    passes: Fraction | None
    limit: Fraction | None
    fails: Fraction | None


def fineness_of(instance: Instance) -> int:
    """Guess a bound on both parts of any threshold. A wrong guess only makes a limit less tight."""
    valuations, weights = instance.numbered_valuations(), instance.numbered_entitlements()
    listed = [value for each in valuations if isinstance(each, Listed) for _, value in each.entries]
    unit = math.lcm(*(each.scale for each in valuations), *(number.denominator for number in [*listed, *weights]))
    goods = range(len(instance.goods))
    largest = max(sum(map(abs, each.weights)) if each.weights else each.value(goods) for each in valuations)
    return min(FINEST, math.ceil(100 * (largest + 1) * unit**2 * (sum(weights) * unit) ** 2))


def threshold(is_true: Callable[[Fraction], object], fineness: int) -> Threshold:
    """Go down the Stern-Brocot tree, until the test turns nearer to one end than any simple number lies."""
    if is_true(Fraction(0)):
        if (whole := _last(lambda k: is_true(Fraction(k)), fineness)) == fineness:
            return Threshold(Fraction(fineness), None, None)
    elif (whole := -1 - _last(lambda k: not is_true(Fraction(-k)), fineness)) < -fineness:
        return Threshold(None, None, Fraction(-fineness))
    low, high = Fraction(whole), Fraction(whole + 1)
    while True:
        if not is_true(past := _toward(high, low, fineness)):
            return Threshold(low, low, past)
        if is_true(near := _toward(low, high, fineness)):
            return Threshold(simplest(max(low, high - TOLERANCE), near), high, high)
        low = _furthest(low, high, is_true, fineness)
        high = _furthest(high, low, lambda strength: not is_true(strength), fineness)


def _furthest(start: Fraction, end: Fraction, is_like_start: Callable[[Fraction], object], most: int) -> Fraction:
    return _toward(start, end, _last(lambda steps: is_like_start(_toward(start, end, steps)), most))


def _toward(start: Fraction, end: Fraction, steps: int) -> Fraction:
    return Fraction(start.numerator + steps * end.numerator, start.denominator + steps * end.denominator)


def _last(is_true: Callable[[int], object], most: int) -> int:
    """Return the greatest whole number up to `most` for which a test is true. It is true for 0."""
    low, high = 0, 1
    while high <= most and is_true(high):
        low, high = high, min(high * high + 1, most + (high == most))
    while high - low > 1:
        middle = math.isqrt(low * high) if high > 4 * low > 0 else (low + high) // 2
        low, high = (middle, high) if is_true(middle) else (low, middle)
    return low


def simplest(low: Fraction, high: Fraction) -> Fraction:
    """Return the number from `low` to `high` with the least denominator, and of those the nearest to 0."""
    if high < 0:
        return -simplest(-high, -low)
    if (whole := max(0, math.ceil(low))) <= high:
        return Fraction(whole)
    return whole - 1 + 1 / simplest(1 / (high - whole + 1), 1 / (low - whole + 1))
