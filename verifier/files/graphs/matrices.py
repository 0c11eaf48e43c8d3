"""Adjacency matrices, written out in full or in the Matrix Market format."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from verifier.files.graphs.forests import GRAPH_OPTIONS, forests
from verifier.files.graphs.graph import Edge, Graph
from verifier.files.graphs.lists import NUMBER, data_lines, read_adjacency_list
from verifier.files.source import Doubt, Source, require_declared
from verifier.model import limits
from verifier.model.instance import Instance
from verifier.model.names import distinct, quoted
from verifier.model.numbers import exact, whole
from verifier.runtime.errors import InputError, at

BANNER = re.compile(r"\s*%%?MatrixMarket[ \t]+(.*)", re.IGNORECASE)
_ZERO = re.compile(r"[-+]?0*\.?0*([eE][-+]?\d+)?")


class Matrix(NamedTuple):
    """`entries` count rows and columns from 0. If `is_half`, each stands for its mirror image too."""

    rows: int
    columns: int
    entries: list[tuple[int, int, str]]
    is_half: bool = False


def _graph_of(matrix: Matrix, names: list[str] | None, source: Source) -> Instance:
    """A symmetric matrix is an undirected graph, with one edge for two entries."""
    limits.require_size(0, len(matrix.entries) // 2)
    entries, directed = matrix.entries, False
    times = Counter((min(i, j), max(i, j)) if matrix.is_half else (i, j) for i, j, _ in entries)
    if twice := [pair for pair, count in times.items() if count > 1]:
        place = f"row {twice[0][0] + 1}, column {twice[0][1] + 1}"
        if source.options.repeated is None:
            source.warn(f"The entry in {place} is given twice, so each entry is a good of its own. See --repeated.")
        return forests(Graph(_edges(entries, names), {vertex: {} for vertex in names or ()}), source, "keep")
    if not matrix.is_half and source.options.repeated != "keep":
        values = {(i, j): value for i, j, value in entries}
        pairs = ((value, values.get((j, i))) for (i, j), value in values.items())
        if all(a == b or (b is not None and exact(a) == exact(b)) for a, b in pairs):
            entries = [entry for entry in entries if entry[0] <= entry[1]]
        elif directed := any((j, i) in values for i, j in values if i != j):
            source.warn("The matrix is not symmetric, so each entry is a good of its own. See --repeated merge.")
    graph = Graph(_edges(entries, names), {vertex: {} for vertex in names or ()}, directed)
    return forests(graph, source, "keep" if directed else "ask")


def _edges(entries: list[tuple[int, int, str]], names: list[str] | None) -> list[Edge]:
    name = names.__getitem__ if names else lambda index: str(index + 1)
    return [(name(i), name(j), {"weight": value} if value else {}) for i, j, value in entries]


def _cells(source: Source) -> list[list[str]]:
    lines = [line.strip("[],; ") if "[" in source.text()[:99] else line for _, line in data_lines(source)]
    mark = next((mark for mark in ";,\t" if lines and mark in lines[-1]), None)
    return [[cell.strip(' "') for cell in line.split(mark)] for line in lines if line]


def looks_like_adjacency(rows: list[list[str]]) -> bool:
    """Tell whether `rows` are a symmetric matrix with zeros on its diagonal, which no edge list is likely to be."""
    is_square = len(rows) > 2 and all(len(row) == len(rows) and all(map(NUMBER.fullmatch, row)) for row in rows)
    return (
        is_square and all(_ZERO.fullmatch(row[k]) for k, row in enumerate(rows)) and rows == list(map(list, zip(*rows)))
    )


def read_adjacency(source: Source) -> Instance:
    """The matrix may have the vertices' names in its first row and column. A blank or 0 is no edge."""
    if source.suffix == ".adjlist":
        return read_adjacency_list(source)
    source.allow_only("an adjacency matrix", *GRAPH_OPTIONS)
    rows = _cells(source)
    limits.require_at_most(sum(map(len, rows)), limits.TABLE_CELLS, "cells")
    is_bare = all(len(row) == len(rows) and NUMBER.fullmatch(row[0]) for row in rows)
    names = list(map(str, range(len(rows))))
    if not is_bare:
        names = rows[0][-(len(rows) - 1) :]
        if [row[0] for row in rows[1:]] == names:
            rows = [row[1:] for row in rows[1:]]
        elif len(rows[0]) == len(rows) - 1:
            rows = rows[1:]
        if len(rows) != len(names) or any(len(row) != len(rows) for row in rows):
            raise Doubt("is no square matrix with the same names across and down. For lists give --format adjlist.")
        distinct(names)
    entries = [(i, j, cell) for i, row in enumerate(rows) for j, cell in enumerate(row) if not _ZERO.fullmatch(cell)]
    for i, j, cell in entries:
        if not NUMBER.fullmatch(cell):
            raise InputError(f"the entry for {quoted(names[i])} and {quoted(names[j])} is {quoted(cell)}, no number.")
    source.note("It is an adjacency matrix, whose entries are the weights.")
    return _graph_of(Matrix(len(rows), len(rows), entries), names, source)


def read_matrix_market(source: Source) -> Instance:
    source.allow_only("a Matrix Market graph", *GRAPH_OPTIONS)
    matrix = matrix_market(source)
    if matrix.rows != matrix.columns:
        raise Doubt("is no square matrix, and so no graph. If its rows are agents, give --format table.")
    return _graph_of(matrix, None, source)


def matrix_market(source: Source) -> Matrix:
    """The value of an entry in a pattern is blank."""
    banner, lines = BANNER.match(source.text()), data_lines(source)
    kind = banner[1].lower().split() if banner else []
    fits = len(kind) == 4 and kind[1] in ("coordinate", "array") and kind[3] in ("general", "symmetric")
    if not fits or kind[2] not in ("real", "double", "integer", "unsigned-integer", "pattern") or not lines:
        raise InputError('must start as "%%MatrixMarket matrix coordinate real general", or pattern, or symmetric.')
    is_sparse, is_half = kind[1] == "coordinate", kind[3] == "symmetric"
    with at(f"line {lines[0][0]}"):
        sizes = list(map(whole, lines[0][1].split()))
        if len(sizes) != 2 + is_sparse:
            raise InputError(f"must give the size of the matrix in {2 + is_sparse} numbers.")
    rows, columns = sizes[:2]
    count = sizes[2] if is_sparse else rows * (rows + 1) // 2 if is_half else rows * columns
    require_declared(count, len(lines) - 1, "entries")
    limits.require_at_most(count, limits.TABLE_CELLS, "cells")
    places: Iterator[tuple[int, int]] = ((i, j) for j in range(columns) for i in range(j * is_half, rows))
    entries, width = [], 2 * is_sparse + (kind[2] != "pattern")
    for number, line in lines[1:]:
        words = line.split()
        if len(words) != width or not all(map(NUMBER.fullmatch, words)):
            raise InputError(f"line {number} is {quoted(line)}, but an entry is {width} numbers.")
        with at(f"line {number}"):
            i, j = (whole(word, 1) - 1 for word in words[:2]) if is_sparse else next(places, (rows, 0))
            if i >= rows or j >= columns:
                raise InputError("lies outside the matrix.")
        if is_sparse or not _ZERO.fullmatch(words[0]):
            entries.append((i, j, "".join(words[2 * is_sparse :])))
    return Matrix(rows, columns, entries, is_half)
