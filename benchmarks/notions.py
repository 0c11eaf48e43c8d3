"""The suite `notions`: whole commands for notions that are judged by their definitions, beside plain enumeration."""

from __future__ import annotations

import gzip
import json
import random
import statistics
from collections.abc import Callable, Iterator, Sequence
from itertools import combinations, product
from pathlib import Path
from typing import Any

from benchmarks.runner import Row, Runner
from benchmarks.targets import Line, as_markdown
from verifier.solving.audit import AUDITED

SECONDS = 10
# Two notions of a user's. The second asks for so much that the answer is "no", but fails late.
OWN = """
def ef2(i, X):
    return all(any(v(i, X[i] - S) >= v(i, X[j] - S) for S in subsets(X[i] | X[j], 2)) for j in X)

def level_ef1(i, X):
    return ef1(i, X) and all(v(i, X[i]) == v(j, X[j]) for j in X if i < j)
"""
# Gölz (arXiv:2609.08954) has no pairwise maximin-share allocation of these. A worthless good makes them ten.
GOELZ = [
    [1, 3, 4, 5, 8, 14, 16, 18, 23, 0],
    [10, 2, 15, 6, 8, 22, 31, 30, 32, 0],
    [14, 2, 22, 13, 15, 27, 42, 38, 48, 0],
]
SETTINGS = ("goods", "chores", "mixed", "weighted")
CERTIFIED = {"pmms": (8, 12, 16, 20, 24, 28, 32, 36, 40), "gmms": (8, 10, 12, 14, 16, 18, 20, 22)}
CERTIFIED |= dict.fromkeys(("eefx", "mxs"), (8, 10, 12, 14, 16, 18, 20, 22, 24))
SOLVED = {"level_ef1": range(8, 14), "eq": range(8, 14), "mefs": range(8, 17), "pmms": (8, 10, 12, 14, 16, 20, 24, 30)}


def _rows(rng: random.Random, agents: int, size: int, spread: int) -> list[list[int]]:
    """Values that nearly agree leave the least room. These are so large that no two sets tie."""
    common = [rng.randint(10**5, 10**6) for _ in range(size)]
    return [[value + rng.randint(0, spread) for value in common] for _ in range(agents)]


def _evened(row: Sequence[int], agents: int) -> list[set[int]]:
    """Return bundles that no exchange of up to two goods each way brings closer in value."""
    bundles = [set(range(agent, len(row), agents)) for agent in range(agents)]

    def worth(goods: Any) -> int:
        return sum(row[good] for good in goods)

    def offers(bundle: set[int]) -> list[set[int]]:
        return [set(goods) for count in range(3) for goods in combinations(bundle, count)]

    while True:
        trades = ((a, b, x, y) for a, b in product(bundles, bundles) for x, y in product(offers(a), offers(b)))
        trade = next((t for t in trades if 0 < worth(t[2]) - worth(t[3]) < worth(t[0]) - worth(t[1])), None)
        if trade is None:
            return bundles
        for bundle in trade[:2]:
            bundle ^= trade[2] | trade[3]


