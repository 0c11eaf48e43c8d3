"""A table with an agent a row and a good a column, or the other way round."""

from __future__ import annotations

import re
from collections.abc import Sequence

from verifier.files.options import ABOUT_AGENTS, ABOUT_GOODS, flag
from verifier.files.preferences import Preferences, Score, require_room
from verifier.files.source import Doubt
from verifier.files.tables import headings, scores, suspects
from verifier.files.tables.headings import plain
from verifier.files.tables.sheet import Table, question_and_item
from verifier.files.tables.typed_numbers import is_number
from verifier.model.names import quoted, some, unknown
from verifier.runtime.errors import InputError, at


def read_wide(table: Table) -> Preferences:
    return _Wide(table).preferences()


class _Wide:
    """`across` are the names of the columns of values, and `down` those of the rows."""

    def __init__(self, table: Table) -> None:
        self.table, self.source, self.options = table, table.source, table.options
        if len(table.columns) < 2:
            raise InputError("has one column. Separate the cells by commas, semicolons or tabs.")
        if suspects.holds_times(table.cells(0)[:-1]) and headings.TOTAL.fullmatch(plain(table.cells(0)[-1])):
            self.source.leave_out(f"row {table.rows.pop()[0]}, as a total")
        self.is_form = any(suspects.holds_stamps(table, column) for column in range(len(table.columns)))
        self.limit_columns = self._limit_columns()
        self.naming = _naming_column(table)
        table.select_rows([] if self.naming is None else [self.naming])
        self.taken_rows: dict[str, tuple[int, list[str]]] = {}
        self.limit_rows = {key: self._limit_row(key) for key in self._named_limits() if key not in self.limit_columns}
        self.columns = self._value_columns()
        self._drop_sections()
        agent, good = ("g", "a") if self.options.transpose else ("a", "g")
        is_named = table.has_header and not (self.options.choices and not self.options.transpose)
        if self.options.choices and self.is_form and table.has_header:
            self._headings()
        self.across = self._headings() if is_named else [f"{good}{k + 1}" for k in range(len(self.columns))]
        self.down = [f"{agent}{k + 1}" for k in range(len(table.rows))]
        if self.naming is not None:
            self.down = table.row_names(self.naming)
            self._doubt_rows()

    def _named_limits(self) -> dict[str, str]:
        return self.source.named_columns()

    def _limit_columns(self) -> dict[str, int]:
        keys, named = ABOUT_GOODS if self.options.transpose else ABOUT_AGENTS, self._named_limits().items()
        if self.options.choices and (about_goods := [key for key, _ in named if key in ABOUT_GOODS]):
            option = flag(about_goods[0])
            raise InputError(f"With --choices no row or column is about a good. Give {option} a --goods-table.")
        # Two options may name one column, as for a load that is exact.
        columns = {
            name: self.table.take_named(name, flag(key)) for name, key in {n: k for k, n in named if k in keys}.items()
        }
        return {key: columns[name] for key, name in named if key in keys}

    def _limit_row(self, key: str) -> tuple[int, list[str]]:
        name, table = self._named_limits()[key], self.table
        names = [] if self.naming is None else table.cells(self.naming)
        if name.casefold() in self.taken_rows:
            return self.taken_rows[name.casefold()]
        with at(flag(key)):
            if name.casefold() not in map(str.casefold, names):
                raise unknown(name, names, "a row. See --transpose, --capacity and --copies if it is a column")
        row = table.rows.pop([other.casefold() for other in names].index(name.casefold()))
        return self.taken_rows.setdefault(name.casefold(), row)

    def _drop_sections(self) -> None:
        """A row with a name and nothing else may head a section. It is asked about if rows of values follow it."""
        table, rows = self.table, self.table.rows
        if self.naming is None or self.is_form:
            return
        is_bare = [sum(map(bool, cells)) == 1 and bool(cells[self.naming]) for _, cells in rows]
        bare = [row for row, is_so in zip(rows, is_bare) if is_so and row[1][self.naming] not in table.kept]
        bare = [row for row in bare if f"row {row[0]}" not in table.kept]
        is_full = all(all(cells[c] for c in self.columns) for (_, cells), is_so in zip(rows, is_bare) if not is_so)
        names = [cells[self.naming] for _, cells in bare]
        if bare and is_bare[0] and not is_bare[-1] and (len(bare) > 1 or self.options.transpose) and is_full:
            listed = quoted(",".join(names)) if len(",".join(names)) < 56 else "with their names"
            raise Doubt(
                f"has only a name in the rows {some(names)}. If they head sections, give --ignore {listed}. "
                f"If their values are all blank, give --keep {listed}."
            )
        if bare:
            self.source.warn(f"The rows {some(names)} have no values. If they head sections, see --ignore.")

    def _value_columns(self) -> list[int]:
        table = self.table
        for column in [column for column in table.open if column not in table.trusted and not table.chosen]:
            if reason := suspects.what_it_is_instead(table, column, self.is_form):
                table.drop(column, reason)
        names = [table.header[column] for column in table.open]
        for column in [column for column in table.open if column not in table.trusted and not table.chosen]:
            suspects.doubt_heading(table.header[column], table.title(column), not self.options.transpose, names)
            if not self.options.choices:
                suspects.doubt_numbering(table, column, column + 1 == self.naming and column == min(table.open))
        if not (columns := table.take_rest()) or not table.rows:
            raise InputError("has names but no values.")
        places = {headings.place_in(table.header[column]) or 0: column for column in columns if self.options.choices}
        if len(places) == len(columns) and 0 not in places and list(places) != sorted(places):
            self.source.note("The choices are taken in the order that their headings say.")
            return [places[place] for place in sorted(places)]
        return columns

    def _headings(self) -> list[str]:
        """A form writes each row of a grid as "Question [item]"."""
        names = self.table.headings(self.columns)
        questions, items = zip(*map(question_and_item, names))
        if not self.is_form or self.naming == 0 or items == tuple(names):
            return names
        for column, name, item in zip(self.columns, names, items):
            if name == item and column not in self.table.trusted:
                raise suspects.ask_about(quoted(name), self.table.title(column), "is no part of the form's grid", True)
        if len(set(items)) < len(items):
            raise Doubt(f"asks about the same goods under {quoted(questions[0])} and another question. Give --columns.")
        return list(items)

    def _doubt_rows(self) -> None:
        for name in self.down:
            if name not in self.table.kept:
                suspects.doubt_heading(name, f"the row {quoted(name)}", self.options.transpose, self.down)
        # Max and Min are names of people too. One alone gets a warning, but the two together are hardly that.
        ends = [name for name in self.down if plain(name) in ("min", "max") and name not in self.table.kept]
        if ends and len(self.down) > len(ends) and not self.options.transpose:
            if len(ends) > 1 or self.taken_rows.keys() & {"min", "max"}:
                raise suspects.ask_about(quoted(ends[0]), f"the row {quoted(ends[0])}", "may be no agent", False)
            if ends[0] == self.down[-1]:
                self.source.warn(
                    f"The last row, {quoted(ends[0])}, is read as an agent. If it counts seats, see --copies."
                )
        corner = plain(self.table.header[self.naming or 0])
        if headings.THING.fullmatch(corner) and not (self.options.transpose or self.options.names):
            self.source.warn(f"The rows are under {quoted(corner)}, but are read as agents. See --transpose.")
        if len(self.down) > 2 and self.down == self.across:
            self.source.warn("The rows and the columns have the same names. For a graph give --format adjacency.")

    def preferences(self) -> Preferences:
        options, table = self.options, self.table
        meanings = {} if options.choices else scores.read_cells(table, self.columns)
        if not options.choices:
            self._drop_totals(meanings)
        grid: Sequence[Sequence[str]] = [[cells[column] for column in self.columns] for _, cells in table.rows]
        agents, goods = (self.across, self.down) if options.transpose else (self.down, self.across)
        require_room(len(agents), len(goods))
        texts = dict(zip(agents, zip(*grid) if options.transpose else grid))
        self.source.note(f"Each {'column' if options.transpose else 'row'} is an agent; --transpose switches that.")
        if options.choices:
            preferences = scores.chosen(texts, self.source)
        elif options.ranks:
            preferences = scores.ranked(goods, {a: dict(enumerate(r)) for a, r in texts.items()}, meanings, self.source)
        else:
            rows = {agent: list(map(meanings.__getitem__, row)) for agent, row in texts.items()}
            preferences = Preferences(goods, rows, unlisted=scores.blank_score(self.source))
            names = goods if options.transpose else [table.header[column] for column in self.columns]
            scores.doubt_ranks(rows.values(), names, [*table.titles, table.header[0]], self.source)
        preferences.columns = {key: self._cells_of(key) for key in self._named_limits()}
        if cells := preferences.columns.pop("entitlements", None):
            preferences.entitlements = scores.read_entitlements(cells, table)
        return preferences

    def _drop_totals(self, meanings: dict[str, Score]) -> None:
        """Where a row of totals crosses a column of them, the cell may be anything, so it is not looked at."""
        table = self.table

        def suspect(names: list[str], trusted: list[bool]) -> list[int]:
            return [k for k, name in enumerate(names) if not trusted[k] and name not in table.kept]

        sizes = len(self.down), len(self.across)
        for turn, of_rows in enumerate((True, False, True, False)):
            if turn == 2 and sizes == (len(self.down), len(self.across)):
                return
            names, crossing = (self.down, self.across) if of_rows else (self.across, self.down)
            grid = [[meanings[cells[column]] for column in self.columns] for _, cells in table.rows]
            lines = grid if of_rows else list(map(list, zip(*grid)))
            plain_places = [k for k, name in enumerate(crossing) if not headings.TOTAL.fullmatch(plain(name))]
            if len(plain_places) < len(crossing):
                lines = [[line[k] for k in plain_places] for line in lines]
            trusted = [False] * len(names) if of_rows else [column in table.trusted for column in self.columns]
            if self.options.ranks or self.naming is None:
                trusted = [not headings.TOTAL.fullmatch(plain(name)) for name in names]
            if (place := suspects.find_total(names, lines, suspect(names, trusted), self.source)) is not None:
                self.source.leave_out(f"the {'row' if of_rows else 'column'} {quoted(names.pop(place))}, as a total")
                (table.rows if of_rows else self.columns).pop(place)

    def _cells_of(self, key: str) -> dict[str, tuple[str, str]]:
        """Return for each name its text in the column or row that this option names, and the place of that text."""
        table = self.table
        if key in self.limit_columns:
            column = self.limit_columns[key]
            return {name: (cells[column], table.place(n, column)) for name, (n, cells) in zip(self.down, table.rows)}
        if key in self.limit_rows:
            number, cells = self.limit_rows[key]
            return {
                name: (cells[column], table.place(number, column)) for name, column in zip(self.across, self.columns)
            }
        return {}


