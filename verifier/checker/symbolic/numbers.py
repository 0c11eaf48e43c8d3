"""Numbers that depend on the unknown values, their arithmetic, and the formula that compares two of them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Any

from ..definitions import values
from ..errors import Invalid, TooLarge
from ..reading import Number
from .formulas import ONE, Formula, Formulas, Terms, Truth, negation

MOST_OPTIONS, MOST_REMEMBERED = 200_000, 500_000


@dataclass(frozen=True, eq=False, slots=True)
class LinearForm:
    """The sum of `terms`, over a positive `denominator`."""

    terms: Terms
    denominator: int = 1


@dataclass(frozen=True, eq=False, slots=True)
class Selection:
    """The "max" or the "min" of those options whose conditions hold. Under any values, some condition does.

    In a "choice" exactly one does, so it is both. `size` counts the options, with those of selections within.
    """

    kind: str
    options: Sequence[tuple[Truth, Amount]]
    size: int


Amount = Number | LinearForm | Selection
OPPOSITE = {"max": "min", "min": "max", "choice": "choice"}


class Arithmetic:
    def __init__(self, formulas: Formulas, tick: Callable[[], object]) -> None:
        self.formulas, self.tick = formulas, tick
        self.plus: Callable[[Amount, Amount], Amount] = lru_cache(MOST_REMEMBERED)(self._plus)
        self.times: Callable[[Amount, Amount], Amount] = lru_cache(MOST_REMEMBERED)(self._times)
        self.at_least: Callable[[Amount, Amount], Truth] = lru_cache(MOST_REMEMBERED)(self._at_least)

    def amount(self, value: Any) -> Amount:
        """A truth counts as 1 or 0."""
        if isinstance(value, LinearForm | int | Selection | Fraction):
            return value
        if isinstance(value, Formula):
            return self.selection("choice", [(value, 1), (value.opposite, 0)])
        raise Invalid("a definition computes with something that is no number")

    def selection(self, kind: str, options: Iterable[tuple[Truth, Amount]]) -> Amount:
        possible = [(condition, option) for condition, option in options if condition is not False]
        size = sum(option.size if isinstance(option, Selection) else 1 for _, option in possible)
        self.tick()
        if size > MOST_OPTIONS:
            raise TooLarge(f"A number in a definition is past the limit of {MOST_OPTIONS:,} cases.")
        if len(possible) == 1:
            return possible[0][1]
        known = [option for condition, option in possible if condition is True and isinstance(option, int | Fraction)]
        if len(known) == len(possible):
            return max(known) if kind == "max" else min(known)
        return Selection(kind, possible, size)

    def _changed(self, kind: str, old: Selection, change: Callable[[Amount], Amount]) -> Amount:
        return self.selection(kind, [(condition, change(option)) for condition, option in old.options])

    def _plus(self, a: Amount, b: Amount) -> Amount:
        """Adding one number to each option adds it to their maximum, and to their minimum."""
        if isinstance(a, Selection):
            return self._changed(a.kind, a, lambda option: self.plus(option, b))
        if isinstance(b, Selection):
            return self._changed(b.kind, b, lambda option: self.plus(a, option))
        if isinstance(a, LinearForm) or isinstance(b, LinearForm):
            first, second = _linear(a), _linear(b)
            return _held(_combined(first, second, 1), first.denominator * second.denominator)
        return a + b

    def minus(self, a: Amount, b: Amount) -> Amount:
        return self.plus(a, self.times(-1, b))

    def _times(self, a: Amount, b: Amount) -> Amount:
        """A negative factor turns a maximum into a minimum. So the sign must be known, except within a choice."""
        if isinstance(a, Selection) and a.kind == "choice":
            return self._changed("choice", a, lambda option: self.times(option, b))
        if isinstance(b, Selection) and b.kind == "choice":
            return self._changed("choice", b, lambda option: self.times(a, option))
        factor, other = (b, a) if isinstance(a, LinearForm | Selection) else (a, b)
        if isinstance(factor, LinearForm | Selection):
            raise Invalid("a definition multiplies two unknown numbers")
        if factor == 1:
            return other
        if isinstance(other, Selection):
            kind = OPPOSITE[other.kind] if factor < 0 else other.kind
            return self._changed(kind, other, lambda option: self.times(factor, option))
        if isinstance(other, LinearForm):
            terms = {unknown: times * factor.numerator for unknown, times in other.terms.items()}
            return _held(terms, other.denominator * factor.denominator)
        return values.product(factor, other)

    def over(self, a: Amount, b: Amount) -> Amount:
        if isinstance(b, Selection) and b.kind == "choice":
            return self._changed("choice", b, lambda option: self.over(a, option))
        if isinstance(b, LinearForm | Selection):
            raise Invalid("a definition divides by an unknown number")
        return a if b == 1 else self.times(a, values.quotient(1, b))

    def _at_least(self, a: Amount, b: Amount) -> Truth:
        """A maximum reaches a number if some option does, and a minimum if all do. On the right it is the reverse."""
        if isinstance(a, Selection):
            return self._among(a.kind != "min", a, lambda option: self.at_least(option, b))
        if isinstance(b, Selection):
            return self._among(b.kind != "max", b, lambda option: self.at_least(a, option))
        if isinstance(a, LinearForm) or isinstance(b, LinearForm):
            return self.formulas.at_least_zero(_combined(_linear(a), _linear(b), -1))
        return a >= b

    def equal(self, a: Amount, b: Amount) -> Truth:
        return self.formulas.all_of([self.at_least(a, b), self.at_least(b, a)])

    def _among(self, one_will_do: bool, selection: Selection, passes: Callable[[Amount], Truth]) -> Truth:
        all_of, any_of = self.formulas.all_of, self.formulas.any_of
        self.tick()
        if one_will_do:
            return any_of(all_of([condition, passes(option)]) for condition, option in selection.options)
        return all_of(any_of([negation(condition), passes(option)]) for condition, option in selection.options)


def _linear(number: Number | LinearForm) -> LinearForm:
    return number if isinstance(number, LinearForm) else LinearForm({ONE: number.numerator}, number.denominator)


def _combined(a: LinearForm, b: LinearForm, sign: int) -> Terms:
    """Return the terms of a + b or of a - b, over the product of the two denominators."""
    terms = {unknown: times * b.denominator for unknown, times in a.terms.items()}
    for unknown, times in b.terms.items():
        terms[unknown] = terms.get(unknown, 0) + sign * times * a.denominator
    return terms


def _held(terms: Terms, denominator: int) -> Amount:
    """If the unknowns have cancelled, the number is known."""
    if max(number.bit_length() for number in [denominator, *terms.values()]) > values.MOST_BITS:
        raise TooLarge(f"A definition makes a number that is past the limit of {values.MOST_BITS:,} bits.")
    if any(times for unknown, times in terms.items() if unknown != ONE):
        return LinearForm(terms, denominator)
    return values.quotient(terms.get(ONE, 0), denominator)
