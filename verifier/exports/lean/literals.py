"""Data and words in Lean."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable

from verifier.model.names import printable
from verifier.model.numbers import Exact

# Lean reads a long list slowly, and counts its way to an entry.
CHUNK = 32


def number(value: Exact) -> str:
    top, bottom = (str(part) if part.bit_length() < 10_000 else hex(part) for part in value.as_integer_ratio())
    return top if bottom == "1" else f"{top} / {bottom}"


def listing(entries: Iterable[object]) -> str:
    texts = list(map(str, entries))
    if len(texts) <= 8 * CHUNK:
        return f"[{', '.join(texts)}]"
    return f"List.flatten {listing(listing(texts[k : k + CHUNK]) for k in range(0, len(texts), CHUNK))}".join("()")


def rows(entries: Iterable[str]) -> str:
    texts = list(entries)
    return listing(f"\n  {text}" for text in texts).replace(", \n", ",\n") if len(texts) > 1 else listing(texts)


def set_of(members: Iterable[int]) -> str:
    return f".of {listing(sorted(members))}"


def text(name: str) -> str:
    """A name stays within its quotes. What could not be seen is spelled out."""
    return '"' + printable(name).replace("\\", "\\\\").replace('"', '\\"') + '"'


def comment(words: str) -> str:
    """Return the comment on a declaration. No words can end it, or open another."""
    safe = printable(" ".join(words.split())).replace("-/", "- /").replace("/-", "/ -")
    return "\n".join(textwrap.wrap(f"/-- {safe} -/", 116, break_long_words=False, break_on_hyphens=False))
