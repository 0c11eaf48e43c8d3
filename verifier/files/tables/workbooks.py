"""Excel workbooks, through openpyxl."""

from __future__ import annotations

import copy
import io
import warnings
import zipfile
import zlib
from collections.abc import Callable
from datetime import datetime, time
from typing import Any

from verifier.files.source import Doubt, Source
from verifier.files.tables.layouts import read_sheet
from verifier.files.tables.margins import Row
from verifier.files.tables.markup import read_markup
from verifier.files.tables.sheet import Sheet
from verifier.files.tables.typed_numbers import is_number
from verifier.model import limits
from verifier.model.instance import Instance
from verifier.model.names import quoted, some, unknown
from verifier.runtime.errors import InputError, at

DAMAGED = (zipfile.BadZipFile, zlib.error, EOFError, OSError, SyntaxError, LookupError, TypeError, ValueError)
# No real sheet packs this well; a zip bomb does.
MOST_COMPRESSION = 200


def is_workbook(source: Source) -> bool:
    return source.data.startswith(b"PK\x03\x04") or source.suffix in (".xlsx", ".xlsm")


def sheets_of(source: Source) -> tuple[dict[str, Sheet], list[str]]:
    try:
        _require_modest_size(source.data)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return _sheets(source.data, source.options.sheet)
    except (*DAMAGED, RuntimeError, AttributeError, StopIteration) as error:
        raise InputError(f"is not a readable .xlsx workbook ({str(error)[:100]}). Save it again.") from None


def read_workbook(source: Source) -> Instance:
    sheets, titles = sheets_of(source)
    found: dict[str, tuple[Instance, Source]] = {}
    errors: dict[str, InputError] = {}
    for title, sheet in sheets.items():
        attempt = copy.copy(source)
        attempt.notes, attempt.left_out, attempt.warnings = [], [], []
        try:
            with at(f"sheet {quoted(title)}:"):
                found[title] = read_sheet(sheet, attempt), attempt
        except InputError as error:
            error.cause, error.place = " ".join([*error.place, error.cause]), []
            errors[title] = error
    if not found:
        raise (
            errors[max(errors, key=lambda title: _count(sheets[title], bool))]
            if errors
            else InputError("has no cells.")
        )
    used = next(iter(found))
    # A sheet that cannot be read as it is may still be the one that is meant.
    rivals = [title for title in errors if _may_be_meant(sheets[title], sheets[used])]
    if len(found) > 1 or rivals:
        raise Doubt(f"has tables on the sheets {some([*found, *rivals])}. Choose one with --sheet.")
    instance, attempt = found[used]
    source.notes, source.left_out, source.warnings = attempt.notes, attempt.left_out, attempt.warnings
    source.roles, source.carried = attempt.roles, attempt.carried
    source.has_read_entitlements = attempt.has_read_entitlements
    if others := [title for title in titles if title != used]:
        source.note(f"The sheet {quoted(used)} is used; see --sheet.")
        source.leave_out(f"the sheets {some(others)}")
    return instance


def _count(sheet: Sheet, test: Callable[[str], bool]) -> int:
    return sum(test(cell) for _, cells in sheet.rows for cell in cells)


def _may_be_meant(sheet: Sheet, used: Sheet) -> bool:
    is_wide = sum(sum(map(bool, cells)) > 2 for _, cells in sheet.rows) > 1
    return _count(sheet, is_number) >= _count(used, is_number) or (
        is_wide and _count(sheet, bool) >= _count(used, bool)
    )


def _require_modest_size(data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        unpacked = sum(entry.file_size for entry in archive.infolist())
    limits.require_at_most(unpacked, limits.WORKBOOK_BYTES, "bytes in an unpacked workbook")
    if unpacked > 2**23:
        limits.require_at_most(unpacked // len(data), MOST_COMPRESSION, "times its packed size when unpacked")


def _sheets(data: bytes, wanted: str | None) -> tuple[dict[str, Sheet], list[str]]:
    """Return the sheets to try, and the titles of all. A formula that was never computed stays as its text."""
    from openpyxl import load_workbook

    book = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    if wanted is not None and wanted not in book.sheetnames:
        with at("--sheet"):
            raise unknown(wanted, book.sheetnames, "a sheet")
    sheets, cells = {}, 0
    for sheet in book.worksheets:
        if sheet.title != wanted and (wanted is not None or sheet.sheet_state != "visible"):
            continue
        sheet.reset_dimensions()
        markup = read_markup(zipfile.ZipFile(io.BytesIO(data)), sheet.title)
        rows: list[Row] = []
        for number, row in enumerate(sheet.values, 1):
            cells += len(row) + 1
            limits.require_at_most(cells, limits.TABLE_CELLS, "cells")
            limits.require_at_most(number, 2**20, "rows")
            texts = [markup.uncomputed.get((number, column)) or _text(value) for column, value in enumerate(row)]
            if any(texts):
                rows.append((number, texts))
        if rows:
            sheets[sheet.title] = Sheet(rows, "", markup.hidden_rows, markup.hidden_columns, markup.merged)
    return sheets, book.sheetnames


def _text(value: Any) -> str:
    if isinstance(value, datetime) and value.time() == time.min:
        return value.date().isoformat()
    if not isinstance(value, float):
        return "" if value is None else str(value)
    if value.is_integer() and abs(value) < 2**53:
        return str(int(value))
    # Excel shows 15 digits. A fourth decimal keeps 1.234 from being taken for thousands.
    text = f"{value:.15g}"
    return text + "0" if len(text.partition(".")[2]) == 3 and "e" not in text else text
