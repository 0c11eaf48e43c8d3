"""A table with one value a row: an agent, a good, and what the good is worth to her."""

from __future__ import annotations

import re

from verifier.files.preferences import Preferences, require_room
from verifier.files.source import Doubt
from verifier.files.tables import headings, scores
from verifier.files.tables.headings import plain
from verifier.files.tables.table import Table
from verifier.model.names import quoted
from verifier.model.numbers import exact, whole
from verifier.runtime.errors import InputError, at


def long_columns(table: Table) -> list[int] | None:
    """Return the columns of the agents, the goods and the values, if the table is a long one."""
    options, columns = table.options, list(table.open)
    if options.long:
        if len(options.long) != 3:
            raise InputError("--long needs three columns: AGENT,GOOD,VALUE.")
        return [table.take_named(name, "--long") for name in options.long]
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
    spelled = ",".join(table.header[column] or str(table.columns[column] + 1) for column in guess)
    if not is_sure:
        raise Doubt(
            "may have one value a row. If so, name the columns of the agent, the good and the value, as in "
            f"--long {quoted(spelled)}. If each column is a good give --as-values, and for edges --format edgelist."
        )
    table.source.note(f"It is read as with --long {quoted(spelled)}.")
    return list(map(table.take, guess))


def read_long(table: Table, agent: int, good: int, value: int) -> Preferences:
    source, options = table.source, table.options
    table.select_rows([agent, good])
    table.require_filled(agent, "a value needs its agent")
    table.require_filled(good, "a value needs its good")
    position = {name: place for place, name in enumerate(dict.fromkeys(table.cells(good)))}
    agents, goods = dict.fromkeys(table.cells(agent)), list(position)
    require_room(len(agents), len(goods), source)
    texts, first = {name: [""] * len(goods) for name in agents}, dict[tuple[str, str], int]()
    for number, cells in table.rows:
        if (earlier := first.setdefault((cells[agent], cells[good]), number)) != number:
            pair = f"{quoted(cells[agent])} and {quoted(cells[good])}"
            raise Doubt(f'the rows {earlier} and {number} are both about {pair}. Give --ignore "row {earlier}".')
        texts[cells[agent]][position[cells[good]]] = cells[value]
    meanings = scores.read_cells(table, [value])
    meanings[""] = scores.blank_score(source)
    if (missing := len(agents) * len(goods) - len(first)) and not options.ranks and meanings[""] == 0:
        source.note(f"{missing} pairs have no row, and count as 0; see --scores blank=forbidden.")
    if options.ranks:
        preferences = scores.ranked(goods, texts, meanings, source)
    else:
        preferences = Preferences(goods, {name: list(map(meanings.__getitem__, row)) for name, row in texts.items()})
        scores.doubt_ranks(preferences.rows.values(), [table.header[value]] * len(goods), table.titles, source)
    preferences.quotas = _limits(table, "capacity", options.capacity, agent)
    preferences.copies = _limits(table, "copies", options.copies, good)
    if isinstance(options.entitlements, str):
        cells_of = _cells_by_owner(table, "entitlements", options.entitlements, agent)
        preferences.entitlements = scores.read_entitlements(cells_of, table)
    for column in list(table.open):
        table.drop(column, "which --long does not name")
    return preferences


def _limits(table: Table, key: str, name: int | str | None, owners: int) -> dict[str, int] | None:
    if not isinstance(name, str) or name.isdigit():
        return None
    found = {}
    for owner, (text, place) in _cells_by_owner(table, key, name, owners).items():
        with at(place):
            found[owner] = whole(text)
    return found


def _cells_by_owner(table: Table, key: str, name: str, owners: int) -> dict[str, tuple[str, str]]:
    """Return each owner's text in the column `name`, and its place. Her other rows repeat it or are blank."""
    column, found = table.take_named(name, f"--{key}"), dict[str, tuple[str, str]]()
    for number, cells in table.rows:
        if text := cells[column]:
            earlier, _ = found.setdefault(cells[owners], (text, table.place(number, column)))
            with at(table.place(number, column)):
                if text != earlier and exact(text) != exact(earlier):
                    raise InputError(f"differs from an earlier number for {quoted(cells[owners])}.")
    for owner in table.cells(owners):
        if owner not in found:
            raise InputError(f"{table.title(column)} has no number for {quoted(owner)}.")
    return {owner: found[owner] for owner in table.cells(owners)}
