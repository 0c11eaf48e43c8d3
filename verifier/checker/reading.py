"""Strict reading of JSON and of numbers. Every number is an integer or a fraction, never a float."""

from __future__ import annotations

import json
import math
import re
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from fractions import Fraction
from typing import Any

from .errors import Invalid, need, within

DIGITS, DENOMINATOR_DIGITS, COMPUTED_DIGITS = 4_000, 20_000, 200_000
Number = int | Fraction


def loads(text: str) -> Any:
    """Parse JSON, with decimals as exact fractions. A key that is given twice is an error."""
    return json.loads(text, parse_float=signed_number, object_pairs_hook=_unique_keys)


def _unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    entries = dict(pairs)
    if len(entries) < len(pairs):
        raise ValueError("a key is given twice")
    return entries


@contextmanager
def long_integers() -> Iterator[None]:
    """Python refuses to read or write an integer of over 4,300 digits, but totals and prices can be longer."""
    usual = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(usual and max(usual, COMPUTED_DIGITS))
    try:
        yield
    finally:
        sys.set_int_max_str_digits(usual)


def computed_number(value: Any) -> Number:
    """Read a total, a product or a price, which may be far longer than any value of the instance."""
    return signed_number(value, COMPUTED_DIGITS)


def signed_number(value: Any, most_digits: int = DIGITS) -> Number:
    """Read an integer, a fraction, or a text such as "0.1" or "1/3"."""
    if isinstance(value, str):
        for part in value.split("/"):
            within(len(part), most_digits, "digits")
        if exponent := re.search(r"[eE]([-+]?[\d_]+)", value):
            within(abs(int(exponent[1])), DIGITS, "digits")
        value = Fraction(value)
    need(type(value) in (int, Fraction), "a value is no exact number")
    exact: Number = value.numerator if value.denominator == 1 else value
    return exact


def number(value: Any) -> Number:
    """Read a number that is not negative."""
    exact = signed_number(value)
    need(exact >= 0, "a value is negative")
    return exact


def index(value: Any, count: int | None = None) -> int:
    """Read a whole number from 0, and below `count` if that is given."""
    need(type(value) is int and value >= 0, "a number is out of range")
    need(count is None or value < count, "a number is out of range")
    return int(value)


def common_denominator(exact: Iterable[Number]) -> int:
    scale = 1
    for denominator in {value.denominator for value in exact}:
        scale = math.lcm(scale, denominator)
        # Ten bits hold three decimal digits.
        within(scale.bit_length() * 3 // 10, DENOMINATOR_DIGITS, "digits in a common denominator")
    return scale


def scaled(values: list[Any]) -> tuple[list[int], int]:
    """Read numbers of any sign. Return them times their least common denominator, and that denominator."""
    if set(map(type, values)) == {int}:
        return values, 1
    exact = [signed_number(value) for value in values]
    scale = common_denominator(exact)
    return [int(value * scale) for value in exact], scale


def whole_numbers(values: list[Any]) -> list[int]:
    return scaled(values)[0]


def weights(values: list[Any]) -> tuple[list[int], int]:
    """As `scaled`, for numbers that are not negative."""
    whole, scale = scaled(values)
    need(min(whole, default=0) >= 0, "a value is negative")
    return whole, scale


class Entries:
    """A JSON object whose keys are taken one by one. `finish` refuses any that is left, so none goes unread."""

    def __init__(self, data: Any, what: str) -> None:
        need(isinstance(data, Mapping), f"{what} must be given as an object")
        self.left, self.what = dict(data), what

    def __contains__(self, key: str) -> bool:
        return key in self.left

    def take(self, key: str) -> Any:
        need(key in self.left, f"the key {key[:40]!r} is missing from {self.what}")
        return self.left.pop(key)

    def optional(self, key: str, default: Any = None) -> Any:
        return self.left.pop(key, default)

    def flag(self, key: str) -> bool:
        """Take a key that is true or false, and false if it is missing."""
        value = self.optional(key, False)
        need(type(value) is bool, f"{key} is neither true nor false")
        return bool(value)

    def pass_over(self, keys: Iterable[str]) -> None:
        for key in keys:
            self.optional(key)

    def rest(self) -> dict[str, Any]:
        """Take all that is left, for a reader that refuses unknown keys in its turn."""
        rest, self.left = self.left, {}
        return rest

    def finish(self) -> None:
        for key in self.left:
            raise Invalid(f"the key {str(key)[:40]!r} has no place in {self.what}")


def only(data: Any, *keys: str, what: str = "this kind of evidence") -> None:
    """Refuse an object that has a key beyond `keys`."""
    entries = Entries(data, what)
    entries.pass_over(keys)
    entries.finish()
