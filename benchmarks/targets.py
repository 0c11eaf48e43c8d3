"""The speed targets. Each is a ratio to a peer, or to U, measured in the same run."""

from __future__ import annotations

import json
import math
import statistics
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from benchmarks.runner import Row, Runner

# The two minimal matroids for 4 agents and 8 goods have rank 2, and parallel classes of these sizes.
MINIMAL_ON_EIGHT = [(4, 4), (3, 3, 2)]
# The targets were set for a U of 34 s. The plain model's time varies widely, and a slow run must not ease them.
LARGEST_U = 34


@dataclass
class Line:
    work: str
    target: str
    measured: str
    met: bool | None


def _seconds(row: Row) -> str:
    return f"{row.seconds:.3g} s" if row.answered else f"{row.status} at {row.seconds:.3g} s"


def _median(rows: Sequence[Row]) -> Row:
    return sorted(rows, key=lambda row: (not row.answered, row.seconds))[len(rows) // 2]


def _faster(work: str, ours: Row, theirs: Row, times: float, target: str) -> Line:
    if theirs.status in ("skipped", "error"):
        return Line(work, target, f"{_seconds(ours)}; {theirs.solver}: {theirs.status}", None)
    ratio = theirs.seconds / (ours.seconds or 1)
    factor = ("" if theirs.answered else "over ") + (f"{ratio:,.0f}" if ratio > 99 else f"{ratio:.2f}")
    measured = f"{_seconds(ours)} against {_seconds(theirs)}: {factor} times"
    return Line(work, target, measured, ours.answered and ratio >= times)


class Targets:
    """With `full`, each figure is the median over three seeds."""

    def __init__(self, runner: Runner, full: bool) -> None:
        self.runner, self.full = runner, full
        self.seeds = [1, 2, 3] if full else [1]
        self.baseline = self.measure("clique:10/identical", "color", "plain-cpsat", LARGEST_U)
        self.color = self.measure("clique:10/identical", "color", "auto")

    def measure(self, name: str, job: str, solver: str, limit: int = 60) -> Row:
        return _median([self.runner.measure(f"{name}/{seed}", job, solver, limit) for seed in self.seeds])

    def best_peer(self, name: str, job: str) -> Row:
        """Each peer gets only the time that it would have to beat."""
        best = self.measure(name, job, "scip", LARGEST_U)
        for peer in ("full-cpsat", "highs"):
            row = self.measure(name, job, peer, math.ceil(best.seconds) or LARGEST_U)
            best = row if row.answered and row.seconds < best.seconds else best
        return best

    def solve(self, name: str, *options: str) -> Row:
        runs = [(f"{name}/{seed}", self.runner.file(f"{name}/{seed}")) for seed in self.seeds]
        return _median([self.runner.command(label, "solve", path, *options, repeats=3) for label, path in runs])

    def within(self, work: str, row: Row, share: float, megabytes: int | None = None) -> Line:
        def in_units(part: float) -> str:
            return f"U / {1 / part:,.0f}" if part < 0.1 else f"{part:.2g} U".removeprefix("1 ")

        unit = min(self.baseline.seconds, LARGEST_U)
        target, measured = in_units(share), f"{_seconds(row)} = {in_units(row.seconds / unit or 1)}"
        if megabytes:
            target, measured = f"{target}, {megabytes} MB", f"{measured}, {row.megabytes:.0f} MB"
        return Line(
            work,
            target,
            measured,
            row.answered and row.seconds <= share * unit and row.megabytes <= (megabytes or 10**9),
        )

    def lines(self) -> Iterator[Line]:
        yield Line(
            "U: plain CP-SAT, EF1Color, K10 in 5 parts",
            "",
            f"{_seconds(self.baseline)}; U is at most {LARGEST_U} s below",
            None,
        )
        yield _faster(
            "That EF1Color, default path, against plain CP-SAT", self.color, self.baseline, 1000, "1,000 times"
        )
        best = self.best_peer("clique:10/identical", "color")
        yield _faster(f"The same against the best peer, `{best.solver}`", self.color, best, 1000, "1,000 times")
        yield from self.default_path()
        yield from self.full_ef1()
        yield from self.solvers_alone()
        yield from self.proofs()
        if self.full:
            yield from self.sweeps()

    def default_path(self) -> Iterator[Line]:
        yield self.within("That EF1Color, default path, checked", self.color, 1 / 20_000)
        yield self.within("`ef1 solve`, K10, whole command", self.solve("clique:10/independent"), 1 / 50)
        row = self.solve("clique:40/independent")
        yield Line("`ef1 solve`, K40, 20 agents", "2 s", _seconds(row), row.answered and row.seconds <= 2)
        for values in ("agreeing", "independent"):
            yield self.within(
                f"`ef1 solve`, K100, 50 agents, {values} values", self.solve(f"clique:100/{values}"), 0.3, 500
            )
        small, large = (self.measure(f"sparse:{edges}/independent", "epistemic-ef1", "auto") for edges in (2000, 20000))
        slower, larger = large.seconds / small.seconds, large.megabytes / small.megabytes
        measured = f"{_seconds(small)} to {_seconds(large)}: {slower:.1f} times; memory {larger:.1f} times"
        met = large.answered and slower <= 20 and larger <= 12
        yield Line("2,000 to 20,000 edges, 5 agents, in process", "20 times the time, 12 the memory", measured, met)

    def full_ef1(self) -> Iterator[Line]:
        for values in ("agreeing", "independent"):
            yield self.within(
                f"`--notion ef1`, K30, 15 agents, {values} values",
                self.solve(f"clique:30/{values}", "--notion", "ef1"),
                0.3,
            )
        ours, best = (
            self.measure("clique:10/independent", "ef1", "auto"),
            self.best_peer("clique:10/independent", "ef1"),
        )
        yield _faster(f"`--notion ef1`, K10, against the best peer, `{best.solver}`", ours, best, 100, "100 times")
        ours, theirs = (self.measure("partition:2000/independent", "ef1", solver) for solver in ("auto", "fairpyx"))
        yield _faster("`--notion ef1`, categories, 20 agents, 2,000 goods, against fairpyx", ours, theirs, 1, "faster")

    def solvers_alone(self) -> Iterator[Line]:
        for solver, vertices, share in (("cpsat", 12, 1 / 20), ("cpsat", 16, 1), ("sat", 12, 1)):
            row = self.measure(f"clique:{vertices}/identical", "color", solver)
            yield self.within(f"EF1Color on `{solver}` alone, K{vertices}", row, share)
        for solver, vertices in (("cpsat", 10), ("sat", 8)):
            row = self.measure(f"clique:{vertices}/independent", "epistemic-ef1", solver)
            yield self.within(f"The whole driver on `{solver}`, K{vertices}", row, 1)

    def proofs(self) -> Iterator[Line]:
        for sizes in MINIMAL_ON_EIGHT[: 1 + self.full]:
            classes = [[f"g{k}{copy}" for copy in range(size)] for k, size in enumerate(sizes)]
            goods = [good for group in classes for good in group]
            groups = [{"goods": group, "capacity": 1} for group in classes] + [{"goods": goods, "capacity": 2}]
            path = self.runner.scratch / f"classes-{'-'.join(map(str, sizes))}.json"
            valuations: dict[str, object] = {agent: {} for agent in "abcd"}
            path.write_text(
                json.dumps(
                    {"goods": goods, "structure": {"type": "capacities", "groups": groups}, "valuations": valuations}
                )
            )
            ours, by_sat, z3 = (
                self.runner.measure(str(path), "prove", s, 60 if self.full else 10) for s in ("auto", "sat", "z3")
            )
            ours.instance = by_sat.instance = z3.instance = path.stem
            yield _faster(f"`prove`, 4 agents, parallel classes {sizes}, against Z3", ours, z3, 100, "100 times")
            line = _faster("The same by the order encoding, without the picking argument", by_sat, z3, 0, "")
            yield Line(line.work, "", line.measured, None)

    def sweeps(self) -> Iterator[Line]:
        def sweep(target: str, workers: int, repeats: int = 1) -> Row:
            folders = [self.runner.scratch / f"{target}-{workers}-{k}" for k in range(repeats)]
            options = ("--max-goods", 9, "--workers", workers, "--method", "sat")
            return _median(
                [
                    self.runner.command(f"{target}, {workers} workers", "search", target, *options, "--out", f)
                    for f in folders
                ]
            )

        one, two = sweep("conjecture-2", 1, 3), sweep("conjecture-2", 2, 3)
        yield self.within(
            "`search conjecture-2` by SAT, 3 agents, 9 goods, two workers, with its own check", two, 1 / 3
        )
        checking = self.runner.command("conjecture-2", "check", self.runner.scratch / "conjecture-2-2-0")
        yield self.within("`ef1 check` on that folder", checking, 1)
        yield _faster("That sweep on two workers, against one", two, one, 1.8, "1.8 times")
        yield _faster(
            "`search conjecture-3`, 9 goods, on two workers, against one",
            sweep("conjecture-3", 2),
            sweep("conjecture-3", 1),
            1.8,
            "1.8 times",
        )


def as_markdown(lines: Sequence[Line]) -> str:
    verdict = {True: "met", False: "**missed**", None: ""}
    rows = [f"| {line.work} | {line.target} | {line.measured} | {verdict[line.met]} |" for line in lines]
    return "\n".join(["| Work | Target | Measured | |", "|---|---|---|---|", *rows]) + "\n"


def summary(rows: Sequence[Row]) -> str:
    """Say for each solver how many instances it answered, and how quickly."""
    table = ["| Solver | Answered | Time-outs | Wrong or failed | Median time when answered |", "|---|---|---|---|---|"]
    for solver in dict.fromkeys(row.solver for row in rows):
        mine = [row for row in rows if row.solver == solver]
        times = [row.seconds for row in mine if row.answered]
        late = sum(row.status == "time-out" for row in mine)
        median = f"{statistics.median(times):.3g} s" if times else ""
        table.append(
            f"| {solver} | {len(times)} of {len(mine)} | {late} | {len(mine) - len(times) - late} | {median} |"
        )
    return "\n".join(table) + "\n"
