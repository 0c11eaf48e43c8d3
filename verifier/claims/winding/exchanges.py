"""Which goods can replace which in a bundle. Here a good is a single bit, and a bundle is a mask."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Collection, Iterator

from ef1_encodings.bits import goods_of, mask_of
from verifier.model.structures import Graphic, Linear, Structure

# For each good outside a bundle, the members that it can replace.
Table = dict[int, int]
# The entry of a good that fits beside all members. As a mask it holds every good.
FITS = -1


def bits(mask: int) -> Iterator[int]:
    while mask:
        lowest = mask & -mask
        yield lowest
        mask ^= lowest


class Exchanges(ABC):
    """A structure on the goods 0, 1, 2 and so on, as a winding needs it. `matroid` is it, if it is known as one."""

    def __init__(self, size: int, matroid: Structure | None = None) -> None:
        self.size, self.everything, self.matroid = size, (1 << size) - 1, matroid

    @staticmethod
    def of(structure: Structure, size: int) -> Exchanges:
        """Graphs and binary vectors have forms that are several times faster."""
        if isinstance(structure, Graphic):
            return _Forests(structure, size)
        if isinstance(structure, Linear) and structure.order == 2:
            return _BinaryVectors(structure, size)
        return _AnyStructure(structure, size)

    @abstractmethod
    def allows(self, bundle: int) -> bool: ...

    @abstractmethod
    def table(self, bundle: int) -> Table:
        """`bundle` must be independent."""


class _AnyStructure(Exchanges):
    def __init__(self, structure: Structure, size: int) -> None:
        super().__init__(size, structure if structure.is_matroid else None)
        self.structure = structure

    def allows(self, bundle: int) -> bool:
        return self.structure.is_independent(goods_of(bundle))

    def table(self, bundle: int) -> Table:
        holder = self.structure.holder(goods_of(bundle))
        circuits = {good: holder.circuit(good) for good in goods_of(self.everything ^ bundle)}
        return {1 << good: FITS if rest is None else mask_of(rest) for good, rest in circuits.items()}


class ListedSets(Exchanges):
    """All independent sets are given."""

    def __init__(self, size: int, sets: Collection[int]) -> None:
        super().__init__(size)
        self.sets = sets

    def allows(self, bundle: int) -> bool:
        return bundle in self.sets

    def table(self, bundle: int) -> Table:
        sets, members = self.sets, list(bits(bundle))
        return {
            good: FITS if bundle | good in sets else sum(out for out in members if bundle ^ out | good in sets)
            for good in bits(self.everything ^ bundle)
        }


class _Forests(Exchanges):
    def __init__(self, graph: Graphic, size: int) -> None:
        super().__init__(size, graph)
        self.vertices = len(graph.vertices)
        self.ends = {1 << good: ends for good, ends in graph.ends.items()}

    def allows(self, bundle: int) -> bool:
        leader: dict[int, int] = {}
        for edge in bits(bundle):
            u, v = self.ends[edge]
            while u in leader:
                u = leader[u]
            while v in leader:
                v = leader[v]
            if u == v:
                return False
            leader[u] = v
        return True

    def table(self, bundle: int) -> Table:
        """Give each vertex its path to a root, and a bit for that root. An edge's cycle is where two paths differ."""
        around = defaultdict[int, list[tuple[int, int]]](list)
        for edge in bits(bundle):
            u, v = self.ends[edge]
            around[u].append((v, edge))
            around[v].append((u, edge))
        path = [0] * self.vertices
        for root in range(len(path)):
            if not path[root]:
                path[root], reached = 1 << self.size + root, [root]
                for u in reached:
                    for v, edge in around[u]:
                        if not path[v]:
                            path[v] = path[u] | edge
                            reached.append(v)
        everything = self.everything
        return {
            edge: cycle if (cycle := path[u] ^ path[v]) <= everything else FITS
            for edge, (u, v) in self.ends.items()
            if not edge & bundle
        }


class _BinaryVectors(Exchanges):
    """A vector is written above the goods' bits, so that elimination also tells which goods a row is the sum of."""

    def __init__(self, matroid: Linear, size: int) -> None:
        super().__init__(size, matroid)
        self.rows = {1 << good: sum(1 << size + column for column in row) for good, row in matroid.rows.items()}

    def _pivots(self, bundle: int) -> dict[int, int] | None:
        pivots: dict[int, int] = {}
        for good in bits(bundle):
            row = self.rows[good] | good
            while (top := row.bit_length()) in pivots:
                row ^= pivots[top]
            if top <= self.size:
                return None
            pivots[top] = row
        return pivots

    def allows(self, bundle: int) -> bool:
        return self._pivots(bundle) is not None

    def table(self, bundle: int) -> Table:
        pivots, table = self._pivots(bundle) or {}, {}
        for good, row in self.rows.items():
            if not good & bundle:
                while (top := row.bit_length()) in pivots:
                    row ^= pivots[top]
                table[good] = row if top <= self.size else FITS
        return table
