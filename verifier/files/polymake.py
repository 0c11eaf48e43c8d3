"""A matroid as polymake saves it."""

from __future__ import annotations

from typing import Any

from verifier.files.source import Source
from verifier.model import limits
from verifier.model.instance import Instance
from verifier.model.instance_json import instance_from_json
from verifier.model.names import json_names, listed, quoted, some, unknown
from verifier.model.numbers import whole
from verifier.runtime.errors import InputError, at


def is_polymake(data: Any) -> bool:
    return isinstance(data, dict) and isinstance(data.get("_ns"), dict) and "polymake" in data["_ns"]


def read_polymake(data: Any, source: Source) -> Instance:
    """The goods are the numbers from 0, or the `LABELS`."""
    if not str(data.get("_type")).startswith("matroid::Matroid"):
        raise InputError(
            f"holds a polymake object of the type {quoted(data.get('_type'))}, but only matroids are read."
        )
    if "N_ELEMENTS" not in data or not (key := next((key for key in ("BASES", "CIRCUITS") if key in data), None)):
        raise InputError("needs N_ELEMENTS, and BASES or CIRCUITS. Ask polymake for them before you save the matroid.")
    with at("N_ELEMENTS"):
        limits.require_size(0, size := whole(data["N_ELEMENTS"]))
    with at("LABELS"):
        if len(goods := json_names(data.get("LABELS", range(size)))) != size:
            raise InputError(f"has {len(goods)} names, but there are {size} elements.")
    names = dict(zip(map(str, range(size)), goods))
    with at(key):
        sets = list(map(json_names, listed(data[key])))
        for element in (element for each in sets for element in each if element not in names):
            raise unknown(element, names, "an element")
    if rest := [other for other in data if other not in ("N_ELEMENTS", "LABELS", key) and not other.startswith("_")]:
        source.leave_out(f"the properties {some(rest)}")
    structure = {"type": key.lower(), key.lower(): [[names[element] for element in each] for each in sets]}
    return instance_from_json({"goods": goods, "structure": structure})
