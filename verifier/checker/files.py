"""What a check needs from its surroundings: the files that hold long proofs, and a clock."""

from __future__ import annotations

import io
import re
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

from .errors import need, within

LINE_BYTES = 2**26


def _no_limit() -> None:
    """The clock of a check that may take any time."""


def _in_turn(check: Callable[[Any], object], items: Iterable[Any]) -> None:
    for item in items:
        check(item)


class Files:
    """Long proofs lie in `folder`, or in `memory` under their names. A caller may replace three hooks:

    - `tick` is called now and then, and may raise to stop the check;
    - `export` is shown the clauses and the LRAT lines of each refutation that was accepted;
    - `each` applies a check to many items, and may use several processes for that.
    """

    def __init__(self, folder: Path | None = None, memory: dict[str, bytes] | None = None) -> None:
        self.folder = folder
        self.memory = memory or {}
        # For each verdict that has a second opinion, how that went. See `enumeration.py`.
        self.opinions: list[str] = []
        self.tick: Callable[[], object] = _no_limit
        self.export: Callable[[list[list[int]], Iterator[str]], None] | None = None
        self.each: Callable[..., object] = _in_turn

    def __reduce__(self) -> tuple[Any, ...]:
        """Send another process where the proofs are, and not the hooks."""
        return Files, (self.folder, self.memory)

    def lines(self, proof: Any) -> Iterator[str]:
        """Yield the lines of a proof, which is given as a list of them or as the name of a gzip file."""
        import gzip

        if isinstance(proof, list):
            yield from proof
            return
        with gzip.open(self._source(proof), "rt", encoding="ascii") as file:
            while line := file.readline(LINE_BYTES + 1):
                within(len(line), LINE_BYTES, "characters in a line of a proof")
                yield line

    def _source(self, name: str) -> io.BytesIO | Path:
        need(re.fullmatch(r"\w[\w.-]*", name), "a proof file must lie beside its certificate")
        if name in self.memory:
            return io.BytesIO(self.memory[name])
        return self.path(name)

    def path(self, name: str) -> Path:
        need(self.folder, f"the file {name} is not at hand")
        return Path(self.folder or "", name)
