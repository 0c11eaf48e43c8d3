"""The exceptions of the package, and the way a message gains its place."""

from __future__ import annotations

import importlib
from collections.abc import Iterator
from contextlib import contextmanager
from types import ModuleType
from typing import Self


class VerifierError(Exception):
    """The root of every exception that this package raises on purpose."""


class InputError(VerifierError):
    """Bad input. The text reads `file: place cause`."""

    def __init__(self, cause: str) -> None:
        super().__init__(cause)
        self.cause = cause
        self.place: list[str] = []
        self.file: str | None = None

    @classmethod
    def like(cls, other: InputError) -> Self:
        error = cls(other.cause)
        error.place, error.file = other.place, other.file
        return error

    def __str__(self) -> str:
        place = ".".join(self.place).replace(".[", "[")
        text = f"{place} {self.cause}" if place else self.cause
        return f"{self.file}: {text}" if self.file else text


class OutOfTime(VerifierError):
    """A limit on time or size ended the work before it had an answer."""


class Fault(VerifierError):
    """A result of ours failed its own check. It is a bug, and never an answer."""


@contextmanager
def at(*keys: object) -> Iterator[None]:
    """Put `keys` before the place of any `InputError` raised inside."""
    try:
        yield
    except InputError as error:
        error.place[:0] = map(str, keys)
        raise


@contextmanager
def in_file(name: object) -> Iterator[None]:
    """Name the file in any `InputError` raised inside that names none yet."""
    try:
        yield
    except InputError as error:
        error.file = error.file or str(name)
        raise


def import_extra(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError:
        raise InputError(
            f'This needs the "{extra}" extra. In a clone of ef1-verifier, run: pip install ".[{extra}]"'
        ) from None
