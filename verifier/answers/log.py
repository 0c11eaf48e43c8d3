"""The steps of a search, packed as they come. The checker replays them."""

from __future__ import annotations

from verifier.answers.evidence import CHUNK_LINES, Stored, packed, store_lines
from verifier.runtime.errors import OutOfTime

MOST_BYTES = 200 * 2**20


class TooLarge(OutOfTime):
    """A list of bundles or a proof has outgrown its room, so another method must take over."""

    def __str__(self) -> str:
        return "The proof has outgrown the memory that it may use."


class Log:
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
