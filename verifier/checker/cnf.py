"""Gates and sums as clauses.

Whatever values the old variables have, the new variables of a gate can be given values that satisfy its
clauses; and so can those of a sum, if the old values keep to its bound. The engine writes the same clauses,
so their order and the numbers of the new variables are part of the certificate format.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from typing import Any

from .lrat import Clause
from .rules import rule, uses

# A literal is a variable's number, or minus that for its negation. Variable 1 is true.
TRUE, FALSE = 1, -1
# A weight, and the literal that adds it to a sum.
Term = tuple[int, int]
# A number in unary. Its k-th literal, counted from 1, stands for "at least k".
Unary = list[int]


class Cnf(ABC):
    # What the manual calls this kind of proof.
    system = "clauses"

    def __init__(self, tick: Callable[[], object]) -> None:
        self.tick = tick
        self.last_variable = TRUE
        self.clauses: list[Clause] = [[TRUE]]
        self.gates: dict[tuple[int, int], int] = {}

    @abstractmethod
    def apply(self, step: list[Any]) -> None:
        """Check one step of a proof against the instance, and add its clauses."""

    def justify(self, step: list[Any]) -> list[Clause]:
        """Apply a step, and hand over the clauses that were not yet handed over."""
        self.apply(step)
        uses(f"{self.system}.{step[0]}")
        clauses, self.clauses = self.clauses, []
        return clauses

    def fresh(self) -> int:
        self.last_variable += 1
        return self.last_variable

    def either(self, a: int, b: int) -> int:
        """Return a literal that equals `a or b`."""
        if TRUE in (a, b):
            return TRUE
        if a == FALSE:
            return b
        if b == FALSE:
            return a
        if (a, b) not in self.gates:
            gate = self.gates[a, b] = self.fresh()
            self.clauses += [[-a, gate], [-b, gate], [a, b, -gate]]
        return self.gates[a, b]

    def both(self, a: int, b: int) -> int:
        """Return a literal that equals `a and b`."""
        return -self.either(-a, -b)

    def exactly_one(self, literals: list[int]) -> None:
        self.clauses.append(literals)
        self.at_most(literals, 1)

    def at_most(self, literals: Iterable[int], count: int) -> None:
        self.sum_at_most([(1, literal) for literal in literals], count)

    @rule("sum_at_most")
    def sum_at_most(self, terms: list[Term], bound: int) -> None:
        """The weights of the true literals sum to at most `bound`. No weight may be negative."""
        bound -= sum(weight for weight, literal in terms if literal == TRUE)
        if bound < 0:
            self.clauses.append([FALSE])
            return
        undecided = [(weight, literal) for weight, literal in terms if weight and literal not in (TRUE, FALSE)]
        # A literal that is too heavy alone is false.
        self.clauses += [[-literal] for weight, literal in undecided if weight > bound]
        terms = [(weight, literal) for weight, literal in undecided if weight <= bound]
        weights = [weight for weight, _ in terms]
        if sum(weights) <= bound:
            return
        if sum(weights) - min(weights) <= bound:
            # Only all of them together are too heavy.
            self.clauses.append([-literal for _, literal in terms])
            return
        divisor = math.gcd(*weights)
        self._sum_below([(weight // divisor, literal) for weight, literal in terms], bound // divisor + 1)

    def _sum_below(self, terms: list[Term], too_much: int) -> None:
        """Add the weights in binary, column by column, and forbid a sum of `too_much` or more.

        A constant is added as well, which makes `too_much` a multiple of the last column's unit. The sum
        is then too large just if the count of that column, carries included, reaches that multiple.
        """
        columns = max(weight for weight, _ in terms).bit_length()
        constant = -too_much % 2 ** (columns - 1)
        carries: Unary = []
        for column in range(columns):
            cap = (too_much + constant) >> column
            ones = [literal for weight, literal in terms if weight >> column & 1]
            count = self._add(self._count(ones, cap), carries, cap)
            # The k-th carry needs a count of 2k, or of 2k - 1 if the constant has a one in this column.
            carries = count[0::2] if constant >> column & 1 else count[1::2]
        self.clauses.append([-count[cap - 1]])

    def _count(self, literals: list[int], cap: int) -> Unary:
        """Return how many of `literals` are true, counted up to `cap`."""
        if len(literals) < 2:
            return literals
        half = len(literals) // 2
        return self._add(self._count(literals[:half], cap), self._count(literals[half:], cap), cap)

    def _add(self, left: Unary, right: Unary, cap: int) -> Unary:
        """Return the sum, counted up to `cap`: at least i on the left and j on the right make at least i + j."""
        if not left or not right:
            return left or right
        total = [self.fresh() for _ in range(min(cap, len(left) + len(right)))]
        for i in range(len(left) + 1):
            self.tick()
            for j in range(min(len(right), cap - i) + 1):
                if i + j > 0:
                    self.clauses.append([*_fewer_than(left, i), *_fewer_than(right, j), total[i + j - 1]])
        return total


def _fewer_than(number: Unary, count: int) -> Clause:
    """Return the literal for "fewer than `count`", or no literal if that is "fewer than 0"."""
    return [-number[count - 1]] if count else []
