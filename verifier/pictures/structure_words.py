"""What a bundle may be, as a caption says it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from verifier.model.instance import Instance
from verifier.model.structures import Bases, Structure

MOST_LISTED = 40


def structures_in_words(instance: Instance) -> list[str]:
    """Return a sentence for the structure, or one for each agent's. Without a structure there is none."""
    if shared := instance.shared_structure():
        return [f"A bundle {_condition(shared, instance.good_labels)}."] * (shared.type != "free")
    owners = zip(instance.agent_labels, instance.numbered_structures())
    return [f"The bundle of {agent} {_condition(structure, instance.good_labels)}." for agent, structure in owners]


def _some(texts: Iterable[str]) -> str:
    listed = list(texts)
    return ", ".join(listed[:MOST_LISTED]) + f", and {len(listed) - MOST_LISTED} more" * (len(listed) > MOST_LISTED)


def _sets(sets: Iterable[Iterable[str]]) -> str:
    return _some(f"{{{', '.join(goods)}}}" for goods in sets)


def _condition(structure: Structure, names: Sequence[str]) -> str:
    named = structure.renamed(dict(enumerate(names)))
    return _of(Bases.to_json(named) if isinstance(named, Bases) else named.to_json())


def _of(spec: Any) -> str:
    match spec["type"]:
        case "uniform":
            return f"has at most {spec['rank']} items"
        case "capacities":
            return "has " + _some(
                f"at most {group['capacity']} of {_sets([group['goods']])}" for group in spec["groups"]
            )
        case "graphic":
            return "is a forest, where " + _some(f"{good} joins {u} and {v}" for good, (u, v) in spec["edges"].items())
        case "linear":
            field = "the rationals" if spec["field"] == "rational" else f"GF({spec['field']})"
            vectors = _some(f"{good} is ({', '.join(map(str, vector))})" for good, vector in spec["vectors"].items())
            return f"is linearly independent over {field}, where {vectors}"
        case "transversal":
            slots = _some(f"{good} has {_sets([slots])}" for good, slots in spec["slots"].items())
            return f"can give each of its items a slot of its own, where {slots}"
        case "bases":
            return f"lies within one of {_sets(spec['bases'])}"
        case "circuits" | "conflicts" | "hypergraph":
            sets = next(spec[key] for key in ("circuits", "pairs", "hyperedges") if key in spec)
            return f"includes none of the sets {_sets(sets)}" if sets else "may be any set"
        case "budget":
            sizes = _some(f"{good} has {size}" for good, size in spec["sizes"].items())
            return f"has a total size of at most {spec['limit']}, where {sizes}"
        case "revlex":
            marks = spec["bits"][:500] + "..." * (len(spec["bits"]) > 500)
            return f"lies within a set of {spec['rank']} items that has a star, in colex order, in {marks}"
        case "intersection":
            return "; and it ".join(map(_of, spec["structures"]))
    return "may be any set"