class Notions:
    def __init__(self, runner: Runner, seed: int, full: bool) -> None:
        self.runner, self.seed, self.full = runner, seed, full
        self.own = runner.scratch / "own.py"
        self.own.write_text(OWN)

    def _write(self, name: str, data: Any) -> Path:
        path = self.runner.scratch / f"{name}.json"
        path.write_text(json.dumps(data))
        return path

    def _instance(self, rows: list[list[int]], setting: str = "goods") -> Path:
        if setting == "mixed":
            rows = [[-value if good % 3 == 0 else value for good, value in enumerate(row)] for row in rows]
        data: dict[str, Any] = {"goods": list(map(str, range(len(rows[0])))), "valuations": dict(enumerate(rows))}
        data |= {"entitlements": {0: 3, 1: 2, 2: 2}} if setting == "weighted" else {"kind": setting}
        return self._write("instance", data)

    def _cases(self, size: int, seed: int) -> Iterator[tuple[Path, Path]]:
        """Yield an even allocation, and two in which one agent is a little worse off. Those lie near the shares."""
        rows = _rows(rng := random.Random(f"{seed}/{size}"), 4, size, 1000)
        bundles, row = _evened(rows[0], 4), rows[0]
        for _ in range(3):
            yield self._instance(rows), self._write("allocation", {a: list(map(str, b)) for a, b in enumerate(bundles)})
            given, taken = max(bundles[0], key=row.__getitem__), rng.choice(sorted(bundles[rng.randint(1, 3)]))
            for bundle in bundles:
                bundle ^= {given, taken} if bundle & {given, taken} else set()

    def _run(self, label: str, command: str, notion: str, *files: Path, plain: bool = False) -> Row:
        if plain:
            return self.runner.plain(label, command, SECONDS, files[0], notion, self.own, *files[1:])
        options = ["--notion", notion, "--define", self.own] if notion else []
        return self.runner.command(label, command, *files, *options, "--time-limit", 2 * SECONDS)

    def certify(self, notion: str, size: int, seed: int, plain: bool = False) -> Iterator[Row]:
        for files in self._cases(size, seed):
            yield self._run(
                f"{notion or 'all'} 4x{size}", "certify" if notion else "audit", notion, *files, plain=plain
            )

    def solve(self, notion: str, size: int, setting: str = "goods", plain: bool = False) -> Iterator[Row]:
        instance = self._instance(_rows(random.Random(f"{self.seed}/{size}"), 3, size, 0), setting)
        yield self._run(f"{notion} 3x{size} {setting}", "solve", notion, instance, plain=plain)

    def lines(self) -> Iterator[Line]:
        seeds = range(self.seed, self.seed + (5 if self.full else 1))
        for notion in CERTIFIED:
            yield _slowest(
                f"`certify`, `{notion}`, 4 × 16", [row for s in seeds for row in self.certify(notion, 16, s)]
            )
        yield _slowest("`audit`, 4 × 12", [row for seed in seeds for row in self.certify("", 12, seed)])
        for setting in SETTINGS if self.full else SETTINGS[:1]:
            notions = [name for name in AUDITED if setting != "mixed" or name not in ("efx", "eefx", "eqx", "fef1")]
            rows = [row for notion in notions for row in self.solve(notion, 10, setting)]
            yield _slowest(f"`solve`, each built-in notion, 3 × 10, {setting}", rows)
        rows = [row for pair in product(("ef2", "level_ef1"), SETTINGS) for row in self.solve(pair[0], 10, pair[1])]
        yield _slowest("`solve`, two notions of a user's, 3 × 10, in those four settings", rows)
        rows = [self._run(f"{notion} Gölz", "solve", notion, self._instance(GOELZ)) for notion in ("pmms", "gmms")]
        yield _slowest("`solve`, `pmms` and `gmms`, Gölz's values and a worthless good", rows)

    def published(self, path: Path, definitions: list[Path]) -> Iterator[Line]:
        """Each line has a `name`, an `instance`, an `allocation`, and the notions it `meets` and `fails`."""
        rows, options = [], [part for file in definitions for part in ("--define", file.resolve())]
        with gzip.open(path) if path.suffix == ".gz" else path.open("rb") as lines:
            for case in map(json.loads, lines):
                files = self._write("instance", case["instance"]), self._write("allocation", case["allocation"])
                for notion in case["meets"] + case["fails"]:
                    rows.append(
                        row := self.runner.command(case["name"], "certify", *files, "--notion", notion, *options)
                    )
                    row.status = (
                        row.status if row.status == ("fair" if notion in case["meets"] else "unfair") else "wrong"
                    )
        right, times = sum(row.answered for row in rows), [row.seconds for row in rows]
        median, worst = statistics.median(times), max(times)
        measured = f"{right} of {len(rows)} right; median {median:.2f} s, worst {worst:.1f} s"
        yield Line(
            "Published verdicts", "all right; 1 s, 60 s", measured, right == len(rows) and median <= 1 and worst <= 60
        )

    def ladders(self) -> Iterator[str]:
        yield from ("| Work | Ours | Plain enumeration |", "|---|---|---|")
        for notion, sizes in CERTIFIED.items():
            reached = (_largest(4, sizes, lambda m: self.certify(notion, m, self.seed, p)) for p in (False, True))  # noqa: B023
            yield f"| `certify`, `{notion}` | {' | '.join(reached)} |"
        for notion, counts in SOLVED.items():
            reached = (_largest(3, counts, lambda m: self.solve(notion, m, plain=p)) for p in (False, True))  # noqa: B023
            yield f"| `solve`, `{notion}` | {' | '.join(reached)} |"

    def report(self, published: Path | None, definitions: list[Path]) -> str:
        lines = [*(self.published(published, definitions) if published else ()), *self.lines()]
        table = list(self.ladders()) if self.full else []
        peak = max(row.megabytes for row in self.runner.rows if (row.suite, row.solver) == ("notions", "auto"))
        lines.append(Line("Our peak memory in this suite", "1,000 MB", f"{peak:.0f} MB", peak < 1000))
        return "\n".join([f"Whole commands, from seed {self.seed}:", "", as_markdown(lines), *table, ""])


def _slowest(work: str, rows: list[Row]) -> Line:
    slowest, late = max(row.seconds for row in rows), sum(not row.answered for row in rows)
    noes = sum(row.status in ("none", "unfair") for row in rows)
    measured = f'the slowest of {len(rows)}, {noes} of them "no": {slowest:.1f} s'
    return Line(
        work, f"{SECONDS} s", f"{measured}; {late} unanswered" if late else measured, not late and slowest <= SECONDS
    )


def _largest(agents: int, sizes: Sequence[int], run: Callable[[int], Iterator[Row]]) -> str:
    """Return the last size up to which all are decided in time."""
    largest = "none"
    for size in sizes:
        slowest = 0.0
        for row in run(size):
            if not row.answered or row.seconds > SECONDS:
                return largest
            slowest = max(slowest, row.seconds)
        largest = f"{agents} × {size} ({slowest:.1f} s)"
    return f"{largest}, the end of the ladder"
