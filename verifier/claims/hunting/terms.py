"""The terms of a hunt: its question, a symmetry, and a family of valuations."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass, field
from typing import Any

from verifier.model.structures import Structure
from verifier.questions.claim import Claim

Permutation = tuple[int, ...]
Blocks = tuple[tuple[int, ...], ...]


@dataclass(frozen=True)
class Hunt:
    claim: Claim
    size: int
    # Where the solver chooses the matroid: whether each agent has her own.
    per_agent: bool = False

    def to_json(self) -> dict[str, Any]:
        """Return the keys by which a folder knows this hunt."""
        claim = self.claim
        keys = {"size": self.size, "notion": claim.notion.name, "chores": claim.chores} | claim.claim_keys()
        return keys | {"pareto": claim.pareto, "partial": claim.partial, "per_agent": self.per_agent}


@dataclass(frozen=True)
class Symmetry:
    """The goods of a class of `twins` can be swapped, and the agents of a block of `alike` have the same values.

    Each of `moves` permutes those blocks and those classes at once. They generate a group of this `order`.
    """

    twins: Blocks
    alike: Blocks
    moves: tuple[tuple[Permutation, Permutation], ...] = ()
    order: int = 1

    @property
    def size(self) -> int:
        """How many goods have values. Any further ones are worthless."""
        return sum(map(len, self.twins))

    @property
    def block_of(self) -> dict[int, int]:
        return {agent: index for index, agents in enumerate(self.alike) for agent in agents}

    def __str__(self) -> str:
        """Write it as "a1=a2 a3=a4; g1=g2 g3; (a1 a3)(g1 g3)", with each block's first member in the cycles."""

        def blocks(letter: str, members: Blocks) -> str:
            return " ".join("=".join(f"{letter}{k + 1}" for k in block) for block in members if len(block) > 1)

        def move(letter: str, members: Blocks, images: Permutation) -> str:
            return "".join(f"({' '.join(f'{letter}{members[k][0] + 1}' for k in cycle)})" for cycle in cycles(images))

        moves = [move("a", self.alike, agents) + move("g", self.twins, goods) for agents, goods in self.moves]
        return "; ".join(filter(None, [blocks("a", self.alike), blocks("g", self.twins), *moves])) or "none"


def cycles(images: Permutation) -> list[list[int]]:
    """Return the cycles of two or more."""
    found, seen = [], set[int]()
    for point in range(len(images)):
        cycle = []
        while point not in seen:
            seen.add(point)
            cycle.append(point)
            point = images[point]
        found += [cycle] if len(cycle) > 1 else []
    return found


@dataclass(frozen=True)
class Family:
    """The valuations with this symmetry and values up to `top`, or of any size if that is 0.

    Without `structures`, the family is on any matroid that has the symmetry too.
    """

    symmetry: Symmetry
    top: int
    # One for each agent, and how the list of families names them.
    structures: tuple[Structure, ...] | None = field(default=None, repr=False)
    on: str = "any matroid"

    @property
    def key(self) -> str:
        return hashlib.sha256(repr(self).encode()).hexdigest()[:24]

    @property
    def label(self) -> str:
        return str(self.symmetry)


@dataclass(frozen=True)
class NearTies(Family):
    """The additive valuations close to one with many ties, which the seed and the number of the `draw` pick."""

    draw: int = 0

    @property
    def label(self) -> str:
        return f"none; near ties, draw {self.draw}"
