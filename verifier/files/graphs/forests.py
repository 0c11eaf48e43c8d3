"""From a graph to the instance of its forests, with the values that `--weight` and `--agents` ask for."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import Any

from verifier.files.graphs.graph import Graph, flat, for_pictures
from verifier.files.source import Doubt, Source
from verifier.methods.feasibility import fewest_parts
from verifier.model import limits
from verifier.model.instance import Instance
from verifier.model.names import distinct, labels, quoted, some, suggestion
from verifier.model.numbers import Exact, item_value, whole
from verifier.model.structures import Graphic
from verifier.runtime.errors import InputError, at

GRAPH_OPTIONS = ("weight", "agents", "repeated")


def forests(graph: Graph, source: Source, repeats: str | None = None, agents: list[str] | None = None) -> Instance:
    """`repeats` is as for `Graph.settle_repeats`. `agents` are attributes that stand for an agent each."""
    limits.require_size(0, len(graph.edges))
    graph.settle_repeats(source, repeats)
    if not graph.edges and not graph.vertices:
        raise InputError("has no edges.")
    if graph.directed:
        source.note("Directions are ignored.")
    values = _Values(graph, source)
    instance = Instance(values.rows(agents), values.structure, mixed=source.options.mixed)
    values.report()
    ends = {end for edge in graph.edges for end in edge[:2]}
    if alone := [vertex for vertex in graph.vertices if vertex not in ends]:
        source.leave_out(f"the vertices {some(alone)}, which have no edge")
    if loop := next((u for u, v, _ in graph.edges if u == v), None):
        source.warn(f"There is a loop at {quoted(loop)}, which fits in no forest.")
    shown = {vertex: for_pictures(data) for vertex, data in graph.vertices.items() if data and vertex in ends}
    instance.vertices = {vertex: data for vertex, data in shown.items() if data and data != {"name": vertex}}
    return instance


class _Values:
    def __init__(self, graph: Graph, source: Source) -> None:
        self.source, self.options = source, source.options
        self.names = graph.names or labels((u, v) for u, v, _ in graph.edges)
        self.structure = Graphic({name: (u, v) for name, (u, v, _) in zip(self.names, graph.edges)})
        self.data = [dict(flat(data)) if data else data for _, _, data in graph.edges]
        self.attributes = dict.fromkeys(key for data in self.data for key in data)
        self.used: set[str] = set()

    def rows(self, agents: list[str] | None) -> Mapping[str, Any] | None:
        options = self.options
        with at("--weight"):
            weights = list(map(str, distinct(options.weight or [])))
        has_weight = "weight" in self.attributes
        is_told = agents or weights or has_weight or options.agents is not None
        if options.needs_values is False or not (options.needs_values or is_told):
            return None
        if len(weights) > 1 and options.agents not in (None, len(weights)):
            raise InputError(f"--weight names {len(weights)} attributes, one for each agent, but --agents differs.")
        if agents or len(weights) > 1:
            limits.require_size(len(agents or weights), len(self.names))
            return {key: self._column(key) for key in agents or weights}
        if weights or has_weight:
            key = weights[0] if weights else "weight"
            values = self._column(key)
            self.source.note(f"All agents value an edge at its {quoted(key)}.")
        elif options.agents is None:
            raise Doubt(f"is a graph. Give --weight ATTR and --agents N. {self._on_offer()}")
        else:
            values = [1] * len(self.names)
            self.source.note(f"Without --weight, every edge is worth 1. {self._on_offer()}")
        return {f"a{number + 1}": values for number in range(self._count())} or None

    def _count(self) -> int:
        if self.options.agents is not None:
            with at("--agents"):
                count = whole(self.options.agents, 1)
        elif self.options.needs_values is None and any(u == v for u, v in self.structure.ends.values()):
            return 0
        else:
            count = max(1, fewest_parts(Instance(None, self.structure)))
            self.source.note(f"Without --agents, there are as few agents as forests are needed: {count}.")
        limits.require_size(count, len(self.names))
        return count

    def _on_offer(self) -> str:
        return f"Its edges have {some(self.attributes, 12)}." if self.attributes else "Its edges have no attributes."

    def _column(self, wanted: str) -> list[Exact]:
        key = _in_any_case(wanted, self.attributes)
        self.used.add(key)
        values: list[Exact] = []
        try:
            for data in self.data:
                values.append(item_value(data[key], self.options.mixed))
        except KeyError:
            hint = suggestion(key, self.data[len(values)]) or f" {self._on_offer()}"
            raise InputError(f"edge {quoted(self.names[len(values)])} has no attribute {quoted(key)}.{hint}") from None
        except InputError:
            with at(f"edge {quoted(self.names[len(values)])}", key):
                raise
        return values

    def report(self) -> None:
        if unused := [key for key in self.attributes if key not in self.used]:
            self.source.leave_out(f"the edge attributes {some(unused, 12)}")


def _in_any_case(key: str, known: Collection[str]) -> str:
    alike = [other for other in known if other.casefold() == key.casefold()]
    return alike[0] if len(alike) == 1 else key
