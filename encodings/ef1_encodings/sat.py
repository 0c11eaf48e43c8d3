"""The SAT back end: incremental, exact for integers of any size, and able to prove its "no".

Rows become the polynomial watchdog of Bailleux, Boufkhad and Roussel: a unary counter for each binary
digit of the weights. It is written here and not taken from a library because the checker must rebuild
the very same clauses from a stored certificate, whatever is installed by then. So the order of the
variables and clauses below is part of the certificate format.
"""

from __future__ import annotations

from collections.abc import Sequence

from ef1_encodings.backend import TRUE, Backend, Terms
from ef1_encodings.cadical import Cadical
from ef1_encodings.lrat import Refutation, trim
from ef1_encodings.protocols import Ticker


class Sat(Backend):
    def __init__(self, clock: Ticker, proof: bool = False) -> None:
        super().__init__(clock)
        self.solver = Cadical(clock, proof)
        self.clauses = 0
        self.add([TRUE])

    def close(self) -> None:
        self.solver.close()

    def add(self, clause: Sequence[int]) -> None:
        self.clauses += 1
        self.solver.add(clause)

    def _add_row(self, terms: Terms, bound: int) -> None:
        digits = max(weight for weight, _ in terms).bit_length()
        # Adding `padding` to both sides makes the first forbidden sum a multiple of the top digit.
        padding = -(bound + 1) % (1 << digits - 1)
        carry: list[int] = []
        for digit in range(digits):
            cap = bound + 1 + padding >> digit
            counter = self._count([literal for weight, literal in terms if weight >> digit & 1], cap)
            counter = self._merge(counter, carry, cap)
            carry = counter[1 - (padding >> digit & 1) :: 2]
        self.add([-counter[cap - 1]])

    def _count(self, literals: list[int], cap: int) -> list[int]:
        """Return up to `cap` literals, of which the k-th is forced once k of `literals` are true."""
        if len(literals) < 2:
            return literals
        half = len(literals) // 2
        return self._merge(self._count(literals[:half], cap), self._count(literals[half:], cap), cap)

    def _merge(self, left: list[int], right: list[int], cap: int) -> list[int]:
        if not left or not right:
            return left or right
        total = [self.new() for _ in range(min(cap, len(left) + len(right)))]
        for i in range(len(left) + 1):
            self.clock.tick()
            reason = [-left[i - 1]] if i else []
            for j in range(not i, min(len(right), cap - i) + 1):
                self.add([*reason, -right[j - 1], total[i + j - 1]] if j else [*reason, total[i - 1]])
        return total

    def solve(self, assumptions: Sequence[int] = (), conflicts: int | None = None) -> set[int] | None:
        self.clock.count("solver calls")
        return self.solver.solve(assumptions, conflicts)

    def refutation(self) -> Refutation:
        """Return the proof, after `solve` found no model without assumptions."""
        return trim(self.solver.trace(), self.clauses, self.clock, core_only=False)
