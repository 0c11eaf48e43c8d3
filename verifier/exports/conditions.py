"""A structure as the few kinds of condition that the exports can state. A bundle must meet all of them."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from verifier.model.fields import CONWAY
from verifier.model.numbers import Exact, from_json
from verifier.model.structures import Bases, Structure


class Condition(NamedTuple):
    """`data` has sets of goods for `circuits` and `bases`, and an entry for each good for the later kinds:

    capacities: pairs of a set and a number; budget: sizes, with the limit as `number`; forest: the ends of the edges;
    transversal: slots; linear: whole vectors, with the size of the field as `number`, or 0 for the rationals.
    """

    kind: str
    data: list[Any]
    number: Exact = 0

    @property
    def field(self) -> str:
        return "rationals" if not self.number else "prime power" if self.number in CONWAY else "prime"


def conditions(structure: Structure, size: int) -> Iterator[Condition]:
    spec: Any = {"type": "bases", "bases": structure.bases} if isinstance(structure, Bases) else structure.to_json()
    goods = range(size)
    match spec["type"]:
        case "free":
            pass
        case "uniform":
            yield Condition("capacities", [(list(goods), spec["rank"])])
        case "capacities":
            yield Condition("capacities", [(group["goods"], group["capacity"]) for group in spec["groups"]])
        case "bases":
            yield Condition("bases", spec["bases"])
        case "circuits" | "conflicts" | "hypergraph":
            yield Condition("circuits", next(spec[key] for key in ("circuits", "pairs", "hyperedges") if key in spec))
        case "budget":
            yield Condition("budget", [from_json(spec["sizes"][good]) for good in goods], from_json(spec["limit"]))
        case "graphic":
            yield Condition("forest", [spec["edges"][good] for good in goods])
        case "transversal":
            yield Condition("transversal", [spec["slots"].get(good, []) for good in goods])
        case "linear":
            order = 0 if spec["field"] == "rational" else spec["field"]
            yield Condition("linear", [_whole(spec["vectors"][good], order) for good in goods], order)
        case _:
            for part in vars(structure)["parts"]:
                yield from conditions(part, size)


def _whole(vector: list[Any], order: int) -> list[int]:
    """Scaling a vector changes no dependence."""
    entries = list(map(from_json, vector))
    scale = math.lcm(*(entry.denominator for entry in entries))
    return [int(entry * scale) % order if order else int(entry * scale) for entry in entries]
