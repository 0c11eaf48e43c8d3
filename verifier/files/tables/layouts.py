"""Which kind of table a sheet is, and whether it has a header."""

from __future__ import annotations

import re

from verifier.files.graphs.forests import GRAPH_OPTIONS
from verifier.files.options import READER_OPTIONS
from verifier.files.source import Doubt, Source
from verifier.files.tables import headings
from verifier.files.tables.edges import end_columns, read_edges
from verifier.files.tables.long import long_columns, read_long
from verifier.files.tables.sheet import Sheet, Table
from verifier.files.tables.typed_numbers import is_number
from verifier.files.tables.wide import read_wide
from verifier.model.instance import Instance
from verifier.model.names import quoted


def read_sheet(sheet: Sheet, source: Source) -> Instance:
    table, options = Table(sheet, source), source.options
    table.settle_header(not options.no_header and (not table.rows or _has_header(table)))
    if not (options.names or options.long) and (ends := end_columns(table)):
        instance = read_edges(table, ends)
    else:
        source.allow_only(
            "a table of values", *(key for key in READER_OPTIONS if key not in (*GRAPH_OPTIONS, "matroid_rank"))
        )
        columns = long_columns(table)
        instance = (read_long(table, *columns) if columns else read_wide(table)).instance(source)
    table.close()
    return instance


def _has_header(table: Table) -> bool:
    """A first row of numbers is a header only if its corner says so. Words that `--scores` explains are as numbers."""
    options, (number, (corner, *rest)) = table.options, table.rows[0]
    if options.choices:
        _doubt_first_choices(table)
    words = options.scored_words()
    are_values = [is_number(cell) or cell.casefold() in words for cell in rest if cell]
    if options.long:
        value = table.find(options.long[-1])
        return value is None or not (is_number(cell := table.rows[0][1][value]) or cell.casefold() in words)
    below = [cells for _, cells in table.rows[1:]]
    # In a long table without a header, the first row's names come again below it.
    is_long = are_values == [False, True] and any(corner in cells[:2] or rest[0] in cells[:2] for cells in below)
    if not are_values or not (all(are_values) or is_long):
        return True
    is_like_the_rest = bool(corner) and any(_stem(cells[0]) == _stem(corner) != corner for cells in below[:1])
    is_heading = headings.CORNER.search(headings.plain(corner)) and not is_like_the_rest
    if not is_long and (is_heading or (options.names and options.names.casefold() == corner.casefold() != "1")):
        return True
    if options.format == "table" and (is_long or is_number(corner) or is_like_the_rest):
        table.source.note("The first row is no header.")
        return False
    raise Doubt(
        f"row {number} holds numbers, but the first row must name the goods. If there is no such row, give "
        "--no-header. If these are their names, leave its first cell blank, or name that column with --names. "
        "For a graph, give --format edgelist or adjacency."
    )


def _doubt_first_choices(table: Table) -> None:
    """A first row whose cells are goods that others chose is no header. Numbered places over numbered goods are one."""
    (number, first), below = table.rows[0], {cell.casefold() for _, cells in table.rows[1:] for cell in cells}
    chosen = [cell for cell in first[1:] if cell and cell.casefold() in below]
    is_numbered = [cell for cell in first[1:] if cell] == [str(place) for place in range(1, len(first))]
    is_heading = headings.CORNER.search(headings.plain(first[0])) and _stem(first[0]) == first[0]
    is_like_the_rest = 2 * len(chosen) >= sum(map(bool, first[1:])) or not is_heading
    if chosen and is_like_the_rest and not (is_numbered and is_heading) and f"row {number}" not in table.kept:
        raise Doubt(
            f"row {number} is taken for the header, but others chose its {quoted(chosen[0])}. If it is somebody's "
            f'choices, give --no-header. If it is the header, give --keep "row {number}".'
        )


def _stem(name: str) -> str:
    """Return "Agent" for "Agent 1", "Agent B" and "Agent2"."""
    return re.sub(r"(\s+\w|[\s_#-]*\d+)$", "", name[:100])
