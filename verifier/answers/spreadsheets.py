"""An allocation as a CSV file or a workbook. No name can become a formula."""

from __future__ import annotations

import csv
import io
import re
from decimal import Decimal
from functools import lru_cache
from typing import Any

from verifier.answers.handout import Handout
from verifier.model.names import quoted
from verifier.model.numbers import Exact, shown, to_json
from verifier.runtime import timing

HEADINGS = ["agent", "good", "value", "choice"]
_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r\n]")
_NUMBER = re.compile(r"[-+]\d+(\.\d+)?")
# A workbook is XML, which has no way to hold these.
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
WIDEST, LONGEST = 60, 32_767


def _rows(handout: Handout) -> list[list[Any]]:
    """An agent with nothing has a row with no good."""
    nothing: list[Any] = [(None, None, None)]
    return [[share.agent, *held] for share in handout.shares for held in share.goods or nothing]


def _decimal(number: Exact) -> str:
    """Write it exactly, and as a decimal if it is a short one."""
    return str(to_json(number)) if "≈" in (text := shown(number)) else text


def to_csv(handout: Handout) -> bytes:
    """A spreadsheet would run a name that starts like a formula, so such a name gets an apostrophe."""

    def text(name: str | None) -> str | None:
        return f"'{name}" if name and _FORMULA.match(name) and not _NUMBER.fullmatch(name) else name

    file = io.StringIO()
    writer = csv.writer(file)
    writer.writerow(HEADINGS)
    for agent, good, value, choice in _rows(handout):
        writer.writerow([text(agent), text(good), None if value is None else _decimal(value), choice])
    return file.getvalue().encode(errors="backslashreplace")


def to_workbook(handout: Handout) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    by_good: list[list[Any]] = [
        [good, agent, len(agents), handout.copies[good]]
        for good, agents in handout.holders().items()
        for agent in agents or [None]  # type: ignore[list-item]
    ]
    for_a_cell = lru_cache(None, typed=True)(_for_a_cell)
    book, file = Workbook(write_only=True), io.BytesIO()
    for title, headings, rows in (
        ("By agent", HEADINGS, _rows(handout)),
        ("By good", ["good", "agent", "given out", "copies"], by_good),
    ):
        sheet = book.create_sheet(title)
        sheet.freeze_panes, sheet.auto_filter.ref = "A2", f"A1:D{len(rows) + 1}"
        for place, column in enumerate(zip(headings, *rows), 1):
            width = max(len(str(entry or "")) for entry in column)
            sheet.column_dimensions[get_column_letter(place)].width = min(WIDEST, width + 4)
        for row in [headings, *rows]:
            cells = [WriteOnlyCell(sheet, for_a_cell(entry)) for entry in row]
            for cell in cells:
                if isinstance(cell.value, str):
                    cell.data_type, cell.number_format = "s", "@"
                if row is headings:
                    cell.font = Font(bold=True)
            sheet.append(cells)
    book.save(file)
    return file.getvalue()


def _for_a_workbook(name: str) -> str:
    """A spreadsheet reads `_x000D_` as a carriage return. So a name that has such a text needs it for its `_`."""
    text = _NOT_IN_XML.sub(lambda match: match[0].encode("unicode_escape").decode(), name)
    if text != name:
        timing.current().warn(f"A workbook cannot hold a character of the name {quoted(name)}, so it is spelled out.")
    coded = re.sub(r"_(?=x[0-9A-Fa-f]{4}_)|\r", lambda match: f"_x{ord(match[0]):04X}_", text)
    if len(coded) > LONGEST:
        timing.current().warn(f"The name {quoted(name)} is cut to {LONGEST:,} characters, the most that a cell holds.")
    return coded[:LONGEST]


def _for_a_cell(entry: Any) -> object:
    """A number that a spreadsheet would round stays a text."""
    if isinstance(entry, str):
        return _for_a_workbook(entry)
    if entry is None:
        return None
    text = _decimal(entry)
    return Decimal(text) if "/" not in text and len(text.lstrip("-0.")) <= 15 else text
