"""Numbers as people type them into tables."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Mapping
from fractions import Fraction

from verifier.files.source import Doubt, Source
from verifier.model.names import quoted
from verifier.model.numbers import Exact, exact, non_negative
from verifier.runtime.errors import InputError, at

_SPACED = re.compile(r"\d{1,3}([ \xa0\u202f\u2009'’]\d{3})+([.,]\d+)?")
# A number with a decimal point, and one with a decimal comma. "1,234" and "1.234" are both.
_STYLES = {
    ".": re.compile(r"[-+]?([1-9]\d{0,2}(,\d{3})+|\d*)(\.\d*)?([eE][-+]?\d+)?"),
    ",": re.compile(r"[-+]?([1-9]\d{0,2}(\.\d{3})+|\d*)(,\d*)?([eE][-+]?\d+)?"),
}


_MONEY = r"(?:[A-Z]{0,2}[$€£¥₹₪₩₽₺₴₫฿]|USD|EUR|GBP|CHF|JPY|CAD|AUD|PLN|SEK|NOK|DKK|CZK|INR|ILS|zł|kr\.?|Kč|Ft|Rs\.?)"
_WITH_UNIT = re.compile(rf"({_MONEY})\s*(.+)|(.+?)\s*({_MONEY}|%)")


def _unspaced(cell: str) -> str:
    return re.sub(r"[^\d.,]", "", cell) if _SPACED.fullmatch(cell) else cell


def _number_and_unit(cell: str) -> tuple[str, str]:
    # A table that is copied from a paper has true minus signs.
    cell = cell.replace("−", "-")
    if len(cell) < 100 and (match := _WITH_UNIT.fullmatch(cell)):
        return _unspaced(match[2] or match[3]), match[1] or match[4]
    return _unspaced(cell), ""


def is_number(cell: str) -> bool:
    if cell.isascii() and cell.isdigit():
        return True
    cell = _number_and_unit(cell)[0]
    plain = any(style.fullmatch(cell) for style in _STYLES.values())
    return bool(re.search(r"\d", cell)) and (plain or bool(re.fullmatch(r"[-+]?\d+/\d+", cell)))


def read_numbers(
    cells: Collection[str], place: Callable[[str], str], delimiter: str, source: Source, signed: bool
) -> dict[str, Exact]:
    """Read the different texts of a table's numbers, with one decimal mark and one unit. `place` finds a text."""
    values: dict[str, Exact] = {
        cell: int(cell) for cell in cells if len(cell) < 19 and cell.isascii() and cell.isdigit()
    }
    others = {cell: _number_and_unit(cell) for cell in cells if cell not in values}

    def example(cell: str) -> str:
        return f"{place(cell)} is {quoted(cell)}"

    units = {unit: cell for cell, (_, unit) in reversed(others.items()) if unit}
    if "%" in units and (bare := [cell for cell in cells if not cell.endswith("%") and cell.strip("0.,")]):
        units[""] = bare[0]
    if len(units) > 1:
        one, other, *_ = map(example, units.values())
        raise InputError(f"mixes units: {one}, but {other}. Use one.")
    mark = source.options.decimal or _decimal_mark(others, example, delimiter)
    if mark not in _STYLES:
        raise InputError(f'--decimal is {quoted(mark)}. Give "." or ",".')
    if mark == ",":
        source.note("A comma in a number is read as the decimal mark.")
    for unit in units:
        source.note("50% is read as 0.5." if unit == "%" else f"The values are in {unit}.")
    for cell, (number, unit) in others.items():
        if _STYLES[mark].fullmatch(number):
            number = number.replace("," if mark == "." else ".", "").replace(",", ".")
        try:
            value = exact(number) if signed else non_negative(number)
            values[cell] = exact(Fraction(value, 100)) if unit == "%" else value
        except InputError:
            with at(place(cell)):
                raise
    return values


def _decimal_mark(cells: Mapping[str, tuple[str, str]], example: Callable[[str], str], delimiter: str) -> str:
    sure: dict[str, str] = {}
    unsure: dict[str, str] = {}
    for cell, (number, unit) in cells.items():
        if "." in number or "," in number:
            fits = [mark for mark, style in _STYLES.items() if style.fullmatch(number)]
            if len(fits) == 2 and unit not in ("", "%"):
                # Money does not have three decimals.
                fits.remove("," if "," in number else ".")
            if len(fits) == 1:
                sure.setdefault(fits[0], cell)
            elif fits:
                unsure.setdefault("," if "," in number else ".", cell)
    if len(sure) == 2:
        raise InputError(f"mixes decimal marks: {example(sure['.'])}, but {example(sure[','])}. Use one.")
    if sure or not unsure:
        return next(iter(sure), ".")
    # Spreadsheets separate by semicolons where the comma is the decimal mark.
    usual = "," if delimiter == ";" else "."
    for mark, cell in unsure.items():
        if mark != usual:
            raise Doubt(f"{example(cell)}, which may have decimals or thousands. Give --decimal . or --decimal ,")
    return usual
