"""What openpyxl's streaming reader does not tell about a sheet: hidden and merged cells, and uncomputed formulas."""

from __future__ import annotations

import posixpath
import re
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element, fromstring, iterparse
from zipfile import ZipFile

from verifier.files.tables.sheet import Merged


@dataclass
class Markup:
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: list[range] = field(default_factory=list)
    merged: list[Merged] = field(default_factory=list)
    # The formula of each row and column that has no saved result.
    uncomputed: dict[tuple[int, int], str] = field(default_factory=dict)


def _is_on(element: Element | None, name: str) -> bool:
    return element is not None and element.get(name) in ("1", "true")


def _targets(archive: ZipFile, part: str) -> list[tuple[Element, str]]:
    """Return the relationships of a part, each with the name of its target in the archive."""
    folder, name = posixpath.split(part)
    links = fromstring(archive.read(posixpath.join(folder, "_rels", f"{name}.rels")))
    return [(link, posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/")) for link in links]


def read_markup(archive: ZipFile, title: str) -> Markup:
    from openpyxl.utils import range_boundaries

    main = next(target for link, target in _targets(archive, "") if link.attrib["Type"].endswith("/officeDocument"))
    book, markup = fromstring(archive.read(main)), Markup()
    sheet = next(sheet for sheet in book.findall(".//{*}sheet") if sheet.get("name") == title)
    part = next(target for link, target in _targets(archive, main) if link.get("Id") in sheet.attrib.values())
    if not re.search(rb"hidden=|mergeCell|[<:]f[ />]", archive.read(part)):
        return markup
    # A program that cannot calculate writes 0 as each result, and asks the spreadsheet to work it out on loading.
    has_placeholders, row = _is_on(book.find("{*}calcPr"), "fullCalcOnLoad"), 0
    for _, element in iterparse(archive.open(part)):
        tag = element.tag.rpartition("}")[2]
        if tag == "row":
            row = int(element.get("r") or row + 1)
            markup.hidden_rows |= {row} if _is_on(element, "hidden") else set()
            markup.uncomputed |= {
                (row, column): text for column, text in _uncomputed(element, has_placeholders).items()
            }
            element.clear()
        elif tag == "col" and _is_on(element, "hidden"):
            markup.hidden_columns.append(range(int(element.attrib["min"]) - 1, int(element.attrib["max"])))
        elif tag == "mergeCell":
            left, top, right, bottom = range_boundaries(element.attrib["ref"])
            markup.merged.append(Merged(element.attrib["ref"], range(top, bottom + 1), range(left - 1, right)))
    return markup


def _uncomputed(row: Element, has_placeholders: bool) -> dict[int, str]:
    from openpyxl.utils import coordinate_to_tuple

    found, column = {}, 0
    for cell in row:
        column = coordinate_to_tuple(cell.attrib["r"])[1] if "r" in cell.attrib else column + 1
        formula, result = cell.findtext("{*}f"), cell.findtext("{*}v")
        is_saved = (result or cell.get("t") in ("str", "inlineStr")) and not (has_placeholders and result == "0")
        if formula is not None and not is_saved:
            found[column - 1] = f"={formula}"
    return found
