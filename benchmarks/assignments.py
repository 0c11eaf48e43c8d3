"""The suite `assignments`: students and reviewers at a real size, beside OR-Tools' bare flow."""

from __future__ import annotations

import csv
import random
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import verifier
from benchmarks.runner import Row, Runner
from benchmarks.targets import Line, as_markdown

BIDS = "--long reviewer,paper,bid --scores yes=2,maybe=1,blank=forbidden --copies 3 --capacity 3"
OPTIMUM = f"{BIDS} --notion feasible --objective utilitarian"
# Ten times the bids may take this many times the time and the memory.
GROWTH = 15


class Assignments:
    def __init__(self, runner: Runner, seed: int) -> None:
        self.runner, self.seed, self.rng = runner, seed, random.Random(seed)

    def _file(self, name: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> Path:
        with (path := self.runner.scratch / name).open("w", newline="") as file:
            csv.writer(file).writerows([header, *rows])
        return path

    def choices(self, students: int, projects: int) -> Path:
        """Some projects are five times as popular as others."""
        weights = [1 / (place + projects / 4) for place in range(projects)]

        def five() -> list[str]:
            return [f"P{p}" for p in dict.fromkeys(self.rng.choices(range(projects), weights, k=30))][:5]

        header = ["Student", *(f"Choice {place}" for place in range(1, 6))]
        return self._file(f"choices-{students}.csv", header, ([f"S{s}", *five()] for s in range(students)))

    def bids(self, times: int) -> Path:
        papers, rng = range(1000 * times), self.rng
        rows = (
            [f"R{r}", f"P{p}", rng.choice(["yes", "maybe"])]
            for r in range(2600 * times)
            for p in rng.sample(papers, 20)
        )
        return self._file(f"bids-{times}.csv", ["reviewer", "paper", "bid"], rows)

    def loads(self) -> Path:
        rows = ([f"R{r}", 3 if r < 2 else 12, *self.rng.choices(range(1, 10), k=60)] for r in range(20))
        return self._file("loads.csv", ["Reviewer", "Load", *(f"P{paper}" for paper in range(60))], rows)

    def ratings(self, agents: int, goods: int) -> Path:
        rows = ([f"A{a}", 1, *self.rng.choices(range(1, 1001), k=goods)] for a in range(agents))
        return self._file(f"ratings-{agents}.csv", ["Agent", "Load", *(f"G{good}" for good in range(goods))], rows)

    def _beside(self, work: str, path: Path, options: str, peer: str, seconds: float | None) -> tuple[Line, Row]:
        """A stated total must be the flow's."""
        ours = self.runner.command(work, "solve", path, *options.split(), repeats=3)
        total = re.search(r"total value is \d+\.", self.runner.output.partition("\n")[0])
        flow = self.runner.peer("bare_flow", work, "flow", path, *peer.split())
        if total and "--closable" not in options and total[0] not in self.runner.output:
            ours.status = "wrong"
        measured = f"{ours.status} in {ours.seconds:.1f} s, {ours.megabytes:.0f} MB"
        measured += f"; the flow {flow.seconds:.1f} s, {flow.megabytes:.0f} MB: {ours.seconds / flow.seconds:.1f} times"
        is_met = None if seconds is None else ours.answered and ours.seconds <= seconds and ours.megabytes <= 500
        return Line(work, f"{seconds} s" if seconds else "", measured, is_met), ours

    def sizes(self, full: bool) -> Iterator[Line]:
        one_each, loads = "--choices --capacity 1 --partial", self.loads()
        yield self._beside("600 students, 600 projects", self.choices(600, 600), one_each, "choices 1 1", 3)[0]
        closing = f"{one_each} --copies 5 --min-copies 3 --closable"
        yield self._beside(
            "300 students, 100 projects that may close", self.choices(300, 100), closing, "choices 5 1", None
        )[0]
        for notion, seconds in (("epistemic-ef1", 10), ("fef1", None)):
            options = f"--capacity Load --copies 3 --notion {notion}"
            yield self._beside(f"20 reviewers, 2 with a light load, `{notion}`", loads, options, "loads 3 0", seconds)[
                0
            ]
        for agents, goods, seconds in ((20, 4, 1), (500, 25, 10)):
            options = f"--copies {agents // goods} --capacity Load --notion feasible --objective leximin"
            work = f"Leximin, {agents} agents with values up to 1,000"
            yield self._beside(work, self.ratings(agents, goods), options, f"loads {agents // goods} 0", seconds)[0]
        rows = []
        for times in (1, 10) if full else (1,):
            path, work = self.bids(times), f"{52_000 * times:,} bids"
            line, row = self._beside(f"{work}, proved optimal", path, OPTIMUM, "bids 3 3", 5 if times == 1 else None)
            rows.append(row)
            yield from (line, self._beside(f"{work}, EF1", path, BIDS, "bids 3 3", None)[0])
        if full:
            growth = rows[1].seconds / rows[0].seconds, rows[1].megabytes / rows[0].megabytes
            measured = f"{growth[0]:.1f} times the time, {growth[1]:.1f} times the memory"
            yield Line("Ten times the bids", "about 10 times", measured, rows[1].answered and max(growth) <= GROWTH)

    def quality(self, path: Path) -> Line:
        """Each paper gets three reviews, under the least capacity that fits."""
        for capacity in range(1, 10**4):
            instance = verifier.load(path, copies=3, capacity=capacity)
            if (best := verifier.solve(instance, notion="feasible", objective="utilitarian")).objective:
                break
        assert best.objective is not None
        fair, rows = verifier.solve(instance), instance.numbered_valuations()
        total = sum(row.unscaled(row.value(bundle)) for row, bundle in zip(rows, instance.numbered(fair.allocation)))
        share = total / best.objective["value"]
        measured = f"{total} of {best.objective['value']}"
        return Line(f"The default's total on `{path.name}`, capacity {capacity}", "98%", measured, 100 * share >= 98)

    def report(self, full: bool, files: Sequence[Path]) -> str:
        lines = [*self.sizes(full), *map(self.quality, files)]
        return f"Whole commands, the median of three, from seed {self.seed}:\n\n{as_markdown(lines)}"
