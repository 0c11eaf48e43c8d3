"""Which columns are choices. Those draw on one *pool* of goods, and a row seldom has a good twice.

The evidence is weighed in bits: 6 means that the cells are 64 times as likely in a column of choices as in another.
These figures decide only how a file is read, or whether the user is asked.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Sequence
from math import log2
from typing import NamedTuple

from verifier.files.tables.columns import TEXTS, CellKind, Column

# So many bits show that a column is a choice, and so many against that it is none.
SURE, RULED_OUT = 6, 8
# How often a value of another column is a good by chance, and how often a choice repeats one of its row by a slip.
CHANCE, SLIPS = 0.02, 0.05
# Another column can draw on the goods too, as "last year's project" does. With small numbers, that is common.
MOST_FOR_TEXTS, MOST_FOR_NUMBERS = 8, 2
# The evidence of so many rows is enough.
SAMPLE = 2_000


class Evidence(NamedTuple):
    """`against` is the strongest reason why the column may be no choice."""

    bits: float
    against: str
    is_only_by_repeats: bool

    @property
    def rules_out(self) -> bool:
        """Some people do write one good several times. So that alone is never enough."""
        return self.bits <= -RULED_OUT and not self.is_only_by_repeats


def weigh(column: Column, choices: Sequence[Column], goods: Collection[str]) -> Evidence:
    """Weigh whether a column belongs with some `choices`. `goods` are those of `--goods-table`, if there is one."""
    pool = sum((each.counts for each in choices), Counter[str]())
    are_small = column.kind is CellKind.NUMBERS and all(len(key) <= 3 for key in column.counts)
    shared = len(column.counts.keys() & (goods or pool))
    sharing = _by_sharing(column, goods or pool, 0.95 if goods else _coverage(choices), len(choices), are_small)
    sharing = max(sharing, -3) if 2 * shared >= len(column.counts) > 1 else sharing
    how_many = "no value" if not shared else f"only {shared} of its {len(column.counts)} values"
    sharing = min(sharing, MOST_FOR_NUMBERS if are_small else MOST_FOR_TEXTS)
    parts = [
        (sharing, f"shares {how_many} with the choices"),
        (_by_kind(column, choices), f"holds {column.kind.value}, unlike the choices"),
        (_by_range(column, pool) if are_small else 0, "keeps to a small part of the numbers that are chosen"),
        (_by_repeats(column, choices), "often repeats a choice of its own row"),
    ]
    bits = sum(bits for bits, _ in parts)
    is_only_by_repeats = bits - parts[-1][0] > -3
    if not shared:
        # It has had no chance to repeat a choice.
        return Evidence(min(bits, -0.1), parts[0][1], False)
    return Evidence(bits, min(parts)[1], is_only_by_repeats)


def _coverage(choices: Sequence[Column]) -> float:
    """Estimate how often a value of one more choice would be among these."""
    if len(choices) == 1:
        counts = choices[0].counts
        known, every = sum(times for times in counts.values() if times > 1), counts.total()
    else:
        columns_with = Counter(key for each in choices for key in each.counts)
        known, every = sum(times for times in columns_with.values() if times > 1), columns_with.total()
    return min(0.9, max(0.1, (known + 1) / (every + 2)))


def _by_sharing(column: Column, pool: Collection[str], coverage: float, others: int, are_small: bool) -> float:
    """A value that nobody chose elsewhere counts against it, and more so if it has that value often."""
    chance = 0.6 * coverage if are_small else CHANCE
    return sum(
        log2(coverage / chance)
        if key in pool
        else log2((1 - coverage) / (1 - chance)) - min(4, (times - 1) * log2(others + 1))
        for key, times in column.counts.items()
    )


def _by_kind(column: Column, choices: Sequence[Column]) -> float:
    usual = {kind for each in choices for kind in each.kinds}
    if not choices or column.kind in usual:
        return 0
    return -3 if column.kind in TEXTS and usual & TEXTS else -8


def _by_range(column: Column, pool: Counter[str]) -> float:
    """A load of 1 or 2 is among the projects 1 to 12, but leaves most of those out."""
    if not (numbers := column.whole_numbers) or not pool:
        return 0
    span = range(min(numbers), max(numbers) + 1)
    within = sum(times for key, times in pool.items() if key.isascii() and key.isdigit() and int(key[:9]) in span)
    return max(-12, min(0, 3 + len(numbers) * log2((within + 1) / (pool.total() + 1)) / 2))


def _by_repeats(column: Column, choices: Sequence[Column]) -> float:
    """Another column meets the choices of its row by chance. A choice does so as seldom as the other choices do."""
    filled, repeats = _repeats(column, choices)
    if not filled:
        return 0
    meetings = sum(times * each.counts[key] for key, times in column.counts.items() for each in choices)
    rates = (_repeats(each, [other for other in choices if other is not each]) for each in choices[:3])
    usual = min(0.9, max(SLIPS, min((times / max(1, rows) for rows, times in rates), default=0)))
    by_chance = max(usual, min(0.95, SLIPS / 2 + meetings / len(column.keys) / column.counts.total()))
    return repeats * log2(usual / by_chance) + (filled - repeats) * log2((1 - usual) / (1 - by_chance))


def _repeats(column: Column, others: Sequence[Column]) -> tuple[int, int]:
    """Count the rows in which it is filled, and those in which another column has the same."""
    rows = [row for row in zip(column.keys[:SAMPLE], *(each.keys for each in others)) if row[0]]
    return len(rows), sum(row.count(row[0]) > 1 for row in rows)


def linked(columns: Sequence[Column]) -> list[list[Column]]:
    """Return the groups of two or more columns that are joined by the values that they share."""
    groups: list[tuple[set[str], list[Column]]] = []
    for column in columns:
        keys, members = set(column.counts), [column]
        for group in [group for group in groups if not group[0].isdisjoint(column.counts)]:
            groups.remove(group)
            keys, members = keys | group[0], group[1] + members
        groups.append((keys, members))
    return [sorted(members, key=lambda each: each.place) for _, members in groups if len(members) > 1]


def core_of(group: list[Column], goods: Collection[str]) -> tuple[list[Column], float]:
    """Drop the column that fits worst until all fit. Return those that are left, and the evidence for the best."""
    group = list(group)
    while len(group) > 1:
        bits = [weigh(each, neighbours(each, group), goods).bits for each in group]
        if min(bits) >= 0:
            return group, max(bits)
        del group[bits.index(min(bits))]
    return [], 0


def neighbours(column: Column, choices: Sequence[Column]) -> list[Column]:
    """Return the other choices. Of a long ranking, the nearest few say enough."""
    others = (each for each in choices if each is not column)
    return sorted(others, key=lambda each: abs(each.place - column.place))[:12]
