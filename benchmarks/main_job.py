"""The suite `main`: `ef1 solve -o` on large cliques beside reading their files, and the time to start."""

from __future__ import annotations

import json
import os
import statistics
import subprocess
from collections.abc import Iterator
from pathlib import Path

from benchmarks.families import generate
from benchmarks.runner import Row, Runner
from benchmarks.targets import Line, as_markdown

TIMES, MEMORY, START_UP = 6, 2, 1.6
VALUES = ("agreeing", "independent")
HERE = Path(__file__).parent


def _beside_reading(runner: Runner, name: str, by_name: bool, repeats: int) -> tuple[Row, float, float]:
    """Return our command, and the seconds and megabytes of `json.load`."""
    data, path = generate(name), runner.scratch / "clique.json"
    if by_name:
        data["valuations"] = {agent: dict(zip(data["goods"], row)) for agent, row in data["valuations"].items()}
    path.write_text(json.dumps(data))
    del data
    ours, loads = [], []
    for _ in range(repeats):
        reading = runner.peer("json_load", name, "json.load", path)
        loads.append(float(runner.output.partition(":")[2]))
        ours.append(runner.command(name, "solve", path, "-o", runner.scratch / "certificate.json"))
    return sorted(ours, key=lambda row: row.seconds)[repeats // 2], statistics.median(loads), reading.megabytes


def _cliques(runner: Runner, seed: int, full: bool) -> Iterator[Line]:
    cases = [(size, values, True) for size in (100, 200, 280, 400)[: 4 if full else 2] for values in VALUES]
    for size, values, by_name in [*cases, (200, "independent", False)]:
        name = f"clique:{size}/{values}/{seed}"
        row, seconds, megabytes = _beside_reading(runner, name, by_name, 3 if full and size < 280 else 1)
        times, memory = row.seconds / seconds, row.megabytes / megabytes
        measured = f"{row.seconds:.1f} s: {times:.1f} times; {row.megabytes:.0f} MB: {memory:.1f} times"
        work = f"K{size}, {values} values" + ("" if by_name else ", in lists")
        if by_name and size >= 200:
            is_met = row.answered and times <= TIMES and memory <= MEMORY
            yield Line(work, f"{TIMES} times, {MEMORY} the memory", measured, is_met)
        else:
            yield Line(work, "", measured, None)
        if size == 100 and values == VALUES[0] and (python := os.environ.get("SAGE_PYTHON")):
            command = [python, str(HERE / "peers" / "sage_script.py"), str(size)]
            sage = float(subprocess.run(command, capture_output=True, check=True, text=True).stdout)
            runner.keep(Row(runner.suite, name, "spanning trees", "sage", "found", sage))
            yield Line(
                "The same, against Sage's split into trees",
                "",
                f"{sage:.0f} s: {sage / row.seconds:.0f} times ours",
                None,
            )


def _start_up(runner: Runner) -> Line:
    path = HERE.parent / "examples" / "paper-k6.json"
    runs = [
        (runner.command(path.name, "solve", path), runner.peer("bare_imports", path.name, "imports")) for _ in range(21)
    ]
    ours, bare = (statistics.median(row.seconds for row in rows) for rows in zip(*runs))
    measured = f"{ours:.3f} s against {bare:.3f} s: {ours / bare:.2f} times"
    return Line("Start-up: `ef1 solve examples/paper-k6.json`", f"{START_UP} times", measured, ours <= START_UP * bare)


def report(runner: Runner, seed: int, full: bool) -> str:
    lines = [*_cliques(runner, seed, full), _start_up(runner)]
    return f"Whole commands against `json.load`, with seed {seed}:\n\n{as_markdown(lines)}"
