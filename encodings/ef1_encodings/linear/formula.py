"""Premises over one circuit: values that satisfy them all, or a proof that there are none."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from functools import cache
from typing import Any

from ef1_encodings.atoms import Cube
from ef1_encodings.backend import FALSE, TRUE, GaveUp
from ef1_encodings.cadical import Cadical
from ef1_encodings.linear.circuit import Values
from ef1_encodings.linear.simplex import multipliers
from ef1_encodings.linear.smt import Smt, Translation
from ef1_encodings.lrat import trim
from ef1_encodings.protocols import Clock

# For each literal that must hold, the rule that says so and its hints.
Premises = dict[int, tuple[Any, ...]]
Step = tuple[Any, ...]
# Up to this many premises of a group are loaded at once. Of more, a growing batch of those that a model breaks.
AT_ONCE, FIRST_BATCH = 1_000, 16
SPLIT_ATOMS = 2


class LinearFormula:
    """The `first` premises are loaded at once. A `later` group is made only when a model meets all before it."""

    def __init__(
        self,
        clock: Clock,
        translation: Translation,
        first: Premises,
        later: Iterable[Callable[[], Premises]],
        proves: bool = True,
    ) -> None:
        self.clock, self.circuit, self.translation, self.proves = clock, translation.circuit, translation, proves
        self.loaded, self.later = dict(first), [cache(group) for group in later]
        self.lemmas: dict[frozenset[int], None] = {}

    def assume(self, cube: Cube) -> None:
        for terms, is_true in cube:
            atom = self.circuit.atom(dict(terms))
            self.loaded[atom if is_true else -atom] = ("supposed",)

    def solve(self, conflicts: int | None = None) -> Values | None:
        """Raise `GaveUp` if one call of the solver takes more than `conflicts`."""
        if FALSE in self.loaded:
            return None
        with closing(Smt(self.translation, self.clock, self.proves)) as smt:
            smt.lemmas, batch = self.lemmas, FIRST_BATCH
            smt.add(list(self.loaded))
            while (values := smt.solve(conflicts)) is not None:
                if not (more := self._broken_by(values, batch)):
                    return values
                self.loaded |= more
                if FALSE in more:
                    return None
                smt.add(list(more))
                batch += batch // 4
        return None

    def is_met_by(self, values: Values) -> bool:
        return all(map(self.circuit.truth_at(values), self.loaded)) and not self._broken_by(values, 1)

    def _broken_by(self, values: Values, batch: int) -> Premises:
        holds = self.circuit.truth_at(values)
        for group in self.later:
            premises, broken = group(), {}
            if FALSE in premises:
                return {FALSE: premises[FALSE]}
            for count, (literal, reason) in enumerate(premises.items()):
                if not count % 256:
                    self.clock.tick()
                if literal not in self.loaded and not holds(literal):
                    broken[literal] = reason
                    if len(broken) == batch:
                        break
            if broken:
                return premises if len(premises) <= AT_ONCE else broken
        return {}

    def reasons(self, values: Values) -> list[int]:
        """Return inequalities that hold at a model, and imply every premise."""
        literals = [*self.loaded, *(literal for group in self.later for literal in group())]
        return self.circuit.reasons(literals, self.circuit.truth_at(values))

    def split(self) -> list[Any] | None:
        """Split by the inequalities that the most lemmas were about."""
        uses = Counter(abs(literal) for lemma in self.lemmas for literal in lemma)
        atoms = [atom for atom, _ in uses.most_common() if atom not in self.loaded and -atom not in self.loaded]
        return ["atoms", [self.circuit.terms(atom) for atom in atoms[:SPLIT_ATOMS]]] if atoms else None

    def proof(self) -> tuple[list[Step], list[bytes]]:
        """Return the steps that a refutation uses, and the refutation."""
        if FALSE in self.loaded:
            rule, *hints = self.loaded[FALSE]
            return [("and", TRUE, []), ("gate", [TRUE]), (rule, [FALSE], *hints)], [b"3 0 1 2 0"]
        with closing(_Refutation(self)) as refutation:
            return refutation.run()


class _Refutation:
    """The circuit's numbers may be large, so the proof has its own."""

    def __init__(self, formula: LinearFormula) -> None:
        self.formula, self.circuit, self.clock = formula, formula.circuit, formula.clock
        self.solver = Cadical(self.clock, proof=True)
        self.steps: list[Step] = []
        self.names: dict[int, int] = {}

    def close(self) -> None:
        self.solver.close()

    def named(self, literals: Iterable[int]) -> list[int]:
        names = self.names
        for literal in literals:
            if literal not in names:
                names[abs(literal)] = variable = len(names) // 2 + 1
                names[-abs(literal)] = -variable
        return [names[literal] for literal in literals]

    def add(self, rule: str, clause: Sequence[int], *hints: Any) -> None:
        self.steps.append((rule, clause, *hints))
        self.solver.add(self.named(clause))
        if not len(self.steps) % 4096:
            self.clock.tick()

    def add_gates(self, literals: Iterable[int]) -> None:
        """A gate gets clauses only in the direction in which it is needed."""
        seen, waiting = set[int](), list(literals)
        while waiting:
            literal = waiting.pop()
            if literal not in seen and isinstance(inputs := self.circuit.nodes[abs(literal)], frozenset):
                seen.add(literal)
                implied = sorted(inputs) if literal > 0 else sorted(-each for each in inputs)
                for clause in [[each] for each in implied] if literal > 0 else [implied]:
                    self.add("gate", [-literal, *clause])
                waiting += implied

    def run(self) -> tuple[list[Step], list[bytes]]:
        premises = self.formula.loaded
        self.add_gates(premises)
        for lemma in self.formula.lemmas:
            self.add("farkas", sorted(lemma))
        for literal, (rule, *hints) in premises.items():
            self.add(rule, [literal], *hints)
        # Z3 does not report all that it uses, so a few lemmas may be missing.
        while (model := self.solver.solve()) is not None:
            self.clock.count("lemmas of our own")
            atoms = self.circuit.reasons(premises, lambda literal: self.names[literal] in model)
            self.add("farkas", [-atom for atom, times in zip(atoms, self._multipliers(atoms)) if times])
        refutation = trim(self.solver.trace(), len(self.steps), self.clock, core_only=True)
        core = [self.steps[index] for index in refutation.core]
        used = self.circuit.below([literal for step in core for literal in step[1]])
        return [*map(self._declared, used), *map(self._written, core)], refutation.lines

    def _multipliers(self, atoms: Sequence[int]) -> list[int]:
        self.clock.tick()
        if (found := multipliers(self.circuit, atoms)) is None:
            raise GaveUp
        return found

    def _declared(self, number: int) -> Step:
        node, (variable,) = self.circuit.nodes[number], self.named([number])
        return ("atom", variable, node) if isinstance(node, tuple) else ("and", variable, self.named(sorted(node)))

    def _written(self, step: Step) -> Step:
        rule, clause, *hints = step
        if rule == "farkas":
            hints = [self._multipliers([-literal for literal in clause])]
        return rule, self.named(clause), *hints
