"""The titles above a table, and the footnotes below it."""

from __future__ import annotations

from verifier.files.source import Doubt, Source
from verifier.files.tables import headings
from verifier.files.tables.typed_numbers import is_number
from verifier.model.names import quoted, some

# A row's number in the file, and its cells.
Row = tuple[int, list[str]]


def without_margins(rows: list[Row], source: Source) -> tuple[list[Row], list[str]]:
    """Return the table's own rows, and the texts of the others."""
    start, end, kept = 0, len(rows), {*(source.options.keep or ()), *(source.options.columns or ())}

    if rows and all(len(_words(row)) == 1 for row in rows):
        return _around_a_list(rows, source)

    def is_kept(row: Row) -> bool:
        return f"row {row[0]}" in kept or _words(row)[0] in kept

    while start + 2 < end and not is_kept(rows[start]) and _is_title(rows[start], rows[start + 1 : start + 12], source):
        start += 1
    while end - start > 2 and not is_kept(rows[end - 1]):
        above = end - 2
        while above > max(start + 1, end - 50) and len(_words(rows[above])) == 1 and _follows(rows, above):
            above -= 1
        if not _is_footnote(rows[end - 1], _follows(rows, end - 1) and len(_words(rows[above])) > 1, source):
            break
        end -= 1
    for row in rows[:start] + rows[end:]:
        source.leave_out(f"row {row[0]}, as a title or a note: {some(_words(row), 4)}")
    return rows[start:end], [word for row in rows[:start] + rows[end:] for word in _words(row)]


def _around_a_list(rows: list[Row], source: Source) -> tuple[list[Row], list[str]]:
    """A list of one column starts at its heading. A blank line sets a title or a note apart."""
    is_heading = [bool(headings.THING.fullmatch(headings.plain(_words(row)[0]))) for row in rows[:4]]
    gaps = [index for index in range(1, len(rows)) if not _follows(rows, index)]
    start = (
        is_heading.index(True) if any(is_heading) else max((g for g in gaps if g < min(4, len(rows) / 2)), default=0)
    )
    end = len(rows) - (len(rows) > start + 2 and _is_a_note(_words(rows[-1])[0]))
    for row in rows[:start] + rows[end:]:
        source.leave_out(f"row {row[0]}, as a title or a note: {some(_words(row))}")
    return rows[start:end], []


def _is_a_note(text: str) -> bool:
    return text[0] in "#*(`" or text.endswith(":") or (text.endswith(".") and len(text.split()) > 3)


def _words(row: Row) -> list[str]:
    return [cell for cell in row[1] if cell]


def _follows(rows: list[Row], index: int) -> bool:
    return rows[index][0] == rows[index - 1][0] + 1


def _is_title(row: Row, below: list[Row], source: Source) -> bool:
    """A title has one cell, or comes before a fuller row of names. A lone heading over numbers is none."""
    cells, filled, words = row[1], len(_words(row)), list(map(_words, below))
    if filled == 1:
        column = next(column for column, cell in enumerate(cells) if cell)
        return not (max(map(len, words)) == 2 and all(is_number("".join(r[column : column + 1])) for _, r in below))
    names = next((line for line in words if len(line) > filled), [])
    before = words[: words.index(names)] if names else []
    has_values = any(all(map(is_number, line[1:])) and len(line) > 1 for line in before)
    # Over cells that are words, a header with a blank corner is one short of the rows below it.
    is_header = not cells[0] and len(names) == filled + 1 and not any(map(is_number, words[-1]))
    is_header |= filled > 3 and len(names) == filled + 1
    is_named = bool(names) and not any(map(is_number, names))
    # Words in the columns of numbers may be somebody's values, such as "Like" or "#N/A", below a true header.
    numbered = [row for _, row in below if row and any(map(is_number, row[1:]))]
    is_header |= not cells[0] and len(names) == filled + 1 and filled > 1 and _is_a_row(names, numbered)
    return is_named and not (has_values or is_header or source.options.no_header)


def _is_a_row(words: list[str], numbered: list[list[str]]) -> bool:
    """Tell whether a line of words does not open as a header does, but as the rows of numbers below it."""
    return bool(numbered) and not headings.CORNER.search(headings.plain(words[0]))


def _is_footnote(row: Row, is_adjacent: bool, source: Source) -> bool:
    """A lone text right below the table may also name a row that has no values."""
    (number, cells), (text, *more) = row, _words(row)
    if more or is_number(text):
        return False
    if not is_adjacent or text[0] in "#*(" or ": " in text or text.endswith(":"):
        return True
    if text in (source.options.ignore or ()) or (len(cells) > 1 and len(text.split()) <= 3):
        return False
    if text.endswith(".") and len(text.split()) > 3:
        return True
    raise Doubt(
        f'row {number} is {quoted(text)}, with no values. If it is a note, give --ignore "row {number}". '
        f'If it belongs to the table, give --keep "row {number}".'
    )
