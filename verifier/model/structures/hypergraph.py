"""Bundles that hold no forbidden set: conflict graphs and hypergraphs."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from typing import Any

from verifier.model.names import distinct, fields, json_names, listed
from verifier.model.structures.structure import Good, Holder, NetworkxGraph, QuickHolder, Structure
from verifier.runtime.errors import InputError, at


class Hypergraph(Structure):
    """A bundle holds none of `hyperedges` whole.

    >>> Hypergraph([["a", "b", "c"]]).is_independent("ab")
    True
    """

    type = "hypergraph"
    key = "hyperedges"

    def __init__(self, hyperedges: Iterable[Iterable[Good]]) -> None:
        self.edges: list[list[Good]] = []
        # For each good, what is left of its hyperedges without it.
        self.links: dict[Good, list[frozenset[Good]]] = {}
        with at(self.key):
            for index, entry in enumerate(listed(hyperedges)):
                with at(f"[{index}]"):
                    edge = self._edge(distinct(entry))
                self.edges.append(edge)
                for good in edge:
                    self.links.setdefault(good, []).append(frozenset(edge) - {good})
        self.goods = list(self.links)

    def _edge(self, goods: list[Good]) -> list[Good]:
        if not goods:
            raise InputError("is empty, which would forbid even the empty bundle.")
        return goods

    @classmethod
    def from_json(cls, spec: Any, goods: Sequence[str] | None) -> Structure:
        entries = fields(spec, ["type", cls.key])[cls.key]
        with at(cls.key):
            edges = [json_names(edge) for edge in listed(entries)]
        return cls(edges)

    def to_json(self) -> dict[str, Any]:
        return {"type": self.type, self.key: self.edges}

    def renamed(self, names: Mapping[Good, Good]) -> Structure:
        return self.__class__([[names[good] for good in edge] for edge in self.edges])

    def profile(self, good: Good) -> Hashable:
        return frozenset(self.links.get(good, ()))

    def is_independent(self, goods: Collection[Good]) -> bool:
        held = set(goods)
        return not any(link <= held for good in held for link in self.links.get(good, ()))

    def most(self, goods: Collection[Good]) -> int:
        held = set(goods)
        if goods and all(self.rivals(good) >= held - {good} for good in held):
            return min(1, super().most(goods))
        return super().most(goods)

    def rivals(self, good: Good) -> set[Good]:
        """Return the goods that form a hyperedge with `good` alone."""
        return {other for link in self.links.get(good, ()) if len(link) == 1 for other in link}

    def stated_limits(self) -> Iterable[tuple[Collection[Good], int]]:
        """Yield the hyperedges, with each pair grown to a clique, of which a bundle holds one good."""
        rivals = {good: self.rivals(good) for good in self.goods}
        covered: set[tuple[Good, Good]] = set()
        for edge in self.edges:
            if len(edge) != 2:
                yield edge, len(edge) - 1
            elif (edge[0], edge[1]) not in covered:
                clique, common = list(edge), rivals[edge[0]] & rivals[edge[1]]
                while common:
                    clique.append(common.pop())
                    common &= rivals[clique[-1]]
                covered.update((u, v) for u in clique for v in clique)
                yield clique, 1

    def empty(self) -> Holder:
        return _Clear(self)


class Conflicts(Hypergraph):
    """A bundle holds none of `pairs`: a list of pairs, or a networkx graph whose vertices are the goods.

    >>> Conflicts([("a", "b")]).is_independent("ab")
    False
    """

    type = "conflicts"
    key = "pairs"

    def __init__(self, pairs: NetworkxGraph | Iterable[Iterable[Good]]) -> None:
        super().__init__(pairs.edges() if isinstance(pairs, NetworkxGraph) else pairs)
        if isinstance(pairs, NetworkxGraph):
            self.goods = list(pairs.nodes)

    def _edge(self, goods: list[Good]) -> list[Good]:
        if len(goods) != 2:
            raise InputError(f"must be two goods, but has {len(goods)}.")
        return goods


class _Clear(QuickHolder):
    structure: Hypergraph

    def circuit(self, good: Good) -> Collection[Good] | None:
        held = self.members.keys()
        closed = [link for link in self.structure.links.get(good, ()) if held >= link]
        return frozenset.intersection(*closed) if closed else None
