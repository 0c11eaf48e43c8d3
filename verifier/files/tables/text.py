"""Tables in text files."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from dataclasses import replace
from itertools import islice

from verifier.files.graphs.matrices import BANNER, matrix_market
from verifier.files.json_text import BRACKETED
from verifier.files.source import Source
from verifier.files.tables.layouts import read_sheet
from verifier.files.tables.margins import Row
from verifier.files.tables.sheet import Sheet
from verifier.files.tables.typed_numbers import is_number
from verifier.model import limits
from verifier.model.instance import Instance
from verifier.model.names import quoted
from verifier.runtime.errors import InputError


def read_text_table(source: Source) -> Instance:
    if misfits := [key for key in ("sheet", "hidden", "merged") if getattr(source.options, key) is not None]:
        raise InputError(f"is no workbook, so --{misfits[0]} has no meaning. Leave it out.")
    return read_sheet(text_sheet(source), source)


def text_sheet(source: Source, may_be_a_list: bool = False) -> Sheet:
    """In a list of one column, a space separates nothing."""
    text = source.text()
    if BRACKETED.fullmatch(text):
        return Sheet(_bracketed_rows(source))
    if BANNER.match(text):
        return Sheet(_matrix_rows(source))
    if stated := re.match(r'"?sep=(.)"?[,;\t]*\n', text, re.IGNORECASE):
        delimiter, text = stated[1], text[stated.end() - 1 :]
    else:
        regularity = {mark: _regularity(text, mark) for mark in "\t;,|"}
        delimiter = max(regularity, key=regularity.__getitem__)
        is_a_list = may_be_a_list and len({len(line.split()) for line in text.split("\n") if line.strip()}) > 1
        if not regularity[delimiter] and not is_a_list:
            delimiter, text = " ", re.sub(r"(?m)^ +", "", text.replace("\t", " "))
    limits.require_at_most(text.count(delimiter) if delimiter != " " else 0, limits.TABLE_CELLS, "cells")
    reader = csv.reader(io.StringIO(text + "\n\x1e"), delimiter=delimiter, skipinitialspace=True)
    try:
        *rows, last = [(reader.line_num, cells) for cells in reader]
    except csv.Error as error:
        raise InputError(f"line {reader.line_num} is not a row of a table: {error}.") from None
    if last[1] != ["\x1e"]:
        raise InputError(f"line {rows[-1][0] + 1 if rows else 1} opens a quotation mark that is never closed.")
    return Sheet(_without_preamble(rows, source) if delimiter == " " else rows, delimiter)


def _without_preamble(rows: list[Row], source: Source) -> list[Row]:
    """Between spaces, a comment has as many cells as words. A matrix may also open with its own size."""
    rows = [row for row in rows if any(row[1])]
    comments = {n for n, cells in rows if cells[0][:1] in ("#", "%") and not all(map(is_number, cells[1:]))}
    first, width = next(((n, len(list(filter(None, cells)))) for n, cells in rows if n not in comments), (0, 0))
    # The header may be written as a comment.
    comments -= {n for n, cells in rows if n == first - 1 and len(list(filter(None, cells))) == width > 2}
    for number, cells in (row for row in rows if row[0] in comments):
        source.leave_out(f"line {number}, as a comment: {quoted(' '.join(cells))}")
    rows = [row for row in rows if row[0] not in comments]
    for start, (number, cells) in enumerate(rows[:5]):
        size, below = [cell for cell in cells if cell], [[cell for cell in row if cell] for _, row in rows[start + 1 :]]
        is_matrix = len(size) == 2 and all(all(map(is_number, row)) and str(len(row)) == size[1] for row in below)
        if is_matrix and size[0] == str(len(below)) and size[1] != "2" and below:
            for earlier, words in rows[:start]:
                source.leave_out(f"line {earlier}, as a title: {quoted(' '.join(words))}")
            source.note(f"Line {number} gives the size of a matrix with no names.")
            source.options = replace(source.options, no_header=True)
            return rows[start + 1 :]
    return rows


def _regularity(text: str, delimiter: str) -> int:
    """Count the first lines that `delimiter` splits into the same number of cells, two or more."""
    reader = csv.reader(io.StringIO(text[:2_000_000]), delimiter=delimiter, skipinitialspace=True)
    try:
        widths = Counter(len(cells) for cells in islice(reader, 200) if len(cells) > 1)
    except csv.Error:
        return 0
    # Decimal commas can look regular too, so any other delimiter need only be in as many lines.
    return max(widths.values(), default=0) if delimiter == "," else widths.total()


def _bracketed_rows(source: Source) -> list[Row]:
    """Python, JSON and NumPy print a matrix so."""
    rows = [row.replace(",", " ").split() for row in re.findall(r"\[([^][]*)\]", source.text())]
    for number, row in enumerate(rows, 1):
        if len(row) != len(rows[0]) or not all(map(is_number, row)):
            raise InputError(f"list {number} is {quoted(' '.join(row))}, but each must have {len(rows[0])} numbers.")
    source.note("Each inner list is a row of a matrix with no names.")
    source.options = replace(source.options, no_header=True, format="table", decimal=".")
    return list(enumerate(rows, 1))


def _matrix_rows(source: Source) -> list[Row]:
    matrix = matrix_market(source)
    limits.require_at_most(max(1, matrix.rows) * max(1, matrix.columns), limits.TABLE_CELLS, "cells")
    rows = [["0"] * matrix.columns for _ in range(matrix.rows)]
    if len({entry[:2] for entry in matrix.entries}) < len(matrix.entries):
        raise InputError("gives an entry twice, but an agent has one value for a good. Keep one of the lines.")
    for i, j, value in matrix.entries:
        rows[i][j] = value or "1"
        if matrix.is_half and matrix.rows == matrix.columns:
            rows[j][i] = rows[i][j]
    return list(enumerate(rows, 1))
