"""Which implications between notions survive a matroid? Run: python results/implications.py FOLDER

It uses the public API alone, and needs the extras `catalogue` and `plot`. FOLDER keeps each search, so a run resumes.
The tables and the diagram are written beside this file.
"""

import csv
import json
import sys
from itertools import permutations
from pathlib import Path

import networkx
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

import verifier

# Where each notion stands in the diagram.
PLACES = {"ef": (0, 4), "efx": (1, 4), "ef1": (2, 4), "eef": (0, 3), "eefx": (1, 3), "eef1": (2, 3)}
PLACES |= {"mefs": (0, 2), "mxs": (1, 2), "m1s": (2, 2), "prop": (0, 0.6), "prop1": (2, 0.6), "mms": (0.6, 1.3)}
PLACES |= {"pmms": (1.4, 4.8)}
# For each number of agents, the most goods with no structure and on matroids.
REACH = {2: (8, 6), 3: (7, 6)}
HERE = Path(__file__).parent


def verdict(folder, target, agents, most, given, notion):
    """Return None if the implication holds up to `most` goods, and else its smallest counterexample."""
    out = folder / f"{target}-{agents}-{given}-{notion}"
    if not (out / "result.json").exists():
        claim = {"given": given, "notion": notion, "valuations": "positive"}
        result = verifier.sweep(target, out, agents=agents, max_goods=most, workers=1, **claim)
        print(target, agents, given, notion, result.status, flush=True)
        if result.status == "unknown":
            sys.exit(result.message)
    found = json.loads((out / "result.json").read_text())
    return {key: found[key] for key in ("counterexample", "allocation")} if found["status"] == "refuted" else None


def settle(folder, target, agents, most, pairs):
    """Return the graph of the implications that hold, and the counterexamples to the others."""
    holds, fails = networkx.DiGraph(), {}
    holds.add_nodes_from(PLACES)
    # Neighbours come first, since a chain of implications needs no proof of its own.
    for given, notion in sorted(pairs, key=lambda pair: sum(abs(a - b) for a, b in zip(*map(PLACES.get, pair)))):
        found = (
            None if networkx.has_path(holds, given, notion) else verdict(folder, target, agents, most, given, notion)
        )
        if found:
            fails[given, notion] = found
        else:
            holds.add_edge(given, notion)
    return holds, fails


def size(found):
    return len(found["counterexample"]["goods"])


def without_chains(graph):
    """Drop each arrow that the others imply, the longest first."""
    kept = graph.copy()
    for edge in sorted(graph.edges, key=lambda pair: -sum((a - b) ** 2 for a, b in zip(*map(PLACES.get, pair)))):
        kept.remove_edge(*edge)
        if not networkx.has_path(kept, *edge):
            kept.add_edge(*edge)
    return kept


def draw(axes, agents, free, survive, fails):
    lost = [edge for edge in without_chains(free).edges if edge in fails]
    for edges, colour, line in ((without_chains(survive).edges, "#222222", "-"), (lost, "#d55e00", "--")):
        for start, end in edges:
            (x, y), (u, v), bend = PLACES[start], PLACES[end], 0.16
            arrow = {"arrowstyle": "-|>", "color": colour, "linestyle": line, "shrinkA": 17, "shrinkB": 17}
            axes.annotate("", (u, v), (x, y), arrowprops=arrow | {"connectionstyle": f"arc3,rad={bend}"})
            if (start, end) in fails:
                middle = (x + u) / 2 + bend * (v - y) / 2, (y + v) / 2 - bend * (u - x) / 2
                box = {"boxstyle": "circle,pad=0.1", "color": "white"}
                axes.text(*middle, size(fails[start, end]), color=colour, ha="center", va="center", bbox=box, size=9)
    for notion, place in PLACES.items():
        axes.text(*place, notion, ha="center", va="center", bbox={"boxstyle": "round", "facecolor": "#eeeeee"})
    axes.set(xlim=(-0.5, 2.5), ylim=(0.2, 5.1), title=f"{agents} agents", aspect="equal")
    axes.axis("off")


def main(folder):
    figure, rows, examples = Figure(figsize=(10, 8), layout="constrained"), [], {}
    for axes, (agents, (most_free, most)) in zip(figure.subplots(1, len(REACH)), REACH.items()):
        free, fails_anyway = settle(folder, "free", agents, most_free, list(permutations(PLACES, 2)))
        survive, fails = settle(folder, "matroids", agents, most, list(free.edges))
        for pair in permutations(PLACES, 2):
            with_none = f"fails with {size(fails_anyway[pair])}" if pair in fails_anyway else f"holds to {most_free}"
            with_one = f"fails with {size(fails[pair])}" if pair in fails else f"holds to {most}"
            rows.append([agents, *pair, with_none, "" if pair in fails_anyway else with_one])
        examples |= {f"{agents} agents, {given} to {notion}": found for (given, notion), found in sorted(fails.items())}
        draw(axes, agents, free, survive, fails)
    keys = [Line2D([], [], color="#222222"), Line2D([], [], color="#d55e00", linestyle="--")]
    figure.legend(keys, ["holds on matroids", "fails on a matroid with this many goods"], loc="lower center", ncols=2)
    figure.savefig(HERE / "implications.svg", metadata={"Date": None, "Creator": None})
    with (HERE / "implications.csv").open("w", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerows([["agents", "given", "notion", "goods, with no structure", "goods, on matroids"], *rows])
    lines = [f"{json.dumps(name)}: {json.dumps(found)}" for name, found in examples.items()]
    (HERE / "counterexamples" / "implications.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
