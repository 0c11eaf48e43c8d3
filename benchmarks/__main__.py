"""Run the benchmarks: `python -m benchmarks [--full] [FILE ...]`."""

from __future__ import annotations

import argparse
import os
import platform
import random
import sys
import tempfile
from itertools import product
from pathlib import Path

import verifier
from benchmarks import grid, hunts, optima, plots, reading
from benchmarks.assignments import Assignments
from benchmarks.claims import Claims
from benchmarks.exact import Exact
from benchmarks.families import VALUES
from benchmarks.notions import Notions
from benchmarks.runner import Runner, one_core
from benchmarks.targets import Targets, as_markdown, summary
from verifier.runtime.storage import write_atomically

SUITES = ["targets", "families", "exact", "optima", "grid", "notions", "claims", "assignments", "hunts", "reading"]
SUITES += ["scaling"]
SHAPES = ["clique:8", "network:germany50", "partition:48", "laminar:48", "gf2:32", "rational:32", "conflicts:40"]
LARGER_SHAPES = ["clique:12", "network:dfn-bwin", "gf2:80"]
SCALING = {
    "auto": ["clique:6", "clique:10", "clique:20", "clique:40", "sparse:200", "sparse:2000", "sparse:20000"],
    "cpsat": ["clique:4", "clique:6", "clique:8"],
    "sat": ["clique:4", "clique:6", "clique:8"],
}
LARGER_SCALING = ["clique:100", "clique:200", "sparse:100000", "gf2:40", "gf2:400"]


def _families(runner: Runner, names: list[str], limit: int) -> str:
    runner.suite = "families"
    rows = []
    for name in names:
        instance = verifier.load(runner.file(name))
        # The peers' models are for additive goods.
        plain = not instance.chores and instance.numbered_valuations()[0].weights is not None
        solvers = ["auto", "cpsat", "sat"] + ["plain-cpsat", "scip"] * plain
        rows += [runner.measure(name, "ef1", solver, limit) for solver in solvers]
    plots.cactus(rows, runner.out / "cactus.png")
    return f"Full EF1 on {len(names)} instances, {limit} s each:\n\n{summary(rows)}"


def _scaling(runner: Runner, full: bool) -> None:
    runner.suite = "scaling"
    runs = [(solver, shape) for solver, shapes in SCALING.items() for shape in shapes]
    runs += [("auto", shape) for shape in LARGER_SCALING * full]
    rows = [runner.measure(f"{shape}/agreeing/1", "epistemic-ef1", solver, 120) for solver, shape in runs]
    plots.scaling(rows, runner.out / "scaling.png")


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
    suites = ["families"] if args.files else [args.only] if args.only else SUITES
    try:
        for name in args.files:
            verifier.load(name).numbered_valuations()
    except verifier.InputError as error:
        parser.error(str(error))
    args.out = args.out.resolve()
    args.out.mkdir(parents=True, exist_ok=True)
    report = [f"{os.cpu_count()} cores, {platform.system()} {platform.machine()}, Python {platform.python_version()}\n"]
    with tempfile.TemporaryDirectory() as scratch:
        runner = Runner(args.out, Path(scratch))
        if "targets" in suites:
            runner.suite = "targets"
            report.append(as_markdown(list(Targets(runner, args.full).lines())))
        if "families" in suites:
            kinds = [kind for kind in VALUES if kind != "sparse"]
            pairs = product(SHAPES + LARGER_SHAPES, kinds) if args.full else zip(SHAPES, kinds * 2)
            names = args.files or [f"{shape}/{values}/1" for shape, values in pairs]
            report.append(_families(runner, names, max(1, args.limit)))
        if "exact" in suites:
            runner.suite = "exact"
            with one_core():
                report.append(Exact(runner, args.seed, args.full).report())
        if "optima" in suites:
            runner.suite = "optima"
            with one_core():
                report.append(optima.report(runner, args.seed, args.full))
        if "grid" in suites:
            runner.suite = "grid"
            report.append(grid.report(runner, args.seed, args.full))
        if "notions" in suites:
            runner.suite = "notions"
            report.append(Notions(runner, args.seed, args.full).report(args.published, args.define))
        if "claims" in suites:
            runner.suite = "claims"
            report.append(Claims(runner, args.claims, args.define).report(args.seed, args.full))
        if "assignments" in suites:
            runner.suite = "assignments"
            report.append(Assignments(runner, args.seed).report(args.full, [path.resolve() for path in args.bids]))
        if "hunts" in suites:
            runner.suite = "hunts"
            report.append(hunts.report(runner, args.seed, args.full))
        if "reading" in suites:
            report.append(reading.report(Path(scratch), args.full))
        if "scaling" in suites:
            _scaling(runner, args.full)
    write_atomically(args.out / "report.md", "\n".join(report).encode())
    print("\n".join(report), f"The rows and plots are in {args.out}.", sep="\n")
    return int(any(row.status in ("wrong", "error") for row in runner.rows))


if __name__ == "__main__":
    sys.exit(main())
