"""The forests of a graph."""

from __future__ import annotations

import copy
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence, Set
from typing import Any

from verifier.model.names import distinct, fields, json_names, labels, mapping, quoted
from verifier.model.structures.structure import Good, Holder, NetworkxGraph, Structure
from verifier.runtime.errors import InputError, at


class Graphic(Structure):
    """The goods are edges, and a bundle is a forest. Directions are ignored.

    `edges` is a networkx graph or multigraph, a list of `(u, v)` or `(u, v, key)`, or a dict from each
    good to its two ends.

    >>> Graphic([(1, 2), (2, 3), (3, 1)]).is_independent([(1, 2), (2, 3)])
    True
    """

    type = "graphic"
    lists_all_goods = True
    noun = "an edge"
    is_matroid = True

    def __init__(self, edges: NetworkxGraph | Mapping[Good, Sequence[Hashable]] | Iterable[Sequence[Hashable]]) -> None:
        with at("edges"):
            named: Any = edges.edges if isinstance(edges, NetworkxGraph) else edges
            if not isinstance(named, Mapping) or isinstance(named, Set):
                named = {edge: edge[:2] if isinstance(edge, tuple) else edge for edge in distinct(named)}
            number: dict[Hashable, int] = {}
            self.ends: dict[Good, tuple[int, int]] = {}
            for good, ends in named.items():
                if not isinstance(ends, list | tuple) or len(ends) != 2:
                    with at(good):
                        raise InputError(f"must be two vertices, but is {quoted(ends)}.")
                self.ends[good] = number.setdefault(ends[0], len(number)), number.setdefault(ends[1], len(number))
        self.vertices = list(number)
        self.goods = list(self.ends)

    @classmethod
    def from_json(cls, spec: Any, goods: Sequence[str] | None) -> Structure:
        edges, entries = {}, fields(spec, ["type", "edges"])["edges"]
        with at("edges"):
            for good, ends in mapping(entries).items():
                if type(ends) is list and len(ends) == 2 and type(ends[0]) is type(ends[1]) in (str, int):
                    edges[good] = [str(ends[0]), str(ends[1])]
                else:
                    with at(good):
                        edges[good] = json_names(ends)
        return cls(edges)

    def to_json(self) -> dict[str, Any]:
        names = labels(self.vertices)
        return {"type": self.type, "edges": {good: [names[u], names[v]] for good, (u, v) in self.ends.items()}}

    def renamed(self, names: Mapping[Good, Good]) -> Structure:
        twin = copy.copy(self)
        twin.ends = {names[good]: ends for good, ends in self.ends.items()}
        twin.goods = list(twin.ends)
        return twin

    def profile(self, good: Good) -> Hashable:
        return frozenset(self.ends[good])

    def is_independent(self, goods: Collection[Good]) -> bool:
        return self.most(goods) == len(goods)

    def most(self, goods: Collection[Good]) -> int:
        """Count the edges that join two trees. This is the union-find of `_Forest`, without its calls."""
        leader: dict[int, int] = {}
        for u, v in map(self.ends.__getitem__, goods):
            while u in leader:
                leader[u] = u = leader.get(leader[u], leader[u])
            while v in leader:
                leader[v] = v = leader.get(leader[v], leader[v])
            if u != v:
                leader[u] = v
        return len(leader)

    def empty(self) -> Holder:
        return _Forest(self)

    def holder(self, goods: Iterable[Good] = ()) -> Holder:
        # Such a holder is for swaps, which need no union-find.
        forest = _Forest(self)
        forest.members, forest.leader = dict.fromkeys(goods), None
        return forest


class _Forest(Holder):
    """A forest in two forms, each kept only while it pays.

    Union-find (`leader`) says what fits, until a removal splits a tree. Rooted trees (`up`) give
    circuits, and are built at the first need.
    """

    def __init__(self, structure: Graphic) -> None:
        super().__init__(structure)
        self.ends = structure.ends
        self.leader: dict[int, int] | None = {}
        self.up: dict[int, tuple[int, Good]] | None = None

    def accepts(self, good: Good) -> bool:
        if self.leader is None:
            return self.circuit(good) is None
        u, v = self.ends[good]
        return _find(self.leader, u) != _find(self.leader, v)

    def _rooted(self) -> dict[int, tuple[int, Good]]:
        if self.up is None:
            around: dict[int, list[tuple[int, Good]]] = defaultdict(list)
            for good in self.members:
                u, v = self.ends[good]
                around[u].append((v, good))
                around[v].append((u, good))
            self.up = {}
            for root in list(around):
                queue = [root]
                for u in queue:
                    for v, good in around.pop(u, ()):
                        if v in around:
                            self.up[v] = u, good
                            queue.append(v)
        return self.up

    def circuit(self, good: Good) -> Collection[Good] | None:
        up = self._rooted()
        u, v = self.ends[good]
        steps, left, right = {u: 0}, [], []
        while u in up:
            u, edge = up[u]
            left.append(edge)
            steps[u] = len(left)
        while v not in steps:
            if v not in up:
                return None
            v, edge = up[v]
            right.append(edge)
        return left[: steps[v]] + right

    def add(self, good: Good) -> None:
        self.members[good] = None
        u, v = self.ends[good]
        if self.leader is not None:
            first, second = _find(self.leader, u), _find(self.leader, v)
            if first != second:
                self.leader[first] = second
        if self.up is not None:
            if u in self.up and v not in self.up:
                u, v = v, u
            # Hang u below v, turning the path from u to its old root around.
            link = v, good
            while (old := self.up.get(u)) is not None:
                self.up[u] = link
                u, link = old[0], (u, old[1])
            self.up[u] = link

    def remove(self, good: Good) -> None:
        del self.members[good]
        self.leader = None
        if self.up is not None:
            u, v = self.ends[good]
            del self.up[u if self.up.get(u) == (v, good) else v]

    def trade(self, leaving: Iterable[Good], joining: Iterable[Good], keeps_span: bool = False) -> None:
        leader = self.leader
        super().trade(leaving, ())
        if keeps_span:
            self.leader = leader
        super().trade((), joining)


def _find(leader: dict[int, int], vertex: int) -> int:
    root = vertex
    while root in leader:
        root = leader[root]
    while vertex != root:
        leader[vertex], vertex = root, leader[vertex]
    return root
