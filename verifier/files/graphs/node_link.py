"""networkx's node-link JSON, read from the parsed object, in which decimals are still exact."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from verifier.files.source import Source
from verifier.model.instance import Instance
from verifier.model.names import listed, mapping, some
from verifier.runtime.errors import InputError, at

if TYPE_CHECKING:
    from verifier.files.graphs.graph import Edge


def is_node_link(data: Any) -> bool:
    return isinstance(data, dict) and "nodes" in data and ("edges" in data or "links" in data)


def read_node_link(data: Mapping[str, Any], source: Source) -> Instance:
    from verifier.files.graphs.forests import GRAPH_OPTIONS, forests
    from verifier.files.graphs.graph import Graph

    source.allow_only("a graph", *GRAPH_OPTIONS)
    if data.get("edges") and data.get("links"):
        raise InputError('has both "edges" and "links". Keep one.')
    key = "links" if data.get("links") or "edges" not in data else "edges"
    edges: list[Edge] = []
    with at(key):
        for index, entry in enumerate(listed(data[key])):
            with at(f"[{index}]"):
                attributes = dict(mapping(entry))
                u, v = attributes.pop("source", None), attributes.pop("target", None)
                if u is None or v is None:
                    raise InputError('needs a "source" and a "target".')
                edges.append((str(u), str(v), attributes))
    # Without an id, a node is known by its place in the list.
    nodes = [node if isinstance(node, dict) else {"id": node} for node in listed(data["nodes"])]
    vertices = {str(node.get("id", place)): node for place, node in enumerate(nodes)}
    about = data["graph"] if isinstance(data.get("graph"), dict) else {}
    if others := [
        *about,
        *(k for k in data if k not in ("nodes", "edges", "links", "directed", "multigraph", "graph")),
    ]:
        source.leave_out(f"the graph's own entries {some(others)}")
    graph = Graph(edges, vertices, bool(data.get("directed")))
    graph.warn_of_strangers(source)
    return forests(graph, source, "ask" if data.get("multigraph") is False and not graph.directed else None)
