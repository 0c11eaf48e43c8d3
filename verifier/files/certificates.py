"""Reading and checking stored certificates, and allocations to certify."""

from __future__ import annotations

import os
from collections.abc import Iterator
from itertools import count
from pathlib import Path
from typing import Any

from verifier import checker
from verifier.files.json_text import parse_json, require_json_limits
from verifier.files.options import Options
from verifier.files.source import Source
from verifier.model.names import json_names, mapping
from verifier.runtime import timing
from verifier.runtime.errors import InputError, OutOfTime, at, in_file
from verifier.runtime.storage import write_atomically


def read_certificate(path: str | os.PathLike[str]) -> tuple[Any, Path]:
    """Return the certificate in a file or in a search folder, and the folder in which its proofs lie."""
    if Path(path).is_dir():
        if (Path(path) / "state.sqlite").exists() and not (Path(path) / "result.json").exists():
            return {"format": 1, "status": "unknown"}, Path(path)
        path = Path(path) / "result.json"
    source = Source(path, Options())
    with in_file(source.name):
        require_json_limits(source.text())
        try:
            return checker.loads(source.text()), Path(path).parent
        except checker.Refused as refusal:
            raise InputError(str(refusal)) from None
        except ValueError as error:
            # Our own parser names the place.
            parse_json(source.text())
            raise InputError(f"is not valid JSON: {error}.") from None


def check_certificate(
    certificate: Any, folder: Path | None, export: Path | None = None, memory: dict[str, bytes] | None = None
) -> checker.Verdict:
    """Check a certificate. With `export`, also write each proof there as DIMACS and LRAT."""
    files, numbers = checker.Files(folder, memory), count(1 + timing.current().counts["exported proofs"])

    def write(clauses: list[list[int]], lrat: Iterator[str]) -> None:
        assert export is not None
        stem = export / f"proof-{next(numbers)}"
        variables = max(abs(literal) for clause in clauses for literal in [1, *clause])
        lines = [f"p cnf {variables} {len(clauses)}", *(" ".join(map(str, [*clause, 0])) for clause in clauses)]
        write_atomically(stem.with_suffix(".cnf"), "".join(f"{line}\n" for line in lines).encode())
        write_atomically(stem.with_suffix(".lrat"), "".join(f"{line.strip()}\n" for line in lrat).encode())
        timing.current().count("exported proofs")

    if export:
        try:
            export.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{export}: cannot be made a folder: {error.strerror}.") from None
        files.export = write
    try:
        return checker.check(certificate, files, timing.current().tick)
    except checker.TooLarge as error:
        raise OutOfTime(str(error)) from None
    except checker.Refused as refusal:
        raise InputError(str(refusal)) from None


def read_allocation(path: str) -> dict[str, list[str]]:
    """Read agent -> goods, alone or as the allocation of a certificate."""
    source = Source(path, Options())
    with in_file(source.name):
        data = mapping(parse_json(source.text()))
        data = data["allocation"] if isinstance(data.get("allocation"), dict) else data
        allocation = {}
        for agent, goods in data.items():
            with at(agent):
                allocation[agent] = json_names(goods)
        return allocation
