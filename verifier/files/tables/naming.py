"""Which columns name the rows: those with a different text in each. Headings choose among such columns."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from itertools import combinations, pairwise

from verifier.files.options import split_list
from verifier.files.source import Doubt
from verifier.files.tables import headings
from verifier.files.tables.columns import CellKind, Column
from verifier.files.tables.sheet import Table
from verifier.model.names import quoted

# A column with this variety is one of names, in which somebody comes twice.
NEARLY_UNIQUE = 0.75
# From so many rows on, it is no chance if a column has each value of its neighbours just once.
ROSTER_ROWS = 15
UNIQUE, CALLED = "which is different in each row", "which is called so"
# Some columns, and why they are taken for the names.
Found = tuple[list[Column], str]


def take_names(table: Table, columns: Sequence[Column]) -> list[int]:
    """Take the columns that name the rows. There are none in a bare matrix."""
    if text := table.options.names:
        parts = [text] if table.find(text) is not None or not re.search('[,"]', text) else split_list(text)
        return [table.take_named(part, "--names", "names") for part in parts]
    candidates = [column for column in columns if column.place not in table.trusted]
    if not candidates:
        return []
    naming, why = _Names(table, candidates).found()
    if naming and naming != candidates[:1]:
        table.source.note(f"The names are in {' and '.join(table.title(each.place) for each in naming)}; see --names.")
    return [table.take(column.place, "names", why) for column in naming]


class _Names:
    """`texts` are the columns that could be names, since they hold no values."""

    def __init__(self, table: Table, columns: list[Column]) -> None:
        self.table, self.columns, self.first, options = table, columns, columns[0], table.options
        self.has_choices, self.rows = options.choices and not options.transpose, len(table.rows)
        # Among values, a repeated name is most often the sign of a long table, which the user must be asked about.
        self.is_ranking = self.has_choices or (options.ranks and not options.transpose)
        scored = options.scored_words()
        self.texts = [each for each in columns if _is_text(each) and not (scored and each.part_among(scored) >= 0.5)]
        self.texts = [each for each in self.texts if not (options.choices and _is_called_a_choice(each))]
        self.columns_with = Counter(key for each in (columns if self.has_choices else ()) for key in each.counts)

    def found(self) -> Found:
        first = self.first
        called = [each for pattern in (headings.NAME, headings.PERSON) for each in self._called(pattern)]
        is_first_a_text = first.kind not in (CellKind.TIMES, CellKind.BLANK) and not first.has_only(CellKind.NUMBERS)
        if is_first_a_text and not headings.ID.fullmatch(first.heading) and self._stays_first(called):
            return [first], UNIQUE
        if called and called[0].variety >= 0.5:
            return ([called[0]], UNIQUE) if called[0].is_unique else self._pair(called[0]) or ([called[0]], CALLED)
        hinted = [each for pattern in (headings.THING, headings.IDENTITY) for each in self._called(pattern)]
        hinted = [each for each in hinted if each.is_unique]
        if hinted and (hinted[0].kind is CellKind.WORDS or not self.is_ranking or not self._by_cells()):
            return hinted[:1], UNIQUE
        return self._by_cells() or self._any_key() or self._first_or_none()

    def _called(self, pattern: re.Pattern[str]) -> list[Column]:
        return [column for column in self.texts if pattern.fullmatch(column.heading)]

    def _stays_first(self, called: list[Column]) -> bool:
        """The first column is the usual place for names."""
        first = self.first
        if not self.is_ranking:
            return True
        if not first.is_unique or (self.has_choices and _is_called_a_choice(first)):
            return False
        if max(first.counts.values(), default=0) > 1 and self._pair(first):
            return False
        if first in called or (called and not self.has_choices) or (not called and _is_a_corner(first)):
            return True
        if called or self._is_chosen(first, 0.3):
            return False
        # People would rather see their names than their addresses or codes.
        is_hinted = any(each is not first for each in self._called(headings.IDENTITY))
        return first.kind is CellKind.WORDS or is_hinted or not self._by_cells()

    def _is_chosen(self, column: Column, part: float = 0) -> bool:
        """More than this part of its texts come again in other columns, and not as names that others have chosen."""
        if column.part_among(key for key in column.counts if self.columns_with[key] > 1) <= part:
            return False
        is_a_roster = any(each is not column and each.part_among(column.counts) > 0.8 for each in self.columns)
        return not (column.is_unique and is_a_roster and self.rows >= ROSTER_ROWS)

    @cached_property
    def _words(self) -> list[Column]:
        """The columns that look like names. Where a choice would be as varied, they must come before any key."""
        words = [each for each in self.texts if each.kind is CellKind.WORDS and all(each.cells)]
        # A sex or a mark is one letter.
        words = [each for each in words if each.is_unique or not all(len(t) == 1 and t.isascii() for t in each.texts)]
        words = [each for each in words if not headings.REMARK.fullmatch(each.heading)]
        words = [
            each for each in words if not (headings.ID.fullmatch(each.heading) and self._called(headings.IDENTITY))
        ]
        words = [each for each in words if not self._is_chosen(each, 0.1)]
        chosen = [each.variety for each in self.columns if all(each.cells) and self._is_chosen(each, 0.3)]
        if (
            not self.has_choices
            or self.rows >= ROSTER_ROWS
            or (self.rows > 3 and max(chosen, default=1) <= NEARLY_UNIQUE)
        ):
            return words
        keys = [each.place for each in self.columns if each not in words and self._is_a_key(each)]
        return [each for each in words if each.place < min(keys, default=each.place + 1)]

    def _by_cells(self) -> Found | None:
        unique = [column for column in self._words if len(column.counts) == self.rows]
        return (unique[:1], UNIQUE) if unique else self._pair(None)

    def _pair(self, called: Column | None) -> Found | None:
        """Two columns of single words, side by side, that are unique only together are a first and a last name."""
        varied = [each for each in self._words if len(each.texts) >= min(self.rows / 2, 12) and self.is_ranking]
        varied = [each for each in varied if 2 * sum(" " in cell for cell in each.cells) < self.rows]
        pairs = [
            [a, b]
            for a, b in pairwise(varied)
            if a.place + 1 == b.place and called in (None, a, b) and len(set(zip(a.cells, b.cells))) == self.rows
        ]
        if not pairs or (self.has_choices and self.rows < 4 and called is None):
            return None
        return max(pairs, key=lambda pair: pair[0].variety * pair[1].variety), "which is unique with its neighbour"

    def _is_a_key(self, column: Column) -> bool:
        """Tell whether a column of codes, addresses or numbers tells the rows apart."""
        if not column.is_unique or (self.has_choices and _is_called_a_choice(column)):
            return False
        if column.kind is not CellKind.NUMBERS:
            return (
                column in self.texts
                and column.kind in (CellKind.CODES, CellKind.ADDRESSES)
                and not self._is_chosen(column)
            )
        if (
            self.table.has_header
            and (column is self.first or self.is_ranking)
            and _is_a_corner(column, column is self.first)
        ):
            return True
        is_long = min(column.whole_numbers, default=0) >= 1000 and not self._is_chosen(column)
        return self.is_ranking and (
            is_long
            or (
                column.counts_up
                and (self.rows > 4 or (column is self.first and self.table.has_header and self.has_choices))
            )
        )

    def _any_key(self) -> Found | None:
        """Names that come twice may be a second answer, so they come before a key that the form has added."""
        keys = [column for column in self.columns if self._is_a_key(column)]
        nearly = [each for each in self._words if each.variety >= NEARLY_UNIQUE and self.is_ranking]
        if nearly and not (keys and _is_a_corner(keys[0], False) and not headings.ID.fullmatch(keys[0].heading)):
            return nearly[:1], "which is most like names"
        texts = [column for column in keys if column.kind is not CellKind.NUMBERS]
        return ((texts if texts and not self.has_choices else keys)[:1], UNIQUE) if keys else None

    def _first_or_none(self) -> Found:
        table, first = self.table, self.first
        if self.has_choices and (_is_called_a_choice(first) or self._is_chosen(first, 0.3)):
            return self._among_choices()
        if not table.has_header and first.has_only(CellKind.NUMBERS):
            if self.rows > 2 and re.fullmatch("0?1?2?3?", "".join(first.cells[:3])):
                table.source.warn(
                    "The first column counts up, but is read as values. If it names the rows, give --names 1."
                )
            return [], ""
        if _is_a_corner(first) or (first.texts and not first.has_only(CellKind.NUMBERS)):
            return [first], "which comes first"
        if table.chosen or table.trusted:
            return [], ""
        name = table.option_for(first.place)
        raise Doubt(
            f"column {name} holds numbers, but the first column must name the rows. Give --names {name} if it does, "
            f"or --keep {name} if the rows have no names."
        )

    def _among_choices(self) -> Found:
        """The agents may choose each other, or have no names."""
        table, full = self.table, [each for each in self.texts if all(each.cells) and each.variety >= 0.5]
        if apart := [each for each in full if not self._is_chosen(each, 0.3)]:
            return apart[:1], "which is most like names"
        if not (unique := [each for each in full if each.is_unique]):
            return [], ""
        table.source.warn(
            f"Others chose what {table.title(unique[0].place)} holds, but it is taken for the names. "
            f"If it is a choice, give --keep {table.option_for(unique[0].place)}."
        )
        return unique[:1], UNIQUE


def _is_text(column: Column) -> bool:
    """A form that does not ask for names may still have a column of them."""
    is_plain = not column.has_numbers and column.kind not in (CellKind.TIMES, CellKind.BLANK)
    return is_plain and not all(text.casefold() == "anonymous" for text in column.texts)


def _is_called_a_choice(column: Column) -> bool:
    return headings.place_in(column.heading) is not None


def _is_a_corner(column: Column, may_be_blank: bool = True) -> bool:
    is_called = headings.CORNER.search(column.heading) or headings.ID.fullmatch(column.heading)
    return bool(is_called and (column.heading or may_be_blank))


def row_names(table: Table, naming: Sequence[int]) -> list[str]:
    """Several columns make one name, joined by a space. If a name comes twice, offer what tells the rows apart."""
    first: dict[str, int] = {}
    repeated = []
    for number, cells in table.rows:
        if not (name := table.name_in(cells, naming)):
            others = _other_names(table, naming)
            raise Doubt(
                f"{table.place(number, naming[0])} is blank, but its row needs a name. "
                f'Fill it, or give --ignore "row {number}"{others}.'
            )
        if name in first:
            repeated.append((name, first[name], number))
        first[name] = number
    if repeated:
        (name, earlier, number), rows = repeated[0], " ".join(f'--ignore "row {each}"' for _, each, _ in repeated[:20])
        raise Doubt(
            f"column {table.letters(naming)} names {quoted(name)} twice, in the rows {earlier} and {number}. "
            f"To keep the last answer of each, give {rows}{_other_names(table, naming)}. "
            "If each row has one value, see --long."
        )
    return list(first)


def _other_names(table: Table, naming: Sequence[int]) -> str:
    """Offer a column that tells the rows apart, beside the names or alone."""
    texts = [place for place in range(len(table.header)) if place not in naming and _is_text(table.column(place))]
    texts = [place for place in texts if table.role_of(place) != "choice"]
    texts.sort(key=lambda place: (table.column(place).kind is not CellKind.WORDS, abs(place - naming[0])))
    for columns in (sorted([*naming, *more]) for count in (1, 2) for more in combinations(texts[:8], count)):
        names = {table.name_in(cells, columns) for _, cells in table.rows}
        if len(names - {""}) == len(table.rows):
            return f". If the rows are different people, give --names {table.option_for(*columns)}"
    return ""
