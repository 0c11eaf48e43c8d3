"""The suite `cliffs`: ordinary questions that are far slower than their neighbours, unless a method sees to them."""

from __future__ import annotations

import json
import random
import statistics
from collections.abc import Iterator, Sequence
from itertools import combinations, product
from pathlib import Path

from benchmarks import grid
from benchmarks.runner import Row, Runner
from benchmarks.targets import Line, as_markdown


class Cliffs:
    def __init__(self, runner: Runner, seed: int, full: bool) -> None:
        self.runner, self.seeds, self.full = runner, range(seed, seed + (2 if full else 1)), full

    def _file(self, name: str, data: object) -> Path:
        (path := self.runner.scratch / f"{name}.json").write_text(json.dumps(data))
        return path

    def _run(self, command: str, paths: Sequence[Path], options: str, seconds: int) -> list[Row]:
        return [self.runner.command(p.stem, command, p, *options.split(), "--time-limit", 2 * seconds) for p in paths]

    def _line(self, work: str, paths: Sequence[Path], options: str, seconds: int, command: str = "solve") -> Line:
        rows = self._run(command, paths, options, seconds)
        times, late = [row.seconds for row in rows], sum(not row.answered for row in rows)
        measured = f"of {len(rows)}, median {statistics.median(times):.1f} s, worst {max(times):.1f} s"
        measured += f"; {late} unanswered" if late else ""
        return Line(work, f"{seconds} s", measured, not late and max(times) <= seconds)

    def _of_the_grid(self, structures: Sequence[str], agents: int, size: int) -> list[Path]:
        cases = product(structures, grid.KINDS_OF_VALUES, self.seeds)
        return [grid.write(self.runner.scratch, kind, values, agents, size, seed) for kind, values, seed in cases]

    def _estates(self) -> Iterator[Path]:
        """A few goods are worth up to a million times the rest."""
        for seed, houses, factor in product(self.seeds, (1, 2, 4), (10, 1000, 10**6)):
            rng = random.Random(f"{seed} {houses} {factor}")
            common = [rng.randint(1, 100) * (factor if good < houses else 1) for good in range(18)]
            rows = {f"a{agent}": [value * rng.randint(80, 120) for value in common] for agent in range(5)}
            yield self._file(f"estate-{houses}-{factor}-{seed}", {"goods": list(range(18)), "valuations": rows})

    def _envy_free(self) -> Line:
        seeds, medians = range(self.seeds[0], self.seeds[0] + (9 if self.full else 3)), []
        for flag in ("--chores", ""):
            paths = [self.runner.file(f"independent:15x22/{seed}") for seed in seeds]
            medians.append(
                statistics.median(row.seconds for row in self._run("solve", paths, f"--notion ef {flag}", 10))
            )
        measured = f"medians of {len(seeds)}: {medians[0]:.2f} s against {medians[1]:.2f} s"
        return Line("EF, independent chores, 15 × 22", "as for goods", measured, medians[0] <= medians[1])

    def lines(self) -> Iterator[Line]:
        limited = ["capacity", "categories"]
        nash = "--notion ef1 --objective nash"
        yield self._line("EF1 with Nash welfare, 5 × 18, a few goods worth far more", [*self._estates()], nash, 2)
        paths = self._of_the_grid(["none"], 100, 300)
        yield self._line("EF1 and Pareto optimal, no structure, 100 × 300", paths, "--notion ef1 --pareto", 5)
        paths = self._of_the_grid(limited, 20, 100)
        yield self._line("Maximin shares, a capacity or categories, 20 × 100", paths, "--notion mms", 5)
        paths = self._of_the_grid(limited, 6, 30)
        yield self._line(
            "Leximin, a capacity or categories, 6 × 30", paths, "--notion feasible --objective leximin", 10
        )
        yield self._envy_free()
        edges = {f"{u}-{v}": [u, v] for u, v in combinations(range(20), 2)}
        clique = self._file("K20", {"structure": {"type": "graphic", "edges": edges}})
        yield self._line("`ef1 order`, K20", [clique], "", 10, "order")

    def report(self) -> str:
        return f"Whole commands, from seed {self.seeds[0]}:\n\n{as_markdown(list(self.lines()))}"
