"""The formats that networkx parses: GML, graph6 and sparse6."""

from __future__ import annotations

import re
import warnings
from collections.abc import Callable
from typing import Any

from verifier.files.graphs.forests import GRAPH_OPTIONS, forests
from verifier.files.graphs.graph import Graph
from verifier.files.source import Doubt, Source, require_declared
from verifier.model import limits
from verifier.model.instance import Instance
from verifier.runtime.errors import InputError

GML_START = re.compile(r'^(\s*(?:\w+[ \t]+(?:"[^"\n]*"|[\d.]+)[ \t]+){0,9})graph\s*\[', re.MULTILINE)
_GML_REAL = re.compile(r'("[^"]*"|#.*)|(?<![\w.+-])([-+]?(?:\d+\.\d*|\.\d+|\d+(?=[eE][-+]?\d))(?:[eE][-+]?\d+)?)')
_GRAPH6_HEADER = re.compile(rb"^>>\w+<<")


def _parsed(source: Source, kind: str, parse: Callable[[Any], Any]) -> Graph:
    import networkx

    source.allow_only("a graph", *GRAPH_OPTIONS)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            graph = parse(networkx)
    except RecursionError:
        raise InputError("is past the limit on levels of nesting.") from None
    except (networkx.NetworkXException, SyntaxError, ValueError, LookupError, TypeError, AttributeError) as error:
        raise InputError(f"is not valid {kind}: {str(error)[:200].rstrip('.')}.") from None
    edges = [(str(u), str(v), data) for u, v, data in graph.edges(data=True)]
    return Graph(edges, {str(node): data for node, data in graph.nodes(data=True)}, graph.is_directed())


def read_gml(source: Source) -> Instance:
    # In quotes, a real number stays exact. networkx would also read igraph's 1e-05 as 1.
    text = _GML_REAL.sub(lambda match: match[1] or f'"{match[2]}"', source.text())
    if not re.search(r"\bmultigraph\s+1", re.sub(r'"[^"]*"|#.*', "", text)):
        text = GML_START.sub(r"\1graph [ multigraph 1 ", text, count=1)

    def parse(networkx: Any) -> Any:
        graph = networkx.parse_gml(text, label=None)
        names = {node: str(data.get("label", node)) for node, data in graph.nodes(data=True)}
        return networkx.relabel_nodes(graph, names) if len(set(names.values())) == len(names) else graph

    graph = _parsed(source, "GML", parse)
    require_declared(len(re.findall(r"\bedge\s*\[", re.sub(r'"[^"]*"|#.*', "", text))), len(graph.edges), "edges")
    return forests(graph, source, None if graph.directed else "keep")


def _vertices_in(line: bytes) -> tuple[int, int]:
    """Return the number of vertices, and how many characters give it."""
    start, end = (2, 8) if line.startswith(b"~~") else (1, 4) if line.startswith(b"~") else (0, 1)
    return sum(digit - 63 << 6 * place for place, digit in enumerate(line[start:end][::-1])), end


def looks_like_graph6(line: bytes) -> bool:
    if _GRAPH6_HEADER.match(line) or re.fullmatch(rb":[?-~]+", line):
        return True
    count, start = _vertices_in(line)
    return bool(re.fullmatch(rb"[?-~]+", line)) and len(line) == start + -(-count * (count - 1) // 12)


def read_graph6(source: Source) -> Instance:
    lines = source.text().encode().split()
    if len(lines) != 1:
        raise Doubt(f"has {len(lines)} graphs, but an instance is one. Give --each to answer them all.")
    line = _GRAPH6_HEADER.sub(b"", lines[0])
    if not looks_like_graph6(line):
        raise InputError("is not valid graph6 or sparse6: its characters or its length do not fit.")
    if line.startswith(b":~~"):
        raise InputError("is past the limit of 258,047 vertices in sparse6.")
    if line.startswith(b":"):
        limits.require_size(0, len(line) * 6 // (_vertices_in(line[1:])[0].bit_length() + 1) // 2)
        return forests(_parsed(source, "sparse6", lambda nx: nx.from_sparse6_bytes(line)), source, "keep")
    limits.require_size(0, sum((digit - 63).bit_count() for digit in line[_vertices_in(line)[1] :]))
    return forests(_parsed(source, "graph6", lambda nx: nx.from_graph6_bytes(line)), source, "keep")
