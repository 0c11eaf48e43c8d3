"""The suite `exact`: ladders of hard instances, which each solver climbs until it runs out of time."""

from __future__ import annotations

import random
import statistics
from collections.abc import Iterator
from typing import NamedTuple

from benchmarks.hard import allocation_file
from benchmarks.runner import Row, Runner, one_core
from benchmarks.targets import Line, as_markdown

PEERS = ("full-cpsat", "scip", "highs")
# The time in which a size counts as decided, and the time that a peer gets before a ratio says "over".
SECONDS, PEER_SECONDS = 10, 30


class Ladder(NamedTuple):
    title: str
    family: str
    job: str
    sizes: str


LADDERS = [
    Ladder("EF, agreeing values", "agreeing", "ef", "4x10 6x15 8x20 10x25 12x30 14x35 16x40 20x50"),
    Ladder("EF, agreeing values, larger bundles", "agreeing", "ef", "4x14 5x18 6x21 7x25 8x28 9x32"),
    Ladder("EF, agreeing chores", "chores", "ef", "4x10 6x15 8x20 10x25 12x30 14x35 16x40"),
    Ladder("EF, independent values", "independent", "ef", "8x12 10x15 12x18 16x24 20x30 30x45 36x54 44x66"),
    Ladder("EF1, bipartite conflicts", "bipartite", "ef1", "4x6 6x10 8x14 10x18 12x22 14x26"),
    Ladder("IsEpiBundle", "threshold", "certify", "4x19 4x25 5x31 8x41 10x41 12x45 16x46"),
    Ladder("IsEpiBundle, spanning trees", "trees", "certify", "3x15 4x28 5x45 6x66"),
]
# Instances with a time of their own, for the whole command.
TIMED = [
    ("agreeing", "ef", "6x14 8x20 10x25 20x40 6x21", 2),
    ("independent", "ef", "10x15 15x22 20x30", 2),
    ("independent", "ef", "30x45", 10),
    ("bipartite", "ef1", "6x10", 2),
    ("bipartite", "ef1", "8x14", 10),
    ("threshold", "certify", "4x25 5x31 10x41", 2),
    ("threshold", "certify", "8x41", 5),
    ("trees", "certify", "4x28", 2),
    ("trees", "certify", "5x45", 5),
]


class Rung(NamedTuple):
    """Our whole command, and each solver's time within its process. A peer that has dropped out is missing."""

    size: str
    command: Row
    solvers: dict[str, Row]


class Exact:
    def __init__(self, runner: Runner, seed: int, full: bool) -> None:
        self.runner, self.seed, self.full = runner, seed, full

    def command(self, name: str, job: str, limit: int) -> Row:
        path = self.runner.file(name)
        arguments = ["certify", path, allocation_file(path)] if job == "certify" else ["solve", path, "--notion", job]
        with one_core():
            return self.runner.command(name, *arguments, "--time-limit", limit)

    def climb(self, ladder: Ladder) -> Iterator[Rung]:
        climbing = list(PEERS)
        for size in ladder.sizes.split()[: None if self.full else 3]:
            name = f"{ladder.family}:{size}/{self.seed}"
            command = self.command(name, ladder.job, PEER_SECONDS if climbing else SECONDS)
            limit = PEER_SECONDS if self.full else SECONDS
            solvers = {peer: self.runner.measure(name, ladder.job, peer, limit) for peer in climbing}
            if solvers:
                with one_core():
                    solvers["auto"] = self.runner.measure(name, ladder.job, "auto", limit)
            for row in solvers.values():
                if row.answered and command.answered and row.status != command.status:
                    row.status = "wrong"
            yield Rung(size, command, solvers)
            climbing = [peer for peer in climbing if solvers[peer].answered]
            if not climbing and not command.answered:
                return

    def report(self) -> str:
        ladders = {ladder: list(self.climb(ladder)) for ladder in LADDERS}
        table = ["| Family | Ours | CP-SAT | SCIP | HiGHS | Our answers, by size |", "|---|---|---|---|---|---|"]
        for ladder, rungs in ladders.items():
            reached = [_largest([(rung.size, rung.command) for rung in rungs])]
            reached += [_largest([(r.size, r.solvers[peer]) for r in rungs if peer in r.solvers]) for peer in PEERS]
            answers = " ".join(_yes_or_no(rung.command) for rung in rungs)
            table.append(f"| {ladder.title} | {' | '.join(reached)} | {answers} |")
        rungs = [rung for climbed in ladders.values() for rung in climbed]
        lines = [*_against_peers(rungs), *self.timed()]
        peak = max(row.megabytes for row in self.runner.rows if (row.suite, row.solver) == ("exact", "auto"))
        lines.append(Line("Our peak memory in this suite", "1,000 MB", f"{peak:.0f} MB", peak < 1000))
        title = f"The largest size decided in {SECONDS} s, as agents × goods, with seed {self.seed}:"
        return "\n".join([title, "", *table, "", as_markdown(lines)])

    def timed(self) -> Iterator[Line]:
        seeds = range(self.seed, self.seed + (5 if self.full else 1))
        for family, job, sizes, seconds in TIMED:
            names = [f"{family}:{size}/{seed}" for size in sizes.split() for seed in seeds]
            rows = [self.command(name, job, 2 * seconds) for name in names]
            yield _slowest(f"`{family}`, {sizes.replace(' ', ', ').replace('x', ' × ')}", rows, seconds)
        rng, rows = random.Random(self.seed), []
        for count in range(100 if self.full else 10):
            name = f"crowded:{rng.randint(4, 8)}x{rng.randint(10, 12)}/{self.seed}-{count}"
            rows.append(self.command(name, rng.choice(["ef", "ef1", "efx", "epistemic-ef1"]), 6))
        yield _slowest("`crowded`, up to 8 × 12", rows, 3)


def _yes_or_no(row: Row) -> str:
    return {"found": "yes", "fair": "yes", "none": "no", "unfair": "no"}.get(row.status, "?")


def _largest(rows: list[tuple[str, Row]]) -> str:
    """Return the last size up to which all were decided in time."""
    largest = "none"
    for size, row in rows:
        if not row.answered or row.seconds > SECONDS:
            break
        largest = f"{size.replace('x', ' × ')} ({row.seconds:.1f} s)"
    return largest


def _slowest(work: str, rows: list[Row], seconds: int) -> Line:
    slowest, late = max(row.seconds for row in rows), sum(not row.answered for row in rows)
    measured = f"the slowest of {len(rows)}: {slowest:.2f} s" + (f"; {late} unanswered" if late else "")
    return Line(work, f"{seconds} s", measured, not late and slowest <= seconds)


def _against_peers(rungs: list[Rung]) -> Iterator[Line]:
    tried = [(rung, [rung.solvers[peer] for peer in PEERS if peer in rung.solvers]) for rung in rungs if rung.solvers]
    answered = [rung.command.answered for rung, peers in tried if any(row.answered for row in peers)]
    yield Line("What any peer answers", "all", f"we answer {sum(answered)} of {len(answered)}", all(answered))
    slow = [(rung, best) for rung, peers in tried if (best := min(row.seconds for row in peers)) > 1]
    for work, ratios in (
        ("in process", [best / rung.solvers["auto"].seconds for rung, best in slow]),
        ("our whole command", [best / rung.command.seconds for rung, best in slow]),
    ):
        if ratios:
            median = statistics.median(ratios)
            measured = f"{median:,.0f} times or more, the median of {len(ratios)}"
            yield Line(f"Against the best peer where it takes over 1 s: {work}", "100 times", measured, median >= 100)
