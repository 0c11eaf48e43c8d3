"""SAT formulas whose variables are named statements, and whose clauses each carry their reason."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from itertools import product
from typing import Any, Self

from ef1_encodings.cadical import Cadical
from ef1_encodings.lrat import trim
from ef1_encodings.protocols import Ticker

Atom = tuple[Any, ...]
# A case of a split: atoms with their truth values.
Cube = Sequence[tuple[Sequence[Any], bool]]
# A symmetry is compared along this many atoms that it moves; later ones hardly ever decide.
LEX_LENGTH = 60


def cases_of(split: Sequence[Any]) -> list[Cube]:
    """Return cubes of which one is true: by the truth of some atoms, or by which set an agent ranks first."""
    if split[0] == "atoms":
        return [list(zip(split[1], truths)) for truths in product((True, False), repeat=len(split[1]))]
    end, agent, sets = split
    return [[(("less", agent, other, first), end == "highest") for other in sets if other != first] for first in sets]


class AtomFormula(ABC):
    def __init__(self, clock: Ticker) -> None:
        self.clock = clock
        self.solver = Cadical(clock, proof=True)
        self.variable: dict[Atom, int] = {}
        self.atoms: list[Atom] = [()]
        self.steps: list[tuple[Any, ...]] = []
        self.sequence: list[Atom] = []
        self.symmetries: list[Any] = []
        # A cube that holds for now, and that no proof may rest on. Estimates move up and down the tree with it.
        self.supposed: Cube = ()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.solver.close()

    @abstractmethod
    def literal(self, atom: Sequence[Any]) -> int:
        """Return the literal for any way of writing a statement."""

    @abstractmethod
    def refine(self, model: set[int]) -> bool:
        """Add clauses that `model` breaks. Return False if there are none: then it is a real object."""

    @abstractmethod
    def realised(self, model: set[int]) -> list[Any]:
        """Return the object that a model stands for."""

    @abstractmethod
    def split(self) -> list[Any] | None:
        """Return a way to split into cases, as `cases_of` reads it, or None if there is none left."""

    def named(self, atom: Atom) -> int:
        variable = self.variable.get(atom)
        if variable is None:
            variable = self.variable[atom] = len(self.atoms)
            self.atoms.append(atom)
        return variable

    def add(self, rule: str, clause: list[int], *hints: Any) -> None:
        self.steps.append((rule, clause, *hints))
        self.solver.add(clause)
        if not len(self.steps) % 4096:
            self.clock.tick()

    def break_symmetry(self, spec: Any, image: Callable[[Atom], Atom]) -> None:
        """Require that the truth values along `sequence` are, in dictionary order, no less than their images."""
        number = len(self.symmetries)
        self.symmetries.append(spec)
        pairs = ((self.literal(atom), self.literal(image(atom))) for atom in self.sequence)
        differs: list[int] = []
        for place, (x, y) in zip(range(LEX_LENGTH), (pair for pair in pairs if pair[0] != pair[1])):
            tied = self.named(("tied", number, place + 1))
            for rest in ([x, -y], [x, tied], [-y, tied]):
                self.add("given", differs + rest)
            differs = [-tied]

    def assume(self, cube: Cube) -> None:
        for literal in self._literals(cube):
            self.add("given", [literal])

    def _literals(self, cube: Cube) -> list[int]:
        return [self.literal(atom) if true else -self.literal(atom) for atom, true in cube]

    def is_open(self, cube: Cube) -> bool:
        """Tell whether unit propagation leaves `cube` possible."""
        self.clock.tick()
        return self.solver.propagates(self._literals([*self.supposed, *cube]))

    def solve(self, conflicts: int | None = None) -> set[int] | None:
        """Return a model that is a real object, or None. Raise `GaveUp` after about `conflicts` conflicts."""
        while True:
            self.clock.count("solver calls")
            left = None if conflicts is None else conflicts - self.solver.conflicts()
            model = self.solver.solve(self._literals(self.supposed), left)
            if model is None or not self.refine(model):
                return model

    def proof(self) -> tuple[list[tuple[Any, ...]], list[bytes]]:
        """Return the steps that the refutation uses, and the refutation."""
        if empty := next((step for step in self.steps if not step[1]), None):
            # The solver logs nothing when the empty clause is an input.
            return [empty], [b"2 0 1 0"]
        refutation = trim(self.solver.trace(), len(self.steps), self.clock, core_only=True)
        core = [self.steps[index] for index in refutation.core]
        used = sorted({abs(literal) for step in core for literal in step[1]})
        return [("atom", variable, *self.atoms[variable]) for variable in used] + core, refutation.lines
