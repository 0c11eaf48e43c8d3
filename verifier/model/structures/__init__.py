"""The independence structures, one file for each kind."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from verifier.model.names import choose, fields, listed, mapping, quoted
from verifier.model.structures.bases import Bases, Revlex
from verifier.model.structures.budget import Budget
from verifier.model.structures.capacities import Capacities
from verifier.model.structures.circuits import Circuits
from verifier.model.structures.custom import Custom
from verifier.model.structures.graphic import Graphic
from verifier.model.structures.hypergraph import Conflicts, Hypergraph
from verifier.model.structures.intersection import Intersection
from verifier.model.structures.linear import Linear
from verifier.model.structures.structure import Good, Holder, Structure
from verifier.model.structures.transversal import Transversal
from verifier.model.structures.uniform import Free, Uniform
from verifier.runtime.errors import InputError, at


def _intersection(spec: Any, goods: Sequence[str] | None) -> Structure:
    entries, parts = fields(spec, ["type", "structures"])["structures"], []
    with at("structures"):
        for index, entry in enumerate(listed(entries)):
            with at(f"[{index}]"):
                parts.append(structure_from_json(entry, goods))
        return Intersection(parts)


READERS: dict[str, Callable[[Any, Sequence[str] | None], Structure]] = {
    "free": Free.from_json,
    "uniform": Uniform.from_json,
    "capacities": Capacities.from_json,
    "graphic": Graphic.from_json,
    "linear": Linear.from_json,
    "transversal": Transversal.from_json,
    "bases": Bases.from_json,
    "revlex": Revlex.from_json,
    "circuits": Circuits.from_json,
    "conflicts": Conflicts.from_json,
    "hypergraph": Hypergraph.from_json,
    "budget": Budget.from_json,
    "intersection": _intersection,
}


def structure_from_json(spec: Any, goods: Sequence[str] | None) -> Structure:
    kind = mapping(spec).get("type")
    with at("type"):
        reader = choose(kind, READERS, "")
    return reader(spec, goods)


def as_structure(given: Any) -> Structure:
    """Accept whatever the Python API calls a structure."""
    if isinstance(given, Structure):
        return given
    if given is None:
        return Free()
    if hasattr(given, "is_multigraph"):
        return Graphic(given)
    if hasattr(given, "groundset") and hasattr(given, "rank"):
        return Custom.from_rank(given)
    if isinstance(given, Mapping):
        return structure_from_json(given, None)
    if callable(given):
        return Custom(given)
    raise InputError(f"is {quoted(given)}, but must be a structure, a networkx graph or a function.")
