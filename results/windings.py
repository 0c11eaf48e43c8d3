"""Wind every structure of a list. Run: python results/windings.py FOLDER LIST [WORKERS] [MINUTES]

It uses the public API, and the lists of graphs need nauty. FOLDER keeps what is done, so a run resumes. The checker
accepts each winding for goods and for chores, and each claim that the goods cannot be split. The counts go to
windings.csv beside this file. Whatever does not wind goes to unwound.json, with the outcome of a hunt on it.
"""

import csv
import gzip
import json
import random
import shutil
import statistics
import subprocess
import sys
import time
from collections import Counter
from itertools import combinations
from multiprocessing import Pool
from pathlib import Path

import verifier

HERE = Path(__file__).parent
CHUNK, SECONDS, HUNT_SECONDS = 50, 60, 60


def nauty(program, *arguments, given=None):
    command = [shutil.which(f"nauty-{program}") or program, "-q", *arguments]
    return subprocess.run(command, input=given, capture_output=True, text=True, check=True).stdout


def graphs(vertices, trees, multiplicity=1, *options):
    """Return the graphs with as many edges as `trees` spanning trees have, each as a line of nauty's."""
    edges = trees * (vertices - 1)
    simple = nauty("geng", "-c", *options, str(vertices), f"{edges if multiplicity == 1 else 0}:{edges}")
    return nauty("multig", "-T", f"-m{multiplicity}", f"-e{edges}", given=simple).splitlines()


def edges_of(line):
    """A line has the numbers of vertices and of pairs, and then each pair with its multiplicity."""
    numbers = list(map(int, line.split()[2:]))
    return [(u, v) for u, v, times in zip(numbers[::3], numbers[1::3], numbers[2::3]) for _ in range(times)]


def graph_of(line):
    return verifier.Graphic(dict(enumerate(edges_of(line))))


def has_degrees_over_3(line):
    return min(Counter(vertex for edge in edges_of(line) for vertex in edge).values()) > 3


def drawn(count):
    """Return the ranks and seeds of random matroids. Each has three times as many goods as its rank."""
    return [f"{rank} {seed}" for rank, many in zip(range(4, 8), count) for seed in range(many)]


def three_bases(line, field, basis):
    rng, rank = random.Random(f"{field} {line}"), int(line.split()[0])
    field, vectors = field or rng.choice([2, 3, 5]), []
    while len(vectors) < 3 * rank:
        more = basis(rng, rank, field)
        if verifier.Linear(dict(enumerate(more)), field).is_independent(range(rank)):
            vectors += more
    return verifier.Linear(dict(enumerate(vectors)), field)


def any_vectors(rng, rank, field):
    zeros = rng.choice([1, 2, 3])
    return [rng.choices([0] * zeros + list(range(1, field)), k=rank) for _ in range(rank)]


def short_vectors(rng, rank, field):
    """Vectors with one to three entries make many small circuits, and so few splits."""
    supports = [{place, *rng.sample(range(rank), rng.choice([0, 1, 1, 2]))} for place in range(rank)]
    return [[rng.randrange(1, field) if place in support else 0 for place in range(rank)] for support in supports]


def sparse_paving(line):
    """Forbid sets of r goods, of which no two share r - 1, until no more can be."""
    rng, rank = random.Random(line), int(line.split()[0])
    goods, forbidden, covered = range(3 * rank), [], set()
    candidates = list(combinations(goods, rank))
    rng.shuffle(candidates)
    for candidate in candidates:
        if covered.isdisjoint(combinations(candidate, rank - 1)):
            covered.update(combinations(candidate, rank - 1))
            forbidden.append(candidate)
    structure = verifier.Intersection([verifier.Uniform(rank), verifier.Hypergraph(forbidden)])
    return verifier.Instance(None, structure, goods=goods)


def minimal_matroids():
    return json.loads(gzip.decompress((HERE / "hunts" / "minimal-matroids.json.gz").read_bytes()))


def minimal_for(agents):
    """Return the names of the hunts' matroids whose goods are so many bases."""
    listed = minimal_matroids().items()
    return [name for name, data in listed if len(data["goods"]) == agents * len(data["structure"]["bases"][0])]


def of_rank_4(line):
    size, bits = line.split()
    return verifier.Revlex(range(int(size)), 4, bits)


