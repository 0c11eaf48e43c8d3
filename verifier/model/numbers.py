"""Exact numbers, from whatever form a caller or a file has them in."""

from __future__ import annotations

import math
import numbers
import re
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction

from verifier.model import limits
from verifier.model.names import quoted
from verifier.runtime.errors import InputError

Exact = int | Fraction

_NUMBER = re.compile(r"[-+]?(?:\d+/\d+|(?:\d+(?:\.\d*)?|\.\d+)(?:[eE]([-+]?\d+))?)", re.ASCII)
_TOO_LONG = 10**limits.DIGITS


def exact(value: object) -> Exact:
    """Return `value` as an integer or a fraction. A float means the decimal that it prints as.

    >>> exact(0.1), exact("1/3"), exact("2e3")
    (Fraction(1, 10), Fraction(1, 3), 2000)
    """
    if type(value) is str and len(value) < 19 and value.isascii() and value.isdigit():
        return int(value)
    if (type(value) is int or type(value) is Fraction) and max(abs(value.numerator), value.denominator) < _TOO_LONG:
        return value.numerator if value.denominator == 1 else value
    if isinstance(value, bool):
        raise InputError(f"is {quoted(value)}, which is not a number.")
    if isinstance(value, numbers.Rational):
        # Sage's rationals give their parts through methods.
        parts = (part() if callable(part) else part for part in (value.numerator, value.denominator))
        number = Fraction(*map(int, parts))
    elif isinstance(value, str | Decimal | numbers.Real):
        number = _parse(str(value).strip())
    else:
        raise InputError(f"is {quoted(value)}, which is not a number.")
    if max(abs(number.numerator), number.denominator) >= _TOO_LONG:
        raise InputError(f"is past the limit of {limits.DIGITS:,} digits.")
    return number.numerator if number.denominator == 1 else number


def _parse(text: str) -> Fraction:
    limits.require_at_most(max(map(len, text.split("/"))), limits.DIGITS, "digits")
    match = _NUMBER.fullmatch(text)
    if not match:
        raise InputError(f'is {quoted(text)}, which is not a finite number. Write it as 3, 0.25 or "1/3".')
    limits.require_at_most(abs(int(match[1] or 0)), limits.DIGITS, "digits")
    try:
        return Fraction(text)
    except ZeroDivisionError:
        raise InputError(f"is {quoted(text)}, which divides by zero.") from None


def non_negative(value: object) -> Exact:
    number = exact(value)
    if number.numerator < 0:
        raise InputError(f"is {shown(number)}, but must not be negative.")
    return number


def item_value(value: object, mixed: bool) -> Exact:
    number = exact(value)
    if number.numerator < 0 and not mixed:
        raise InputError(f"is {shown(number)}, but must not be negative. For utilities of either sign, give --mixed.")
    return number


def all_plain(values: Sequence[object]) -> bool:
    """Tell quickly that `non_negative` would return every one of `values` unchanged."""
    return set(map(type, values)) == {int} and min(values) >= 0 and max(values) < _TOO_LONG  # type: ignore


def whole(value: object, least: int = 0) -> int:
    number = exact(value)
    if not isinstance(number, int) or number < least:
        raise InputError(f"is {shown(number)}, but must be a whole number, {least} or more.")
    return number


def scaled(values: Sequence[Exact]) -> tuple[list[int], int]:
    """Return `values` times their least common denominator, and that denominator."""
    scale = 1
    for denominator in {value.denominator for value in values}:
        scale = math.lcm(scale, denominator)
        limits.require_at_most(
            scale.bit_length() * 3 // 10, limits.DENOMINATOR_DIGITS, "digits in a common denominator"
        )
    return [value.numerator * (scale // value.denominator) for value in values], scale


def ratio(a: Exact, b: Exact) -> Exact:
    if b == 1:
        return a
    quotient = Fraction(a, b)
    return quotient.numerator if quotient.denominator == 1 else quotient


def magnitude(number: Exact) -> Exact:
    """Return a utility as people write it: a cost without its minus sign."""
    return -number if number < 0 else number


def to_json(number: Exact) -> int | str:
    """Python refuses to write or read a very long integer. So that becomes a text, by way of a decimal."""
    if number.denominator == 1:
        return number.numerator if abs(number) < _TOO_LONG else f"{Decimal(number.numerator):f}"
    return f"{Decimal(number.numerator):f}/{Decimal(number.denominator):f}"


def from_json(entry: int | str) -> Exact:
    """Read what `to_json` has written, however long it is."""
    if isinstance(entry, str) and re.fullmatch(r"-?[0-9]+(/[0-9]+)?", entry):
        numerator, denominator, *_ = (int(Decimal(part)) for part in f"{entry}/1".split("/"))
        return ratio(numerator, denominator)
    return exact(entry)


def shown(number: Exact) -> str:
    """Write `number` for people: exactly where that is short, else rounded and marked so."""
    if max(abs(number.numerator), number.denominator) < 10**20:
        decimal = Decimal(number.numerator) / number.denominator
        if decimal == number:
            return f"{decimal:f}"
        if number.denominator < 1000:
            return str(number)
    return f"≈{Decimal(number.numerator) / number.denominator:.8g}"
