"""Which claims stronger than Conjectures 2 and 4 survive? Run: python results/stronger.py FOLDER [SECONDS]

Each claim goes up in size until it fails, or a size takes more than SECONDS. It uses the public API, and needs the
extra `catalogue`. FOLDER keeps what is done, so a run resumes. The results are written beside this file.
"""

import csv
import json
import sys
import time
from itertools import combinations, combinations_with_replacement, count, permutations
from pathlib import Path

import matroid_database

import verifier

UNENVIED = """
def unenvied(i, X):
    "There is an agent whom nobody envies."
    return any(all(v(k, X[k]) >= v(k, X[j]) for k in X) for j in X)
"""
STRONGER = ["ef1 and pareto", "ef1 and balanced", "ef1 and mms", "ef1 and unenvied"]
# These do not look at the bundles that nobody has. So a matroid with fewer bases is harder for them.
BY_THE_ALLOCATION_ALONE = ["ef1", "ef1 and balanced", "ef1 and unenvied"]
# Past this many goods, listing all ways to relabel the agents' matroids takes too long.
MOST_WITH_OWN = 6
HERE = Path(__file__).parent


def on_one_matroid(folder, agents, notion, size, seconds):
    out = folder / f"one-{agents}-{notion.replace(' ', '-')}-{size}"
    claim = {"agents": agents, "notion": notion, "define": UNENVIED}
    result = verifier.sweep("matroids", out, max_goods=size, workers=1, time_limit=seconds, **claim)
    return result.status, result.counterexample


def matroids(size, parts, minimal):
    """Return every matroid on the goods 0..size-1 that splits into `parts`, as a sorted tuple of its bases."""
    found = set()
    for rank in range(1, size + 1):
        subsets = sorted(combinations(range(size), rank), key=lambda goods: goods[::-1])
        for bits in ["*"] if rank == size else matroid_database.all_matroids_revlex(size, min(rank, size - rank)):
            bases = [goods for goods, bit in zip(subsets, bits[::-1] if 2 * rank > size else bits) if bit == "*"]
            has_no_loop = len(set().union(*bases)) == size
            if has_no_loop and verifier.chromatic_number(verifier.Bases(bases, range(size))) <= parts:
                found |= {renamed(bases, images) for images in permutations(range(size))}
        if minimal and found:
            # A matroid that splits does so evenly, so its truncation to this rank splits too.
            return sorted(bases for bases in found if not any(set(other) < set(bases) for other in found))
    return sorted(found)


def renamed(bases, images):
    return tuple(sorted(tuple(sorted(images[good] for good in basis)) for basis in bases))


def with_a_spare_agent(folder, agents, notion, size, seconds):
    """Each agent has her own matroid, which splits into one set fewer than there are agents."""
    if size > MOST_WITH_OWN:
        return "unknown", None
    deadline, listed = time.monotonic() + seconds, matroids(size, agents - 1, notion in BY_THE_ALLOCATION_ALONE)
    place = {bases: number for number, bases in enumerate(listed)}
    moves = [[place[renamed(bases, images)] for bases in listed] for images in permutations(range(size))]
    for case in combinations_with_replacement(range(len(listed)), agents):
        if time.monotonic() > deadline:
            return "unknown", None
        if all(sorted(map(move.__getitem__, case)) >= list(case) for move in moves):
            structures = {f"a{k + 1}": verifier.Bases(listed[number], range(size)) for k, number in enumerate(case)}
            left = max(0, deadline - time.monotonic())
            result = verifier.prove(structures=structures, notion=notion, define=UNENVIED, time_limit=left)
            if not result:
                return result.status, result.counterexample
    return "holds", None


def reach(folder, seconds, decide, agents, notion):
    """Return the largest size up to which the claim holds, and a counterexample of the next size if there is one."""
    for size in count(1):
        kept = folder / f"{decide.__name__}-{agents}-{notion.replace(' ', '-')}-{size}.json"
        if not kept.exists():
            status, example = decide(folder, agents, notion, size, seconds)
            print(decide.__name__, agents, notion, size, status, flush=True)
            kept.write_text(json.dumps([status, example and example.to_json()]))
        status, example = json.loads(kept.read_text())
        if status != "holds":
            return size - 1, example
    raise AssertionError


def main(folder, seconds):
    folder.mkdir(parents=True, exist_ok=True)
    claims = [("one matroid", on_one_matroid, agents, notion) for agents in (2, 3) for notion in STRONGER]
    claims += [("own matroids, a spare agent", with_a_spare_agent, 3, notion) for notion in ["ef1", *STRONGER]]
    rows, examples = [["structure", "agents", "notion", "holds to", "fails with"]], []
    for name, decide, agents, notion in claims:
        size, example = reach(folder, seconds, decide, agents, notion)
        rows.append([name, agents, notion, size, size + 1 if example else ""])
        examples += [f'"{name}, {agents} agents, {notion}": {json.dumps(example)}'] if example else []
    with (HERE / "stronger.csv").open("w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)
    (HERE / "counterexamples" / "stronger.json").write_text("{\n" + ",\n".join(examples) + "\n}\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]), float(sys.argv[2]) if len(sys.argv) > 2 else 200)
