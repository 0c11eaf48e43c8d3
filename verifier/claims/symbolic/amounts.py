"""Numbers that depend on the unknowns. They must be written as in the checker's `symbolic/numbers.py`."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache

from ef1_encodings.backend import FALSE, TRUE
from ef1_encodings.linear.circuit import ONE, Circuit, Values
from verifier.model import limits
from verifier.model.numbers import Exact, ratio
from verifier.notions.evaluation.drafts import Undefined
from verifier.notions.evaluation.evaluator import MOST_BITS
from verifier.runtime import timing
from verifier.runtime.errors import OutOfTime

# Which option of a `Piecewise` counts: the greatest or the least of those that are on, or the only one.
GREATEST, LEAST, ONLY = 1, -1, 0


class NotLinear(Exception):
    """It names a construct that has no formula."""


@dataclass(eq=False, slots=True)
class Form:
    coefficients: dict[int, int]
    denominator: int

    def at(self, values: Values) -> Exact:
        total = sum([times * values[unknown] for unknown, times in self.coefficients.items()])
        return ratio(total, self.denominator * values[ONE])


@dataclass(eq=False, slots=True)
class Piecewise:
    """Each option has a literal that switches it on."""

    counts: int
    options: list[tuple[int, Amount]]
    size: int


Amount = Exact | Form | Piecewise


class Amounts:
    def __init__(self, circuit: Circuit) -> None:
        self.circuit = circuit
        self._forms: dict[object, Form] = {}
        self.add: Callable[[Amount, Amount], Amount] = cache(self._add)
        self.multiply: Callable[[Amount, Amount], Amount] = cache(self._multiply)
        self.at_least: Callable[[Amount, Amount], int] = cache(self._at_least)

    def form(self, coefficients: dict[int, int], denominator: int = 1) -> Amount:
        """Equal sums become one object, so that the formulas about them are made once."""
        divisor = math.gcd(denominator, *coefficients.values())
        kept = {unknown: times // divisor for unknown, times in coefficients.items() if times}
        if max(map(abs, [denominator, *kept.values()])).bit_length() > MOST_BITS:
            raise OutOfTime(f"A definition makes a number that is past the limit of {MOST_BITS:,} bits.")
        if kept.keys() <= {ONE}:
            return ratio(kept.get(ONE, 0), denominator // divisor)
        made = Form(kept, denominator // divisor)
        return self._forms.setdefault((frozenset(kept.items()), made.denominator), made)

    def of_truth(self, literal: int) -> Amount:
        return self.piecewise(ONLY, [(literal, 1), (-literal, 0)])

    def piecewise(self, counts: int, options: Iterable[tuple[int, Amount]]) -> Amount:
        timing.current().tick()
        left = [pair for pair in options if pair[0] != FALSE]
        known = [option for switch, option in left if switch == TRUE and not isinstance(option, Form | Piecewise)]
        if len(left) == 1:
            return left[0][1]
        if len(known) == len(left):
            return max(known) if counts == GREATEST else min(known)
        most = limits.CASES_OF_A_NUMBER
        if (size := sum([option.size if isinstance(option, Piecewise) else 1 for _, option in left])) > most:
            raise NotLinear(
                f"a number that is past the limit of {most:,} cases, where each counted truth doubles them,"
            )
        return Piecewise(counts, left, size)

    def _each(self, whole: Piecewise, change: Callable[[Amount], Amount], sign: int = 1) -> Amount:
        return self.piecewise(sign * whole.counts, [(switch, change(option)) for switch, option in whole.options])

    def _add(self, a: Amount, b: Amount) -> Amount:
        if isinstance(a, Piecewise):
            return self._each(a, lambda option: self.add(option, b))
        if isinstance(b, Piecewise):
            return self._each(b, lambda option: self.add(a, option))
        return self.form(*_sum(_as_form(a), _as_form(b), 1))

    def subtract(self, a: Amount, b: Amount) -> Amount:
        return self.add(a, self.multiply(-1, b))

    def _multiply(self, a: Amount, b: Amount) -> Amount:
        if isinstance(a, Piecewise) and a.counts == ONLY:
            return self._each(a, lambda option: self.multiply(option, b))
        if isinstance(b, Piecewise) and b.counts == ONLY:
            return self._each(b, lambda option: self.multiply(a, option))
        if isinstance(a, Form | Piecewise):
            a, b = b, a
        if isinstance(factor := a, Form | Piecewise):
            raise NotLinear("a product of a min or a max with another number that depends on the values")
        if factor == 1:
            return b
        if isinstance(b, Piecewise):
            return self._each(b, lambda option: self.multiply(factor, option), -1 if factor < 0 else 1)
        old = _as_form(b)
        scaled = {unknown: times * factor.numerator for unknown, times in old.coefficients.items()}
        return self.form(scaled, old.denominator * factor.denominator)

    def divide(self, a: Amount, b: Amount) -> Amount:
        if b == 1:
            return a
        if isinstance(b, Piecewise) and b.counts == ONLY:
            return self._each(b, lambda option: self.divide(a, option))
        if isinstance(b, Form | Piecewise):
            raise NotLinear("a division by a min or a max that depends on the values")
        if not b:
            raise Undefined("a division by a number that may be zero")
        return self.multiply(a, ratio(1, b))

    def _at_least(self, a: Amount, b: Amount) -> int:
        circuit = self.circuit
        if isinstance(a, Piecewise):
            cases, needs_all = [(on, self.at_least(option, b)) for on, option in a.options], a.counts == LEAST
        elif isinstance(b, Piecewise):
            cases, needs_all = [(on, self.at_least(a, option)) for on, option in b.options], b.counts == GREATEST
        elif isinstance(a, Form) or isinstance(b, Form):
            return circuit.atom(_sum(_as_form(a), _as_form(b), -1)[0])
        else:
            return TRUE if a >= b else FALSE
        timing.current().tick()
        sign = -1 if needs_all else 1
        return sign * circuit.any_of([circuit.all_of([on, sign * passes]) for on, passes in cases])

    def equal(self, a: Amount, b: Amount) -> int:
        return self.circuit.all_of([self.at_least(a, b), self.at_least(b, a)])


def _as_form(number: Exact | Form) -> Form:
    return number if isinstance(number, Form) else Form({ONE: number.numerator}, number.denominator)


def _sum(a: Form, b: Form, sign: int) -> tuple[dict[int, int], int]:
    if b.denominator == 1:
        total = a.coefficients.copy()
    else:
        total = {unknown: times * b.denominator for unknown, times in a.coefficients.items()}
    factor = sign * a.denominator
    for unknown, times in b.coefficients.items():
        total[unknown] = total.get(unknown, 0) + factor * times
    return total, a.denominator * b.denominator
