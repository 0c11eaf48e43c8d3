"""GraphML. networkx loses nested graphs and some defaults, and rounds the numbers, so this walks the XML itself."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element, ParseError, fromstring

from verifier.files.graphs.forests import GRAPH_OPTIONS, forests
from verifier.files.graphs.graph import Edge, Graph
from verifier.files.source import Doubt, Source
from verifier.model.instance import Instance
from verifier.model.names import quoted
from verifier.runtime.errors import InputError


def read_graphml(source: Source) -> Instance:
    root = _root(source)
    if len(graphs := root.findall("{*}graph")) > 1:
        raise Doubt(f"has {len(graphs)} graphs, but an instance is one. Give --each to answer them all.")
    return _forests(root, graphs[0], source)


def each_graph(source: Source) -> Iterator[Instance]:
    root = _root(source)
    for graph in root.findall("{*}graph"):
        yield _forests(root, graph, source)


def _root(source: Source) -> Element:
    source.allow_only("a graph", *GRAPH_OPTIONS)
    declared = re.match(rb"""\s*<\?xml[^>]*encoding=["']([\w-]+)""", source.data)
    try:
        if declared and not declared[1].lower().startswith(b"utf"):
            text = source.data.decode(declared[1].decode())
        else:
            text = source.text()
        if "<!ENTITY" in text:
            raise InputError("declares XML entities, which are not read. Write them out.")
        root = fromstring(re.sub(r"^\s*<\?xml[^>]*>", "", text))
    except (ParseError, LookupError, ValueError) as error:
        raise InputError(f"is not valid GraphML: {str(error)[:200].rstrip('.')}.") from None
    if root.find("{*}graph") is None or root.tag.rpartition("}")[2] != "graphml":
        raise InputError("is not valid GraphML: it has no <graph> within <graphml>.")
    return root


class _Keys:
    def __init__(self, root: Element) -> None:
        self.names: dict[str | None, str] = {}
        self.defaults: dict[str, dict[str, Any]] = {"node": {}, "edge": {}}
        for key in root.findall("{*}key"):
            name = self.names[key.get("id")] = key.get("attr.name") or key.get("id", "")
            for kind, defaults in self.defaults.items():
                if key.get("for", "all") in (kind, "all") and (default := key.findtext("{*}default", "").strip()):
                    defaults[name] = default

    def data(self, element: Element, kind: str) -> dict[str, Any]:
        found = dict(self.defaults[kind])
        for data in element.findall("{*}data"):
            if data.get("key") not in self.names:
                raise InputError(f"is not valid GraphML: it has data for the unknown key {quoted(data.get('key'))}.")
            if not len(data):
                found[self.names[data.get("key")]] = (data.text or "").strip()
                continue
            # yEd nests its labels and places, with y pointing down.
            if label := data.findtext(".//{*}NodeLabel") or data.findtext(".//{*}EdgeLabel"):
                found["label"] = label.strip()
            if (box := data.find(".//{*}Geometry")) is not None:
                found |= {"x": box.get("x"), "y": f"-{box.get('y')}".replace("--", "")}
        return found


def _forests(root: Element, top: Element, source: Source) -> Instance:
    for tag in ("hyperedge", "locator"):
        if top.find(f".//{{*}}{tag}") is not None:
            raise InputError(f"has a <{tag}>, which is not read. A good is an <edge> in this file.")
    keys, edges = _Keys(root), list[Edge]()
    for number, edge in enumerate(top.findall(".//{*}edge"), 1):
        if edge.get("source") is None or edge.get("target") is None:
            raise InputError(f"edge {number} needs a source and a target.")
        edges.append((edge.attrib["source"], edge.attrib["target"], keys.data(edge, "edge")))
    vertices = {node.get("id", ""): keys.data(node, "node") for node in top.findall(".//{*}node")}
    if top.find(".//{*}graph") is not None:
        source.note("The edges of nested graphs count too.")
    graph = Graph(edges, vertices, top.get("edgedefault") == "directed")
    graph.warn_of_strangers(source)
    # Each <edge> is declared as one of its own, so only a directed graph can mean one edge by two.
    return forests(graph.in_the_order_of_networkx(), source, None if graph.directed else "keep")
