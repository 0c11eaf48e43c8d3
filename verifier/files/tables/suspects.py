"""Rows and columns that hold no values: names, IDs, times, totals and limits. Both words and numbers are evidence."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Sequence
from fractions import Fraction

from verifier.files.preferences import Score, value_of
from verifier.files.source import Doubt, Source
from verifier.files.tables import headings
from verifier.files.tables.headings import plain
from verifier.files.tables.sheet import Table
from verifier.files.tables.typed_numbers import is_number
from verifier.model.names import quoted
from verifier.model.numbers import Exact

_TIME = re.compile(r"\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}(?:[ T,]+\d{1,2}[:.]\d\d.*)?")
_STAMP = re.compile(r"\b(?:time ?stamp|(?:start|completion|modified) time|submitted)\b")
_EMAIL = re.compile(r"[^@\s]+@[^@\s]+")
# How unlikely a chance sum must be, in binary digits, to be asked about, and to be taken as a total.
UNLIKELY, CERTAIN = 6, 12


def holds_times(cells: Sequence[str]) -> bool:
    return any(cells) and all(_TIME.fullmatch(cell) for cell in cells if cell)


def holds_stamps(table: Table, column: int) -> bool:
    """Tell whether a column has the times of a form's answers. Among choices, dates may be the goods."""
    cells, heading = table.cells(column), plain(table.header[column])
    if table.options.choices and holds_times(cells) and not _STAMP.search(heading):
        others = {cell for other in range(len(table.columns)) if other != column for cell in table.cells(other)}
        return not (headings.CHOICE.fullmatch(heading) or others.intersection(filter(None, cells)))
    return holds_times(cells)


def what_it_is_instead(table: Table, column: int, is_form: bool) -> str | None:
    """Say what a column is, if it surely holds no values."""
    heading, cells = plain(table.header[column]), table.cells(column)
    if table.has_header and column == 0 and not heading:
        return "which numbers the rows"
    if headings.ID.fullmatch(heading) and len(set(cells)) == len(cells) and all(cells):
        is_plain = heading in ("id", "#", "index", "unnamed 0") or heading.endswith(" id")
        if not any(map(is_number, cells)) or (is_plain and all(map(str.isdigit, cells))):
            return "which holds IDs"
    if is_form and headings.QUIZ.fullmatch(heading) and all(re.fullmatch(r"(.* / .*)?", cell) for cell in cells):
        return "which the form added"
    if any(map(is_number, cells)):
        return None
    if holds_stamps(table, column):
        return "which holds times"
    if (
        headings.IDENTITY.fullmatch(heading)
        or (is_form and headings.NAME.fullmatch(heading))
        or (any(cells) and all(_EMAIL.fullmatch(cell) for cell in cells if cell))
    ):
        return "which holds names or addresses"
    if headings.TOTAL.fullmatch(heading) or headings.REMARK.fullmatch(heading):
        return "which has no numbers"
    return None


def ask_about(name: str, what: str, cause: str, among_goods: bool) -> Doubt:
    limit = "--capacity" if among_goods else "--copies"
    if name.casefold().startswith('"min'):
        limit = "--minimum" if among_goods else "--min-copies"
    weights = f"--entitlements {name} if it weighs the agents, " if among_goods else ""
    return Doubt(
        f"{what} {cause}. Give --ignore {name} to leave it out, {limit} {name} if it "
        f"{'limits each agent' if among_goods else 'counts the copies of each good'}, {weights}"
        f"or --keep {name} if it is {'a good' if among_goods else 'an agent'}."
    )


def doubt_heading(name: str, what: str, among_goods: bool, others: Collection[str]) -> None:
    """Ask if the heading is that of a limit, an ID or the like, unless all are of one pattern as in "No 1, No 2"."""
    heading = plain(name)
    pattern = headings.ABOUT_AGENTS if among_goods else headings.ABOUT_GOODS
    is_question = heading.endswith("?") and not all(plain(other).endswith("?") for other in others)
    if len(others) > 1 and (pattern.fullmatch(heading) or headings.ID.fullmatch(heading) or is_question):
        raise ask_about(quoted(name), what, "may hold something other than values", among_goods)


