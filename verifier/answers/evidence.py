"""The evidence of a "no", and proofs as they are stored: lines of JSON steps, then any lines of LRAT."""

from __future__ import annotations

import json
from collections.abc import Iterable, Sequence
from typing import Any

from verifier.runtime import timing

INLINE_BYTES, CHUNK_LINES = 40_000, 20_000
Stored = list[str] | str


class Impossible(Exception):
    """There is no solution. `evidence` goes into the certificate, and `files` beside it."""

    def __init__(self, message: str, evidence: dict[str, Any], files: dict[str, bytes] | None = None) -> None:
        super().__init__(message)
        self.message, self.evidence, self.files = message, evidence, files or {}


def store_proof(steps: Iterable[Sequence[Any]], lrat: list[bytes], files: dict[str, bytes]) -> Stored:
    encode = json.JSONEncoder(separators=(",", ":")).encode
    return store_lines([encode(step).encode() for step in steps] + lrat, files)


def packed(text: bytes) -> bytes:
    """Return lines as one member of a gzip file. Members can be joined as they are."""
    import gzip

    return gzip.compress(text + b"\n", 1, mtime=0)


def store_lines(lines: list[bytes], files: dict[str, bytes], earlier: Sequence[bytes] = ()) -> Stored:
    """Return a short proof as its lines. Put a long one into `files`, and return its name there.

    `earlier` are lines that are packed already. The name comes from the content, so writing one
    certificate never spoils another's proof.
    """
    import hashlib

    if not earlier and sum(map(len, lines)) <= INLINE_BYTES:
        return [line.decode() for line in lines]
    members = list(earlier)
    for start in range(0, len(lines), CHUNK_LINES):
        timing.current().tick()
        members.append(packed(b"\n".join(lines[start : start + CHUNK_LINES])))
    data = b"".join(members)
    name = f"proof-{hashlib.sha256(data).hexdigest()[:16]}.gz"
    files[name] = data
    return name
