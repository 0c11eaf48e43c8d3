"""What a model asks of a solver: clauses, linear rows over literals, and an answer."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import Self

from ef1_encodings.protocols import Ticker

# Literals are signed variable numbers, as in DIMACS. Variable 1 is a constant.
TRUE, FALSE = 1, -1
Terms = list[tuple[int, int]]


class GaveUp(Exception):
    """The solver used up the conflicts that it was allowed."""


class Backend(ABC):
    # Whether rows stay rows, so that a redundant one strengthens a linear relaxation.
    is_linear = False

    def __init__(self, clock: Ticker) -> None:
        self.clock = clock
        self.top = TRUE
        self._gates: dict[tuple[int, int], int] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    @abstractmethod
    def close(self) -> None: ...

    @abstractmethod
    def add(self, clause: Sequence[int]) -> None: ...

    @abstractmethod
    def _add_row(self, terms: Terms, bound: int) -> None:
        """Add a row that is neither trivial nor a clause, with no weight above `bound`."""

    @abstractmethod
    def solve(self, assumptions: Sequence[int] = (), conflicts: int | None = None) -> set[int] | None:
        """Return the true literals of a model, or None if there is no model."""

    def new(self) -> int:
        self.top += 1
        return self.top

    def either(self, a: int, b: int) -> int:
        """Return a literal that equals `a or b`."""
        if TRUE in (a, b):
            return TRUE
        if FALSE in (a, b):
            return b if a == FALSE else a
        if (a, b) not in self._gates:
            gate = self._gates[a, b] = self.new()
            for clause in ([-a, gate], [-b, gate], [a, b, -gate]):
                self.add(clause)
        return self._gates[a, b]

    def at_most(self, terms: Iterable[tuple[int, int]], bound: int) -> None:
        """Require that the weights of the true literals, given as (weight, literal), sum to `bound` or less."""
        self.clock.tick()
        terms = list(terms)
        bound -= sum(weight for weight, literal in terms if literal == TRUE)
        if bound < 0:
            return self.add([FALSE])
        terms = [(weight, literal) for weight, literal in terms if weight and abs(literal) != TRUE]
        for weight, literal in terms:
            if weight > bound:
                self.add([-literal])
        terms = [(weight, literal) for weight, literal in terms if weight <= bound]
        weights = [weight for weight, _ in terms]
        if sum(weights) <= bound:
            return None
        if sum(weights) - min(weights) <= bound:
            return self.add([-literal for _, literal in terms])
        divisor = math.gcd(*weights)
        return self._add_row([(weight // divisor, literal) for weight, literal in terms], bound // divisor)
