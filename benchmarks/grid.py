"""The suite `grid`: each ordinary question at three sizes, to show where the answer stays `unknown`."""

from __future__ import annotations

import json
import os
import random
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations, product
from pathlib import Path
from typing import Any

from benchmarks.families import VALUES
from benchmarks.runner import Runner

SECONDS = 3
SIZES = [(4, 12), (6, 30), (20, 100)]
KINDS_OF_VALUES = ["independent", "agreeing", "sparse", "heavy-tailed"]
QUESTIONS = [
    "epistemic-ef1",
    "ef1",
    "ef1 --chores",
    "prop1",
    "eq1",
    "efx",
    "eefx",
    "ef",
    "prop",
    "mms",
    "mms --chores",
    "mms(2/3)",
    "feasible --pareto",
    "ef1 --pareto",
    "feasible --objective utilitarian",
    "ef1 --objective nash",
    "feasible --objective leximin",
]
Spec = dict[str, Any]


def _categories(rng: random.Random, goods: list[str], agents: int) -> Spec:
    groups = [{"goods": goods[k : k + agents], "capacity": 1} for k in range(0, len(goods), agents)]
    return {"type": "capacities", "groups": groups}


def _forests(rng: random.Random, goods: list[str], agents: int) -> Spec:
    """A random spanning tree for each agent."""
    rank = len(goods) // agents
    orders = [rng.sample(range(rank + 1), rank + 1) for _ in range(agents)]
    edges = [[order[k + 1], rng.choice(order[: k + 1])] for order in orders for k in range(rank)]
    return {"type": "graphic", "edges": dict(zip(goods, edges))}


def _conflicts(rng: random.Random, goods: list[str], agents: int) -> Spec:
    """About two conflicts a good, none within a hidden colouring."""
    pairs = [[goods[a], goods[b]] for a, b in combinations(range(len(goods)), 2) if (a - b) % agents]
    return {"type": "conflicts", "pairs": rng.sample(pairs, len(goods))}


STRUCTURES: dict[str, Callable[[random.Random, list[str], int], Spec]] = {
    "none": lambda rng, goods, agents: {"type": "free"},
    "capacity": lambda rng, goods, agents: {"type": "uniform", "rank": len(goods) // agents},
    "categories": _categories,
    "forests": _forests,
    "conflicts": _conflicts,
}


def write(folder: Path, structure: str, values: str, agents: int, size: int, seed: int) -> Path:
    path = folder / f"{structure}-{values}-{agents}x{size}-{seed}.json"
    rng, goods = random.Random(path.name), [f"g{good}" for good in range(size)]
    common = [rng.randint(1, 1000) for _ in goods]
    rows = {f"a{agent}": [VALUES[values](rng, value) for value in common] for agent in range(agents)}
    spec = STRUCTURES[structure](rng, goods, agents)
    path.write_text(json.dumps({"goods": goods, "structure": spec, "valuations": rows}))
    return path


def report(runner: Runner, seed: int, full: bool) -> str:
    kinds = KINDS_OF_VALUES if full else KINDS_OF_VALUES[:1]
    files = {
        (structure, values): [write(runner.scratch, structure, values, *size, seed) for size in SIZES]
        for structure, values in product(STRUCTURES, kinds)
    }

    def sizes_decided(question: str, paths: Sequence[Path]) -> int:
        for count, path in enumerate(paths):
            options = ["--notion", *question.split(), "--time-limit", SECONDS]
            if not runner.command(f"{path.stem}, {question}", "solve", path, *options).answered:
                return count
        return len(paths)

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        cells = {(q, *key): pool.submit(sizes_decided, q, paths) for q in QUESTIONS for key, paths in files.items()}
    table = [f"| `--notion` | {' | '.join(STRUCTURES)} |", "|---" * (1 + len(STRUCTURES)) + "|"]
    for question in QUESTIONS:
        counts = [[cells[question, structure, values].result() for values in kinds] for structure in STRUCTURES]
        shown = ["all" if min(each) == len(SIZES) else " ".join(map(str, each)) for each in counts]
        table.append(f"| `{question}` | {' | '.join(shown)} |")
    sizes = ", ".join(f"{agents} × {size}" for agents, size in SIZES)
    title = f"How many of the sizes {sizes} are decided in {SECONDS} s, for {', '.join(kinds)} values; seed {seed}:"
    return "\n".join([title, "", *table, ""])
