"""Rows and columns that are the sum or the mean of the others. Both words and numbers are evidence."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from fractions import Fraction

from verifier.files.preferences import Score, value_of
from verifier.files.source import Doubt, Source
from verifier.files.tables import headings
from verifier.files.tables.headings import plain
from verifier.model.names import quoted
from verifier.model.numbers import Exact

# How unlikely a chance sum must be, in binary digits, to be asked about, and to be taken as a total.
UNLIKELY, CERTAIN = 6, 12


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
