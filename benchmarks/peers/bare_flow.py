"""OR-Tools' minimum-cost flow on a file of bids or choices, with no fairness, no proof and no check of the input.

Arguments: the file; `bids`, `choices` or `loads`; the copies of each good; and each agent's capacity.
"""

from __future__ import annotations

import csv
import sys
from pathlib import Path

import numpy as np
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow


def main() -> None:
    path, layout, copies, capacity = sys.argv[1], sys.argv[2], *map(int, sys.argv[3:5])
    with Path(path).open(newline="") as file:
        header, *rows = csv.reader(file)
    if layout == "bids":
        pairs = [(agent, good, 2 if bid == "yes" else 1) for agent, good, bid in rows]
    elif layout == "choices":
        best = len({good for row in rows for good in row[1:]})
        pairs = [(row[0], good, best - place) for row in rows for place, good in enumerate(row[1:], 1)]
    else:
        pairs = [(row[0], good, int(value)) for row in rows for good, value in zip(header[2:], row[2:])]
    agents = {row[0]: int(row[1]) if layout == "loads" else capacity for row in rows}
    goods = dict.fromkeys(good for _, good, _ in pairs)
    node = {name: number for number, name in enumerate([*agents, *goods], 1)}
    arcs = [(node[agent], node[good], 1, -value) for agent, good, value in pairs]
    arcs += [(0, node[agent], most, 0) for agent, most in agents.items()] + [(node[g], 0, copies, 0) for g in goods]
    solver = SimpleMinCostFlow()
    solver.add_arcs_with_capacity_and_unit_cost(*np.array(arcs).T.copy())
    solver.solve()
    print(f"found: The total value is {-solver.optimal_cost()}.")


if __name__ == "__main__":
    main()
