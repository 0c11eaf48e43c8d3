"""Proofs whose variables stand for named statements, with symmetry breaking and case splits.

A *fact* is a truth value and an atom. Each step is `[rule, clause, ...hints]`, or declares an atom.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from itertools import product
from typing import Any

from .basics import Files, index, need
from .lrat import replay

Fact = tuple[bool, tuple[Any, ...]]


def no(fact: Fact) -> Fact:
    return not fact[0], fact[1]


class Theory(ABC):
    """A set of objects that is to be shown empty, and the clauses that all of them satisfy."""

    @abstractmethod
    def fact(self, atom: Any) -> Fact:
        """Return the one form of the statement `atom`."""

    @abstractmethod
    def symmetry(self, spec: Any) -> Callable[[Any], Fact]:
        """Check that `spec` maps the set of objects onto itself, and return its action on atoms."""

    @abstractmethod
    def sound(self, rule: str, clause: list[Fact], hints: list[Any]) -> bool: ...

    def refute(self, evidence: Any, files: Files) -> None:
        """If there is an object, take one whose truth values along `sequence` are the greatest in
        dictionary order. No symmetry makes them greater, which is what these clauses say."""
        allowed = set()
        for number, spec in enumerate(evidence["symmetries"]):
            image = self.symmetry(spec)
            pairs = [(self.fact(atom), image(atom)) for atom in evidence["sequence"]]
            for place, (x, y) in enumerate(pair for pair in pairs if pair[0] != pair[1]):
                differs = [(False, ("tied", number, place))] * (place > 0)
                tied = True, ("tied", number, place + 1)
                allowed |= {frozenset([*differs, *rest]) for rest in ([x, no(y)], [x, tied], [no(y), tied])}
        self._cases(evidence["proof"], allowed, files)

    def _cubes(self, split: Any) -> Iterable[Sequence[Fact]]:
        """Return cases that cover everything: all truth values of some atoms, or each set coming first."""
        if split[0] == "atoms":
            return product(*[(fact, no(fact)) for fact in map(self.fact, split[1])])
        end, agent, sets = split
        need(sets, "a split has no cases")
        step = {"highest": 1, "lowest": -1}[end]
        return ([self.fact(["less", agent, *(b, a)[::step]]) for b in sets if b != a] for a in sets)

    def _cases(self, node: Any, allowed: set[frozenset[Fact]], files: Files) -> None:
        if isinstance(node, dict):
            for cube, case in zip(self._cubes(node["split"]), node["cases"], strict=True):
                self._cases(case, allowed | {frozenset([fact]) for fact in cube}, files)
            return
        facts: dict[int, Fact] = {}

        def justify(step: list[Any]) -> list[list[int]]:
            rule, clause, *hints = step
            if rule == "atom":
                need(index(clause) and clause not in facts, "a variable is declared twice")
                facts[clause] = (True, tuple(hints)) if hints[0] == "tied" else self.fact(hints)
                facts[-clause] = no(facts[clause])
                return []
            meaning = [facts[literal] for literal in clause]
            given = rule == "given" and frozenset(meaning) in allowed
            if not (given or self.sound(rule, meaning, hints)):
                need(False, f"the clause {str(step)[:80]} is not sound")
            return [clause]

        replay(node, files, justify)
