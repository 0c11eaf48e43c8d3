"""What each column of a wide table is, once the names are known: a good, a choice, or something else.

The cells decide. A heading only breaks a tie, or raises a question where cells can show nothing, as for a load among
ratings. Where the evidence is divided, the user is asked.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence

from verifier.files.source import Doubt
from verifier.files.tables import headings, places
from verifier.files.tables.choice_columns import ChoiceColumns, in_order
from verifier.files.tables.columns import ERROR, NOTHING, CellKind, Column
from verifier.files.tables.headings import plain
from verifier.files.tables.sheet import Table, as_a_name
from verifier.files.tables.typed_numbers import is_number

TEXT = "which holds words where the goods have numbers"
_WITH_A_UNIT = re.compile(r"[-+~<>]?[\d.,]+(?: \D+|\D{2,}|[kKmMhx+?*])")


def take_values(table: Table, naming: Sequence[int], is_form: bool) -> list[int]:
    """Take the columns of values, places or choices. Leave out the others."""
    options, role = table.options, "agent" if table.options.transpose else "good"
    is_by_pool = options.choices and not options.transpose
    if table.chosen:
        return in_order(table, table.take_rest("choice")) if is_by_pool else table.take_rest(role)
    for column in _untrusted(table):
        if reason := what_it_is_instead(table, column, is_form):
            table.drop(column.place, reason)
        elif (is_by_pool or options.ranks) and not options.transpose and _numbers_the_rows(column, is_by_pool):
            table.drop(column.place, "which numbers the rows")
    if is_by_pool:
        columns = list(map(table.column, table.open))
        return in_order(table, ChoiceColumns(table, columns, list(map(table.column, naming))).settle())
    if not options.choices:
        drop_texts(table, _untrusted(table))
    are_places = options.ranks and not options.transpose and _drop_strays(table)
    for column in [column for column in _untrusted(table) if column.place in table.carried and not are_places]:
        table.drop(column.place, "by --carry")
    names = [table.header[column] for column in table.open]
    for column in [] if are_places else _untrusted(table):
        place = column.place
        doubt_heading(table.header[place], table.option_for(place), table.title(place), not options.transpose, names)
        if not options.choices:
            _doubt_numbering(table, column, place + 1 in naming[:1] and place == min(table.open))
    if not (options.choices or options.ranks or options.transpose):
        _doubt_the_scale(table)
    return table.take_rest(
        role, f"which holds {'choices' if options.choices else 'places' if options.ranks else 'values'}"
    )


def _numbers_the_rows(column: Column, among_choices: bool) -> bool:
    """In a few rows, places or numbered goods can count up by chance."""
    is_long = len(column.cells) > (7 if among_choices else 4)
    return is_long and column.counts_up and column.whole_numbers[0] <= 1 and not headings.place_in(column.heading)


def _untrusted(table: Table) -> list[Column]:
    return [table.column(column) for column in table.open if column not in table.trusted]


def holds_stamps(column: Column) -> bool:
    """Tell whether a column may have the times of a form's answers."""
    return column.has_only(CellKind.TIMES)


def what_it_is_instead(table: Table, column: Column, is_form: bool) -> str | None:
    """Say what a column is, if it surely holds no values, whatever the other columns are."""
    heading = column.heading
    if table.has_header and column.place == 0 and not heading:
        return "which numbers the rows"
    if headings.ID.fullmatch(heading) and column.is_unique:
        is_plain = heading in ("id", "#", "index", "unnamed 0") or heading.endswith(" id")
        if not column.has_numbers or (is_plain and column.whole_numbers):
            return "which holds IDs"
    if is_form and headings.QUIZ.fullmatch(heading) and all(" / " in text for text in column.texts):
        return "which the form added"
    if column.has_numbers:
        return None
    if holds_stamps(column) and not _may_be_chosen(table, column):
        return "which holds times"
    if column.has_only(CellKind.ADDRESSES) and not _may_be_chosen(table, column):
        return "which holds names or addresses"
    if not column.texts and (headings.ASIDE.fullmatch(heading) or headings.TOTAL.fullmatch(heading)):
        return "which is empty"
    return None


