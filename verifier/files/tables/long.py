"""A table with one value a row: an agent, a good, and what the good is worth to her."""

from __future__ import annotations

import re
from collections.abc import Iterator

from verifier.files.options import ABOUT_AGENTS, flag
from verifier.files.preferences import Preferences
from verifier.files.source import Cells, Doubt
from verifier.files.tables import headings, places, scores
from verifier.files.tables.headings import plain
from verifier.files.tables.sheet import Table, require_one_spelling
from verifier.model.names import quoted, some
from verifier.model.numbers import exact
from verifier.runtime.errors import InputError, at

ROLES = ("names", "goods", "values")
# How a column of conflicts may say yes, and no.
TICKS, UNMARKED = {"x", "y", "yes", "true", "1"}, {"n", "no", "false", "0", "none", "-", "no conflict"}


def long_columns(table: Table) -> list[int] | None:
    """Return the columns of the agents, the goods and the values, if the table is a long one."""
    options, columns = table.options, list(table.open)
    if options.long:
        if len(options.long) != 3:
            raise InputError("--long needs three columns: AGENT,GOOD,VALUE.")
        return [table.take_named(name, "--long", role) for name, role in zip(options.long, ROLES)]
    if (
        len(columns) < 3
        or options.names
        or options.columns
        or options.as_values
        or options.choices
        or options.transpose
    ):
        return None

    def headed(pattern: re.Pattern[str]) -> list[int]:
        return [column for column in columns if pattern.fullmatch(plain(table.header[column]))][:2]

    def kinds(column: int) -> int:
        return len(set(table.cells(column)))

    people, things, values = headed(headings.PERSON), headed(headings.THING), headed(headings.VALUE)
    guess, count = columns[:3], len(table.rows)
    if len(people) == len(things) == len(values) == 1 and (len(columns) == 3 or kinds(people[0]) < count):
        guess = [*people, *things, *values]
        is_sure = max(kinds(guess[0]), kinds(guess[1])) < count
    else:
        has_each_pair_once = len(set(zip(table.cells(guess[0]), table.cells(guess[1])))) == count
        looks_long = kinds(guess[0]) < count or (guess[1] in things and guess[2] in values)
        if not (len(columns) == 3 and has_each_pair_once and looks_long):
            return None
        if is_sure := not table.has_header and kinds(guess[0]) != kinds(guess[1]) and options.format == "table":
            guess[:2] = sorted(guess[:2], key=kinds)
            table.source.warn("The column with fewer names is taken for the agents. If that is wrong, give --long.")
    spelled = table.option_for(*guess)
    if not is_sure:
        raise Doubt(
            "may have one value a row. If so, name the columns of the agent, the good and the value, as in "
            f"--long {spelled}. If each column is a good give --as-values, and for edges --format edgelist."
        )
    table.source.note(f"It is read as with --long {spelled}.")
    return [table.take(column, role, "which is so in a long table") for column, role in zip(guess, ROLES)]


