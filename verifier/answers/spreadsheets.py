"""An allocation as a CSV file or a workbook. No name can become a formula."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Callable
from decimal import Decimal
from functools import lru_cache
from typing import Any

from verifier.answers.handout import Handout
from verifier.model.names import quoted
from verifier.model.numbers import Exact, shown, to_json
from verifier.runtime import timing

_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r\n]")
_NUMBER = re.compile(r"[-+]\d+(\.\d+)?")
# A workbook is XML, which has no way to hold these.
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
WIDEST, LONGEST = 60, 32_767


def _rows(handout: Handout) -> list[list[Any]]:
    """The headings come first. An agent with nothing has a row with no good."""
    nothing: list[Any] = [(None, None, None)]
    rows = [[s.agent, *s.carried, *held, s.why] for s in handout.shares for held in s.goods or nothing]
    return [["agent", *handout.carried, "good", "value", "choice", "why"], *rows]


def _decimal(number: Exact) -> str:
    """Write it exactly, and as a decimal if it is a short one."""
    return str(to_json(number)) if "≈" in (text := shown(number)) else text


def to_csv(handout: Handout) -> bytes:
    """A spreadsheet would run a text that starts like a formula, so such a text gets an apostrophe.

    Without a byte-order mark, Excel garbles the letters outside ASCII. A table with carried columns is meant for it.
    """

    def text(entry: Any) -> Any:
        if not isinstance(entry, str):
            return None if entry is None else _decimal(entry)
        return f"'{entry}" if _FORMULA.match(entry) and not _NUMBER.fullmatch(entry) else entry

    csv.writer(file := io.StringIO()).writerows(map(text, row) for *row, _ in _rows(handout))
    return file.getvalue().encode("utf-8-sig" if handout.carried else "utf-8", errors="backslashreplace")


def to_workbook(handout: Handout) -> bytes:
    from openpyxl import Workbook

    by_good: list[list[Any]] = [["good", "agent", "given out", "copies"]]
    for good, agents in handout.holders().items():
        by_good += [[good, agent, len(agents), handout.copies[good]] for agent in agents or [""]]
    book, file, for_a_cell = Workbook(write_only=True), io.BytesIO(), lru_cache(None, typed=True)(_for_a_cell)
    above = [handout.title, handout.summary()] if handout.title else []
    book.properties.title = handout.title and _for_a_workbook(handout.title)[:255]
    _fill(book.create_sheet("By agent"), above, _rows(handout), for_a_cell)
    _fill(book.create_sheet("By good"), above[:1], by_good, for_a_cell)
    book.save(file)
    return file.getvalue()


def _fill(sheet: Any, above: list[str], rows: list[list[Any]], for_a_cell: Callable[[Any], Any]) -> None:
    """The lines `above` the headings are a title and a summary. In print, the sheet is one page wide."""
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import DEFAULT_FONT, Alignment, Font
    from openpyxl.utils import get_column_letter
    from openpyxl.worksheet.properties import PageSetupProperties

    top, widths = len(above) + 1, [max(len(str(entry or "")) for entry in column) for column in zip(*rows)]
    sheet.freeze_panes, sheet.print_title_rows = f"A{top + 1}", f"{top}:{top}"
    sheet.auto_filter.ref = f"A{top}:{get_column_letter(len(widths))}{len(above) + len(rows)}"
    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    for place, width in enumerate(widths, 1):
        sheet.column_dimensions[get_column_letter(place)].width = min(WIDEST, width + 4)
    # On the right of its cell, a value would seem to stand under the next heading, and be read as a choice.
    wrapped = Alignment(wrap_text=True, horizontal="left", vertical="top")
    for number, row in enumerate([*([line] for line in above), *rows], 1):
        cells = [WriteOnlyCell(sheet, for_a_cell(entry)) for entry in row]
        for cell in cells:
            if isinstance(cell.value, str):
                cell.data_type, cell.number_format = "s", "@" if len(cell.value) <= 255 else "General"
            if number in (1, top):
                cell.font = Font(name=DEFAULT_FONT.name, bold=True, size=11 if number == top else 16)
            if number > top:
                cell.alignment = wrapped
        sheet.append(cells)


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
    if entry in (None, ""):
        return None
    if isinstance(entry, str):
        return _for_a_workbook(entry)
    text = _decimal(entry)
    return Decimal(text) if "/" not in text and len(text.lstrip("-0.")) <= 15 else text
