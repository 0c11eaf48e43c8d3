"""What an explanation is made of."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from verifier.model.names import printable


class Reasons(NamedTuple):
    """Some lines; then perhaps a table, with its headings first; then notes on both."""

    lines: Sequence[str]
    table: Sequence[Sequence[str]] = ()
    notes: Sequence[str] = ()

    def __str__(self) -> str:
        cells = [list(map(printable, row)) for row in self.table]
        widths = [max(map(len, column)) for column in zip(*cells)]
        rows = ["   ".join(map(str.ljust, row, widths)).rstrip() for row in cells]
        table = ["", *rows, ""] if rows else []
        return "\n".join([*map(printable, self.lines), *table, *map(printable, self.notes)]).rstrip()
