"""What the cells of one column look like. This is the evidence from which `roles.py` tells what the column is."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable
from enum import Enum
from functools import cached_property

from verifier.files.tables.headings import plain
from verifier.files.tables.typed_numbers import is_number
from verifier.model.names import spelling

NOTHING = re.compile(r"n/?a|none|-+|no (choice|preference)", re.IGNORECASE)
ERROR = re.compile(r"#(?:N/A|DIV/0!|VALUE!|REF!|NAME\?|NUM!|NULL!|SPILL!|CALC!|ERROR!)")
_TIME = re.compile(r"\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}(?:[ T,]+\d{1,2}[:.]\d\d.*)?")
_ADDRESS = re.compile(r"[^@\s]+@[^@\s]+|https?://\S+")


class CellKind(Enum):
    WORDS = "words"
    CODES = "codes"
    ADDRESSES = "addresses"
    SENTENCES = "sentences"
    NUMBERS = "numbers"
    TIMES = "times"
    BLANK = "nothing"


TEXTS = {CellKind.WORDS, CellKind.CODES, CellKind.SENTENCES}


def kind_of(cell: str) -> CellKind:
    if is_number(cell):
        return CellKind.NUMBERS
    if _TIME.fullmatch(cell):
        return CellKind.TIMES
    if _ADDRESS.fullmatch(cell[:500]):
        return CellKind.ADDRESSES
    if len(cell.split()) > 4:
        return CellKind.SENTENCES
    return CellKind.CODES if any(map(str.isdigit, cell)) else CellKind.WORDS


class Column:
    """`place` is its place among the columns of the table. The heading is as `headings.plain` writes it."""

    def __init__(self, place: int, heading: str, cells: list[str]) -> None:
        self.place, self.heading, self.cells = place, plain(heading), cells

    @cached_property
    def texts(self) -> Counter[str]:
        return Counter(filter(None, self.cells))

    @cached_property
    def keys(self) -> list[str]:
        """Each cell in one spelling. One that says nothing, such as "n/a", is blank."""
        key = {text: "" if NOTHING.fullmatch(text) else spelling(text) for text in {"", *self.texts}}
        return list(map(key.__getitem__, self.cells))

    @cached_property
    def counts(self) -> Counter[str]:
        return Counter(filter(None, self.keys))

    @cached_property
    def kinds(self) -> Counter[CellKind]:
        kinds = Counter[CellKind]()
        for text, times in self.texts.items():
            kinds[kind_of(text)] += times
        return kinds

    @property
    def kind(self) -> CellKind:
        return self.kinds.most_common(1)[0][0] if self.texts else CellKind.BLANK

    def has_only(self, kind: CellKind) -> bool:
        return any(self.cells) and all(kind_of(cell) is kind for cell in self.cells if cell)

    @cached_property
    def has_numbers(self) -> bool:
        return any(map(is_number, self.cells[:3])) or any(map(is_number, self.texts))

    @property
    def is_unique(self) -> bool:
        """Each row has a text of its own."""
        return len(self.texts) == len(self.cells)

    @property
    def variety(self) -> float:
        return len(self.texts) / len(self.cells)

    @cached_property
    def whole_numbers(self) -> list[int]:
        """The cells that are filled, if all of those are whole numbers."""
        are_whole = all(re.fullmatch("[0-9]{1,18}", text) for text in self.texts)
        return [int(cell) for cell in self.cells if cell] if are_whole else []

    @property
    def counts_up(self) -> bool:
        numbers = self.whole_numbers
        return self.is_unique and bool(numbers) and numbers == list(range(numbers[0], numbers[0] + len(numbers)))

    def part_among(self, keys: Iterable[str]) -> float:
        """Return the part of its filled cells that have one of these keys."""
        return sum(self.counts[key] for key in self.counts.keys() & keys) / max(1, self.counts.total())
