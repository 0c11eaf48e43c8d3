"""With `--choices`: which columns are the choices, and in what order. `pool.py` weighs the cells."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Sequence
from itertools import pairwise

from verifier.files.source import Doubt
from verifier.files.tables import headings
from verifier.files.tables.columns import CellKind, Column
from verifier.files.tables.naming import ROSTER_ROWS
from verifier.files.tables.pool import SURE, Evidence, core_of, linked, neighbours, weigh
from verifier.files.tables.sheet import Table
from verifier.model.names import some, spelling

# So few rows say nothing of a pool.
FEW_ROWS = 3


class ChoiceColumns:
    """`columns` are those that are still open, and `naming` those that name the agents."""

    def __init__(self, table: Table, columns: Sequence[Column], naming: Sequence[Column]) -> None:
        self.table, self.columns, self.naming = table, list(columns), naming
        self.goods = set(map(spelling, table.source.goods_table.goods)) if table.source.goods_table else set[str]()
        self.agents = {key for each in naming for key in each.counts}
        self.agents |= {" ".join(parts) for parts in zip(*(each.keys for each in naming))}
        self.core = self._core()

    def settle(self) -> list[int]:
        """Take each column as a choice, leave it out, or ask. Return the choices."""
        table, taken, doubtful = self.table, [], []
        for column in self.columns:
            evidence = self._weighed(column)
            if column.place in table.trusted:
                taken.append(table.take(column.place, "choice", "by --keep"))
            elif why := self._why_a_choice(column, evidence):
                taken.append(table.take(column.place, "choice", why))
            elif not column.counts:
                table.drop(column.place, "which is empty")
            elif evidence.rules_out or self._is_told_apart(column, evidence):
                table.drop(column.place, f"which {evidence.against}{self._if_a_load(column)}")
            else:
                doubtful.append((column.place, evidence.against))
        if doubtful:
            option, (first, cause) = table.option_for(*(place for place, _ in doubtful)), doubtful[0]
            more = f" So it is with {len(doubtful) - 1} more." * (len(doubtful) > 1)
            raise Doubt(
                f"{table.title(first)} may be no choice, as it {cause}.{more} "
                f"Give --ignore {option} to leave that out, or --keep {option} if it is chosen."
            )
        return taken

    def _weighed(self, column: Column) -> Evidence:
        """Choices mostly stand side by side. In a few rows, one of them may share nothing by chance."""
        others = neighbours(column, self.core)
        evidence, places = weigh(column, others, self.goods), [each.place for each in others]
        beside = (column.place - 1 in places) + (column.place + 1 in places)
        if evidence.bits >= 0:
            # A score may look like a numbered good, and one word that all have may be a good's name too.
            is_odd = (column.kind is CellKind.NUMBERS and not beside) or len(column.counts) == 1 < column.counts.total()
            return evidence._replace(bits=min(evidence.bits, SURE - 1)) if is_odd else evidence
        rows, is_alike = len(column.cells), any(column.kinds.keys() & each.kinds for each in others)
        bits = evidence.bits + (-2, 0, 3)[beside] + (5 if is_alike and rows < 8 else 0)
        # Everybody may have the same first choice. And "P7" is likely a good if "P1" and "P2" are.
        is_constant = is_alike and beside and rows < 20 and len(column.counts) == 1
        is_coded_alike = column.kind is CellKind.CODES and _patterns([column]) <= _patterns(others)
        # A few rows may miss any of the goods 1 to k.
        last = max((number for each in others for number in each.whole_numbers), default=0)
        is_numbered_alike = rows < 20 and last and 0 < max(column.whole_numbers, default=0) <= last + 1
        if is_constant or is_coded_alike or is_numbered_alike:
            bits = max(bits, -1)
        return evidence._replace(bits=min(bits, -0.1))

    def _core(self) -> list[Column]:
        """Return the columns that the others are compared with."""
        filled = [column for column in self.columns if column.counts]
        groups = linked(filled)
        pools = [(core, bits) for core, bits in (core_of(group, self.goods) for group in groups) if core]
        named = self._by_headings(filled)
        if kept := [column for column in filled if column.place in self.table.trusted]:
            pools = [(core, bits) for core, bits in pools if set(core) & set(kept)] or pools
        if self.goods and (known := [column for column in filled if column.part_among(self.goods) > 0.5]):
            pools = [(core, bits) for core, bits in pools if set(core) & set(known)]
            filled = named if len(known) > 1 and named else known
        series = [column for column in filled if self._has_kin(column, filled)]
        if not named and len(series) > 1 and (not pools or (len(pools) > 1 and len(self.table.rows) < 8)):
            return series
        if named and (len(named) > 1 or not pools):
            pools = [(core, bits) for core, bits in pools if set(core) & set(named)]
            if len(pools) != 1:
                return named
        if not pools:
            return kept or self._without_a_pool(filled, groups)
        for is_better in (
            lambda core, bits: not self._are_people(core),
            lambda core, bits: not _are_answers(core),
            lambda core, bits: bits >= SURE,
            lambda core, bits: bits >= SURE or core[0].kind is not CellKind.NUMBERS,
            lambda core, bits: set(core) & set(named),
        ):
            pools = [pool for pool in pools if is_better(*pool)] or pools
        (core, bits), *rivals = pools
        if bits < SURE and not named:
            # The evidence is thin, so any other columns that share values may be the choices as well.
            others = [group for group in groups if set(group).isdisjoint(core) and not _are_answers(group)]
            rivals = rivals or [(group, 0) for group in others if not self._are_people(group)]
        # In a few rows, a column of names and one of friends look like two choices.
        may_be_friends = len(core) == 2 and any(
            a.is_unique and a.kind is not CellKind.NUMBERS and b.part_among(a.counts) == 1
            for a, b in (core, core[::-1])
        )
        rest = [column for column in filled if column not in core]
        if (may_be_friends or _are_answers(core)) and not named and len(rest) > 1:
            rivals.append((rest, 0))
        if rivals:
            raise self._which_of([core, *(each for each, _ in rivals)])
        return core

    def _are_people(self, core: list[Column]) -> bool:
        """Such a pool is for friends, unless there is no other."""
        has_a_roster = len(self.table.rows) >= ROSTER_ROWS and any(each.is_unique for each in core)
        return core[0].part_among(self.agents) >= 0.5 or (has_a_roster and not all(each.variety > 0.9 for each in core))

    def _by_headings(self, columns: Sequence[Column]) -> list[Column]:
        """Return the columns that are called a first, second or further choice, if no place comes twice."""
        places = {column: place for column in columns if (place := headings.place_in(column.heading))}
        return list(places) if len(set(places.values())) == len(places) else []

    def _without_a_pool(self, columns: list[Column], groups: list[list[Column]]) -> list[Column]:
        """There may be one choice, or all of them in one cell, or too few rows to tell."""
        columns = [column for column in columns if not headings.ASIDE.fullmatch(column.heading)] or columns
        # Beside a single choice, there may be a date of birth.
        others = [each for each in columns if each.kind is not CellKind.TIMES or each.variety < 0.9]
        if not groups and len(columns) == 2 and len(others) == 1:
            return others
        lists = [column for column in columns if _holds_lists(column)]
        if len(columns) == 1 or len(lists) == 1:
            return lists or columns
        is_tiny = len(self.table.rows) <= FEW_ROWS and len({each.kind is CellKind.NUMBERS for each in columns}) == 1
        if is_tiny or groups == [columns] or not columns:
            return columns
        alone = lists or [column for column in columns if not any(column in group for group in groups)]
        raise self._which_of(groups + [[column] for column in reversed(alone)])

    def _which_of(self, rivals: list[list[Column]]) -> Doubt:
        options = (f"--columns {self.table.option_for(*(each.place for each in rival))}" for rival in rivals[:4])
        return Doubt(f"does not show by its cells which columns are the choices. Give {', or '.join(options)}.")

    def _why_a_choice(self, column: Column, evidence: Evidence) -> str | None:
        is_called = self._is_called_a_choice(column)
        if self.core == [column] and not (is_called and len(self.columns) > 1):
            return "which is the only column that can hold them"
        if evidence.bits >= SURE:
            if self._stands_out(column):
                self._warn(column, "though its heading is unlike theirs")
            return "which draws on the same goods as the other choices"
        if is_called:
            return "which is called so"
        if self._is_aside(column) or not column.counts or (evidence.bits < 2 and self._stands_out(column)):
            return None
        is_likely = column in self.core or evidence.bits >= 0
        is_likely = is_likely or (not evidence.rules_out and self._may_be_taken(column, evidence))
        if is_likely and not headings.ABOUT_AGENTS.fullmatch(column.heading):
            self._warn(column, "though its cells say little")
            return "which is more like the other choices than not"
        return None

    def _may_be_taken(self, column: Column, evidence: Evidence) -> bool:
        """The headings are a series; or there are too few rows to tell; or no column of the pool avoids repeats."""
        others = neighbours(column, self.core)
        is_tiny = len(column.cells) <= FEW_ROWS and any(column.kind is each.kind for each in others)
        repeating = (each for each in self.columns if each is not column and each not in self.core)
        all_repeat = evidence.is_only_by_repeats and any(self._weighed(each).is_only_by_repeats for each in repeating)
        return self._is_in_the_series(column) or is_tiny or (all_repeat and column.kind is not CellKind.NUMBERS)

    def _is_told_apart(self, column: Column, evidence: Evidence) -> bool:
        return self._is_aside(column) or (evidence.bits < 0 and self._stands_out(column))

    def _is_aside(self, column: Column) -> bool:
        """Where the cells leave a doubt, `--carry`, the heading, or a column with whole lists may settle it."""
        has_lists = len(self.core) == 1 and _holds_lists(self.core[0])
        # As in "Reason for choice 1".
        has_a_taken_place = headings.place_in(column.heading) and not self._is_called_a_choice(column)
        is_called_so = headings.ASIDE.fullmatch(column.heading) or has_a_taken_place
        return bool(column.place in self.table.carried or is_called_so or has_lists)

    def _is_called_a_choice(self, column: Column) -> bool:
        taken = {headings.place_in(each.heading) for each in self.core if each is not column}
        return (place := headings.place_in(column.heading)) is not None and (place not in taken or column in self.core)

    def _is_in_the_series(self, column: Column) -> bool:
        """In any language, the headings of choices are akin. That says nothing if the names have it too."""
        return self._has_kin(column, self.core)

    def _has_kin(self, column: Column, columns: Sequence[Column]) -> bool:
        if any(headings.are_akin(column.heading, each.heading) for each in self.naming):
            return False
        return any(headings.are_akin(column.heading, each.heading) for each in neighbours(column, columns))

    def _stands_out(self, column: Column) -> bool:
        """The other choices are called so, or are a series, and it is neither."""

        def fits(each: Column) -> bool:
            return self._is_called_a_choice(each) or self._is_in_the_series(each)

        others = neighbours(column, self.core)
        return 2 * sum(map(fits, others)) > len(others) and not fits(column)

    def _warn(self, column: Column, though: str) -> None:
        title, option = self.table.title(column.place), self.table.option_for(column.place)
        self.table.source.warn(
            f"It takes {title} for one of the choices, {though}. If it is none, give --ignore {option}."
        )

    def _if_a_load(self, column: Column) -> str:
        numbers, goods = column.whole_numbers, {key for each in self.core for key in each.counts}
        if len(numbers) < len(column.cells) or min(numbers) > 2 or max(numbers) > len(goods) or column.counts_up:
            return ""
        return self.table.if_a_load(column.place)


def _patterns(columns: Sequence[Column]) -> set[str]:
    return {re.sub("[0-9]+", "0", key) for column in columns for key in column.counts}


def _are_answers(core: Sequence[Column]) -> bool:
    """A pool of two is likely yes and no."""
    return len({key for column in core for key in column.counts}) <= 2


def _holds_lists(column: Column) -> bool:
    """A form's ranking question has its answer in one cell, as "a;b;c;"."""
    parts = Counter(part.strip() for cell in column.keys for part in re.split("[;>]", cell) if part.strip())
    return parts.total() >= 1.5 * column.counts.total() and len(parts) < parts.total()


