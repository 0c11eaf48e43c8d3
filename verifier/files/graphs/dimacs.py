"""SteinLib's STP, DIMACS and PACE's .gr, held to the counts that they declare."""

from __future__ import annotations

import re
from collections import Counter
from typing import Any

from verifier.files.graphs.forests import GRAPH_OPTIONS, forests
from verifier.files.graphs.graph import Edge, Graph
from verifier.files.graphs.lists import numbered
from verifier.files.source import Source, require_declared
from verifier.model import limits
from verifier.model.instance import Instance
from verifier.model.names import quoted
from verifier.model.numbers import whole
from verifier.runtime.errors import InputError, at

DIMACS_START = re.compile(r"^(section\s+graph|p\s+[a-z]+\s+\d+(\s+\d+){1,3})\s*$", re.MULTILINE | re.IGNORECASE)
NO_GRAPHS = ("cnf", "wcnf", "sat", "hs", "htd")


def read_dimacs(source: Source) -> Instance:
    source.allow_only("a graph", *GRAPH_OPTIONS)
    file = _File()
    for number, line in enumerate(source.text().lower().split("\n"), 1):
        words = line.split() or ["c"]
        if words[0] not in ("c", "end", "eof", "33d32945") and words[0][0] not in "#%":
            with at(f"line {number}"):
                file.take(words)
    for what, count in file.skipped.items():
        source.leave_out(f"{what} ({count} lines)")
    graph = Graph(file.edges, file.vertices, file.directed)
    # A graph for colouring has no parallel edges. Its files often list each edge from both ends, and count either way.
    is_simple = file.problem in ("edge", "edges", "col") and not file.directed
    is_doubled = is_simple and graph.lists_all_both_ways()
    if not (is_doubled and file.declared == len(file.edges) // 2):
        require_declared(file.declared, len(file.edges), "edges")
    has_values = any(data for _, _, data in file.edges)
    return forests(graph, source, "merge" if is_doubled else "ask" if is_simple and not has_values else None)


class _File:
    def __init__(self) -> None:
        self.edges: list[Edge] = []
        self.vertices: dict[str, dict[str, Any]] = {}
        self.section, self.problem, self.directed = "graph", "", False
        self.has_ordering = False
        self.declared: int | None = None
        self.order: int | None = None
        self.skipped = Counter[str]()

    def take(self, words: list[str]) -> None:
        match words:
            case ["section", *name]:
                self.section = "".join(name)
            case ["dd" | "v", vertex, x, y]:
                self.vertices[vertex] = {"x": x, "y": y}
            case _ if self.section != "graph":
                self.skipped[f"the section {quoted(self.section)}"] += 1
            case ["n", *_]:
                self.skipped["the vertices' own numbers"] += 1
            case ["nodes", count]:
                self.order = whole(count)
            case ["edges" | "arcs", count]:
                self.declared = (self.declared or 0) + whole(count)
            case ["x", *_]:
                self.skipped["the generator's parameters"] += 1
            case ["p", "ocr", left, right, count, *width] if not self.problem and len(width) < 2:
                self.problem, self.order, self.declared = "ocr", whole(left) + whole(right), whole(count)
                self.has_ordering = bool(width)
            case [_] if self.has_ordering and not self.edges:
                self.skipped["the ordering of the vertices"] += 1
            case ["p", problem, order, count] if not self.problem:
                if problem in NO_GRAPHS:
                    raise InputError(f"declares a problem of the type {quoted(problem)}, which is no graph.")
                self.problem, self.order, self.declared = problem, whole(order), whole(count)
            case _:
                self.directed |= words[0] == "a"
                self._edge(words[1:] if words[0] in ("e", "a") else words, " ".join(words))

    def _edge(self, words: list[str], line: str) -> None:
        if len(words) < 2 or not all(re.fullmatch("[0-9]{1,18}", word) for word in words[:2]):
            raise InputError(f'is {quoted(line)}, but an edge is written as "E 1 2 weight".')
        u, v, values = int(words[0]), int(words[1]), words[2:]
        if self.order is not None and max(u, v) > self.order:
            raise InputError(f"names the vertex {max(u, v)}, but only {quoted(self.order)} are declared.")
        if self.problem == "min" and len(values) != 3:
            raise InputError("must give a lower bound, a capacity and a cost.")
        data = dict(zip(("low", "capacity", "cost"), values)) if self.problem == "min" else numbered(values)
        self.edges.append((str(u), str(v), data))
        limits.require_at_most(len(self.edges) // 2, limits.GOODS, "goods")
