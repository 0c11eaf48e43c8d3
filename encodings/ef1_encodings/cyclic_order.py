"""The model of a Hamiltonian cyclic ordering: every window of `rank` consecutive places is independent."""

from __future__ import annotations

from typing import Any

from ef1_encodings.backend import Backend
from ef1_encodings.protocols import Independence


class CyclicOrder:
    """As in `Division`, the steps let the checker justify and rebuild every clause."""

    def __init__(self, backend: Backend, structure: Independence, size: int) -> None:
        self.backend, self.structure, self.size = backend, structure, size
        self.rank = structure.most(range(size))
        self.steps: list[list[Any]] = [["arrange"]]
        self.at = [[backend.new() for _ in range(size)] for _ in range(size)]
        self.within = [[backend.new() for _ in range(size)] for _ in range(size)]
        for good in range(size):
            backend.add(self.at[good])
            backend.at_most([(1, literal) for literal in self.at[good]], 1)
            backend.add([row[good] for row in self.at])
            backend.at_most([(1, row[good]) for row in self.at], 1)
            for place in range(size):
                for back in range(self.rank):
                    backend.add([-self.at[good][place], self.within[good][place - back]])
        # A rotation of an ordering is an ordering.
        backend.add([self.at[0][0]])

    def solve(self) -> list[int] | None:
        while (model := self.backend.solve()) is not None:
            order = sorted(range(self.size), key=lambda good: [x in model for x in self.at[good]].index(True))
            windows = ((order + order)[start : start + self.rank] for start in range(self.size))
            circuits = {tuple(sorted(c)) for window in windows for c in self.structure.circuits(window)}
            if not circuits:
                return order
            for circuit in sorted(circuits):
                self.steps.append(["apart", circuit])
                for start in range(self.size):
                    self.backend.add([-self.within[good][start] for good in circuit])
        return None
