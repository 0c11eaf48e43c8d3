"""A matroid given by the list of its circuits."""

from __future__ import annotations

import copy
from collections.abc import Collection, Iterable, Mapping
from functools import cache
from itertools import combinations

from verifier.model import limits
from verifier.model.names import quoted
from verifier.model.structures.hypergraph import Hypergraph
from verifier.model.structures.structure import Good, Structure
from verifier.runtime import timing
from verifier.runtime.errors import InputError, at


class Circuits(Hypergraph):
    """A bundle holds none of `circuits`, which must be all the minimal dependent sets of a matroid.

    >>> Circuits([["a", "b", "c"]]).most("abc")
    2
    """

    type = key = "circuits"
    is_matroid = True

    def __init__(self, circuits: Iterable[Iterable[Good]]) -> None:
        super().__init__(circuits)
        with at(self.key):
            limits.require_at_most(len(self.edges), limits.CIRCUITS, "circuits")
            self._require_matroid()

    def _require_matroid(self) -> None:
        """No circuit holds another, and no good is in all the circuits that lie within two."""
        number = {good: index for index, good in enumerate(self.goods)}
        circuits = {sum(1 << number[good] for good in edge): edge for edge in self.edges}

        @cache
        def in_every_circuit_within(union: int) -> int:
            timing.current().tick()
            common = union
            for circuit in circuits:
                if circuit & union == circuit and not (common := common & circuit):
                    break
            return common

        for one, other in combinations(circuits, 2):
            is_nested = one | other in (one, other)
            if is_nested or (one & other and (stuck := in_every_circuit_within(one | other))):
                pair = f"{quoted(circuits[one])} and {quoted(circuits[other])}"
                if is_nested:
                    raise InputError(f"are no matroid's: of {pair}, one holds the other.")
                good = quoted(self.goods[stuck.bit_length() - 1])
                raise InputError(
                    f"are no matroid's: {pair} share {good}, so their other goods must hold a circuit. "
                    'List all circuits, or use the type "hypergraph".'
                )

    def renamed(self, names: Mapping[Good, Good]) -> Structure:
        twin = copy.copy(self)
        Hypergraph.__init__(twin, [[names[good] for good in edge] for edge in self.edges])
        return twin

    def most(self, goods: Collection[Good]) -> int:
        return Structure.most(self, goods)
