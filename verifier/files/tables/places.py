"""Rows of places are nearly permutations of 1 to k. That tells places from values, and goods from other columns.

Here a row has a whole number for each column: 0 for a blank, and -1 for a number that can be no place.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import combinations, count
from math import comb, lgamma, log, log2
from statistics import median
from typing import NamedTuple

from verifier.files.preferences import Score
from verifier.files.source import Doubt, Source
from verifier.files.tables import headings

_PLACE = re.compile(
    r"(?:(?:choice|rank) ?#?)?([0-9]{1,6}|[a-z]+)(?:st|nd|rd|th|\.|[.,]0+)?(?: (?:choice|place|preference))?"
)
# So many rows say enough, and so many columns may be no goods though their numbers could be places.
SAMPLE, MOST_STRAYS = 500, 8
# How unlikely so many permutations must be by chance, in bits, for a warning, and for a question.
UNLIKELY, CERTAIN = 5, 12
Rows = Sequence[Sequence[int]]


def rank_in(text: str) -> int | None:
    match = _PLACE.fullmatch(text.casefold())
    return match and (int(match[1]) if match[1].isdigit() else headings.ORDINALS.get(match[1]))


def is_exact(row: Iterable[int]) -> bool:
    """Tell whether the numbers are 1 to k in some order."""
    return not _faults([number for number in row if number])


def _faults(numbers: list[int]) -> int:
    return len(numbers) - len({number for number in numbers if 0 < number <= len(numbers)})


class Strays(NamedTuple):
    """The columns that hold no places, each with the reason; those that may hold none; and two that are too alike."""

    sure: dict[int, str]
    likely: list[int]
    twins: list[int]


def strays(rows: Rows, kept: Iterable[int] = ()) -> Strays:
    """Find the columns without which the rows are rankings. The `kept` ones are never among them."""
    rows, fixed, everything = rows[:SAMPLE], set(kept), range(len(rows[0]))
    columns = list(everything)
    while large := [c for c in columns if c not in fixed and _part_within(rows, [c], len(columns)) < 0.5]:
        columns = [column for column in columns if column not in large]
    if len(columns) < 2:
        return Strays({}, [], [])
    sure = dict.fromkeys(sorted(set(everything) - set(columns)), "which holds numbers that are no places")
    are_places = _part_within(rows, columns, len(columns)) >= 0.9
    if median(map(_faults, _within(rows, columns))) > MOST_STRAYS:
        return Strays(sure if are_places else {}, [], [])
    spoilers, twins = _spoilers(rows, columns, fixed)
    rest = [column for column in columns if column not in spoilers]
    exact = _part_exact(rows, rest)
    # Of many columns with few different places, some will look like a ranking by chance.
    if exact < 0.6 or (spoilers and _bits(_within(rows, rest)) - len(spoilers) * log2(len(columns)) < UNLIKELY):
        has_ties = 2 * sum(map(_are_places, _within(rows, columns))) >= len(rows)
        is_telling = len(spoilers) <= 3 and (exact >= 0.3 or not has_ties)
        likely = [*spoilers, *_mended(rows, rest, 0.25).keys() - fixed][:MOST_STRAYS] if is_telling else []
        return Strays(sure, likely, []) if are_places else Strays({}, [*sure, *likely], [])
    if exact >= (0.7 if len(rows) >= 8 else 0.8):
        sure |= {column: "without which the rows are rankings" for column, times in spoilers.items() if times >= 5}
    # Slips fall on all columns alike.
    slips = round((1 - exact) * len(rows))
    suspects = [c for c, times in _mended(rows, rest, 0).items() if times >= min(0.2 * len(rows), 0.9 * slips)]
    likely = [*spoilers, *twins, *(set(suspects) - fixed if len(rows) > 4 else ())]
    likely = [column for column in dict.fromkeys(likely) if column not in sure]
    return Strays(sure, likely, twins[:2] if twins and twins[0] in sure else [])


def _spoilers(rows: Rows, columns: list[int], fixed: set[int]) -> tuple[dict[int, int], list[int]]:
    """Return some columns, each with the number of rows that it spoils; and pairs of which either would do."""
    rest, spoilers, twins = list(columns), dict[int, int](), list[int]()
    while len(rest) > 2 and len(spoilers) < MOST_STRAYS:
        mended = {column: times for column, times in _mended(rows, rest).items() if column not in fixed}
        if not (mended := mended or _masked(rows, rest, fixed)):
            break
        spoiler = max(mended, key=mended.__getitem__)
        rest.remove(spoiler)
        spoilers[spoiler] = mended.pop(spoiler)
        alike = {other for other, times in mended.items() if times >= spoilers[spoiler] - 1 - len(rows) // 20}
        if alike := alike - _mended(rows, rest).keys():
            twins += [spoiler, min(alike)]
    # A number that is always past the other places spoils no ranking if it is just the next one.
    sizes = list(map(len, _within(rows, rest)))
    for column in [column for column in rest if column not in fixed and len(rows) > 4 and len(rest) > 2]:
        if sum(row[column] >= size > 0 for row, size in zip(rows, sizes)) >= min(0.95 * len(rows), len(rows) - 1):
            is_constant = len({row[column] for row in rows}) == 1
            spoilers[column] = 0 if is_constant else _mended(rows, rest, 0).get(column, 0)
    return spoilers, twins


def _masked(rows: Rows, columns: list[int], fixed: set[int]) -> dict[int, int]:
    """Two columns can hide each other: with a load of 1 in a row of three places, a year 5 seems the last place."""
    rows, before = rows[:50], _part_exact(rows[:50], columns)
    full = [column for column in columns if column not in fixed and all(row[column] for row in rows)]
    if before >= 0.7 or len(full) > 15 or len(columns) < 4:
        return {}
    gains = {pair: _part_exact(rows, [c for c in columns if c not in pair]) - before for pair in combinations(full, 2)}
    best = max(gains, key=gains.__getitem__, default=None)
    return {best[0]: round(gains[best] * len(rows))} if best and gains[best] >= 0.5 else {}


def _within(rows: Rows, columns: Sequence[int]) -> list[list[int]]:
    return [[row[column] for column in columns if row[column]] for row in rows]


def _part_exact(rows: Rows, columns: Sequence[int]) -> float:
    return sum(map(is_exact, _within(rows, columns))) / len(rows)


def _part_within(rows: Rows, columns: Sequence[int], most: int) -> float:
    numbers = [row[column] for row in rows for column in columns if row[column]]
    return sum(0 < number <= most for number in numbers) / len(numbers) if len(numbers) > 1 else 1


def _mended(rows: Rows, columns: Sequence[int], part: float = 0.5) -> dict[int, int]:
    """Return the columns without which this part of their rows have a fault less, each with the number of those."""
    filled, better, worse = Counter[int](), Counter[int](), Counter[int]()
    for row in rows:
        times = Counter(row[column] for column in columns if row[column])
        size = times.total()
        for column in (column for column in columns if row[column]):
            number = row[column]
            # Without it the last place is gone, and so is its own number unless that comes twice.
            lost = (size in times) + (0 < number < size and times[number] == 1)
            filled[column] += 1
            better[column] += lost == 0
            worse[column] += lost == 2
    return {
        c: better[c] for c in columns if better[c] >= max(2, part * filled[c]) and worse[c] <= max(1, 0.15 * filled[c])
    }


def doubt_ranks(
    rows: Iterable[Iterable[Score]], names: Sequence[str], remarks: Sequence[str], source: Source, is_plain: bool = True
) -> None:
    """Places look like values. A table that `is_plain` has nothing but names and numbers."""
    if source.options.as_values or source.options.scores:
        return
    numbers = [[score if type(score) is int and score >= 0 else -1 for score in row] for row in rows]
    filled = [[number for number in row if number] for row in numbers]
    if not any(filled):
        return
    are_whole, are_distinct = min(map(min, filter(None, filled))) > 0, all(len({*row}) == len(row) for row in filled)
    greatest = max(map(max, filter(None, filled)))
    question = "Give --ranks if the cells are places, or --as-values if more is better."
    if are_whole and _speaks_of_places(names, remarks, greatest, are_distinct):
        ranks = "--ranks if the cells are places, " * (greatest <= len(names))
        choices = "--choices if they are the goods themselves, " * (len(set(names)) > 1)
        others = f"{ranks}{choices}or " if ranks or choices else ""
        raise Doubt(
            f"speaks of ranks or choices, where 1 would be the best. Give {others}--as-values if more is better."
        )
    is_long = max(map(len, filled)) >= min(3, max(2, len(names)))
    are_all = are_whole and is_long and all(map(_are_places, filled))
    are_all = are_all and greatest > (1 if are_distinct else 2)
    surprise = 0.0 if are_all and is_plain else _surprise(numbers)
    if surprise >= CERTAIN:
        raise Doubt(f"has the numbers 1, 2, ... in some order for most agents, as places would be. {question}")
    if are_all or surprise >= UNLIKELY:
        whose = "Each agent's" if are_all else "Most agents'"
        source.warn(f"{whose} numbers are 1, 2, ... in some order. They are read as values; for places give --ranks.")


def _speaks_of_places(names: Sequence[str], remarks: Sequence[str], greatest: int, are_distinct: bool) -> bool:
    plain = [re.sub(r"[_.]", " ", name.casefold()) for name in names]
    if greatest <= max(2, len(names)) and any(headings.RANK.search(remark.casefold()) for remark in remarks):
        return True
    of_choices = 2 * sum(bool(headings.CHOICE.fullmatch(name)) for name in plain) > max(2, len(names))
    return 2 * sum(bool(headings.RANK.search(name)) for name in plain) > len(names) or (of_choices and are_distinct)


def _surprise(rows: Rows) -> float:
    """Say in bits how unlikely it is that so many rows of values are permutations."""
    rows, left_out = [row for row in rows[:SAMPLE] if any(row)], set[int]()
    if not rows or 2 * sum(0 < row.count(1) <= 1 + MOST_STRAYS and 2 in row for row in rows) < len(rows):
        return 0
    if len(set(map(len, rows))) == 1:
        found = strays(rows)
        left_out = {*found.sure, *found.likely}
    rest = [[number for column, number in enumerate(row) if number and column not in left_out] for row in rows]
    return _bits(rest) - 3 * len(left_out) if 2 * sum(map(is_exact, rest)) >= len(rows) else 0


def _bits(rows: Rows) -> float:
    sizes = [len(row) for row in rows if is_exact(row)]
    bits = sum(size * log(size) - lgamma(size + 1) for size in sizes if size) / log(2)
    return bits - log2(comb(len(rows), len(sizes)))


def _are_places(numbers: list[int]) -> bool:
    """After a tie, the next place may follow at once or skip the tied ones: 1, 1, 2 or 1, 1, 3. Or a tie comes last."""
    ordered = sorted(numbers)
    steps = zip(count(1), [0, *ordered], ordered)
    has_few_ties = 3 * len(set(numbers)) >= 2 * len(numbers)
    return has_few_ties and all(0 <= number - before <= 1 or number == place for place, before, number in steps)
