"""Run fairpyx on category capacities. It needs its own environment, so this script imports nothing of ours."""

import json
import resource
import sys
import time
from pathlib import Path

from fairpyx import Instance, divide
from fairpyx.algorithms.biswas_barman import fair_division_under_cardinality_constraints


def main() -> None:
    data = json.loads(Path(sys.argv[1]).read_bytes())
    groups = {f"c{number}": group for number, group in enumerate(data["structure"]["groups"])}
    valuations = {agent: dict(zip(data["goods"], row)) for agent, row in data["valuations"].items()}
    start = time.perf_counter()
    allocation = divide(
        fair_division_under_cardinality_constraints,
        Instance(valuations=valuations, item_capacities=1),
        item_categories={name: group["goods"] for name, group in groups.items()},
        category_capacities={name: group["capacity"] for name, group in groups.items()},
    )
    seconds, peak = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    print(json.dumps({"seconds": seconds, "peak": peak, "allocation": allocation}))


if __name__ == "__main__":
    main()
