"""A table's header and body, and the account of its columns: each must be taken by a reader, or be left out."""

from __future__ import annotations

import re
import shlex
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from verifier.files.source import Doubt, Role, Source
from verifier.files.tables.columns import Column
from verifier.files.tables.margins import Row, without_margins
from verifier.model import limits
from verifier.model.names import distinct, quoted, some, spelling, unknown
from verifier.runtime.errors import Fault, InputError, at


class Merged(NamedTuple):
    name: str
    rows: range
    columns: range


class Sheet(NamedTuple):
    """Rows count from 1, and columns from 0."""

    rows: list[Row]
    delimiter: str = ""
    hidden_rows: Collection[int] = ()
    hidden_columns: Sequence[range] = ()
    merged: Sequence[Merged] = ()


def _tidy(cell: str) -> str:
    return cell.strip() if cell.isascii() else unicodedata.normalize("NFC", cell).strip().strip("\ufeff\u200b").strip()


def letter(column: int) -> str:
    return (letter(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


class Table:
    """`columns` has the place in the file of each column that is not blank. Without a header, `header` is blank."""

    def __init__(self, sheet: Sheet, source: Source) -> None:
        self.source, self.options, self.delimiter = source, source.options, sheet.delimiter
        tidied = ((number, list(map(_tidy, cells))) for number, cells in sheet.rows)
        rows = [(number, cells) for number, cells in tidied if any(cells)]
        limits.require_at_most(len(rows) * max((len(c) for _, c in rows), default=0), limits.TABLE_CELLS, "cells")
        # The entries of these options that have matched nothing yet.
        self.unmatched = {key: set(getattr(self.options, key) or ()) for key in ("ignore", "columns", "keep")}
        self.kept = {*(self.options.keep or ()), *(self.options.columns or ())}
        rows, self.titles = without_margins(self._visible(self._without_ignored(rows), sheet), source)
        self.columns = sorted({column for _, cells in rows for column, cell in enumerate(cells) if cell})
        self.rows = [(n, [cells[c] if c < len(cells) else "" for c in self.columns]) for n, cells in rows]
        self.top, self.header, self.has_header = 0, [""] * len(self.columns), False
        self.open = dict.fromkeys(range(len(self.columns)))
        self.trusted, self.carried, self.roles = set[int](), set[int](), dict[int, Role]()
        self._seen: dict[int, Column] = {}
        self._places = self._index()
        self._unmerge(sheet.merged)

    def _without_ignored(self, rows: list[Row]) -> list[Row]:
        named = {name for name in self.unmatched["ignore"] if re.fullmatch(r"row \d+", name)}
        for number, cells in rows if named else ():
            if f"row {number}" in named:
                self.unmatched["ignore"].remove(f"row {number}")
                self.source.leave_out(f"row {number}, {some(filter(None, cells), 3)}, by --ignore")
        return [row for row in rows if f"row {row[0]}" not in named]

    def _visible(self, rows: list[Row], sheet: Sheet) -> list[Row]:
        filled = {c for _, cells in rows for c, cell in enumerate(cells) if cell} if sheet.hidden_columns else ()
        columns = {column for column in filled if any(column in span for span in sheet.hidden_columns)}
        hidden = [f"row {number}" for number, _ in rows if number in sheet.hidden_rows]
        hidden += [f"column {letter(column)}" for column in sorted(columns)]
        listed = some(hidden).replace('"', "")
        if not hidden or self.options.hidden == "use":
            return rows
        if self.options.hidden is None:
            raise Doubt(f"has hidden cells, in {listed}. Give --hidden skip or --hidden use.")
        self.source.leave_out(f"what is hidden: {listed}")
        rows = [(n, ["" if c in columns else cell for c, cell in enumerate(cells)]) for n, cells in rows]
        return [(number, cells) for number, cells in rows if any(cells) and number not in sheet.hidden_rows]

    def _unmerge(self, merged: Sequence[Merged]) -> None:
        """A merged cell has its text in its first place only."""
        by_number, place = dict(self.rows), {column: index for index, column in enumerate(self.columns)}
        for name, rows, columns in merged if self.options.merged != "first" else ():
            text = by_number[rows[0]][place[columns[0]]] if rows[0] in by_number and columns[0] in place else ""
            if not text:
                continue
            inside = [place[column] for column in columns[: self.columns[-1] + 1] if column in place]
            covered = [by_number[number] for number in rows[: self.rows[-1][0]] if number in by_number]
            if len(covered) * len(inside) > 1 and self.options.merged is None:
                raise Doubt(f"has {quoted(text)} in the merged cells {name}. Give --merged each or --merged first.")
            for cells in covered:
                cells[inside[0] : inside[-1] + 1] = [text] * len(inside)

    def settle_header(self, has_header: bool) -> None:
        """Take the first row as the header or not. Then apply `--ignore` and `--keep` to the columns."""
        if len(self.rows) < 1 + has_header:
            raise InputError("needs a row of names and at least one row of values.")
        if has_header:
            self.has_header, (self.top, self.header) = True, self.rows.pop(0)
            self._places = self._index()
        self.trusted = {*self._matching("keep"), *(chosen := self._matching("columns"))}
        self.chosen = set(chosen)
        self.carried = {column for name in self.options.carry or () for column in self._find_all(name)}
        for column in self._matching("ignore"):
            self.drop(column, "by --ignore")

    def _matching(self, option: str) -> list[int]:
        found = {name: columns for name in self.unmatched[option] if (columns := self._find_all(name))}
        self.unmatched[option] -= found.keys()
        return sorted(set().union(*found.values()))

    def _find_all(self, name: str) -> list[int]:
        """Return the column of this name, or those of a range of numbers such as 2-5."""
        if (column := self.find(name)) is not None:
            return [column]
        span = re.fullmatch(r"([0-9]{1,9}) ?- ?([0-9]{1,9})", name)
        if not span or int(span[2]) > self.columns[-1] + 1 or any(name in cells for _, cells in self.rows):
            return []
        return [place for place, column in enumerate(self.columns) if int(span[1]) <= column + 1 <= int(span[2])]

    def find(self, name: str) -> int | None:
        """Return the column with this heading, in any letter case; else that with this number from 1."""
        exact, short, numbers = self._places
        for places, wanted in ((exact, name), (short, question_and_item(name)[1].casefold()), (numbers, name)):
            if wanted and wanted in places:
                return places[wanted]
        return None

    def _index(self) -> list[dict[str, int]]:
        """Return the first column with each heading, with each heading in short, and with each number."""
        short = [question_and_item(heading)[1].casefold() for heading in self.header]
        numbers = [str(column + 1) for column in self.columns]
        return [
            {name: place for place, name in reversed(list(enumerate(each)))} for each in (self.header, short, numbers)
        ]

    def take(self, column: int, role: str, why: str) -> int:
        """Give a column its role. `why` is a clause such as "which holds IDs" or "by --ignore"."""
        if column not in self.open:
            raise InputError(f"{self.title(column)} is named by two options, or is needed and ignored.")
        del self.open[column]
        self.roles[column] = Role(self.header[column] or letter(self.columns[column]), role, why.removeprefix("which "))
        return column

    def named(self, name: str, option: str) -> int:
        if len(columns := self._find_all(name)) != 1:
            with at(option):
                raise unknown(name, self.header, "a column")
        return columns[0]

    def take_named(self, name: str, option: str, role: str | None = None) -> int:
        return self.take(self.named(name, option), role or option.removeprefix("--"), f"by {option}")

    def drop(self, column: int, why: str) -> None:
        if column in self.carried:
            self.take(column, "carried", "by --carry")
        else:
            self.source.leave_out(f"{self.title(self.take(column, 'left out', why))}, {why}")

    def take_rest(self, role: str, why: str = "by --columns") -> list[int]:
        """Take all open columns, or those that `--columns` names."""
        for column in [column for column in self.open if self.chosen and column not in self.chosen]:
            self.drop(column, "which --columns does not name")
        return [self.take(column, role, why) for column in list(self.open)]

    def role_of(self, column: int) -> str | None:
        return self.roles[column].role if column in self.roles else None

    def select_rows(self, naming: Sequence[int]) -> None:
        """Apply what is left of `--ignore`, `--columns` and `--keep` to the names in these columns."""
        if not any(self.unmatched.values()):
            return
        keys = [{*(cells[column] for column in naming), self.name_in(cells, naming)} for _, cells in self.rows]
        names = set[str]().union(*keys) - {""}
        for option, wanted in self.unmatched.items():
            for name in sorted(wanted - names):
                if not (option == "keep" and re.fullmatch(r"row \d+", name)):
                    with at(f"--{option}"):
                        raise unknown(name, [*self.header, *names], "a column or a row")
        ignored, chosen = self.unmatched["ignore"], self.unmatched["columns"]
        if ignored or chosen:
            gone = [bool(key & ignored or (chosen and not key & chosen)) for key in keys]
            dropped = (cells[naming[0]] for (_, cells), is_gone in zip(self.rows, gone) if is_gone)
            self.source.leave_out(f"the rows {some(dropped)}, by {'--columns' if chosen else '--ignore'}")
            self.rows = [row for row, is_gone in zip(self.rows, gone) if not is_gone]
        self.unmatched = {option: set() for option in self.unmatched}
        if not self.rows:
            raise InputError("has no rows left.")

    def close(self) -> None:
        if self.open or any(self.unmatched.values()):
            raise Fault(f"A reader passed over the columns {list(self.open)}, or over {self.unmatched}.")
        self.source.roles = [self.roles[column] for column in sorted(self.roles)]

    def column(self, place: int) -> Column:
        """Rows are only ever dropped, so what is known of a column holds while their number does."""
        if place not in self._seen or len(self._seen[place].cells) != len(self.rows):
            self._seen[place] = Column(place, self.header[place], self.cells(place))
        return self._seen[place]

    def carried_in_order(self) -> list[int]:
        """Return the columns that `--carry` names. Each entry must name some."""
        found = (self._find_all(name) or [self.named(name, "--carry")] for name in self.options.carry or ())
        return list(dict.fromkeys(column for columns in found for column in columns))

    def carried_as(self, column: int) -> str:
        heading, place = self.header[column], letter(self.columns[column])
        return heading if self.header.count(heading) == 1 and heading else f"{heading} ({place})".lstrip()

    def name_in(self, cells: Sequence[str], naming: Sequence[int]) -> str:
        return " ".join(filter(None, (cells[column] for column in naming)))

    def letters(self, columns: Sequence[int]) -> str:
        return " with ".join(letter(self.columns[column]) for column in columns)

    def cells(self, column: int) -> list[str]:
        return [cells[column] for _, cells in self.rows]

    def title(self, column: int) -> str:
        return f"the column {quoted(self.header[column]) if self.header[column] else letter(self.columns[column])}"

    def option_for(self, *columns: int) -> str:
        """Return how an option names these columns, ready to paste into a shell."""
        return '"' + ",".join(map(self._entry_for, columns)) + '"'

    def if_a_load(self, column: int) -> str:
        name = as_a_name(self.header[column]) if self.find(self.header[column]) == column else None
        return f". If it says how many goods each agent may have, give --capacity {name}" if name else ""

    def option_for_rows(self, rows: Sequence[Row], naming: Sequence[int]) -> str:
        named = ((self.name_in(cells, naming), number) for number, cells in rows)
        return '"' + ",".join(name if is_safe_to_paste(name) else f"row {number}" for name, number in named) + '"'

    def _entry_for(self, column: int) -> str:
        heading, number = self.header[column], self.columns[column] + 1
        for entry in (heading, str(number)):
            if (
                is_safe_to_paste(entry)
                and self.find(entry) == column
                and not (entry.isdigit() and entry == heading != str(number))
            ):
                return entry
        return f"{number}-{number}"

    def place(self, number: int, column: int) -> str:
        return f"row {number}, column {letter(self.columns[column])}"

    def headings(self, columns: Sequence[int]) -> list[str]:
        for column in columns:
            if not self.header[column]:
                raise InputError(f"{self.place(self.top, column)} is blank, but the column below it needs a name.")
        names, seen = [], Counter[str]()
        for column in columns:
            seen[name := self.header[column]] += 1
            names.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
        if (twice := [name for name, count in seen.items() if count > 1]) and not self.chosen:
            span = f"{self.columns[columns[0]] + 1}-{self.columns[columns[-1]] + 1}"
            raise Doubt(f"row {self.top} names {quoted(twice[0])} twice. If they differ, give --columns {span}.")
        if twice:
            self.source.note(f"The repeats of {some(twice)} are numbered, as in {quoted(f'{twice[0]} (2)')}.")
        with at(f"row {self.top}"):
            return list(map(str, distinct(names)))

    def require_filled(self, column: int, need: str) -> None:
        for number, cells in self.rows:
            if not cells[column]:
                raise InputError(f"{self.place(number, column)} is blank, but {need}.")


def as_a_name(heading: str) -> str | None:
    """Return how `--capacity` and its like name a row or a column, if they can. To them, a number is a count."""
    if not heading.isprintable() or not re.search(r"[^-+\d\s.,/]", heading) or heading[0] == "-":
        return None
    return shlex.quote(heading) if re.search(r'["$`\\!]', heading) else f'"{heading}"'


def is_safe_to_paste(text: str) -> bool:
    """Tell whether a shell leaves this as it is within double quotes, and it is one entry of a list."""
    return 0 < len(text) <= 50 and text.isprintable() and not re.search(r'^-|["$`\\!,]|  ', text)


def require_one_spelling(names: Iterable[str], noun: str, kept: Collection[str] | None = None) -> None:
    """A name in `kept` is said to differ from the others."""
    first: dict[str, str] = {}
    for name in (name for name in names if name not in (kept or ())):
        if (other := first.setdefault(spelling(name), name)) != name:
            two = "and two apart" if kept is None else f"or give --keep {quoted(name)} if they are two"
            raise Doubt(f"names both {quoted(other)} and {quoted(name)}. Spell one {noun} alike, {two}.")


def question_and_item(heading: str) -> tuple[str, str]:
    """Split a heading of a form's grid, such as "Rate [desk]"."""
    question, bracket, item = heading.rpartition("[")
    return (question.strip(), item[:-1].strip()) if bracket and len(item) > 1 and item[-1] == "]" else ("", heading)
