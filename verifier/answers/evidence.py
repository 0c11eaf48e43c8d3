"""Evidence: one JSON value, which a rule of the checker reads. A long proof within it is a `ProofFile`."""

from __future__ import annotations

import json
from collections.abc import Iterable, Sequence
from typing import Any

from verifier.runtime import timing
from verifier.runtime.errors import OutOfTime

INLINE_BYTES, CHUNK_LINES = 40_000, 20_000
Evidence = dict[str, Any]
# Lines of JSON steps, then any lines of LRAT; or the name of the file that has them.
Stored = list[str] | str


class Impossible(Exception):
    """The answer is no. For an allocation that is not Pareto optimal, `dominated_by` is the better one."""

    def __init__(self, message: str, evidence: Evidence, dominated_by: dict[str, list[str]] | None = None) -> None:
        super().__init__(message)
        self.message, self.evidence, self.dominated_by = message, evidence, dominated_by


class ProofFile(str):
    """The name of a long proof, which carries the content until the evidence is written out."""

    content: bytes


def files_in(value: object) -> dict[str, bytes]:
    """Return the content of each long proof that a JSON value names."""
    files, waiting = {}, [value]
    while waiting:
        if isinstance(part := waiting.pop(), ProofFile):
            files[str(part)] = part.content
        elif isinstance(part, dict | list):
            waiting += part.values() if isinstance(part, dict) else part
    return files


def proof_file(name: str, content: bytes) -> ProofFile:
    made = ProofFile(name)
    made.content = content
    return made


def store_proof(steps: Iterable[Sequence[Any]], lrat: list[bytes]) -> Stored:
    encode = json.JSONEncoder(separators=(",", ":")).encode
    return store_lines([encode(step).encode() for step in steps] + lrat)


def packed(text: bytes) -> bytes:
    """Return lines as one member of a gzip file. Members can be joined as they are."""
    import gzip

    return gzip.compress(text + b"\n", 1, mtime=0)


def store_lines(lines: list[bytes], earlier: Sequence[bytes] = ()) -> Stored:
    """`earlier` are lines that are packed already.

    The name of a file comes from its content, so writing one certificate never spoils another's proof.
    """
    import hashlib

    if not earlier and sum(map(len, lines)) <= INLINE_BYTES:
        return [line.decode() for line in lines]
    members = list(earlier)
    for start in range(0, len(lines), CHUNK_LINES):
        timing.current().tick()
        members.append(packed(b"\n".join(lines[start : start + CHUNK_LINES])))
    content = b"".join(members)
    return proof_file(f"proof-{hashlib.sha256(content).hexdigest()[:16]}.gz", content)


MOST_BYTES = 200 * 2**20


class TooLarge(OutOfTime):
    """A list of bundles or a proof has outgrown its room, so another method must take over."""

    def __str__(self) -> str:
        return "The proof has outgrown the memory that it may use."


class Log:
    """The steps of a search, packed as they come. The checker replays them."""

    def __init__(self) -> None:
        self.lines: list[str] = []
        self.chunks: list[bytes] = []
        self.size = 0

    def pack(self) -> None:
        """Call this now and then, to keep the lines from filling the memory."""
        if len(self.lines) >= CHUNK_LINES:
            self.chunks.append(packed("\n".join(self.lines).encode()))
            self.size += len(self.chunks[-1])
            self.lines.clear()
            if self.size > MOST_BYTES:
                raise TooLarge

    def extend(self, other: Log) -> None:
        if other.chunks:
            self.chunks += [packed("\n".join(self.lines).encode())] if self.lines else []
            self.chunks += other.chunks
            self.size += other.size
            self.lines.clear()
        self.lines += other.lines
        self.pack()

    def store(self) -> Stored:
        return store_lines([line.encode() for line in self.lines], self.chunks)
