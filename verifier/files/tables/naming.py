"""Which columns name the rows: those with a different text in each. Headings choose among such columns."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from itertools import combinations, pairwise

from verifier.files.options import split_list
from verifier.files.source import Doubt
from verifier.files.tables import headings
from verifier.files.tables.cells import Column, Shape
from verifier.files.tables.sheet import Table
from verifier.model.names import quoted

# A column with this variety is one of names, in which somebody comes twice.
NEARLY_UNIQUE = 0.75
# From so many rows on, it is no chance if a column has each value of its neighbours just once.
ROSTER_ROWS = 15
UNIQUE = "which has a different text in each row"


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
    def __init__(self, table: Table, columns: list[Column]) -> None:
        self.table, self.columns, self.first, options = table, columns, columns[0], table.options
        # Among values, a repeated name is most often the sign of a long table.
        self.is_ranking = (options.choices or options.ranks) and not options.transpose
        self.is_wordy = bool(options.choices or options.scores)
        self.columns_with = Counter(key for each in columns for key in each.counts) if self.is_wordy else Counter[str]()

    def found(self) -> tuple[list[Column], str]:
        first, texts = self.first, [column for column in self.columns if _is_text(column)]
        is_first_text = first.shape not in (Shape.TIMES, Shape.BLANK) and not first.has_only(Shape.NUMBERS)
        if is_first_text and not headings.ID.fullmatch(first.heading) and self._stays_first(texts):
            return [first], UNIQUE
        texts = [column for column in texts if _calling(column) == 0 or not self._is_a_value(column)]
        texts.sort(key=self._rank)
        words = [column for column in texts if column.shape is Shape.WORDS or _calling(column) == 0]
        called = [each for each in words if _calling(each) == 0 and each.variety >= NEARLY_UNIQUE]
        unique = [column for column in texts if column.is_unique and not headings.REMARK.fullmatch(column.heading)]
        if called and not called[0].is_unique:
            return self._pair(words, called[0]) or (called[:1], "which is called so")
        if unique and (
            unique[0] in words or self._rank(unique[0])[0] < 3 or (unique[0] is first and not self.is_ranking)
        ):
            return unique[:1], UNIQUE
        if pair := self._pair(words, None):
            return pair
        if nearly := [each for each in words if each.variety >= NEARLY_UNIQUE or _calling(each) == 0]:
            return nearly[:1], "which is most like names"
        return (unique[:1], UNIQUE) if unique else self._without_texts()

    def _rank(self, column: Column) -> tuple[int, bool, bool, int, float, int]:
        """People would rather see their names than their addresses, if there are rows enough to tell names."""
        is_address = self.is_ranking and column.shape is Shape.ADDRESSES and len(column.cells) >= 5
        calling = 3 if is_address and not _is_called(column) else _calling(column)
        is_carried, shape = column.place in self.table.carried, list(Shape).index(column.shape)
        return calling, self._is_shared(column), is_carried, shape, -column.variety, column.place

    def _stays_first(self, texts: list[Column]) -> bool:
        """The first column is the usual place for names."""
        first, others = self.first, [column for column in texts if column is not self.first]
        if not self.is_ranking:
            return not (
                self.table.options.choices and headings.place_in(first.heading) and any(map(_is_called, others))
            )
        if not first.is_unique or (self.table.options.choices and self._is_a_value(first) and not _is_called(first)):
            return False
        if _is_called(first) or any(map(_is_called, others)):
            return _is_called(first) or not self.table.options.choices
        has_words = any(each.is_unique and each.shape is Shape.WORDS and not self._is_shared(each) for each in others)
        has_words = has_words or bool(self._pair([each for each in others if not self._is_a_value(each)], None))
        return first.shape is Shape.WORDS or not has_words or any(headings.ASIDE.fullmatch(c.heading) for c in others)

    def _is_a_value(self, column: Column) -> bool:
        if self.table.options.choices and headings.place_in(column.heading):
            return not column.is_unique or self._has_a_name()
        return self._is_shared(column, 0.3)

    def _is_shared(self, column: Column, part: float = 0) -> bool:
        """More than this part of its texts come again in other columns, and not as names that others have chosen."""
        if column.part_among(key for key in column.counts if self.columns_with[key] > 1) <= part:
            return False
        others = [each for each in self.columns if each is not column and each.part_among(column.counts) > 0.2]
        is_a_roster = others and all(each.part_among(column.counts) > 0.8 for each in others)
        return not (column.is_unique and is_a_roster and len(column.cells) >= ROSTER_ROWS)

    def _has_a_name(self) -> bool:
        return any(_is_text(each) and not headings.place_in(each.heading) for each in self.columns)

    def _pair(self, words: list[Column], called: Column | None) -> tuple[list[Column], str] | None:
        """Two columns of single words, side by side, that are unique only together are a first and a last name."""
        rows = len(self.table.rows)
        varied = [each for each in words if len(each.texts) >= min(rows / 2, 12) and all(each.cells)]
        varied = [each for each in varied if 2 * sum(" " in cell for cell in each.cells) < rows]
        pairs = [
            [a, b]
            for a, b in pairwise(sorted(varied, key=lambda each: each.place))
            if a.place + 1 == b.place and called in (None, a, b) and len(set(zip(a.cells, b.cells))) == rows
        ]
        if not pairs or not self.is_ranking:
            return None
        return max(
            pairs, key=lambda pair: pair[0].variety * pair[1].variety
        ), "which is unique together with its neighbour"

    def _without_texts(self) -> tuple[list[Column], str]:
        table, first = self.table, self.first
        is_called = headings.CORNER.search(first.heading) or headings.ID.fullmatch(first.heading)
        if self.is_ranking and not (table.has_header and is_called and first.is_unique):
            for column in self.columns:
                is_long = column.is_unique and min(column.whole_numbers, default=0) >= 1000
                if is_long or (
                    column.counts_up and len(column.cells) > (4 if table.options.choices else len(self.columns))
                ):
                    return [column], "which has a different number in each row"
        if table.options.choices and self.is_ranking and self._is_a_value(first):
            shared = [
                each
                for each in self.columns
                if each.is_unique and _is_text(each) and not headings.place_in(each.heading)
            ]
            if shared:
                option = table.option_for(shared[0].place)
                table.source.warn(
                    f"Others chose what {table.title(shared[0].place)} holds, but it is taken for the names. "
                    f"If it is a choice, give --keep {option}."
                )
                return shared[:1], UNIQUE
            texts = [each for each in self.columns if _is_text(each) and not self._is_a_value(each)]
            if varied := [each for each in texts if each.variety >= 0.5 and all(each.cells)]:
                return varied[:1], "which is most like names"
            if not first.is_unique or headings.place_in(first.heading):
                return [], ""
        if not table.has_header and first.has_only(Shape.NUMBERS):
            if len(table.rows) > 2 and re.fullmatch("0?1?2?3?", "".join(first.cells[:3])):
                table.source.warn(
                    "The first column counts up, but is read as values. If it names the rows, give --names 1."
                )
            return [], ""
        if is_called or (first.texts and not first.has_only(Shape.NUMBERS)):
            return [first], "which comes first"
        if table.chosen or table.trusted:
            return [], ""
        name = table.option_for(first.place)
        raise Doubt(
            f"column {name} holds numbers, but the first column must name the rows. Give --names {name} if it does, "
            f"or --keep {name} if the rows have no names."
        )


def _is_text(column: Column) -> bool:
    """A form that does not ask for names may still have a column of them."""
    is_plain = not column.has_numbers and column.shape not in (Shape.TIMES, Shape.BLANK)
    return is_plain and column.counts.keys() != {"anonymous"}


def _calling(column: Column) -> int:
    """Return 0 if the heading says that these are the names, and up to 3 if it says less."""
    if headings.NAME.fullmatch(column.heading) or (headings.PERSON.fullmatch(column.heading) and column.variety > 0.5):
        return 0
    return (
        1
        if headings.THING.fullmatch(column.heading) and column.shape is Shape.WORDS
        else 2
        if headings.IDENTITY.fullmatch(column.heading)
        else 3
    )


def _is_called(column: Column) -> bool:
    return _calling(column) == 0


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
    texts.sort(key=lambda place: (table.column(place).shape is not Shape.WORDS, abs(place - naming[0])))
    for columns in (sorted([*naming, *more]) for count in (1, 2) for more in combinations(texts[:8], count)):
        names = {table.name_in(cells, columns) for _, cells in table.rows}
        if len(names - {""}) == len(table.rows):
            return f". If the rows are different people, give --names {table.option_for(*columns)}"
    return ""