def _may_be_chosen(table: Table, column: Column) -> bool:
    """Dates, times and addresses can be goods too. Then the pool decides."""
    if not table.options.choices or table.options.transpose or headings.STAMP.search(column.heading):
        return False
    is_shared = any(table.column(other).part_among(column.counts) for other in table.open if other != column.place)
    return is_shared or bool(headings.place_in(column.heading)) or not any(":" in t or "@" in t for t in column.texts)


def drop_texts(table: Table, columns: Sequence[Column]) -> None:
    """Leave out each column of words that mean nothing here, and that no column of values has."""
    scored = table.options.scored_words()
    known = scored | {"true", "false"}

    def is_a_value(text: str) -> bool:
        is_known = text.casefold() in known or is_number(text) or places.rank_in(text)
        return bool(
            is_known
            or ERROR.fullmatch(text)
            or text[0] == "="
            or (_WITH_A_UNIT.fullmatch(text[:99]) and not table.options.ranks)
        )

    def holds_values(column: Column) -> bool:
        if not table.options.ranks:
            return any(map(is_a_value, column.texts))
        return 2 * sum(times for text, times in column.texts.items() if is_a_value(text)) >= column.counts.total() > 0

    valued = [
        column for column in map(table.column, table.open) if column.place in table.trusted or holds_values(column)
    ]
    texts = sorted((column for column in {*columns} - {*valued} if column.texts), key=lambda column: column.place)
    beside_values = {key for column in valued for key in column.counts} if texts else set[str]()
    for column in texts:
        is_aside = headings.ASIDE.fullmatch(column.heading) or headings.TOTAL.fullmatch(column.heading)
        if is_aside or column.place in table.carried:
            table.drop(column.place, "which holds no values")
            continue
        if not valued or all(map(NOTHING.fullmatch, column.texts)) or column.part_among(beside_values) > 0.5:
            continue
        # These could be ratings in words that nobody has explained.
        may_be_rated = column.kind is CellKind.WORDS and column.place > valued[0].place and len(column.texts) <= 5
        if may_be_rated and (len(column.cells) < 5 or scored - {"", "blank"}) and not table.options.ranks:
            continue
        table.drop(column.place, TEXT)


def _drop_strays(table: Table) -> bool:
    """With `--ranks`, leave out the numbers that are no places. Tell whether the rows are then clearly rankings."""
    columns = list(map(table.column, table.open))
    meanings = {text: places.rank_in(text) or -is_number(text) for column in columns for text in column.texts}
    rows = list(zip(*([meanings.get(cell, 0) for cell in column.cells[: places.SAMPLE]] for column in columns)))
    if not rows:
        return False
    found = places.strays(rows, [k for k, column in enumerate(columns) if column.place in table.trusted])
    if found.twins and not any(columns[k].place in table.carried for k in found.twins):
        one, other = (columns[k].place for k in found.twins)
        raise Doubt(
            f"has rankings without {table.title(one)}, and also without {table.title(other)}. "
            f"Give --ignore {table.option_for(one)} or --ignore {table.option_for(other)}, for the one that is no good."
        )
    for k, why in found.sure.items():
        is_small = why.startswith("without") and min(columns[k].whole_numbers, default=9) <= 2
        load = table.if_a_load(columns[k].place)
        table.drop(columns[k].place, why + load * (is_small and all(columns[k].cells)))
    for place in (columns[k].place for k in found.likely):
        if place in table.carried:
            table.drop(place, "by --carry")
        else:
            _may_be_no_good(table, place, f"The rows are rankings without {table.title(place)}.")
    _drop_empty(table)
    rest = [k for k, column in enumerate(columns) if column.place in table.open]
    exact = sum(places.is_exact(row[k] for k in rest) for row in rows)
    return len(rows) > 4 and exact >= 0.7 * len(rows) and not found.likely and not table.carried & table.open.keys()


