"""One input file: its bytes and options, and the account of how it was understood.

A reader must use each part of its file, or report it through `leave_out`. Where the evidence points to two readings,
it raises `Doubt`. Where both readings are ordinary, it takes the usual one and calls `warn`.
"""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field
from pathlib import Path
from typing import BinaryIO, NamedTuple

from verifier.files.decoding import decode
from verifier.files.options import ABOUT_AGENTS, ABOUT_GOODS, Options, flag
from verifier.model import limits
from verifier.model.instance import Instance
from verifier.model.names import quoted, some
from verifier.model.structures import Structure
from verifier.runtime.errors import InputError, in_file


class Role(NamedTuple):
    """What a column of a table was taken for, and why."""

    column: str
    role: str
    why: str


@dataclass(frozen=True)
class Reading:
    """`notes` say how the file was read, `left_out` what was not used, and `warnings` what it may mean instead."""

    name: str
    instance: Instance
    notes: list[str]
    left_out: list[str]
    warnings: list[str]
    roles: list[Role] = field(default_factory=list)

    def cautions(self) -> list[str]:
        return [f"Left out: {what}." for what in self.left_out] + [f"Warning: {text}" for text in self.warnings]

    def lines(self) -> list[str]:
        instance = self.instance.compact()
        named = ("Agents", instance.agent_labels), ("Chores" if instance.chores else "Goods", instance.good_labels)
        first = [f"{what}: {some(names, 3)}." for what, names in named if names]
        return [" ".join([f"Read {self.name}: {self.instance.summary()}.", *first, *self.notes]), *self.cautions()]

    def __str__(self) -> str:
        return "\n".join(self.lines())


PathLike = str | os.PathLike[str]
PIECE_BYTES = 2**22


# For each name, the text of a cell and its place.
Cells = dict[str, tuple[str, str]]


class GoodsTable(NamedTuple):
    name: str
    goods: list[str]
    columns: dict[str, Cells]


class Doubt(InputError):
    """The file can be read in two ways. The message names the option that settles it."""


class Source:
    def __init__(self, path: PathLike, options: Options, data: bytes | None = None) -> None:
        self.options, self.suffix = options, Path(path).suffix.lower()
        self.name = "standard input" if path == "-" else str(path)
        self.notes: list[str] = []
        self.left_out: list[str] = []
        self.warnings: list[str] = []
        self.roles: list[Role] = []
        # For each column that `--carry` names, each agent's text.
        self.carried: dict[str, dict[str, str]] = {}
        self.structure: Callable[[list[str]], Structure] | None = None
        # With `--goods-table`: its goods, and their entries in the columns that the options name.
        self.goods_table: GoodsTable | None = None
        # Whether only the content told the format.
        self.is_guessed = False
        # Whether the reader has found the column that `--entitlements` names.
        self.has_read_entitlements = False
        self._text: str | None = None
        with in_file(self.name):
            self.data = _read(path) if data is None else data

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def leave_out(self, what: str) -> None:
        self.left_out.append(what)

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)

    def text(self) -> str:
        if self._text is None:
            self._text = decode(self.data, self.options.encoding, self.note).replace("\r\n", "\n").replace("\r", "\n")
        return self._text

    def named_columns(self) -> dict[str, str]:
        """Return the options that name a column or a row of this file, and not of the table of goods."""
        elsewhere = self.goods_table.columns if self.goods_table else {}
        return {
            key: name for key, name in self.options.named(ABOUT_AGENTS + ABOUT_GOODS).items() if key not in elsewhere
        }

    def allow_only(self, kind: str, *options: str) -> None:
        """Refuse an option that this kind of file would ignore."""
        for option in self.options.given():
            if option not in options:
                raise InputError(f"is {kind}, for which {flag(option)} has no meaning. Leave it out.")


def require_declared(declared: int | None, found: int, what: str) -> None:
    if declared not in (None, found):
        raise InputError(f"declares {quoted(declared)} {what} but has {found}. Is the file cut short?")


@contextmanager
def opened(path: PathLike) -> Iterator[BinaryIO]:
    try:
        with nullcontext(sys.stdin.buffer) if path == "-" else Path(path).open("rb") as file:
            yield file
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}. Check the path.") from None


def _read(path: PathLike) -> bytes:
    with opened(path) as file:
        if path != "-":
            limits.require_at_most(Path(path).stat().st_size, limits.FILE_BYTES, "bytes in a file")
        return rest_of(file)


def rest_of(file: BinaryIO, start: bytes = b"") -> bytes:
    """A read reserves all the memory that it asks for, so the file is read in pieces."""
    pieces, size = [start], len(start)
    while piece := file.read(PIECE_BYTES):
        pieces.append(piece)
        limits.require_at_most(size := size + len(piece), limits.FILE_BYTES, "bytes in a file")
    return b"".join(pieces)
