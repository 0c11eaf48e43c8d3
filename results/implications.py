"""Which implications between notions survive a matroid? Run: python results/implications.py FOLDER

It uses the public API alone, and needs the extras `catalogue` and `plot`. FOLDER keeps each search, so a run resumes.
The tables and the diagram are written beside this file.
"""

import csv
import json
import math
import sys
from itertools import permutations
from pathlib import Path

import networkx
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

import verifier

NOTIONS = ["ef", "efx", "ef1", "eef", "eefx", "eef1", "mefs", "mxs", "m1s", "prop", "prop1", "mms", "pmms"]
# For each number of agents, where the notions stand in the diagram. One with no place joins one that is equivalent.
PLACES = {
    2: {"ef": (1.5, 7), "efx": (0.5, 5), "mms": (2.5, 5.6), "mxs": (0.5, 3.5), "ef1": (1.5, 2)}
    | {"m1s": (0.5, 0), "prop1": (2.5, 0)},
    3: {"ef": (1.5, 7), "eef": (0.5, 6), "mefs": (0.5, 5), "prop": (0, 4), "mms": (0, 3), "pmms": (3, 6)}
    | {"efx": (1.9, 4.9), "ef1": (3, 3.5), "eefx": (1.4, 3.8), "eef1": (1.8, 2), "mxs": (0.2, 1.9)}
    | {"m1s": (1, 1), "prop1": (1, 0)},
}
# For each number of agents, the most goods with no structure and on matroids.
REACH = {2: (8, 6), 3: (7, 6)}
HOLDS, FAILS = "#222222", "#d55e00"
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
    holds.add_nodes_from(NOTIONS)
    # Neighbours come first, since a chain of implications needs no proof of its own.
    for given, notion in sorted(pairs, key=lambda pair: math.dist(*map(PLACES[3].get, pair))):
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


def without_chains(pairs, places):
    """Drop each arrow that the others imply, the longest first."""
    kept = networkx.DiGraph(pairs)
    for edge in sorted(pairs, key=lambda pair: -math.dist(*map(places.get, pair))):
        kept.remove_edge(*edge)
        if not networkx.has_path(kept, *edge):
            kept.add_edge(*edge)
    return list(kept.edges)


def draw_one(axes, places, on_matroids):
    """`on_matroids` has the verdict on matroids for each pair that holds with no structure."""
    survive = [pair for pair, verdict in on_matroids.items() if verdict.startswith("holds")]
    boxes = {}
    for notion, place in places.items():
        same = [other for other in NOTIONS if (notion, other) in survive and (other, notion) in survive]
        frame = {"boxstyle": "round", "facecolor": "#eeeeee"}
        boxes[notion] = axes.text(*place, " = ".join([notion, *same]), ha="center", va="center", bbox=frame)

    def arrow(start, end, **style):
        ends = {"patchA": boxes[start].get_bbox_patch(), "patchB": boxes[end].get_bbox_patch()}
        axes.annotate("", places[end], places[start], arrowprops={"arrowstyle": "-|>"} | ends | style)

    drawn = [pair for pair in on_matroids if set(pair) <= set(places)]
    for pair in without_chains([pair for pair in drawn if pair in survive], places):
        arrow(*pair, color=HOLDS)
    for pair in without_chains(drawn, places):
        if pair not in survive:
            bend = 0.4 if pair[::-1] in drawn else 0
            arrow(*pair, color=FAILS, linestyle="--", connectionstyle=f"arc3,rad={bend}")
            (x, y), (u, v) = map(places.get, pair)
            middle = (x + u) / 2 + bend * (v - y) / 2, (y + v) / 2 - bend * (u - x) / 2
            disc = {"boxstyle": "circle,pad=0.1", "color": "white"}
            axes.text(*middle, on_matroids[pair].split()[-1], color=FAILS, ha="center", va="center", bbox=disc)
    axes.set(xlim=(-0.5, 3.5), ylim=(-0.4, 7.4), aspect="equal")
    axes.axis("off")


def draw(rows):
    figure = Figure(figsize=(8, 7), layout="constrained")
    for axes, agents in zip(figure.subplots(1, len(REACH)), REACH):
        draw_one(axes, PLACES[agents], {(row[1], row[2]): row[4] for row in rows if row[0] == agents and row[4]})
        axes.set_title(f"{agents} agents")
    keys = [Line2D([], [], color=HOLDS), Line2D([], [], color=FAILS, linestyle="--")]
    figure.legend(keys, ["holds on matroids", "fails on one with this many goods"], loc="outside lower center", ncols=2)
    return figure


def main(folder):
    rows, examples = [], {}
    for agents, (most_free, most) in REACH.items():
        free, fails_anyway = settle(folder, "free", agents, most_free, list(permutations(NOTIONS, 2)))
        _, fails = settle(folder, "matroids", agents, most, list(free.edges))
        for pair in permutations(NOTIONS, 2):
            with_none = f"fails with {size(fails_anyway[pair])}" if pair in fails_anyway else f"holds to {most_free}"
            with_one = f"fails with {size(fails[pair])}" if pair in fails else f"holds to {most}"
            rows.append([agents, *pair, with_none, "" if pair in fails_anyway else with_one])
        examples |= {f"{agents} agents, {given} to {notion}": found for (given, notion), found in sorted(fails.items())}
    draw(rows).savefig(HERE / "implications.svg", metadata={"Date": None, "Creator": None})
    with (HERE / "implications.csv").open("w", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerows([["agents", "given", "notion", "goods, with no structure", "goods, on matroids"], *rows])
    lines = [f"{json.dumps(name)}: {json.dumps(found)}" for name, found in examples.items()]
    (HERE / "counterexamples" / "implications.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
