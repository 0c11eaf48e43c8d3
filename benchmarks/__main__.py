"""Run the benchmarks: `python -m benchmarks [--full] [FILE ...]`."""

from __future__ import annotations

import argparse
import os
import platform
import random
import sys
import tempfile
from collections.abc import Callable
from itertools import product
from pathlib import Path

import verifier
from benchmarks import exports, grid, hunts, main_job, optima, plots, reading
from benchmarks.assignments import Assignments
from benchmarks.claims import Claims
from benchmarks.cliffs import Cliffs
from benchmarks.exact import Exact
from benchmarks.families import VALUES
from benchmarks.notions import Notions
from benchmarks.runner import Runner
from benchmarks.targets import Targets, as_markdown, summary
from benchmarks.winding import Winding
from verifier.runtime.storage import write_atomically

SHAPES = ["clique:8", "network:germany50", "partition:48", "laminar:48", "gf2:32", "rational:32", "conflicts:40"]
LARGER_SHAPES = ["clique:12", "network:dfn-bwin", "gf2:80"]
SCALING = {
    "auto": ["clique:6", "clique:10", "clique:20", "clique:40", "sparse:200", "sparse:2000", "sparse:20000"],
    "cpsat": ["clique:4", "clique:6", "clique:8"],
    "sat": ["clique:4", "clique:6", "clique:8"],
}
LARGER_SCALING = ["clique:100", "clique:200", "sparse:100000", "gf2:40", "gf2:400"]


def _families(runner: Runner, names: list[str], limit: int) -> str:
    rows = []
    for name in names:
        instance = verifier.load(runner.file(name))
        # The peers' models are for additive goods.
        plain = not instance.chores and instance.numbered_valuations()[0].weights is not None
        solvers = ["auto", "cpsat", "sat"] + ["full-cpsat", "scip", "highs"] * plain
        rows += [runner.measure(name, "ef1", solver, limit) for solver in solvers]
    plots.cactus(rows, runner.out / "cactus.png")
    return f"Full EF1 on {len(names)} instances, {limit} s each:\n\n{summary(rows)}"


def _scaling(runner: Runner, full: bool) -> str:
    runs = [(solver, shape) for solver, shapes in SCALING.items() for shape in shapes]
    runs += [("auto", shape) for shape in LARGER_SCALING * full]
    rows = [runner.measure(f"{shape}/agreeing/1", "epistemic-ef1", solver, 120) for solver, shape in runs]
    plots.scaling(rows, runner.out / "scaling.png")
    largest = (row for row in rows if row.solver == "auto" and row.goods > 10_000)
    return "".join(f"{row.instance}: {row.seconds:.1f} s, {row.megabytes:.0f} MB\n" for row in largest)


def _family_names(full: bool) -> list[str]:
    kinds = [kind for kind in VALUES if kind != "sparse"]
    pairs = product(SHAPES + LARGER_SHAPES, kinds) if full else zip(SHAPES, kinds * 2)
    return [f"{shape}/{values}/1" for shape, values in pairs]


# Each suite returns its part of the report.
SUITES: dict[str, Callable[[Runner, argparse.Namespace], str]] = {
    "main": lambda runner, args: main_job.report(runner, args.seed, args.full),
    "cliffs": lambda runner, args: Cliffs(runner, args.seed, args.full).report(),
    "claims": lambda runner, args: Claims(runner, args.claims, args.define).report(args.seed, args.full),
    "winding": lambda runner, args: Winding(runner, args.seed, args.full).report(),
    "grid": lambda runner, args: grid.report(runner, args.seed, args.full),
    "assignments": lambda runner, args: Assignments(runner, args.seed).report(args.full, args.bids),
    "exact": lambda runner, args: Exact(runner, args.seed, args.full).report(),
    "optima": lambda runner, args: optima.report(runner, args.seed, args.full),
    "targets": lambda runner, args: as_markdown(list(Targets(runner, args.full).lines())),
    "families": lambda runner, args: _families(runner, args.files or _family_names(args.full), max(1, args.limit)),
    "notions": lambda runner, args: Notions(runner, args.seed, args.full).report(args.published, args.define),
    "hunts": lambda runner, args: hunts.report(runner, args.seed, args.full),
    "exports": lambda runner, args: exports.report(runner, args.seed, args.full),
    "reading": lambda runner, args: reading.report(runner.scratch, args.full),
    "scaling": lambda runner, args: _scaling(runner, args.full),
}


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("files", nargs="*", metavar="FILE", help="your own instances, to run instead of ours")
    parser.add_argument("--full", action="store_true", help="three seeds, more families, and the sweeps")
    parser.add_argument("--only", choices=SUITES, help="run one suite")
    parser.add_argument("--limit", type=int, default=3, metavar="SECONDS", help="for each run of the families")
    parser.add_argument("--seed", type=int, default=random.randrange(10**4), help="for the suites that draw instances")
    parser.add_argument("--published", type=Path, metavar="FILE", help="for notions: known verdicts, as JSON Lines")
    parser.add_argument("--claims", type=Path, metavar="FILE", help="for claims: known answers, as CSV")
    parser.add_argument("--define", type=Path, action="append", default=[], metavar="FILE", help="the notions of those")
    parser.add_argument("--bids", type=Path, action="append", default=[], metavar="FILE", help="for assignments")
    parser.add_argument("--out", type=Path, default=Path(__file__).parent / "out", metavar="DIR")
    args = parser.parse_args()
    suites = ["families"] if args.files else [args.only] if args.only else list(SUITES)
    try:
        for name in args.files:
            verifier.load(name).numbered_valuations()
    except verifier.InputError as error:
        parser.error(str(error))
    args.out, args.bids = args.out.resolve(), [path.resolve() for path in args.bids]
    args.out.mkdir(parents=True, exist_ok=True)
    report = [f"{os.cpu_count()} cores, {platform.system()} {platform.machine()}, Python {platform.python_version()}\n"]
    with tempfile.TemporaryDirectory() as scratch:
        runner = Runner(args.out, Path(scratch))
        for runner.suite in suites:
            report.append(f"## {runner.suite}\n\n{SUITES[runner.suite](runner, args)}")
            write_atomically(args.out / "report.md", "\n".join(report).encode())
    print("\n".join(report), f"The rows and plots are in {args.out}.", sep="\n")
    return int(any(row.status in ("wrong", "error") for row in runner.rows))


if __name__ == "__main__":
    sys.exit(main())