def doubt_numbering(table: Table, column: int, is_before_names: bool) -> None:
    """Row numbers and IDs give themselves away in any language."""
    cells, name, among_goods = table.cells(column), table.option_for(column), not table.options.transpose
    if len(cells) < 2 or not all(re.fullmatch("[0-9]{1,18}", cell) for cell in cells) or len(set(cells)) < len(cells):
        return
    counts_up = int(cells[0]) < 2 and all(int(cell) == int(cells[0]) + k for k, cell in enumerate(cells))
    is_coded = (
        len(set(map(len, cells))) == 1 and len(cells[0]) > 4 and sum(c[-1] == "0" for c in cells) * 2 < len(cells)
    )
    is_padded = any(len(cell) > 2 and cell[0] == "0" for cell in cells)
    rest = [cell for other in table.open if other != column for cell in table.cells(other)] if is_coded else []
    is_coded &= bool(rest) and all(len(cell) < len(cells[0]) - 1 for cell in rest)
    if is_padded or (is_before_names and (is_coded or (counts_up and len(cells) > 2))) or (is_coded and len(cells) > 3):
        raise ask_about(name, table.title(column), "looks like IDs or row numbers", among_goods)
    if is_coded or (counts_up and (is_before_names or len(cells) > 3)):
        table.source.warn(f"If {table.title(column)} holds IDs rather than values, give --ignore {name}.")


def find_total(
    names: Sequence[str], lines: Sequence[Sequence[Score]], suspects: Collection[int], source: Source
) -> int | None:
    """Return the place of a line that is the sum or the mean of the others, if there is one."""
    if len(lines) < 2 or not lines[0]:
        return None
    numbers = [list(map(value_of, line)) for line in lines]
    sums = [sum(column) for column in zip(*numbers)]
    by_word = [k for k in suspects if headings.TOTAL.fullmatch(plain(names[k]))]
    for place in [*by_word, *sorted(suspects, reverse=True)]:
        line, name = numbers[place], quoted(names[place])
        if place in by_word or headings.MAY_BE_TOTAL.fullmatch(plain(names[place])):
            rest = [numbers[k] for k in range(len(lines)) if k != place and k not in by_word]
            if rest and any(line) and _sums_up(line, rest):
                return place
            if place in by_word:
                raise Doubt(f"has {name}, which is not the sum of the rest. Give --ignore {name} or --keep {name}.")
        elif len(lines) > 2 and all(abs(total - 2 * own) * 100 <= abs(total) for own, total in zip(line, sums)):
            rest = numbers[:place] + numbers[place + 1 :]
            if _is_a_total(name, line, rest, place in (0, len(lines) - 1), source):
                return place
    return None


def _sums_up(line: Sequence[Exact], rest: Sequence[Sequence[Exact]]) -> bool:
    """Allow for rounding: of each part if `line` is their sum, and of `line` itself if it is their mean."""
    sums, count = [sum(column) for column in zip(*rest)], len(rest)
    is_sum = all(
        abs(total - own) <= min(Fraction(count + 1, 2), abs(Fraction(own, 50))) for own, total in zip(line, sums)
    )
    return is_sum or all(abs(total - own * count) * 2 <= count for own, total in zip(line, sums))


def _is_a_total(
    name: str, line: Sequence[Exact], rest: Sequence[Sequence[Exact]], at_an_end: bool, source: Source
) -> bool:
    """Judge a line that is near the sum of the rest by its numbers alone. In a small table that happens by chance."""
    cases = {(own, parts) for own, parts in zip(line, zip(*rest)) if sum(map(bool, parts)) > 1}
    is_rounded = any(type(part) is not int for _, parts in cases for part in parts)
    if not cases or not (is_rounded or list(line) == list(map(sum, zip(*rest)))):
        return False
    surprise = sum(math.ceil(own).bit_length() for own, _ in cases) if len(cases) > 1 else 0
    surprise //= 1 if len(rest) > 2 or len(cases) > 2 else 2
    if surprise >= CERTAIN and at_an_end:
        return True
    if surprise >= (UNLIKELY if at_an_end else CERTAIN):
        raise Doubt(
            f"has {name}, which is the sum of the rest. If it is a total give --ignore {name}, else --keep {name}."
        )
    source.warn(f"{name} is the sum of the rest, but is read as values. If it is a total, give --ignore {name}.")
    return False
