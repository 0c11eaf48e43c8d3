"""Small whole numbers for a hunt, and literals that compare them. A literal implies its comparison, not the reverse."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any

from ef1_encodings.backend import GaveUp
from ef1_encodings.cadical import Cadical
from ef1_encodings.protocols import Ticker


class Scale(ABC):
    """Numbers from 0 to `top` are *terms*, known by their index."""

    def __init__(self, top: int) -> None:
        self.top = top
        self._known: dict[tuple[int, int, int], int] = {}

    @abstractmethod
    def new(self) -> int: ...

    @abstractmethod
    def add(self, clause: Sequence[int]) -> None: ...

    @abstractmethod
    def term(self) -> int:
        """Make a number that nothing constrains yet."""

    @abstractmethod
    def _imply(self, literal: int, low: int, high: int, gap: int) -> None: ...

    @abstractmethod
    def solve(self, budget: int) -> set[int] | None:
        """Return the true literals, or None. Raise `GaveUp` once all calls together have used the budget."""

    @abstractmethod
    def value(self, term: int, model: set[int]) -> int: ...

    @abstractmethod
    def close(self) -> None: ...

    def below(self, low: int, high: int, gap: int = 1) -> int:
        """Return a literal which implies that `low` + `gap` is at most `high`."""
        if (low, high, gap) not in self._known:
            literal = self._known[low, high, gap] = self.new()
            self._imply(literal, low, high, gap)
        return self._known[low, high, gap]


class Levels(Scale):
    """Each term has a variable for each level that it may reach. The budget is in conflicts."""

    def __init__(self, clock: Ticker, top: int) -> None:
        super().__init__(top)
        self.solver, self.count = Cadical(clock), 0
        self.reaches: list[list[int]] = []

    def new(self) -> int:
        self.count += 1
        return self.count

    def add(self, clause: Sequence[int]) -> None:
        self.solver.add(clause)

    def term(self) -> int:
        self.reaches.append(levels := [self.new() for _ in range(self.top)])
        for level in range(1, self.top):
            self.add([-levels[level], levels[level - 1]])
        return len(self.reaches) - 1

    def zero(self, term: int) -> None:
        self.add([-self.reaches[term][0]])

    def _imply(self, literal: int, low: int, high: int, gap: int) -> None:
        lows, highs = self.reaches[low], self.reaches[high]
        if gap:
            self.add([-literal, highs[0]])
            self.add([-literal, -lows[-1]])
        for reached, needed in zip(lows, highs[gap:]):
            self.add([-literal, -reached, needed])

    def solve(self, budget: int) -> set[int] | None:
        return self.solver.solve((), budget - self.solver.conflicts())

    def value(self, term: int, model: set[int]) -> int:
        return sum(level in model for level in self.reaches[term])

    def close(self) -> None:
        self.solver.close()


class Sums(Scale):
    """Terms may be sums of a few `unknowns`, on CP-SAT. That starts afresh each time, so a call costs extra."""

    CALL = 20

    def __init__(self, clock: Ticker, top: int, unknowns: int, most_summands: int) -> None:
        from ef1_encodings.cpsat import CpSat

        super().__init__(top)
        self.solver, self.spent, self.largest = CpSat(clock), 0, top * most_summands
        self.terms: list[Any] = []
        self.bits = [[self.new() for _ in range(top.bit_length())] for _ in range(unknowns)]
        for bits in self.bits:
            self.terms.append(unknown := self.solver.model.new_int_var(0, top, ""))
            self.solver.model.add(unknown == sum(2**place * self.solver.literal(bit) for place, bit in enumerate(bits)))

    def new(self) -> int:
        return self.solver.new()

    def add(self, clause: Sequence[int]) -> None:
        self.solver.add(clause)

    def term(self) -> int:
        self.terms.append(self.solver.model.new_int_var(0, self.largest, ""))
        return len(self.terms) - 1

    def sum_of(self, times: Mapping[int, int]) -> int:
        self.terms.append(sum(count * self.terms[unknown] for unknown, count in times.items()))
        return len(self.terms) - 1

    def _imply(self, literal: int, low: int, high: int, gap: int) -> None:
        self.solver.model.add(self.terms[low] + gap <= self.terms[high]).only_enforce_if(self.solver.literal(literal))

    def solve(self, budget: int) -> set[int] | None:
        self.spent += self.CALL
        if self.spent > budget:
            raise GaveUp
        return self.solver.solve((), budget // 4)

    def value(self, term: int, model: set[int]) -> int:
        """Only the unknowns can be read."""
        return sum(2**place for place, bit in enumerate(self.bits[term]) if bit in model)

    def close(self) -> None:
        self.solver.close()
