"""Starts each measurement, and keeps the rows."""

from __future__ import annotations

import csv
import io
import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from dataclasses import astuple, dataclass, fields
from pathlib import Path

from benchmarks.families import generate
from verifier.model.storage import write_atomically

ANSWERS = ("found", "none", "holds", "refuted", "valid")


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

    @property
    def answered(self) -> bool:
        return self.status in ANSWERS


def _megabytes(peak: int) -> float:
    return round(peak / (2**20 if sys.platform == "darwin" else 2**10), 1)


class Runner:
    def __init__(self, out: Path, scratch: Path) -> None:
        self.out, self.scratch = out, scratch
        self.suite = ""
        self.rows: list[Row] = []

    def file(self, name: str) -> Path:
        """Return the file of a user's instance, or of a generated one."""
        if Path(name).is_file():
            return Path(name)
        path = self.scratch / f"{name.replace('/', '_').replace(':', '-')}.json"
        if not path.exists():
            path.write_text(json.dumps(generate(name)))
        return path

    def _keep(self, row: Row) -> Row:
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
            return self._keep(Row(self.suite, name, job, solver, "skipped", 0))
        command = [sys.executable, "-m", "benchmarks.measure", job, solver, str(self.file(name).resolve()), str(limit)]
        done = subprocess.run(command, capture_output=True, text=True, cwd=Path(__file__).parent.parent)
        if done.returncode == -signal.SIGALRM:
            return self._keep(Row(self.suite, name, job, solver, "time-out", limit))
        if done.returncode:
            print(*done.stderr.splitlines()[-1:], file=sys.stderr)
            return self._keep(Row(self.suite, name, job, solver, "error", 0))
        data = json.loads(done.stdout)
        return self._keep(Row(self.suite, name, job, solver, megabytes=_megabytes(data.pop("peak")), **data))

    def command(self, label: str, *arguments: object, repeats: int = 1) -> Row:
        """Time a whole `ef1` command, from start-up to exit, and take the median."""
        runs = []
        for _ in range(repeats):
            with tempfile.TemporaryFile() as output:
                start = time.perf_counter()
                line = [sys.executable, "-m", "verifier", *map(str, arguments)]
                process = subprocess.Popen(line, stdout=output, stderr=subprocess.DEVNULL)
                _, code, usage = os.wait4(process.pid, 0)
                process.returncode = code
                seconds = time.perf_counter() - start
                output.seek(0)
                status = output.readline().decode().partition(":")[0] or "error"
            runs.append((seconds, _megabytes(usage.ru_maxrss), status))
        seconds, megabytes, status = sorted(runs)[repeats // 2]
        return self._keep(Row(self.suite, label, f"ef1 {arguments[0]}", "auto", status, seconds, megabytes))
