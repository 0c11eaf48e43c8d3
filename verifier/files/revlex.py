"""A matroid as one line of `*` and `0`, as catalogues list them. The line says neither its size nor its rank."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import count
from math import comb

from verifier.files.source import Doubt, Source
from verifier.model.instance import Instance
from verifier.model.names import good_names, quoted
from verifier.model.structures import Revlex
from verifier.runtime.errors import InputError

REVLEX_LINE = re.compile(r"0*+\*[0*]*+")


def read_revlex(source: Source) -> Instance:
    source.allow_only("a list of bases", "matroid_rank")
    bits, *more = source.text().split() or [""]
    if more:
        raise Doubt("holds several matroids, but an instance is one. Give --each to answer them all.")
    if not REVLEX_LINE.fullmatch(bits):
        raise InputError(f'is {quoted(bits)}, but must be a line of "*" and "0", with a "*" for each basis.')
    shapes, stated = list(_shapes(len(bits))), source.options.matroid_rank
    if stated is not None:
        if not (sizes := [size for size, rank in shapes if rank == stated]):
            raise InputError(f"has {len(bits)} signs, but no number of goods has so many subsets of size {stated}.")
        return Instance(structure=Revlex(good_names(sizes[0]), stated, bits))
    # Any line is a matroid of rank 1, and the dual of one.
    fitting = list(_matroids([(size, rank) for size, rank in shapes if 1 < rank < size - 1], bits))
    ranks = [each.rank for each in fitting] or [rank for size, rank in shapes if not 1 < rank < size - 1]
    if len(ranks) > 1:
        options = " or ".join(f"--matroid-rank {rank}" for rank in ranks)
        raise Doubt(f"is a matroid of more than one rank. Give {options}.")
    matroid = fitting[0] if fitting else Revlex(good_names(len(bits)), 1, bits)
    source.note(f"Its rank is {matroid.rank}; see --matroid-rank.")
    return Instance(structure=matroid)


def _shapes(length: int) -> Iterator[tuple[int, int]]:
    """Yield each number of goods and each rank with so many subsets."""
    yield from sorted({(length, 1), (length, max(1, length - 1))})
    for rank in range(2, length.bit_length()):
        size = next(size for size in count(2 * rank) if comb(size, rank) >= length)
        if comb(size, rank) == length:
            yield from sorted({(size, rank), (size, size - rank)})


def _matroids(shapes: list[tuple[int, int]], bits: str) -> Iterator[Revlex]:
    for size, rank in shapes:
        try:
            yield Revlex(good_names(size), rank, bits)
        except InputError:
            continue
