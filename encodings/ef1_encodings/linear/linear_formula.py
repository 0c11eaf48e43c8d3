"""Premises over one circuit: values that satisfy them all, or a proof that there are none.

Z3 is the better where there are many inequalities on few unknowns, and CaDiCaL where there are few on many. So Z3
starts, and if it is not quick and the inequalities are few, the two take turns.
"""

from __future__ import annotations

import math
import time
from collections import Counter
from collections.abc import Callable, Iterable
from contextlib import ExitStack, closing, suppress
from functools import cache
from itertools import count
from typing import Any

from ef1_encodings.atoms import Cube
from ef1_encodings.backend import FALSE, TRUE, GaveUp
from ef1_encodings.linear.circuit import Values
from ef1_encodings.linear.clauses import Clauses, FalseLemma, Premises, Proof
from ef1_encodings.linear.lemmas import components, short_lemmas
from ef1_encodings.linear.simplex import multipliers
from ef1_encodings.linear.smt import Smt, Z3Terms
from ef1_encodings.linear.whole import small_values
from ef1_encodings.protocols import Ticker

# Up to this many premises of a group are loaded at once. Of more, a growing batch of those that a model breaks.
AT_ONCE, FIRST_BATCH = 1_000, 16
# CaDiCaL gets some times as long as Z3 had, if there are no more pairs of inequalities than this to find lemmas in.
LONGER, MOST_PAIRS = 4, 4_000_000
SPLIT_ATOMS = 2


class LinearFormula:
    """The `first` premises are loaded at once. A `later` group is made only when a model meets all before it.

    Z3 has `first_turn` conflicts to itself.
    """

    def __init__(
        self,
        clock: Ticker,
        translation: Z3Terms,
        first: Premises,
        later: Iterable[Callable[[], Premises]],
        first_turn: int,
        proves: bool = True,
    ) -> None:
        self.first_turn = first_turn
        self.clock, self.circuit, self.translation, self.proves = clock, translation.circuit, translation, proves
        self.loaded, self.later = dict(first), [cache(group) for group in later]
        self.lemmas: dict[frozenset[int], None] = {}
        self._batch = FIRST_BATCH
        self._proof: Proof | None = None

    def assume(self, cube: Cube) -> None:
        for terms, is_true in cube:
            atom = self.circuit.atom(dict(terms))
            self.loaded[atom if is_true else -atom] = ("supposed",)

    def solve(self, conflicts: int | None = None) -> Values | None:
        """Raise `GaveUp` once Z3 has had about `conflicts` conflicts."""
        if FALSE in self.loaded:
            return None
        with ExitStack() as stack:
            smt = stack.enter_context(closing(Smt(self.translation, self.clock, self.lemmas if self.proves else None)))
            for turn in count():
                start, so_far = time.monotonic(), self.first_turn << turn
                with suppress(GaveUp):
                    return self._by_z3(smt, min(so_far, conflicts or so_far))
                if conflicts and so_far >= conflicts:
                    break
                if not turn:
                    clauses = self._with_short_lemmas(stack)
                if clauses:
                    with suppress(GaveUp):
                        return self._by_cadical(clauses, time.monotonic() + LONGER * (time.monotonic() - start))
        raise GaveUp

    def _by_z3(self, smt: Smt, conflicts: int | None) -> Values | None:
        while FALSE not in self.loaded:
            smt.add(self.loaded)
            if (values := smt.solve(conflicts)) is None or not self._load_more(values):
                return values
        return None

    def _with_short_lemmas(self, stack: ExitStack) -> Clauses | None:
        """CaDiCaL gets the next group of premises whole."""
        premises = self.loaded | (self.later[0]() if self.later else {})
        nodes = self.circuit.below(premises)
        groups = components(self.circuit, [node for node in nodes if isinstance(self.circuit.nodes[node], tuple)])
        if FALSE in premises or sum(len(atoms) ** 2 for atoms in groups) > MOST_PAIRS:
            return None
        clauses = stack.enter_context(closing(Clauses(self.translation, self.clock, self.proves)))
        clauses.load(premises)
        for atoms in groups:
            clauses.add_lemmas(short_lemmas(self.circuit, atoms, self.clock))
        return clauses

    def _by_cadical(self, clauses: Clauses, until: float) -> Values | None:
        while FALSE not in self.loaded:
            clauses.load(self.loaded)
            if (values := clauses.solve(until)) is None:
                self._proof = clauses.proof() if self.proves else None
                return None
            self.loaded |= clauses.premises
            if not self._load_more(values):
                return values
        return None

    def _load_more(self, values: Values) -> bool:
        more = self._broken_by(values, self._batch)
        self.loaded |= more
        self._batch += self._batch // 4
        return bool(more)

    def is_met_by(self, values: Values) -> bool:
        return all(map(self.circuit.truth_at(values), self.loaded)) and not self._broken_by(values, 1)

    def _broken_by(self, values: Values, batch: int) -> Premises:
        holds = self.circuit.truth_at(values)
        for group in self.later:
            premises, broken = group(), {}
            if FALSE in premises:
                return {FALSE: premises[FALSE]}
            for place, (literal, reason) in enumerate(premises.items()):
                if not place % 256:
                    self.clock.tick()
                if literal not in self.loaded and not holds(literal):
                    broken[literal] = reason
                    if len(broken) == batch:
                        break
            if broken:
                return premises if len(premises) <= AT_ONCE else broken
        return {}

    def small(self, values: Values) -> Values:
        """Return small whole values that satisfy the premises for the same reasons as this model."""
        literals = [*self.loaded, *(literal for group in self.later for literal in group())]
        reasons = self.circuit.reasons(literals, self.circuit.truth_at(values))
        return small_values(self.circuit, reasons, values, self.clock)

    def split(self) -> list[Any] | None:
        """Split by the inequalities that the most lemmas were about."""
        uses = Counter(abs(literal) for lemma in self.lemmas for literal in lemma)
        atoms = [atom for atom, _ in uses.most_common() if atom not in self.loaded and -atom not in self.loaded]
        return ["atoms", [self.circuit.terms(atom) for atom in atoms[:SPLIT_ATOMS]]] if atoms else None

    def proof(self) -> Proof:
        """Return the proof of a formula that has just been found to have no model."""
        if FALSE in self.loaded:
            rule, *hints = self.loaded[FALSE]
            return [("and", TRUE, []), ("gate", [TRUE]), (rule, [FALSE], *hints)], [b"3 0 1 2 0"]
        if self._proof:
            return self._proof
        with suppress(FalseLemma):
            return self._from_lemmas()
        # Z3 may leave out of a lemma what follows from the premises alone. What is left is then no lemma.
        self.lemmas = {
            lemma: None for lemma in self.lemmas if multipliers(self.circuit, [-each for each in lemma], self.clock)
        }
        return self._from_lemmas()

    def _from_lemmas(self) -> Proof:
        with closing(Clauses(self.translation, self.clock, proves=True)) as clauses:
            clauses.add_lemmas(self.lemmas)
            clauses.load(self.loaded)
            # Z3 does not report all the lemmas that it uses. This finds the rest.
            if clauses.solve(until=math.inf) is not None:
                raise ValueError("Z3 found no model of a formula that has one.")
            return clauses.proof()
