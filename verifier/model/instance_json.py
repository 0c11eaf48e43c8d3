"""From the object of an instance file to an `Instance`."""

from __future__ import annotations

from typing import Any

from verifier.model import limits, rules
from verifier.model.given import SetValues
from verifier.model.instance import FORMAT, Instance
from verifier.model.names import choose, distinct, fields, json_names, listed, mapping, quoted
from verifier.model.numbers import non_negative
from verifier.model.structures import Structure, structure_from_json
from verifier.model.structures.capacities import read_groups
from verifier.runtime.errors import InputError, at

KEYS = (
    "goods",
    "structure",
    "structures",
    "valuations",
    "monotone_valuations",
    "kind",
    "order",
    *rules.KEYS,
    "entitlements",
    "format",
    "description",
    "$schema",
)


def instance_from_json(data: Any, mixed: bool = False) -> Instance:
    """With `mixed`, the values of goods may have either sign, whatever the file says."""
    with at("The instance"):
        fields(data, (), KEYS)
    version = data.get("format", FORMAT)
    if type(version) is not int or version != FORMAT:
        raise InputError(f"format is {quoted(version)}, but this version reads format {FORMAT}.")
    if not isinstance(data.get("description", ""), str):
        raise InputError("description must be a text.")
    with at("goods"):
        goods = json_names(data["goods"]) if "goods" in data else None
        limits.require_size(0, len(distinct(goods or ())))
    with at("order"):
        order = json_names(data["order"]) if "order" in data else None
    with at("structure"):
        structure = structure_from_json(data["structure"], goods) if "structure" in data else None
    structures: dict[str, Structure] | None = None
    if "structures" in data:
        structures = {}
        with at("structures"):
            for agent, spec in mapping(data["structures"]).items():
                with at(agent):
                    structures[agent] = structure_from_json(spec, goods)
    ordered = goods is not None or any(s and s.lists_all_goods for s in [structure, *(structures or {}).values()])
    kind = choose(data.get("kind", "goods"), {kind: kind for kind in ("goods", "chores", "mixed")}, "kind")
    with at("entitlements"):
        entitlements = mapping(data["entitlements"]) if "entitlements" in data else None
    return Instance(
        _valuations(data, ordered),
        structure,
        structures=structures,
        goods=goods,
        chores=kind == "chores",
        mixed=kind == "mixed" or (mixed and kind == "goods"),
        entitlements=entitlements,
        order=order,
        description=data.get("description", ""),
        **_rules(data),
    )


def _rules(data: Any) -> Any:
    given = {key: data[key] for key in rules.KEYS if key in data}
    for key in given.keys() & {"forbidden", "allowed", "required"}:
        with at(key):
            given[key] = dict(mapping(given[key]))
            for agent, names in given[key].items():
                with at(agent):
                    given[key][agent] = json_names(names)
    if "limits" in given:
        with at("limits"):
            given["limits"] = read_groups(given["limits"])
    return given


def _valuations(data: Any, ordered: bool) -> dict[str, Any]:
    if "valuations" in data and "monotone_valuations" in data:
        raise InputError('Give "valuations" or "monotone_valuations", not both.')
    with at("valuations"):
        rows = dict(mapping(data.get("valuations", {})))
        for agent, row in rows.items():
            if isinstance(row, list) and not ordered:
                with at(agent):
                    raise InputError('is a list, which needs the key "goods" for its order.')
    with at("monotone_valuations"):
        for agent, entries in mapping(data.get("monotone_valuations", {})).items():
            rows[agent] = SetValues()
            with at(agent):
                for index, entry in enumerate(listed(entries)):
                    with at(f"[{index}]"):
                        fields(entry, ["goods", "value"])
                        with at("goods"):
                            subset = distinct(json_names(entry["goods"]))
                        with at("value"):
                            rows[agent].append((subset, non_negative(entry["value"])))
    return rows
