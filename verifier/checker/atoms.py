"""Proofs that a finite set of objects is empty, in which each variable stands for a statement about an object.

Such a statement is an *atom*. A step either declares a variable, `["atom", variable, ...atom]`, or offers
a clause, `[rule, clause, ...hints]`. Suppose that the set has an object. Then it has one that satisfies
every accepted clause of some case, so a refutation of every case shows that the set is empty.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from itertools import product
from typing import Any, NamedTuple

from .errors import Invalid, need
from .files import Files
from .lrat import Clause, replay
from .reading import index, only
from .rules import uses

Atom = tuple[Any, ...]


class Fact(NamedTuple):
    """The statement that `atom` is true, or that it is false."""

    true: bool
    atom: Atom

    def negated(self) -> Fact:
        return Fact(not self.true, self.atom)


# Clauses that the rule `given` accepts as they are.
Given = set[frozenset[Fact]]


class Theory(ABC):
    """A kind of object, with its atoms, its symmetries, and the clauses that all its objects satisfy."""

    # What the manual calls this kind of proof.
    system: str

    @abstractmethod
    def fact(self, atom: Any) -> Fact:
        """Read an atom, and return the one form of what it states."""

    @abstractmethod
    def symmetry(self, spec: Any) -> Callable[[Any], Fact]:
        """Check that `spec` maps the set of objects onto itself, and return its action on atoms."""

    @abstractmethod
    def sound(self, rule: str, clause: list[Fact], hints: list[Any]) -> bool:
        """Tell whether `rule` shows that every object satisfies `clause`."""

    def refute(self, evidence: Any, files: Files) -> None:
        """Accept only if the evidence shows that there is no object."""
        only(evidence, "sequence", "symmetries", "proof")
        given: Given = set()
        for number, spec in enumerate(evidence["symmetries"]):
            uses("symmetry")
            given.update(self.greatest(evidence["sequence"], self.symmetry(spec), number))
        self._refute_cases(evidence["proof"], given, files)

    def greatest(self, sequence: Any, image: Callable[[Any], Fact], number: int) -> Iterator[frozenset[Fact]]:
        """The truth values along `sequence` are, in dictionary order, no less than those of their images.

        Sound for the object whose truth values are the greatest of all, since a symmetry turns it into
        another object. Atoms that the symmetry fixes are skipped. The atom ("tied", number, k) says that
        the first k of the others agree with their images.
        """
        pairs = [(self.fact(atom), image(atom)) for atom in sequence]
        moved = [(fact, its_image) for fact, its_image in pairs if fact != its_image]
        decided_earlier: list[Fact] = []
        for place, (fact, its_image) in enumerate(moved, 1):
            tied = Fact(True, ("tied", number, place))
            yield frozenset([*decided_earlier, fact, its_image.negated()])
            yield frozenset([*decided_earlier, fact, tied])
            yield frozenset([*decided_earlier, its_image.negated(), tied])
            decided_earlier = [tied.negated()]

    def cases(self, split: Any) -> list[list[Fact]]:
        """Return lists of facts, of which each object satisfies one.

        A split by "atoms" has a case for each way to give them truth values. A split by "highest" or
        "lowest" has a case for each of some sets: an agent values that one above, or below, all the others.
        """
        match split:
            case ["atoms", atoms]:
                choices = [(fact, fact.negated()) for fact in map(self.fact, atoms)]
                return [list(case) for case in product(*choices)]
            case ["highest", agent, [_, *_] as sets]:
                return [[self.fact(["less", agent, other, top]) for other in sets if other != top] for top in sets]
            case ["lowest", agent, [_, *_] as sets]:
                return [[self.fact(["less", agent, low, other]) for other in sets if other != low] for low in sets]
        raise Invalid("a split has no cases")

    def _refute_cases(self, proof: Any, given: Given, files: Files) -> None:
        if not isinstance(proof, dict):
            replay(proof, files, Steps(self, given).justify)
            return
        only(proof, "split", "cases")
        uses("cases")
        for facts, part in zip(self.cases(proof["split"]), proof["cases"], strict=True):
            self._refute_cases(part, given | {frozenset([fact]) for fact in facts}, files)


class Steps:
    """The steps of one case, with what each of its literals stands for."""

    def __init__(self, theory: Theory, given: Given) -> None:
        self.theory, self.given = theory, given
        self.meaning: dict[int, Fact] = {}

    def justify(self, step: list[Any]) -> list[Clause]:
        if step[0] == "atom":
            self._declare(index(step[1]), step[2:])
            return []
        rule, clause, *hints = step
        facts = [self.meaning[literal] for literal in clause]
        sound = frozenset(facts) in self.given if rule == "given" else self.theory.sound(rule, facts, hints)
        if not sound:
            raise Invalid(f"the clause {str(step)[:80]} is not sound")
        if rule != "given":
            uses(f"{self.theory.system}.{rule}")
        return [clause]

    def _declare(self, variable: int, atom: list[Any]) -> None:
        need(variable > 0 and variable not in self.meaning, "a variable is 0, or is declared twice")
        fact = Fact(True, tuple(atom)) if atom[0] == "tied" else self.theory.fact(atom)
        self.meaning[variable], self.meaning[-variable] = fact, fact.negated()
