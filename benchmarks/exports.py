"""The suite `exports`: how long a script and Lean take, beside `ef1 check` on the same certificate."""

from __future__ import annotations

import random
import shutil
import subprocess
import sys
import time
from pathlib import Path

import verifier
from benchmarks.runner import Row, Runner

# No allocation gives each agent her maximin share: Feige, Sapir and Tauber (arXiv:2104.04977).
NO_MMS = [[1, 16, 23, 26, 4, 10, 12, 19, 9], [1, 16, 22, 26, 4, 9, 13, 20, 9], [1, 15, 23, 25, 4, 10, 13, 20, 9]]
LIMIT = 300


def _without(notion: str, rng: random.Random) -> verifier.Result:
    """Agents who nearly agree seldom have an exactly fair allocation."""
    while True:
        common = [rng.randint(1, 1000) for _ in range(9)]
        result = verifier.solve([[value + rng.randint(0, 2) for value in common] for _ in range(3)], notion=notion)
        if result.status == "none":
            return result


def _timed(runner: Runner, work: str, form: str, *command: str | Path) -> Row:
    start = time.perf_counter()
    try:
        status = "wrong" if subprocess.run(command, capture_output=True, timeout=LIMIT).returncode else "valid"
    except subprocess.TimeoutExpired:
        status = "time-out"
    return runner.keep(Row(runner.suite, work, "export", form, status, time.perf_counter() - start))


def report(runner: Runner, seed: int, full: bool) -> str:
    rng, k6 = random.Random(seed), verifier.load(Path(__file__).parents[1] / "examples" / "paper-k6.json")
    results = {"No `mms`, 3 × 9": verifier.solve(NO_MMS, notion="mms")}
    results |= {f"No `{notion}`, 3 × 9": _without(notion, rng) for notion in ["ef", "prop", *["eef"] * full]}
    results["EF1 on K6, for all additive values"] = verifier.prove(k6, 3)
    lines = ["| Claim | `ef1 check` | Script | Lean |", "|---|---|---|---|"]
    for work, result in results.items():
        certificate, script, theorem = (runner.scratch / f"claim.{ending}" for ending in ("json", "py", "lean"))
        result.save(certificate)
        verifier.export(result, script)
        verifier.export(result, theorem)
        rows = [
            runner.command(work, "check", certificate),
            _timed(runner, work, "script", sys.executable, "-I", script),
        ]
        rows += [_timed(runner, work, "lean", "lean", theorem)] if shutil.which("lean") else []
        cells = [f"{row.seconds:.1f} s" if row.answered else row.status for row in rows]
        lines.append(f"| {work} | {' | '.join([*cells, 'not installed'][:3])} |")
    return "\n".join(lines) + "\n"