# For each list: the agents, the widest class of valuations to try, its lines, and the structure of a line.
LISTS = {
    "simple-9": (3, "monotone", lambda: graphs(9, 3), graph_of),
    "multigraphs-6": (3, "monotone", lambda: graphs(6, 3, 3), graph_of),
    "simple-10-degree-5": (3, "monotone", lambda: graphs(10, 3, 1, "-d5"), graph_of),
    "simple-10": (3, "monotone", lambda: graphs(10, 3), graph_of),
    "multigraphs-7": (3, "additive", lambda: list(filter(has_degrees_over_3, graphs(7, 3, 2))), graph_of),
    "two-simple-9": (2, "monotone", lambda: graphs(9, 2), graph_of),
    "two-simple-10": (2, "monotone", lambda: graphs(10, 2), graph_of),
    "binary": (3, "additive", lambda: drawn([2000] * 4), lambda line: three_bases(line, 2, any_vectors)),
    "ternary": (3, "additive", lambda: drawn([1250] * 4), lambda line: three_bases(line, 3, any_vectors)),
    "few-splits": (3, "additive", lambda: drawn([1500] * 4), lambda line: three_bases(line, 0, short_vectors)),
    "sparse-paving": (3, "additive", lambda: drawn([1000, 500, 50, 10]), sparse_paving),
    "minimal": (3, "monotone", lambda: minimal_for(3), lambda name: verifier.load(minimal_matroids()[name])),
    "two-minimal": (2, "monotone", lambda: minimal_for(2), lambda name: verifier.load(minimal_matroids()[name])),
    "rank-4": (
        3,
        "monotone",
        lambda: gzip.decompress((HERE / "rank-4.txt.gz").read_bytes()).decode().splitlines(),
        of_rank_4,
    ),
}


def settle(structure, agents, widest):
    """Return the widest class of valuations for which it winds and the size of the proof; or why it does not."""
    for valuations in dict.fromkeys([widest, "additive"]):
        result = verifier.prove(structure, agents, valuations=valuations, method="winding", time_limit=SECONDS)
        if "cannot be split" in result.message:
            if verifier.solve([[1] * len(structure.goods)] * agents, structure, notion="feasible").status != "none":
                raise AssertionError("The goods can be split after all.")
            return {"outcome": "does not split"}
        if result:
            proof = result.to_json()
            if not verifier.check(proof | {"instance": proof["instance"] | {"kind": "chores"}}):
                raise AssertionError("The winding is not accepted for chores.")
            row = {"outcome": valuations, "splits": len(proof["winding"]["splits"])}
            return row if valuations == widest else row | {"instance": proof["instance"]}
    hunt = verifier.hunt(structure, agents, time_limit=HUNT_SECONDS)
    return {
        "outcome": "no winding",
        "why": result.message,
        "hunt": hunt.message,
        "instance": result.to_json()["instance"],
    }


def settle_chunk(task):
    name, path, lines = task
    agents, widest, _, structure_of = LISTS[name]
    start = time.process_time()
    rows = [settle(structure_of(line), agents, widest) for line in lines]
    path.with_suffix(".part").write_text(json.dumps({"rows": rows, "seconds": time.process_time() - start}))
    path.with_suffix(".part").replace(path)


def report(name, listed, paths):
    chunks = [json.loads(path.read_text()) for path in paths if path.exists()]
    rows = [row for chunk in chunks for row in chunk["rows"]]
    counts = Counter(row["outcome"] for row in rows)
    line = {"list": name, "listed": listed, "tried": len(rows)}
    line |= {outcome: counts[outcome] for outcome in ("does not split", "monotone", "additive", "no winding")}
    line["median splits"] = round(statistics.median([row["splits"] for row in rows if "splits" in row] or [0]))
    line["core-seconds"] = round(sum(chunk["seconds"] for chunk in chunks))
    print(line)
    table, unwound = HERE / "windings.csv", HERE / "unwound.json"
    lines = {old["list"]: old for old in csv.DictReader(table.read_text().splitlines())} if table.exists() else {}
    lines[name] = line
    with table.open("w", newline="") as file:
        writer = csv.DictWriter(file, list(line), lineterminator="\n")
        writer.writeheader()
        writer.writerows(lines[each] for each in LISTS if each in lines)
    kept = json.loads(unwound.read_text()) if unwound.exists() else {}
    kept[name] = [row for row in rows if "instance" in row]
    if kept[name] or unwound.exists():
        unwound.write_text(json.dumps({each: found for each, found in kept.items() if found}) + "\n")


def main(folder, name, workers=1, minutes="inf"):
    lines, deadline = LISTS[name][2](), time.monotonic() + 60 * float(minutes)
    Path(folder, name).mkdir(parents=True, exist_ok=True)
    tasks = [(name, Path(folder, name, f"{k}.json"), lines[k : k + CHUNK]) for k in range(0, len(lines), CHUNK)]
    # A run that is cut short has then tried a fair sample.
    random.Random(0).shuffle(tasks)
    with Pool(int(workers)) as pool:
        for _ in pool.imap_unordered(settle_chunk, [task for task in tasks if not task[1].exists()]):
            if time.monotonic() > deadline:
                break
    report(name, len(lines), [path for _, path, _ in tasks])


if __name__ == "__main__":
    if len(sys.argv) < 3 or sys.argv[2] not in LISTS:
        sys.exit(f"{__doc__}\nThe lists are: {', '.join(LISTS)}.")
    main(*sys.argv[1:])
