"""Strict reading of JSON, numbers, bit masks and proof files."""

from __future__ import annotations

import gzip
import io
import json
import re
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any

DIGITS, SUBSETS, LINE_BYTES = 4_000, 2_000_000, 2**26
Number = int | Fraction


class Invalid(Exception):
    """The certificate does not prove what it says."""


class Refused(Exception):
    """The certificate is past a limit, so it is neither valid nor invalid."""


def need(condition: object, otherwise: str) -> None:
    if not condition:
        raise Invalid(otherwise)


def within(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise Refused(f"is past the limit of {limit:,} {what}.")


def number(value: Any, signed: bool = False) -> Number:
    if isinstance(value, str):
        within(max(map(len, value.split("/"))), DIGITS, "digits")
        exponent = re.search(r"[eE]([-+]?[\d_]+)", value)
        within(abs(int(exponent[1])) if exponent else 0, DIGITS, "digits")
        value = Fraction(value)
    need(type(value) in (int, Fraction) and (signed or value >= 0), "a value is negative or no exact number")
    return value.numerator if value.denominator == 1 else value  # type: ignore[no-any-return]


def index(value: Any, count: int | None = None) -> int:
    """Return `value` if it is a whole number from 0, and below `count`."""
    need(type(value) is int and value >= 0 and (count is None or value < count), "a number is out of range")
    return int(value)


def loads(text: str) -> Any:
    """Parse JSON with exact decimals and no repeated key."""

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(dict(pairs)) < len(pairs):
            raise ValueError("a key is given twice")
        return dict(pairs)

    return json.loads(text, parse_float=lambda text: number(text, True), object_pairs_hook=unique)


def mask(goods: Iterable[int]) -> int:
    return sum(1 << good for good in set(goods))


def members(bits: int) -> list[int]:
    return [good for good in range(bits.bit_length()) if bits >> good & 1]


def relabelling(images: Any, size: int) -> Callable[[int], int]:
    """Return the map on bit masks of the permutation `images`."""
    need(sorted(index(image) for image in images) == list(range(size)), "a relabelling is no permutation")
    return lambda bits: mask(images[good] for good in members(bits))


class Files:
    """Where long proofs are: in `folder` or in memory. `export` is shown each proof that was accepted."""

    def __init__(self, folder: Path | None = None, memory: dict[str, bytes] | None = None) -> None:
        self.folder, self.memory = folder, memory or {}
        self.tick: Callable[[], object] = tuple
        self.export: Callable[[list[list[int]], Iterator[str]], None] | None = None
        # Applies a check to each of many items. A caller may put in one that uses several processes.
        self.each: Callable[..., object] = lambda check, items: list(map(check, items))

    def alone(self) -> Files:
        """Return a copy that can be sent to another process."""
        copy = Files(self.folder)
        copy.export = self.export
        del copy.each
        return copy

    def lines(self, proof: Any) -> Iterator[str]:
        if isinstance(proof, list):
            yield from proof
            return
        need(re.fullmatch(r"\w[\w.-]*", proof), "a proof file must lie beside its certificate")
        need(self.folder or proof in self.memory, f"the proof file {proof} is not at hand")
        source = io.BytesIO(self.memory[proof]) if proof in self.memory else Path(self.folder or "", proof)
        with gzip.open(source, "rt", encoding="ascii") as file:
            while line := file.readline(LINE_BYTES + 1):
                within(len(line), LINE_BYTES, "characters in a line of a proof")
                yield line
