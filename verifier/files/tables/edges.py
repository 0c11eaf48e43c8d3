"""A table with an edge a row, and an agent or an attribute a column."""

from __future__ import annotations

import re

from verifier.files.graphs.forests import GRAPH_OPTIONS, forests
from verifier.files.graphs.graph import Edge, Graph
from verifier.files.graphs.lists import END_HEADINGS, WEAK_END_HEADINGS, heading_key
from verifier.files.tables import headings, roles, scores, totals
from verifier.files.tables.headings import plain
from verifier.files.tables.naming import row_names
from verifier.files.tables.sheet import Table
from verifier.model.instance import Instance
from verifier.model.names import quoted
from verifier.runtime.errors import InputError

NAMING = ("name", "id", "edge", "good", "label")
# What networkx and Gephi write beside the weights.
BOOKKEEPING = ("key", "type", "kind", "timeset", "interaction", "directed", "undirected", *NAMING)
ATTRIBUTE = re.compile(r"weight|length|cost|capacity|dist(ance)?|time|km|flow|value|price|year|lanes|speed")


def end_columns(table: Table) -> list[int] | None:
    keys = list(map(heading_key, table.header))
    for pair in END_HEADINGS + WEAK_END_HEADINGS * (tuple(keys[:2]) in WEAK_END_HEADINGS and _ends_meet(table)):
        if set(pair) <= set(keys):
            if sum(map(keys.count, pair)) > 2:
                raise InputError(f"row {table.top} has more than one {pair[0]} or {pair[1]} column. Keep one of each.")
            return [table.take(keys.index(key), "end", "which is called so") for key in pair]
    return None


def _ends_meet(table: Table) -> bool:
    return not set(table.cells(0)).isdisjoint(table.cells(1))


def read_edges(table: Table, ends: list[int]) -> Instance:
    source, options = table.source, table.options
    allowed = ("columns", "ignore", "keep", "scores", "sheet", "decimal", "hidden", "merged")
    source.allow_only("a table of edges", *GRAPH_OPTIONS, *allowed)
    last = table.rows[-1][1]
    if headings.TOTAL.fullmatch(plain(last[0])) and not all(last[end] for end in ends):
        source.leave_out(f"row {table.rows.pop()[0]}, as a total")
    keys = {column: heading_key(table.header[column]) for column in table.open}
    wanted = {heading_key(name) for name in options.weight or ()}
    table.trusted |= {column for column, key in keys.items() if key in wanted}
    plain_columns = [column for column in keys if column not in table.trusted]
    naming = next((c for c in plain_columns if keys[c] in NAMING and all(table.cells(c))), None)
    if naming is not None:
        source.note(f"The edges are named by {table.title(table.take(naming, 'names', 'which is called so'))}.")
    table.select_rows(ends if naming is None else [naming, *ends])
    for end in ends:
        table.require_filled(end, "an edge needs two vertices")
    directed = any(key == "type" and "directed" in map(str.casefold, table.cells(c)) for c, key in keys.items())
    for column in [column for column in plain_columns if column in table.open]:
        if wanted or options.needs_values is False:
            table.drop(column, "which is not asked for")
        elif keys[column] in BOOKKEEPING:
            table.drop(column, "which holds no values")
        elif reason := roles.what_it_is_instead(table, table.column(column), False):
            table.drop(column, reason)
    roles.drop_texts(table, [table.column(column) for column in plain_columns if column in table.open])
    columns = table.take_rest("agent", "which holds values")
    names, meanings = table.headings(columns), scores.read_cells(table, columns)
    if None in meanings.values():
        raise InputError("is a table of edges, in which --scores cannot forbid a good.")
    lines = [[meanings[cell] for cell in table.cells(column)] for column in columns]
    untrusted = [place for place, column in enumerate(columns) if column not in table.trusted]
    if (total := totals.find_total(names, lines, untrusted, source)) is not None:
        source.leave_out(f"the column {quoted(names.pop(total))}, as a total")
        del lines[total]
    rows = zip(table.rows, zip(*lines) if lines else [()] * len(table.rows))
    edges: list[Edge] = [(cells[ends[0]], cells[ends[1]], dict(zip(names, values))) for (_, cells), values in rows]
    graph = Graph(edges, directed=directed, names=None if naming is None else row_names(table, [naming]))
    repeats = "keep" if naming is not None or "key" in keys.values() else None
    if wanted or not names:
        return forests(graph, source, repeats)
    if len(names) == 1 and options.agents is not None and (options.agents != 1 or names == ["weight"]):
        graph.edges = [(u, v, {"weight": data[names[0]]}) for u, v, data in edges]
        return forests(graph, source, repeats)
    if options.agents not in (None, len(names)):
        raise InputError(f"has {len(names)} columns of values, one for each agent. To share one, give --weight too.")
    source.note("Each row is an edge, and each further column an agent.")
    if any(ATTRIBUTE.fullmatch(plain(name)) for name in names) and options.agents is None:
        source.warn("A column that seems to measure the edges is an agent here. See --weight, --agents and --ignore.")
    return forests(graph, source, repeats, names)