def read_long(table: Table, agent: int, good: int, value: int) -> Preferences:
    source, options = table.source, table.options
    table.select_rows([agent, good])
    table.require_filled(agent, "a value needs its agent")
    table.require_filled(good, "a value needs its good")
    position = {name: place for place, name in enumerate(dict.fromkeys(table.cells(good)))}
    texts, goods = {name: dict[int, str]() for name in dict.fromkeys(table.cells(agent))}, list(position)
    require_one_spelling(texts, "agent", table.kept)
    require_one_spelling(goods, "good", table.kept)
    columns = {
        key: _cells_by_owner(table, key, name, agent if key in ABOUT_AGENTS else good)
        for key, name in source.named_columns().items()
    }
    unexplained = list(_move_marks(table, value))
    for number, cells in table.rows:
        row = texts[cells[agent]]
        if position[cells[good]] in row:
            earlier = next(n for n, other in table.rows if (other[agent], other[good]) == (cells[agent], cells[good]))
            pair = f"{quoted(cells[agent])} and {quoted(cells[good])}"
            raise Doubt(f'the rows {earlier} and {number} are both about {pair}. Give --ignore "row {earlier}".')
        row[position[cells[good]]] = cells[value]
    meanings, blank = scores.read_cells(table, [value]), scores.blank_score(source)
    for doubt in unexplained:
        raise doubt
    if (missing := len(texts) * len(goods) - len(table.rows)) and not options.ranks and blank == 0:
        source.note(f"{missing} pairs have no row, and count as 0; see --scores blank=forbidden.")
    if options.ranks:
        preferences = scores.ranked(goods, texts, meanings, source)
    else:
        rows = {name: dict(zip(row, map(meanings.__getitem__, row.values()))) for name, row in texts.items()}
        names = [table.header[value]] * len(goods)
        places.doubt_ranks((row.values() for row in rows.values()), names, table.titles, source)
        preferences = Preferences(goods, rows, unlisted=blank)
    if "entitlements" in columns:
        preferences.entitlements = scores.read_entitlements(columns.pop("entitlements"), table)
    preferences.columns = columns
    for column in table.carried_in_order():
        found = {name: dict[str, None]() for name in texts}
        for _, cells in table.rows:
            found[cells[agent]][cells[column]] = None
        source.carried[table.carried_as(column)] = {name: "; ".join(filter(None, each)) for name, each in found.items()}
    for column in list(table.open):
        table.drop(column, "which --long does not name")
    return preferences


def _move_marks(table: Table, value: int) -> Iterator[Doubt]:
    """A further column may mark a pair, as with "conflict". A mark of `--scores` replaces the value."""
    marks = scores.marks(table.source)
    for column in [column for column in table.open if column not in table.trusted]:
        words = {cell.casefold(): cell for cell in set(table.cells(column)) if cell}
        meant = {word for word in words if word in marks}
        if headings.CONFLICT.fullmatch(heading := plain(table.header[column])):
            ticks = {word for word in words if word not in UNMARKED}
            if ticks and not meant and heading not in marks:
                word = words[min(ticks)] if min(ticks) not in TICKS else table.header[column]
                yield Doubt(
                    f"{table.title(column)} marks some pairs. To ban them, give "
                    f"{scores.with_scores([word], table.source, 'forbidden')}; "
                    f"else give --ignore {table.option_for(column)}."
                )
            meant |= ticks if heading in marks else set()
        elif conflicts := [words[word] for word in words.keys() - meant if headings.CONFLICT.fullmatch(word)]:
            yield Doubt(
                f"{table.title(column)} says {quoted(conflicts[0])} of some pairs. To ban them, give "
                f"{scores.with_scores([conflicts[0]], table.source, 'forbidden')}; "
                f"else give --ignore {table.option_for(column)}."
            )
        else:
            # A word that the values use may mean something else in another column.
            meant -= {cell.casefold() for cell in set(table.cells(value))} | TICKS | UNMARKED if meant else set()
        if meant:
            marked = [cells for _, cells in table.rows if cells[column].casefold() in meant]
            for cells in marked:
                cells[value] = cells[column] if cells[column].casefold() in marks else heading
            table.take(column, "marks", "which has words of --scores")
            table.source.note(f"{len(marked)} pairs are marked in {table.title(column)}.")
            if others := [cell for word, cell in words.items() if word not in meant | UNMARKED]:
                table.source.leave_out(f"{some(sorted(others))} in {table.title(column)}, which --scores does not name")


def _cells_by_owner(table: Table, key: str, name: str, owners: int) -> Cells:
    """Return each owner's text in the column `name`, and its place. Her other rows repeat it or are blank."""
    column, found = table.take_named(name, flag(key)), Cells()
    for number, cells in table.rows:
        text, earlier = cells[column], found.get(cells[owners], ("", ""))[0]
        if not earlier:
            found[cells[owners]] = text, table.place(number, column)
        elif text and text != earlier:
            with at(table.place(number, column)):
                if key == "group" or exact(text) != exact(earlier):
                    raise InputError(f"differs from an earlier entry for {quoted(cells[owners])}.")
    for owner, (text, _) in found.items() if key in ("capacity", "copies", "entitlements") else ():
        if not text:
            raise InputError(f"{table.title(column)} has no number for {quoted(owner)}.")
    return found
