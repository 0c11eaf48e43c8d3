"""Copies of goods, forbidden goods and quotas, written out as plain goods and structures.

Goods are numbers here. `copies[g]` lists the new numbers of the old good g, and an agent may hold one of them.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Sequence
from itertools import chain, combinations, product
from typing import Any

from verifier.model import limits
from verifier.model.names import Name
from verifier.model.structures import (
    Bases,
    Capacities,
    Circuits,
    Custom,
    Free,
    Hypergraph,
    Intersection,
    Structure,
    Uniform,
    structure_from_json,
)
from verifier.model.valuations import Additive, Function, Listed, Valuation

Copies = Sequence[Sequence[int]]


def copy_names(good: Name, count: int) -> list[Name]:
    if count == 1:
        return [good]
    return [f"{good} #{copy}" if isinstance(good, str) else (good, copy) for copy in range(1, count + 1)]


def _every_choice(sets: Iterable[Collection[int]], copies: Copies) -> list[list[tuple[int, ...]]]:
    """Return for each set all ways to choose a copy of each of its goods."""
    sets = list(sets)
    count = sum(math.prod(len(copies[good]) for good in goods) for goods in sets)
    limits.require_at_most(count, limits.COPIED_SETS, "sets once the copies are written out")
    return [list(product(*(copies[good] for good in goods))) for goods in sets]


def _originals(copies: Copies) -> list[int]:
    return [good for good, numbers in enumerate(copies) for _ in numbers]


def copied_valuation(valuation: Valuation, copies: Copies, names: Sequence[Name]) -> Valuation:
    """Each copy is worth what the good was. A monotone valuation counts two copies of a good as one."""
    original = _originals(copies)
    if isinstance(valuation, Additive):
        return Additive([valuation.weights[good] for good in original], valuation.scale)
    if isinstance(valuation, Listed):
        choices = _every_choice((goods for goods, _ in valuation.entries), copies)
        return Listed((goods, value) for sets, (_, value) in zip(choices, valuation.entries) for goods in sets)
    by_name = dict(zip(names, original))
    return Function(lambda goods: valuation.value({by_name[good] for good in goods}), names)


def copied_structure(structure: Structure, copies: Copies) -> Structure:
    """A bundle may hold one copy of each good."""
    original, groups = _originals(copies), [(numbers, 1) for numbers in copies if len(numbers) > 1]
    if isinstance(structure, Custom):

        def is_independent(goods: frozenset[int]) -> bool:
            old = {original[good] for good in goods}
            return len(old) == len(goods) and structure.is_independent(old)

        twin = Custom(is_independent, range(len(original)), matroid=structure.is_matroid)
        twin.given_names = {copy: structure.given_names[good] for copy, good in enumerate(original)}
        return twin
    if isinstance(structure, Intersection):
        return Intersection(copied_structure(part, copies) for part in structure.parts)
    if isinstance(structure, Bases):
        return Bases([basis for sets in _every_choice(structure.bases, copies) for basis in sets], range(len(original)))
    if isinstance(structure, Hypergraph):
        edges = [edge for sets in _every_choice(structure.edges, copies) for edge in sets]
        if isinstance(structure, Circuits):
            parallel = [numbers for good, numbers in enumerate(copies) if structure.is_independent([good])]
            return Circuits(chain(edges, *(combinations(numbers, 2) for numbers in parallel)))
        return Intersection([type(structure)(edges), Capacities(groups)])
    if isinstance(structure, Free | Capacities):
        old = _as_groups(structure, len(copies))
        return Capacities([([copy for good in goods for copy in copies[good]], most) for goods, most in old] + groups)
    # The other structures have one entry for each good. Equal edges or vectors are dependent as it is.
    spec: dict[str, Any] = structure.renamed({good: str(good) for good in range(len(copies))}).to_json()
    for key in spec.keys() & {"edges", "vectors", "slots", "sizes"}:
        spec[key] = {str(copy): spec[key][str(good)] for copy, good in enumerate(original)}
    copied = structure_from_json(spec, None).renamed({str(copy): copy for copy in range(len(original))})
    return copied if structure.type in ("graphic", "linear") else Intersection([copied, Capacities(groups)])


def restricted(structure: Structure, size: int, forbidden: Sequence[int], quota: int | None) -> Structure:
    """Return `structure` with no `forbidden` goods in a bundle, and at most `quota` goods."""
    if not forbidden and quota is None:
        return structure
    if isinstance(structure, Custom):
        most, banned = size if quota is None else quota, set(forbidden)
        twin = Custom(
            lambda goods: len(goods) <= most and banned.isdisjoint(goods) and structure.is_independent(goods),
            range(size),
            matroid=structure.is_matroid,
        )
        twin.given_names = structure.given_names
        return twin
    bans = [(forbidden, 0)] if forbidden else []
    if isinstance(structure, Free | Capacities):
        return Capacities([*bans, *_as_groups(structure, size), *([] if quota is None else [(range(size), quota)])])
    return Intersection(
        [structure, *([Capacities(bans)] if bans else []), *([] if quota is None else [Uniform(quota)])]
    )


def _as_groups(structure: Free | Capacities, size: int) -> Sequence[tuple[Sequence[int], int]]:
    if isinstance(structure, Capacities):
        return structure.groups
    return [(range(size), structure.rank)] if isinstance(structure, Uniform) else []
