"""The suite `winding`: EF1 for three agents and all values, as whole commands, beside SAT and Z3, and by size."""

from __future__ import annotations

import json
import random
import statistics
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import networkx

import verifier
from benchmarks.runner import Row, Runner
from benchmarks.targets import Line, as_markdown
from verifier.model.structures import Structure

MOST_MEGABYTES, SECONDS, PEER_SECONDS = 1000, 60, 60


def trees(size: int, rng: random.Random) -> Structure:
    """Three random spanning trees on the same vertices."""
    rank, edges = size // 3, []
    for _ in range(3):
        order = rng.sample(range(rank + 1), rank + 1)
        edges += [(order[k], order[rng.randrange(k)]) for k in range(1, rank + 1)]
    return verifier.Graphic(dict(enumerate(edges)))


def binary(size: int, rng: random.Random) -> Structure:
    """Three random bases over GF(2)."""
    rank, vectors = size // 3, list[list[int]]()
    while len(vectors) < size:
        basis = [rng.choices([0, 1], k=rank) for _ in range(rank)]
        vectors += basis if verifier.Linear(dict(enumerate(basis)), 2).is_independent(range(rank)) else []
    return verifier.Linear(dict(enumerate(vectors)), 2)


def groups(size: int, rng: random.Random) -> Structure:
    return verifier.Capacities([(range(first, first + 3), 1) for first in range(0, size, 3)])


def k6(size: int, rng: random.Random) -> Structure:
    return verifier.Graphic(networkx.complete_graph(6))


def conflicts(size: int, rng: random.Random) -> Structure:
    """Three goods conflict with all others. EF1 then fails."""
    return verifier.Conflicts(networkx.complete_bipartite_graph(3, size - 3))


Family = Callable[[int, random.Random], Structure]
TITLES: dict[Family, str] = {trees: "Three trees", binary: "Binary", groups: "Groups of three", k6: "K6"}
TITLES[conflicts] = "Conflicts, refuted"
# The structure, its size, the valuations, and the seconds allowed.
TARGETS: list[tuple[Family, int, str, int]] = [
    (groups, 12, "additive", 1),
    (binary, 15, "additive", 1),
    (k6, 15, "additive", 1),
    (k6, 15, "monotone", 10),
    (trees, 24, "additive", 2),
    (binary, 24, "additive", 30),
    (trees, 39, "additive", 10),
    (trees, 60, "additive", 60),
]
BESIDE_PEERS: list[tuple[Family, int]] = [
    (trees, 6),
    (groups, 9),
    (trees, 9),
    (trees, 12),
    (conflicts, 7),
    (conflicts, 10),
]
BY_SIZE: list[tuple[Family, str, list[int]]] = [
    (trees, "additive", [15, 24, 39, 60, 75, 90]),
    (trees, "monotone", [24, 60, 90]),
    (binary, "additive", [15, 24, 30]),
]


class Winding:
    def __init__(self, runner: Runner, seed: int, full: bool) -> None:
        self.runner, self.full, self.seeds = runner, full, range(seed, seed + (6 if full else 2))

    def file(self, family: Family, size: int, seed: int) -> Path:
        path = self.runner.scratch / f"{family.__name__}-{size}-{seed}.json"
        instance = verifier.Instance([[1] * size] * 3, family(size, random.Random(seed)))
        path.write_text(json.dumps(instance.to_json()))
        return path

    def commands(self) -> Iterator[Line]:
        """Every other seed is for chores."""
        for family, size, valuations, seconds in TARGETS:
            work, rows = f"{TITLES[family]}, {size} goods, {valuations}", []
            for seed in self.seeds:
                options = ["--valuations", valuations, "--seed", seed, "-o", self.runner.scratch / "proof.json"]
                options += ["--time-limit", 2 * seconds, *["--chores"] * (seed % 2)]
                rows.append(self.runner.command(work, "prove", self.file(family, size, seed), *options))
            times, memory = [row.seconds for row in rows], max(row.megabytes for row in rows)
            measured = f"median {statistics.median(times):.2f} s, worst {max(times):.2f} s, {memory:.0f} MB"
            is_met = all(row.status == "holds" for row in rows) and max(times) <= seconds and memory < MOST_MEGABYTES
            yield Line(work, f"{seconds} s", measured, is_met)

    def beside_peers(self) -> Iterator[str]:
        yield from ("| Structure | Default | `--method sat` | Z3 |", "|---|---|---|---|")
        for family, size in BESIDE_PEERS:
            path, limit = str(self.file(family, size, self.seeds[0])), PEER_SECONDS if self.full else 5
            ours, *others = (self.runner.measure(path, "prove", solver, limit) for solver in ("auto", "sat", "z3"))
            ratios = [
                f"{'' if row.answered else 'over '}{_rounded(row.seconds / ours.seconds)} times" for row in others
            ]
            for row in ours, *others:
                row.instance = Path(path).stem
            yield f"| {TITLES[family]}, {size} goods | {ours.seconds:.3f} s | {' | '.join(ratios)} |"

    def by_size(self) -> Iterator[str]:
        yield "| Structure | Goods | Proved | Search | Slowest | Check | Cells | File |"
        yield "|---|---|---|---|---|---|---|---|"
        for family, valuations, sizes in BY_SIZE:
            for size in sizes if self.full else sizes[:-1]:
                runs = [self._in_process(family, size, valuations, seed) for seed in self.seeds]
                row = f"| {TITLES[family]}, {valuations} | {size} | {sum(map(bool, runs))} of {len(runs)} |"
                if not (proved := [run for run in runs if run]):
                    yield row + " |" * 5
                    continue
                search, check, cells, length = map(statistics.median, zip(*proved))
                times = f"{search:.2f} s | {max(proved)[0]:.2f} s | {check:.2f} s"
                yield f"{row} {times} | {cells:,.0f} | {length / 1000:,.0f} kB |"

    def _in_process(self, family: Family, size: int, valuations: str, seed: int) -> tuple[float, ...]:
        """Return the seconds of the search and of the check, the cells, and the bytes of the certificate."""
        structure, start = family(size, random.Random(seed)), time.perf_counter()
        result = verifier.prove(structure, 3, valuations=valuations, method="winding", time_limit=SECONDS)
        both, name = time.perf_counter() - start, f"{family.__name__}-{size}-{seed}"
        self.runner.keep(Row("winding", name, valuations, "winding", result.status, both, goods=size, agents=3))
        if not result:
            return ()
        start = time.perf_counter()
        verifier.check(result)
        check = time.perf_counter() - start
        return both - check, check, len(result.details["winding"]["cells"]), len(json.dumps(result.to_json()))

    def report(self) -> str:
        commands = f"Whole commands, from seed {self.seeds[0]}:\n\n{as_markdown(list(self.commands()))}"
        return "\n".join([commands, *self.beside_peers(), "", *self.by_size(), ""])


def _rounded(ratio: float) -> str:
    return f"{float(f'{ratio:.2g}'):,g}"