def _naming_column(table: Table) -> int | None:
    """Take the column that names the rows. There is none in a bare matrix."""
    if table.options.names:
        return table.take_named(table.options.names, "--names")
    candidates = [column for column in table.open if column not in table.trusted]
    if not candidates:
        return None
    first, heading = candidates[0], plain(table.header[candidates[0]])
    texts = [c for c in candidates if any(cells := table.cells(c)) and not any(map(is_number, cells))]
    texts = [column for column in texts if not suspects.holds_times(table.cells(column))]
    # A form that does not ask for names may still have such columns.
    texts = [column for column in texts if set(map(str.casefold, table.cells(column))) != {"anonymous"}]
    is_text = not all(is_number(cell) for cell in table.cells(first) if cell)
    # Among choices, any column holds words. So one that is called a name comes before the first.
    called = [c for c in texts for p in (headings.NAME, headings.PERSON) if p.fullmatch(plain(table.header[c]))]
    is_a_choice = headings.CHOICE.fullmatch(heading) or not (first in called or headings.CORNER.search(heading))
    is_passed_over = table.options.choices and called and is_a_choice
    if is_text and not (suspects.holds_times(table.cells(first)) or headings.ID.fullmatch(heading) or is_passed_over):
        return table.take(first)
    patterns = (headings.NAME, headings.PERSON, headings.THING, headings.IDENTITY)
    named = [column for pattern in patterns for column in texts if pattern.fullmatch(plain(table.header[column]))]
    unique = [column for column in texts if len(set(table.cells(column))) == len(table.rows)]
    unique = [column for column in unique if not headings.REMARK.fullmatch(plain(table.header[column]))]
    is_wordy = table.options.choices or table.options.scores
    if named or (len(unique) == 1 and not is_text and not is_wordy):
        column = (named or unique)[0]
        table.source.note(f"The names are in {table.title(column)}; see --names.")
        return table.take(column)
    if not table.has_header and not is_text:
        if len(table.rows) > 2 and re.fullmatch("0?1?2?3?", "".join(table.cells(first)[:3])):
            table.source.warn(
                "The first column counts up, but is read as values. If it names the rows, give --names 1."
            )
        return None
    if is_text or headings.CORNER.search(heading) or headings.ID.fullmatch(heading):
        return table.take(first)
    if table.chosen or table.trusted:
        return None
    name = table.option_for(first)
    raise Doubt(
        f"column {name} holds numbers, but the first column must name the rows. Give --names {name} if it does, "
        f"or --keep {name} if the rows have no names."
    )
