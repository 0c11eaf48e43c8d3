"""A graph as its file gives it, and the question of edges that are listed twice."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from verifier.files.source import Doubt, Source
from verifier.model.names import quoted, some

Edge = tuple[str, str, Mapping[str, Any]]
COORDINATES = [("x", "y"), ("longitude", "latitude"), ("lon", "lat"), ("lng", "lat"), ("graphics.x", "graphics.y")]


@dataclass
class Graph:
    """`vertices` has the attributes of those that the file declares. `names` are the edges' own, if they have any."""

    edges: list[Edge]
    vertices: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    directed: bool = False
    names: list[str] | None = None

    def lists_all_both_ways(self) -> bool:
        arcs = Counter((u, v) for u, v, _ in self.edges if u != v)
        return bool(arcs) and all(arcs[v, u] == count == 1 for (u, v), count in arcs.items())

    def first_repeat(self) -> Edge | None:
        seen = set()
        for edge in self.edges:
            if frozenset(edge[:2]) in seen:
                return edge
            seen.add(frozenset(edge[:2]))
        return None

    def warn_of_strangers(self, source: Source) -> None:
        """Where a file lists its vertices, another end is likely a slip, and one that opens a cycle."""
        strangers = dict.fromkeys(end for edge in self.edges for end in edge[:2] if end not in self.vertices)
        if self.vertices and strangers:
            source.warn(f"Edges end at {some(strangers)}, not among the listed nodes. Each counts as a new vertex.")

    def merge_repeats(self, source: Source) -> None:
        """Make one edge of all between two vertices. An attribute on which they differ is no number any more."""
        first: dict[frozenset[str], int] = {}
        for place, (u, v, data) in enumerate(self.edges):
            earlier = first.setdefault(frozenset((u, v)), place)
            *ends, kept = self.edges[earlier]
            if clash := {
                key: f"both {kept[key]} and {data[key]}" for key in data if kept.get(key, data[key]) != data[key]
            }:
                self.edges[earlier] = (ends[0], ends[1], {**kept, **clash})
        if len(first) < len(self.edges):
            source.note(f"{len(self.edges) - len(first)} repeats of an edge count as that edge; see --repeated keep.")
            self.edges = [self.edges[place] for place in first.values()]
            self.names = self.names and [self.names[place] for place in first.values()]

    def settle_repeats(self, source: Source, usual: str | None = None) -> None:
        """`usual` is what the format means by a repeat: "merge", "keep", or "ask" if it should have none."""
        choice = source.options.repeated or usual
        if choice is None and self.lists_all_both_ways():
            if self.directed or len(self.edges) <= 2:
                source.warn("Each edge is listed both ways, which makes two goods. --repeated merge makes it one.")
            else:
                choice = "ask"
        if choice == "merge":
            self.merge_repeats(source)
        elif choice == "ask" and (edge := self.first_repeat()):
            raise Doubt(
                f"lists edges twice, such as {quoted(edge[0])} to {quoted(edge[1])}. Give --repeated merge if that is "
                "one good, or --repeated keep if it is two."
            )

    def in_the_order_of_networkx(self) -> Graph:
        """Order the edges and their ends as networkx lists them, so that goods have the names that a script sees."""
        import networkx

        graph = networkx.MultiDiGraph() if self.directed else networkx.MultiGraph()
        graph.add_nodes_from(self.vertices)
        graph.add_edges_from((u, v, {"data": data}) for u, v, data in self.edges)
        self.edges = list(graph.edges(data="data"))
        return self


def flat(data: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Yield nested attributes under dotted names."""
    for key, value in data.items():
        if isinstance(value, dict):
            yield from flat(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def for_pictures(attributes: Mapping[str, Any]) -> dict[str, Any]:
    """Return the name and the place of a vertex, as far as it has them."""
    known, shown = {key.casefold(): value for key, value in flat(attributes)}, dict[str, Any]()
    if (name := known.get("name", known.get("label"))) not in (None, ""):
        shown["name"] = str(name)
    pairs: list[Any] = [known.get("pos"), known.get("at"), *([known.get(x), known.get(y)] for x, y in COORDINATES)]
    for pair in pairs:
        try:
            x, y = map(float, pair.strip("()[]!").split(",") if isinstance(pair, str) else pair or ())
        except (TypeError, ValueError, OverflowError):
            continue
        if math.isfinite(x + y):
            return shown | {"at": [x, y]}
    return shown
