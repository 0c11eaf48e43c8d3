"""The state of a sweep: a SQLite file, and the long proofs beside it.

`evidence` holds what the checker reads. `scratch` holds finished tasks that a resumed run need not repeat.
A row is committed only after the files that it names are whole.
"""

from __future__ import annotations

import json
import sqlite3
from collections import deque
from collections.abc import Iterable
from pathlib import Path
from typing import Any, Self

from verifier.answers.evidence import files_in, proof_file
from verifier.claims.running.workers import Call, Workers
from verifier.model.instance import FORMAT
from verifier.runtime import timing
from verifier.runtime.errors import InputError, OutOfTime
from verifier.runtime.storage import network_file_system, write_atomically

EVIDENCE, SCRATCH = "evidence", "scratch"


class Store:
    """Without a folder, everything stays in memory."""

    def __init__(self, folder: Path | None, question: Any) -> None:
        self.folder = folder
        self.files: dict[str, bytes] = {}
        self._lock: sqlite3.Connection | None = None
        if folder is None:
            self.database = sqlite3.connect(":memory:")
            self._open(question)
            return
        try:
            if not (folder / "state.sqlite").exists() and folder.exists() and any(folder.iterdir()):
                raise InputError(f"{folder}: is not empty, and holds no search. Give a new folder.")
            folder.mkdir(parents=True, exist_ok=True)
            if kind := network_file_system(folder):
                timing.current().warn(
                    f"{folder} is on a network file system ({kind}), where SQLite's locks are unsafe. "
                    "Use a local disk, or make sure that no second run opens this folder."
                )
            self.database = sqlite3.connect(folder / "state.sqlite")
            self._open(question)
            # The lock ends with the process, however that ends.
            self._lock = sqlite3.connect(folder / "lock", timeout=1, isolation_level=None)
            self._lock.execute("BEGIN EXCLUSIVE")
        except (OSError, sqlite3.Error) as error:
            cause = "another run is using it" if "locked" in str(error) else error
            raise InputError(f"{folder}: cannot hold the search: {cause}.") from None

    def _open(self, question: Any) -> None:
        with self.database:
            for table in ("meta", EVIDENCE, SCRATCH):
                self.database.execute(f"CREATE TABLE IF NOT EXISTS {table} (name TEXT PRIMARY KEY, value TEXT)")
        stored, asked = self.get("meta", "question"), {"format": FORMAT, **question}
        if stored is None:
            self.put("meta", "question", asked)
        elif differing := [key for key in asked | stored if stored.get(key) != asked.get(key)]:
            self.database.close()
            key = differing[0]
            raise InputError(
                f"{self.folder}: holds a different question: its {key.replace('_', '-')} is "
                f"{json.dumps(stored.get(key))[:60]}. Give a new folder, or ask the same question to resume."
            )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.database.close()
        if self._lock:
            self._lock.close()

    def get(self, table: str, name: str) -> Any:
        row = self.database.execute(f"SELECT value FROM {table} WHERE name = ?", [name]).fetchone()
        return row and json.loads(row[0])

    def put(self, table: str, name: str, value: Any) -> None:
        self.put_all(table, {name: value})

    def put_all(self, table: str, rows: dict[str, Any]) -> None:
        texts = [(name, json.dumps(value, separators=(",", ":"))) for name, value in rows.items()]
        for name, data in files_in([rows[name] for name, text in texts if '"proof-' in text]).items():
            if self.folder:
                write_atomically(self.folder / name, data)
            else:
                self.files[name] = data
        try:
            with self.database:
                self.database.executemany(f"INSERT OR REPLACE INTO {table} VALUES (?, ?)", texts)
        except sqlite3.OperationalError as error:
            # The low byte is the kind of error. SQLite reports a limit on file sizes as one of input and output.
            if error.sqlite_errorcode & 0xFF not in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR):
                raise
            raise OutOfTime(f"{self.folder}: the disk is full, or cannot be written ({error}).") from None

    def with_files(self, value: Any) -> Any:
        """Give each long proof that a stored value names its content again."""
        if isinstance(value, dict):
            return {key: self.with_files(part) for key, part in value.items()}
        if isinstance(value, str) and value.startswith("proof-"):
            return proof_file(value, (self.folder / value).read_bytes() if self.folder else self.files[value])
        return list(map(self.with_files, value)) if isinstance(value, list) else value

    def run(self, table: str, stage: str, tasks: Iterable[Call], workers: Workers) -> list[Any]:
        """Return the value of each task, running those not yet stored."""
        tasks = list(tasks)
        values = {name: self.get(table, name) for name, _, _ in tasks}
        waiting = deque(task for task in tasks if values[task[0]] is None)
        clock = timing.current()
        clock.begin(stage, len(tasks), len(tasks) - len(waiting))
        for name, value in workers.run(waiting):
            self.put(table, name, value)
            # As JSON gives it back, so that a first run and a resumed one see the same.
            values[name] = self.get(table, name)
            clock.done += 1
        return list(values.values())

    def take_evidence_from(self, other: Path) -> None:
        """Replace the evidence here by that of a finished search in another folder."""
        assert self.folder is not None
        for path in other.glob("proof-*.gz"):
            write_atomically(self.folder / path.name, path.read_bytes())
        self.database.execute("ATTACH ? AS other", [str(other / "state.sqlite")])
        with self.database:
            self.database.execute(f"DELETE FROM main.{EVIDENCE}")
            self.database.execute(f"INSERT INTO main.{EVIDENCE} SELECT * FROM other.{EVIDENCE}")
        self.database.execute("DETACH other")

    def tidy(self) -> None:
        """Drop what only a resumed run would need."""
        with self.database:
            self.database.execute(f"DELETE FROM {SCRATCH}")
        if self.folder:
            for path in [*self.folder.glob("proof-*.gz"), *self.folder.glob(".*.part")]:
                query = "SELECT 1 FROM evidence WHERE instr(value, ?1) UNION SELECT 1 FROM meta WHERE instr(value, ?1)"
                if not self.database.execute(query, [path.name]).fetchone():
                    path.unlink()
