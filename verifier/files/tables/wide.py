"""A table with an agent a row and a good a column, or the other way round."""

from __future__ import annotations

from collections.abc import Sequence

from verifier.files.options import ABOUT_AGENTS, ABOUT_GOODS, flag
from verifier.files.preferences import Preferences, Score, require_room
from verifier.files.source import Doubt
from verifier.files.tables import headings, places, roles, scores, totals
from verifier.files.tables.bundle_values import bundles_among, monotone_values
from verifier.files.tables.columns import CellKind, Column
from verifier.files.tables.headings import plain
from verifier.files.tables.naming import row_names, take_names
from verifier.files.tables.sheet import Table, is_safe_to_paste, question_and_item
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
        if Column(0, "", table.cells(0)[:-1]).has_only(CellKind.TIMES) and headings.TOTAL.fullmatch(
            plain(table.cells(0)[-1])
        ):
            self.source.leave_out(f"row {table.rows.pop()[0]}, as a total")
        self.is_form = any(roles.holds_stamps(table.column(place)) for place in range(len(table.columns)))
        self.limit_columns = self._limit_columns()
        self.naming = take_names(table, list(map(table.column, table.open)))
        table.select_rows(self.naming)
        self.taken_rows: dict[str, tuple[int, list[str]]] = {}
        self.limit_rows = {
            key: self._named_row(name, flag(key))
            for key, name in self._named_limits().items()
            if key not in self.limit_columns
        }
        self.carried_rows = [
            self._named_row(name, "--carry") for name in self.options.carry or () if self.options.transpose
        ]
        if self.options.transpose:
            table.carried = set()
        self.columns = roles.take_values(table, self.naming, self.is_form)
        if not self.columns or not table.rows:
            raise InputError("has names but no values.")
        self._drop_sections()
        if self.options.choices and not self.options.transpose:
            self._doubt_the_last_row()
        agent, good = ("g", "a") if self.options.transpose else ("a", "g")
        is_named = table.has_header and not (self.options.choices and not self.options.transpose)
        self.across = self._headings() if is_named else [f"{good}{k + 1}" for k in range(len(self.columns))]
        self.down = [f"{agent}{k + 1}" for k in range(len(table.rows))]
        if self.naming:
            self.down = row_names(table, self.naming)
            self._doubt_rows()
        self._carry()

    def _carry(self) -> None:
        table = self.table
        for _, cells in self.carried_rows:
            self.source.carried[table.name_in(cells, self.naming)] = {
                a: cells[c] for a, c in zip(self.across, self.columns)
            }
        for column in [] if self.options.transpose else table.carried_in_order():
            self.source.carried[table.carried_as(column)] = dict(zip(self.down, table.cells(column)))

    def _named_limits(self) -> dict[str, str]:
        return self.source.named_columns()

    def _limit_columns(self) -> dict[str, int]:
        keys, named = ABOUT_GOODS if self.options.transpose else ABOUT_AGENTS, self._named_limits().items()
        if self.options.choices and (about_goods := [key for key, _ in named if key in ABOUT_GOODS]):
            option = flag(about_goods[0])
            raise InputError(
                f"With --choices no row or column is about a good. A --goods-table can have the column for {option}."
            )
        # Two options may name one column, as for a load that is exact.
        columns = {
            name: self.table.take_named(name, flag(key)) for name, key in {n: k for k, n in named if k in keys}.items()
        }
        return {key: columns[name] for key, name in named if key in keys}

    def _named_row(self, name: str, option: str) -> tuple[int, list[str]]:
        table = self.table
        names = [table.name_in(cells, self.naming) for _, cells in table.rows]
        if name.casefold() in self.taken_rows:
            return self.taken_rows[name.casefold()]
        with at(option):
            if name.casefold() not in map(str.casefold, names):
                raise unknown(name, names, "a row. See --transpose, --capacity and --copies if it is a column")
        row = table.rows.pop([other.casefold() for other in names].index(name.casefold()))
        return self.taken_rows.setdefault(name.casefold(), row)

    def _doubt_the_last_row(self) -> None:
        """Below the choices, a row may sum up the other columns."""
        (number, cells), name = self.table.rows[-1], self.table.name_in(self.table.rows[-1][1], self.naming)
        if len(self.table.rows) == 1 or {name, f"row {number}"} & self.table.kept:
            return
        if headings.TOTAL.fullmatch(plain(name)) and all(is_number(cells[c]) for c in self.columns if cells[c]):
            self.source.leave_out(f"row {self.table.rows.pop()[0]}, as a total")
        elif not any(cells[column] for column in self.columns):
            self.source.warn(f'The last row has no choices. If it is nobody, give --ignore "row {number}".')

    def _drop_sections(self) -> None:
        """A row with a name and nothing else may head a section. It is asked about if rows of values follow it."""
        table, rows = self.table, self.table.rows
        if len(self.naming) != 1 or self.is_form:
            return
        (naming,) = self.naming
        is_bare = [sum(map(bool, cells)) == 1 and bool(cells[naming]) for _, cells in rows]
        bare = [row for row, is_so in zip(rows, is_bare) if is_so and row[1][naming] not in table.kept]
        bare = [row for row in bare if f"row {row[0]}" not in table.kept]
        is_full = all(all(cells[c] for c in self.columns) for (_, cells), is_so in zip(rows, is_bare) if not is_so)
        names = [cells[naming] for _, cells in bare]
        if bare and is_bare[0] and not is_bare[-1] and (len(bare) > 1 or self.options.transpose) and is_full:
            listed = table.option_for_rows(bare, self.naming)
            raise Doubt(
                f"has only a name in the rows {some(names)}. If they head sections, give --ignore {listed}. "
                f"If their values are all blank, give --keep {listed}."
            )
        if bare:
            self.source.warn(f"The rows {some(names)} have no values. If they head sections, see --ignore.")

    def _headings(self) -> list[str]:
        """A form writes each row of a grid as "Question [item]"."""
        names = self.table.headings(self.columns)
        questions, items = zip(*map(question_and_item, names))
        if not self.is_form or self.naming == [0] or items == tuple(names):
            return names
        for column, name, item in zip(self.columns, names, items):
            if name == item and column not in self.table.trusted:
                raise roles.ask_about(
                    self.table.header[column],
                    self.table.option_for(column),
                    self.table.title(column),
                    "is no part of the form's grid",
                    True,
                )
        if len(set(items)) < len(items):
            option = self.table.option_for(*(c for c, asked in zip(self.columns, questions) if asked == questions[0]))
            raise Doubt(
                f"asks about the same goods under {quoted(questions[0])} and another question. "
                f"For the first, give --columns {option}."
            )
        return list(items)

    def _doubt_rows(self) -> None:
        if self.options.choices and not self.options.transpose:
            return
        for name, (number, _) in zip(self.down, self.table.rows):
            if name not in self.table.kept and f"row {number}" not in self.table.kept:
                option = f'"{name}"' if is_safe_to_paste(name) else f'"row {number}"'
                roles.doubt_heading(name, option, f"the row {quoted(name)}", self.options.transpose, self.down)
        # Max and Min are names of people too. One alone gets a warning, but the two together are hardly that.
        ends = [name for name in self.down if plain(name) in ("min", "max") and name not in self.table.kept]
        if ends and len(self.down) > len(ends) and not self.options.transpose:
            if len(ends) > 1 or self.taken_rows.keys() & {"min", "max"}:
                raise roles.ask_about(ends[0], quoted(ends[0]), f"the row {quoted(ends[0])}", "may be no agent", False)
            if ends[0] == self.down[-1]:
                self.source.warn(
                    f"The last row, {quoted(ends[0])}, is read as an agent. If it counts seats, see --copies."
                )
        corner = plain(self.table.header[self.naming[0]])
        if headings.THING.fullmatch(corner) and not (self.options.transpose or self.options.names):
            self.source.warn(f"The rows are under {quoted(corner)}, but are read as agents. See --transpose.")
        if len(self.down) > 2 and self.down == self.across:
            self.source.warn("The rows and the columns have the same names. For a graph give --format adjacency.")

    def preferences(self) -> Preferences:
        options, table = self.options, self.table
        meanings = {} if options.choices else scores.read_cells(table, self.columns)
        bundles = {} if options.choices or options.ranks else bundles_among(self._goods(), self._kept_goods())
        if not (options.choices or bundles):
            self._drop_totals(meanings)
        grid: Sequence[Sequence[str]] = [[cells[column] for column in self.columns] for _, cells in table.rows]
        agents, goods = (self.across, self.down) if options.transpose else (self.down, self.across)
        require_room(len(agents), len(goods))
        texts = dict(zip(agents, zip(*grid) if options.transpose else grid))
        self.source.note(f"Each {'column' if options.transpose else 'row'} is an agent; --transpose switches that.")
        if options.choices:
            preferences = scores.chosen(texts, self.source)
        elif bundles:
            rows = {agent: list(map(meanings.__getitem__, row)) for agent, row in texts.items()}
            preferences = monotone_values(goods, bundles, rows, self._option_for_goods)
            self.source.note("It has a value for each bundle, so the values are monotone, and need not add up.")
        elif options.ranks:
            preferences = scores.ranked(goods, {a: dict(enumerate(r)) for a, r in texts.items()}, meanings, self.source)
        else:
            rows = {agent: list(map(meanings.__getitem__, row)) for agent, row in texts.items()}
            preferences = Preferences(goods, rows, unlisted=scores.blank_score(self.source))
            names = goods if options.transpose else [table.header[column] for column in self.columns]
            is_plain = not any(f"which {each.why}" == roles.TEXT for each in table.roles.values())
            places.doubt_ranks(rows.values(), names, [*table.titles, table.header[0]], self.source, is_plain)
        preferences.columns = {key: self._cells_of(key) for key in self._named_limits()}
        if cells := preferences.columns.pop("entitlements", None):
            preferences.entitlements = scores.read_entitlements(cells, table)
        return preferences

    def _goods(self) -> list[str]:
        return self.down if self.options.transpose else self.across

    def _kept_goods(self) -> list[str]:
        table = self.table
        if self.options.transpose:
            return [name for name, (n, _) in zip(self.down, table.rows) if {name, f"row {n}"} & table.kept]
        return [name for name, column in zip(self.across, self.columns) if column in table.trusted]

    def _option_for_goods(self, places: list[int]) -> str:
        if self.options.transpose:
            return self.table.option_for_rows([self.table.rows[place] for place in places], self.naming)
        return self.table.option_for(*(self.columns[place] for place in places))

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
            if self.options.ranks or not self.naming:
                trusted = [not headings.TOTAL.fullmatch(plain(name)) for name in names]
            if (place := totals.find_total(names, lines, suspect(names, trusted), self.source)) is not None:
                self.source.leave_out(f"the {'row' if of_rows else 'column'} {quoted(names.pop(place))}, as a total")
                if of_rows:
                    del table.rows[place]
                else:
                    column = self.columns.pop(place)
                    table.roles[column] = table.roles[column]._replace(role="left out", why="is a total")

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