def in_order(table: Table, columns: Collection[int]) -> list[int]:
    """The choices are in the order of the file, unless their headings number them otherwise."""
    plain = [headings.plain(table.header[column]) for column in columns]
    places = list(map(headings.place_in, plain))
    if None in places and len({*map(headings.stem_of, plain)}) == 1:
        numbers = list(map(headings.count_in, plain))
        places = numbers if set(numbers) == set(range(1, len(plain) + 1)) else places
    if None in places or len(set(places)) < len(places):
        if len(columns) > 1 and table.has_header:
            table.source.note(f"The choices count from the left: {some((table.header[c] for c in columns), 3)}.")
        _doubt_the_order(table, list(columns))
        return list(columns)
    if (ordered := [column for _, column in sorted(zip(places, columns))]) != list(columns):
        table.source.note("The choices are taken in the order that their headings say.")
    return ordered


def _doubt_the_order(table: Table, columns: list[int]) -> None:
    """People leave their last choices blank, and not their first."""
    for earlier, later in pairwise(columns):
        blanks = Counter((not cells[earlier], not cells[later]) for _, cells in table.rows)
        if blanks[True, False] > 1 + 2 * blanks[False, True]:
            table.source.warn(
                f"Several rows fill {table.title(later)} but not {table.title(earlier)}, which is taken for the better "
                "choice. If it is not, put the columns in order, or number their headings."
            )
