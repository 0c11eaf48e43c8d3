"""Formulas about the unknown values: linear inequalities, joined by "and" and "not".

Each formula is made once. So two are written alike just if they are one object, and each is true or false under
any values. A *truth* is a formula, or `True` or `False` if the values do not matter.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping

from ..errors import TooLarge

# The unknown that stands for the number 1.
ONE = 0
MOST_FORMULAS = 5_000_000
# A linear sum: a whole coefficient for each of some unknowns.
Terms = Mapping[int, int]


class Formula:
    """It says that the sum of `terms` is at least 0; or that all `conjuncts` hold; or else that `opposite` does not."""

    __slots__ = ("conjuncts", "opposite", "terms")
    opposite: Formula

    def __init__(self, terms: Terms | None = None, conjuncts: frozenset[Formula] | None = None) -> None:
        self.terms, self.conjuncts = terms, conjuncts


Truth = Formula | bool


def negation(truth: Truth) -> Truth:
    return truth.opposite if isinstance(truth, Formula) else not truth


class Formulas:
    """No unknown is negative, unless the values are `mixed`. If they are `positive`, each is above 0."""

    def __init__(self, mixed: bool, positive: bool) -> None:
        self.mixed, self.positive = mixed, positive
        self._made: dict[object, Formula] = {}

    def at_least_zero(self, terms: Terms) -> Truth:
        """The sum is at least 0. Dividing by a positive number changes nothing, so the common divisor is removed."""
        terms = {unknown: times for unknown, times in terms.items() if times}
        if not self.mixed or terms.keys() <= {ONE}:
            if all(times > 0 for times in terms.values()):
                return True
            if all(times < 0 for times in terms.values()) and (self.positive or ONE in terms):
                return False
        divisor = math.gcd(*terms.values())
        reduced = {unknown: times // divisor for unknown, times in terms.items()}
        return self._formula(frozenset(reduced.items()), lambda: Formula(terms=reduced))

    def above_zero(self, terms: Terms) -> Truth:
        return negation(self.at_least_zero({unknown: -times for unknown, times in terms.items()}))

    def all_of(self, truths: Iterable[Truth]) -> Truth:
        listed = set(truths)
        if False in listed:
            return False
        conjuncts = frozenset(truth for truth in listed if isinstance(truth, Formula))
        if len(conjuncts) <= 1:
            return next(iter(conjuncts), True)
        return self._formula(conjuncts, lambda: Formula(conjuncts=conjuncts))

    def any_of(self, truths: Iterable[Truth]) -> Truth:
        return negation(self.all_of(map(negation, truths)))

    def _formula(self, key: object, make: Callable[[], Formula]) -> Formula:
        if key not in self._made:
            if len(self._made) > MOST_FORMULAS:
                raise TooLarge(f"The definitions make a formula that is past the limit of {MOST_FORMULAS:,} parts.")
            formula = self._made[key] = make()
            formula.opposite = Formula()
            formula.opposite.opposite = formula
        return self._made[key]
