"""Starts each measurement, and keeps the rows."""

from __future__ import annotations

import csv
import io
import json
import os
import re
import signal
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import astuple, dataclass, fields
from pathlib import Path
from typing import NamedTuple

from benchmarks import hard
from benchmarks.families import generate
from verifier.runtime.storage import write_atomically

ANSWERS = ("found", "none", "fair", "unfair", "holds", "refuted", "valid")


@dataclass
class Row:
    """After a time-out, `seconds` is the limit: a lower bound."""

    suite: str
    instance: str
    job: str
    solver: str
    status: str
    seconds: float
    megabytes: float = 0
    goods: int = 0
    agents: int = 0
    cuts: int = 0
    oracle_calls: int = 0
    solver_calls: int = 0
    method: str = ""

    @property
    def answered(self) -> bool:
        return self.status in ANSWERS


def _megabytes(peak: int) -> float:
    return round(peak / (2**20 if sys.platform == "darwin" else 2**10), 1)


class _Run(NamedTuple):
    seconds: float
    megabytes: float
    code: int
    output: str
    errors: str


def _launch(module: str, *arguments: object) -> _Run:
    here = Path(__file__).parent
    command = [sys.executable, "-S", here / "launch.py", sys.executable, "-m", module, *arguments]
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, cwd=here.parent)
    output, code, seconds, peak = ("." + done.stdout).rsplit(maxsplit=3)
    return _Run(float(seconds), _megabytes(int(peak)), int(code), output[1:], done.stderr)


@contextmanager
def one_core() -> Iterator[None]:
    """Keep all that is started to one core, where the system can. Else CP-SAT would run beside our own search."""
    if not hasattr(os, "sched_setaffinity"):
        yield
        return
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


class Runner:
    def __init__(self, out: Path, scratch: Path) -> None:
        self.out, self.scratch = out, scratch
        self.suite = ""
        self.rows: list[Row] = []
        # What the last command or peer printed.
        self.output = ""

    def file(self, name: str) -> Path:
        """Return the file of a user's instance, or of a generated one."""
        if Path(name).is_file():
            return Path(name)
        path = self.scratch / f"{name.replace('/', '_').replace(':', '-')}.json"
        if name.partition(":")[0] in hard.FAMILIES:
            hard.write(name, path)
        elif not path.exists():
            path.write_text(json.dumps(generate(name)))
        return path

    def keep(self, row: Row) -> Row:
        self.rows.append(row)
        print(f"{row.instance:36} {row.job:14} {row.solver:12} {row.status:9} {row.seconds:9.4f} s", file=sys.stderr)
        text = io.StringIO()
        # A spreadsheet would run a file name that starts like a formula.
        cells = [[f"'{c}" if str(c).startswith(("=", "+", "-", "@")) else c for c in astuple(r)] for r in self.rows]
        csv.writer(text, lineterminator="\n").writerows([[field.name for field in fields(Row)], *cells])
        write_atomically(self.out / "results.csv", text.getvalue().encode())
        return row

    def measure(self, name: str, job: str, solver: str, limit: int) -> Row:
        if solver == "fairpyx" and "FAIRPYX_PYTHON" not in os.environ:
            return self.keep(Row(self.suite, name, job, solver, "skipped", 0))
        run = _launch("benchmarks.measure", job, solver, self.file(name).resolve(), limit)
        if run.code == -signal.SIGALRM:
            return self.keep(Row(self.suite, name, job, solver, "time-out", limit))
        if run.code:
            print(*run.errors.splitlines()[-1:], file=sys.stderr)
            return self.keep(Row(self.suite, name, job, solver, "error", 0))
        data = json.loads(next(line for line in run.output.splitlines() if line.startswith("{")))
        return self.keep(Row(self.suite, name, job, solver, megabytes=_megabytes(data.pop("peak")), **data))

    def command(self, label: str, *arguments: object, repeats: int = 1) -> Row:
        """Time a whole `ef1` command, from start-up to exit, and take the median."""
        run = sorted(_launch("verifier", *arguments) for _ in range(repeats))[repeats // 2]
        status, self.output = run.output.partition(":")[0].strip() or "error", run.output
        if (arguments[0] == "audit" and " unknown " in run.output) or "is not proved optimal" in run.output:
            status = "unknown"
        row = Row(self.suite, label, f"ef1 {arguments[0]}", "auto", status, run.seconds, run.megabytes)
        row.method = "".join(re.findall(r"^Method: (.*)\.$", run.output, re.MULTILINE))
        return self.keep(row)

    def plain(self, label: str, job: str, limit: int, *arguments: object) -> Row:
        """Time plain enumeration of a definition, as a whole command too."""
        return self.peer("plain_definitions", label, job, limit, *arguments)

    def peer(self, name: str, label: str, job: str, *arguments: object) -> Row:
        run = _launch(f"benchmarks.peers.{name}", *arguments)
        status = "time-out" if run.code == -signal.SIGALRM else run.output.partition(":")[0].strip() or "error"
        self.output = run.output
        return self.keep(Row(self.suite, label, job, name.partition("_")[0], status, run.seconds, run.megabytes))
