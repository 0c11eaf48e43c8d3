"""`--goods-table`: a second table, with a row for each good."""

from __future__ import annotations

from collections.abc import Mapping

from verifier.files.options import ABOUT_GOODS, Options, flag
from verifier.files.source import Doubt, GoodsTable, Source
from verifier.files.tables import headings
from verifier.files.tables.headings import plain
from verifier.files.tables.naming import row_names
from verifier.files.tables.sheet import Sheet, Table
from verifier.files.tables.text import text_sheet
from verifier.files.tables.typed_numbers import is_number
from verifier.files.tables.workbooks import is_workbook, sheets_of
from verifier.model.names import quoted, some
from verifier.runtime.errors import InputError, in_file


def read_goods_table(main: Source) -> GoodsTable:
    """A column that an option names may be in the main table instead. The reader of that one then looks for it."""
    options = main.options
    assert options.goods_table is not None
    source = Source(
        options.goods_table, Options(encoding=options.encoding, hidden=options.hidden, merged=options.merged)
    )
    wanted = options.named(ABOUT_GOODS)
    with in_file(source.name):
        table = _table(source, wanted)
        found = {key: column for key, name in wanted.items() if (column := table.find(name)) is not None}
        if wanted and not found:
            key = next(iter(wanted))
            table.take_named(wanted[key], flag(key))
        for column in set(found.values()):
            table.take(column, "rule", "by an option")
        naming = table.take(_naming_column(table), "names", "which is most like names")
        if len(table.rows) > 1 and headings.TOTAL.fullmatch(plain(table.cells(naming)[-1])):
            source.leave_out(f"row {table.rows.pop()[0]}, as a total")
        goods = row_names(table, [naming])
        for column in list(table.open):
            table.drop(column, "which no option names")
    main.notes += [f"In {source.name}: {note}" for note in source.notes]
    main.left_out += [f"in {source.name}, {what}" for what in source.left_out]
    main.note(f"{source.name} has {len(goods)} goods, in {table.title(naming)}.")
    columns = {
        key: {good: (cells[c], f"{source.name}, {table.place(n, c)}") for good, (n, cells) in zip(goods, table.rows)}
        for key, c in found.items()
    }
    return GoodsTable(source.name, goods, columns)


def _table(source: Source, wanted: Mapping[str, str]) -> Table:
    """In a workbook, the sheet is the one that has the wanted headings."""
    sheets = sheets_of(source)[0] if is_workbook(source) else {"": text_sheet(source, not wanted)}

    def matches(sheet: Sheet) -> int:
        cells = {cell.strip().casefold() for _, row in sheet.rows[:12] for cell in row}
        return sum(name.casefold() in cells for name in wanted.values())

    most = max(map(matches, sheets.values()), default=0)
    titles = [title for title, sheet in sheets.items() if matches(sheet) == most]
    if len(titles) != 1:
        raise Doubt(
            f"has tables on the sheets {some(titles)}. Save that of the goods alone." if titles else "is empty."
        )
    if others := [title for title in sheets if title != titles[0]]:
        source.leave_out(f"the sheets {some(others)}")
    table = Table(sheets[titles[0]], source)
    table.settle_header(True)
    return table


def _naming_column(table: Table) -> int:
    """It is the one whose heading says so, or else the first with a different text in each row."""
    unique = [column for column in table.open if len(set(table.cells(column)) - {""}) == len(table.rows)]
    headed = [
        c for c in table.open if any(p.fullmatch(plain(table.header[c])) for p in (headings.THING, headings.NAME))
    ]
    texts = [column for column in unique if not any(map(is_number, table.cells(column)))]
    if not table.open:
        raise InputError(f"has no column for the names of the goods, beside {quoted(table.header[0])}.")
    return (headed or texts or list(table.open))[0]