def _drop_empty(table: Table) -> None:
    """An empty column is a good that nobody ranked, unless most have ranked all the others."""
    filled = [column for column in map(table.column, table.open) if column.texts]
    complete = sum(map(all, zip(*(column.cells for column in filled))))
    is_each_ranked = len(table.rows) >= 8 and complete >= 0.6 * len(table.rows) and len(filled) > 3
    for place in [column.place for column in _untrusted(table) if not column.texts and filled]:
        if is_each_ranked or place in table.carried:
            table.drop(place, "which is empty")
        else:
            _may_be_no_good(table, place, f"Nobody ranked {table.title(place)}.")


def _may_be_no_good(table: Table, column: int, cause: str) -> None:
    table.source.warn(f"{cause} If it is no good, give --ignore {table.option_for(column)}.")


def ask_about(heading: str, option: str, what: str, cause: str, among_goods: bool) -> Doubt:
    """`option` is how `--ignore` and `--keep` name the row or the column."""
    limit, limits = "--capacity" if among_goods else "--copies", ""
    if heading.casefold().startswith("min"):
        limit = "--minimum" if among_goods else "--min-copies"
    if name := as_a_name(heading):
        limits = f"{limit} {name} if it {'limits each agent' if among_goods else 'counts the copies of each good'}, "
        limits += f"--entitlements {name} if it weighs the agents, " if among_goods else ""
    return Doubt(
        f"{what} {cause}. Give --ignore {option} to leave it out, {limits}"
        f"or --keep {option} if it is {'a good' if among_goods else 'an agent'}."
    )


def doubt_heading(name: str, option: str, what: str, among_goods: bool, others: Collection[str]) -> None:
    """Ask if the heading is that of a limit, an ID or the like, unless all are of one pattern as in "No 1, No 2"."""
    heading = plain(name)
    pattern = headings.ABOUT_AGENTS if among_goods else headings.ABOUT_GOODS
    is_question = heading.endswith("?") and not all(plain(other).endswith("?") for other in others)
    if len(others) > 1 and (pattern.fullmatch(heading) or headings.ID.fullmatch(heading) or is_question):
        raise ask_about(name, option, what, "may hold something other than values", among_goods)


def _doubt_numbering(table: Table, column: Column, is_before_names: bool) -> None:
    """Row numbers and IDs give themselves away in any language."""
    cells, name, among_goods = column.cells, table.option_for(column.place), not table.options.transpose
    if len(cells) < 2 or not column.is_unique or not column.whole_numbers:
        return
    counts_up = int(cells[0]) < 2 and column.counts_up
    is_coded = (
        len(set(map(len, cells))) == 1 and len(cells[0]) > 4 and sum(c[-1] == "0" for c in cells) * 2 < len(cells)
    )
    is_padded = any(len(cell) > 2 and cell[0] == "0" for cell in cells)
    rest = (cell for other in table.open if other != column.place for cell in table.column(other).texts)
    is_coded = is_coded and len(table.open) > 1 and all(len(cell) < len(cells[0]) - 1 for cell in rest)
    if is_padded or (is_before_names and (is_coded or (counts_up and len(cells) > 2))) or (is_coded and len(cells) > 3):
        raise ask_about(
            table.header[column.place], name, table.title(column.place), "looks like IDs or row numbers", among_goods
        )
    if is_coded or (counts_up and (is_before_names or len(cells) > 3)):
        table.source.warn(f"If {table.title(column.place)} holds IDs rather than values, give --ignore {name}.")


def _doubt_the_scale(table: Table) -> None:
    """Among ratings up to 10, a column of greater numbers is likely an age or a score. But it may be a dear good."""
    if not 3 < len(table.open) <= 200 or len(table.rows) < 8:
        return
    columns = list(map(table.column, table.open))
    beyond = [
        column
        for column in columns
        if max(column.whole_numbers, default=0) > 10 or (column.texts and not column.whole_numbers)
    ]
    for column in beyond if 3 * len(beyond) <= len(columns) else ():
        if column.place not in table.trusted and 5 * sum(n > 10 for n in column.whole_numbers) >= 4 * len(column.cells):
            cause = f"The numbers in {table.title(column.place)} are on another scale than the rest."
            _may_be_no_good(table, column.place, cause)
