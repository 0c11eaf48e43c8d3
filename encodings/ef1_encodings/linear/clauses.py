"""Premises as clauses for CaDiCaL, which knows of arithmetic only the lemmas that it is given."""

from __future__ import annotations

import time
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any

from ef1_encodings.backend import GaveUp
from ef1_encodings.cadical import Cadical
from ef1_encodings.linear.circuit import Values
from ef1_encodings.linear.lemmas import components
from ef1_encodings.linear.simplex import multipliers
from ef1_encodings.linear.smt import Smt, Z3Terms
from ef1_encodings.lrat import trim
from ef1_encodings.protocols import Ticker

# For each literal that must hold, the rule that says so and its hints.
Premises = dict[int, tuple[Any, ...]]
Step = tuple[Any, ...]
Proof = tuple[list[Step], list[bytes]]
SLICE_CONFLICTS = 2_000
# Time for arithmetic counts this much more, since Z3 is the better wherever there is much of that.
ARITHMETIC_COUNTS = 2


class FalseLemma(ValueError):
    """The inequalities of a lemma can all fail together."""


class Clauses:
    """The circuit's numbers may be large, so the solver and the proof have their own."""

    def __init__(self, translation: Z3Terms, clock: Ticker, proves: bool) -> None:
        self.translation, self.circuit, self.clock = translation, translation.circuit, clock
        self.solver = Cadical(clock, proof=proves)
        self._arithmetic: Smt | None = None
        self.solver.tune_for_orders()
        self.steps: list[Step] = []
        self.names: dict[int, int] = {}
        self.premises: Premises = {}
        self._gates: set[int] = set()

    def close(self) -> None:
        self.solver.close()
        if self._arithmetic:
            self._arithmetic.close()

    def _named(self, literals: Sequence[int]) -> list[int]:
        names = self.names
        for literal in literals:
            if literal not in names:
                names[abs(literal)] = variable = len(names) // 2 + 1
                names[-abs(literal)] = -variable
        return [names[literal] for literal in literals]

    def _add(self, rule: str, clause: Sequence[int], *hints: Any) -> None:
        self.steps.append((rule, clause, *hints))
        self.solver.add(self._named(clause))
        if not len(self.steps) % 4096:
            self.clock.tick()

    def add_lemmas(self, lemmas: Iterable[Iterable[int]]) -> None:
        for lemma in lemmas:
            self._add("farkas", sorted(lemma))

    def load(self, premises: Premises) -> None:
        """A gate gets clauses only in the direction in which it is needed."""
        new = {literal: reason for literal, reason in premises.items() if literal not in self.premises}
        waiting = list(new)
        while waiting:
            literal = waiting.pop()
            if literal not in self._gates and isinstance(inputs := self.circuit.nodes[abs(literal)], frozenset):
                self._gates.add(literal)
                implied = sorted(inputs) if literal > 0 else sorted(-each for each in inputs)
                for clause in [[each] for each in implied] if literal > 0 else [implied]:
                    self._add("gate", [-literal, *clause])
                waiting += implied
        for literal, (rule, *hints) in new.items():
            self._add(rule, [literal], *hints)
        self.premises |= new

    def solve(self, until: float) -> Values | None:
        """Return values that satisfy the premises, or None. Raise `GaveUp` at that time."""
        while time.monotonic() < until:
            with suppress(GaveUp):
                if (model := self.solver.solve((), SLICE_CONFLICTS)) is None:
                    return None
                atoms = self.circuit.reasons(self.premises, lambda literal: self.names[literal] in model)
                start, arithmetic = time.monotonic(), self._arithmetic or Smt(self.translation, self.clock, None)
                self._arithmetic = arithmetic
                cores = map(arithmetic.core, components(self.circuit, atoms))
                if not (lemmas := [[-atom for atom in core] for core in cores if core]):
                    arithmetic.core(atoms)
                    return arithmetic.model()
                self.add_lemmas(lemmas)
                until -= ARITHMETIC_COUNTS * (time.monotonic() - start)
        raise GaveUp

    def proof(self) -> Proof:
        """Return the steps that the refutation uses, and the refutation. Only those lemmas get their multipliers."""
        refutation = trim(self.solver.trace(), len(self.steps), self.clock, core_only=True)
        core = [self.steps[index] for index in refutation.core]
        used = self.circuit.below([literal for step in core for literal in step[1]])
        return [*map(self._declared, used), *map(self._written, core)], refutation.lines

    def _declared(self, number: int) -> Step:
        node, (variable,) = self.circuit.nodes[number], self._named([number])
        return ("atom", variable, node) if isinstance(node, tuple) else ("and", variable, self._named(sorted(node)))

    def _written(self, step: Step) -> Step:
        rule, clause, *hints = step
        if rule == "farkas":
            hints = [multipliers(self.circuit, [-literal for literal in clause], self.clock)]
            if hints[0] is None:
                raise FalseLemma
        return rule, self._named(clause), *hints
