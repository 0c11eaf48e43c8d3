"""Folders: a changed one proves nothing that a known counterexample denies, and the clauses about matroids are true."""

import itertools
import json
import shutil
import sqlite3
import tempfile
from contextlib import closing
from functools import cache
from pathlib import Path

from folders import rows_of
from liars.lying import spoiled, stands
from liars.valuations import World, accepted_facts
from truth import Truth, subsets
from verifier import checker
from verifier.checker.search.coverage import Uncovered
from verifier.checker.search.cyclic import Unordered
from verifier.checker.search.matroids import check_set_system
from verifier.checker.search.scope import Scope
from verifier.checker.valuations import CLASSES

ROOT = Path(__file__).parent.parent.parent
STORED = sorted((ROOT / "tests" / "stored" / "format-1").glob("search-*"))
ASKED = {"target": "conjecture-2", "agents": 2, "max_goods": 4, "valuations": "additive", "chores": False}
ASKED |= {"class": None, "uniform": 0, "sample": 0}
# Scopes of two agents that fail, for any class of valuations, each with a counterexample in `results/`.
FAILURES = [
    ({"target": "conjecture-4", "chores": False}, "conjecture-4-goods"),
    ({"target": "conjecture-4", "chores": True}, "conjecture-4-chores"),
    ({"target": "problem-1", "class": "budgets", "uniform": 0, "chores": False}, "problem-1-budgets"),
    ({"target": "problem-1", "class": "conflicts", "uniform": 2, "chores": False}, "problem-1-conflicts"),
    ({"target": "problem-1", "class": "hypergraphs", "uniform": 0, "chores": False}, "problem-1-hypergraphs"),
    ({"target": "problem-4", "uniform": 2, "chores": False}, "problem-4-graphs"),
    ({"target": "problem-4", "uniform": 3, "chores": False}, "problem-4-3-uniform"),
]


def lie(rng, tally):
    rng.choice([about_a_folder, about_families, about_matroids])(rng, tally)


@cache
def smallest_failure(name):
    truth = Truth(json.loads((ROOT / "results" / "counterexamples" / f"{name}.json").read_text()))
    assert truth.feasible() and not truth.fair("ef1")
    return len(truth.goods)


@cache
def stored_rows():
    return [(name, json.loads(text)) for folder in STORED for name, text in rows_of(folder).items()]


def changed_rows(rng, folder):
    """Spoil a row, drop it, or copy one from any folder under a name of any size."""
    with closing(sqlite3.connect(folder / "state.sqlite")) as database, database:
        for _ in range(rng.choice([0, 1, 1, 3])):
            name, text = rng.choice(sorted(rows_of(folder).items()))
            value = rng.choice([spoiled(rng, json.loads(text)), [], rng.choice(stored_rows())[1]])
            if rng.random() < 0.4:
                name, value = rng.choice(stored_rows())
                kind, size, *rest = name.split("/")
                name = "/".join([kind, str(int(size) + rng.choice([0, 1])), *rest])
            database.execute("INSERT OR REPLACE INTO evidence VALUES (?, ?)", [name, json.dumps(value)])


def changed_claim(rng, certificate):
    search, sizes = dict(certificate["search"]), certificate["sizes"]
    if rng.random() < 0.4:
        search |= {"class": None, "uniform": 0, "agents": 2} | rng.choice(FAILURES)[0]
    choices = {"class": [None, "budgets", "minimal"], "valuations": list(CLASSES), "sample": [0, 5], "uniform": [0, 2]}
    choices |= {"target": ["conjecture-1", "conjecture-2", "conjecture-3", "conjecture-4"], "chores": [False, True]}
    for key in rng.sample(sorted(choices), rng.choice([0, 1, 1, 2])):
        search[key] = rng.choice(choices[key])
    sizes = rng.choice([sizes, sizes, sizes[:-1], sizes[-1:], [*sizes, sizes[-1] + 1], [], spoiled(rng, sizes)])
    search["max_goods"] = rng.choice([search["max_goods"], *(sizes[-1:] * 3 if isinstance(sizes, list) else [])])
    claim = certificate | {"search": spoiled(rng, search) if rng.random() < 0.1 else search, "sizes": sizes}
    if rng.random() < 0.5:
        return {key: claim[key] for key in ("format", "search", "sizes")} | {"status": "holds"}
    return claim


def about_a_folder(rng, tally):
    source = rng.choice(STORED)
    with tempfile.TemporaryDirectory() as place:
        folder, said = shutil.copytree(source, Path(place) / "forged"), []
        changed_rows(rng, folder)

        def check(claim):
            said.append(checker.check(claim, checker.Files(folder)))
            checker.errors.need(said[-1], "")

        for _ in range(4):
            claim = changed_claim(rng, checker.loads((source / "result.json").read_text()))
            if tally.offer("folder", check, claim):
                stands(is_true(claim, said[-1].message), source.name, claim, said[-1])


def is_true(claim, message):
    search = claim["search"]
    if ("on budgets" in message) != (search["target"] == "problem-1" and search["class"] == "budgets"):
        return False
    known = [smallest_failure(name) for scope, name in FAILURES if (scope | {"agents": 2}).items() <= search.items()]
    if claim["status"] == "holds":
        return f"up to {search['max_goods']} goods" in message and all(search["max_goods"] < size for size in known)
    example = Truth(claim["counterexample"])
    is_smallest = search["sample"] or all(len(example.goods) <= size for size in known)
    is_refutable = search["target"] in ("conjecture-4", "problem-1", "problem-4")
    return is_refutable and is_smallest and example.chores == search.get("chores", False) and not example.fair("ef1")


def about_families(rng, tally):
    """A family that passes has an EF1 allocation for real valuations. All smaller sizes are truly settled."""
    agents, size = rng.choice([(2, 2), (2, 3), (2, 4), (2, 4), (3, 4)])
    asked = ASKED | {"agents": agents, "valuations": rng.choice(list(CLASSES)), "chores": rng.random() < 0.4}
    scope = Scope(asked | {"target": rng.choice(["conjecture-2", "conjecture-2", "conjecture-4"])})
    borrowed = [record for name, rows in stored_rows() if name.startswith(f"families/{size}/") for record in rows]
    goods = [f"g{good}" for good in range(size)]
    for _ in range(20):
        added = rng.getrandbits(size)
        rest = [1 << good for good in range(size) if not added >> good & 1]
        bases = list(map(sum, itertools.combinations(rest, rng.randint(0, len(rest)))))
        family = [basis | 1 << good for basis in bases for good in range(size) if added >> good & 1]
        record = {"families": [family], "added": added, "bases": bases, "split": rng.choices(bases, k=agents)}
        if rng.random() < 0.4:
            record = rng.choice(borrowed) | rng.choice([{}, {"families": [family]}])
        record = spoiled(rng, record) if rng.random() < 0.6 else record
        if tally.offer("family", check_set_system, scope, size, size - 1, checker.Files(), record):
            lists = record["families"] * agents if len(record["families"]) == 1 else record["families"]
            named = [[[g for k, g in enumerate(goods) if bits >> k & 1] for bits in bundles] for bundles in lists]
            structures = {f"a{k}": {"type": "bases", "bases": bundles} for k, bundles in enumerate(named)}
            bare = {"goods": goods, "structures": structures, "kind": "chores" if scope.chores else "goods"}
            for _ in range(3):
                stands(World(rng, bare, agents, scope.valuations, False, True).truth.fair("ef1"), asked, record)


@cache
def all_matroids(size):
    """Return the independent sets of each matroid, as masks."""
    found = []
    for rank in range(size + 1):
        for bases in subsets(bits for bits in range(1 << size) if bits.bit_count() == rank)[1:]:
            family = {bits for bits in range(1 << size) if any(bits & basis == bits for basis in bases)}
            pairs = ((a, b) for a in family for b in family if a.bit_count() < b.bit_count())
            if all(any(a | 1 << g in family for g in range(size) if (b & ~a) >> g & 1) for a, b in pairs):
                found.append(family)
    return found


def moved(bits, images):
    return sum(1 << image for good, image in enumerate(images) if bits >> good & 1)


def about_matroids(rng, tally):
    """Each matroid on four goods satisfies each accepted clause, unless the rule has found why it is no object."""
    agents, rank, bundles = rng.choice([2, 3]), rng.randint(0, 2), rng.sample(range(16), 3)
    orders = list(itertools.permutations(range(4)))
    if rng.random() < 0.5:
        theory, matroids = Uncovered(Scope(ASKED | {"agents": agents}), 4, 3, [bundles]), all_matroids(4)
    else:
        ranks = [(f, [max(x.bit_count() for x in f if x & bits == x) for bits in range(16)]) for f in all_matroids(4)]
        dense = [f for f, r in ranks if r[15] == rank and all(x.bit_count() * rank <= 4 * r[x] for x in range(16))]
        theory, matroids = Unordered(4, rank), dense

    def is_no_object(rule, hints, family):
        if rule == "covered":
            return any({moved(bundle, order) for bundle in bundles} <= family for order in orders)
        if rule == "ordering":
            windows = [(2**rank - 1) * 17 >> start & 15 for start in range(4)]
            return any({moved(window, order) for window in windows} <= family for order in orders)
        splits = (
            [sum(1 << g for g in range(4) if owners[g] == a) for a in range(agents)]
            for owners in itertools.product(range(agents), repeat=4)
        )
        return rule == "extends" and any(all(part | 1 << hints[0] in family for part in split) for split in splits)

    for _ in range(60):
        rule, *hints = rng.choice(
            [
                ["subset"],
                ["augment"],
                ["covered", 0, list(rng.choice(orders))],
                ["extends", rng.randrange(4), rng.choices(range(16), k=agents)],
                ["spans", rng.randrange(16), rng.randrange(3)],
                ["ordering", list(rng.choice(orders))],
            ]
        )
        independent = rng.sample(range(16), 2 if rule == "augment" else rng.choice([0, 1, 3, 12]))
        dependent = rng.sample(range(16), rng.choice([0, 1, 3, 12]))
        clause = [(False, ["ind", bits]) for bits in independent] + [(True, ["ind", bits]) for bits in dependent]
        facts, hints = accepted_facts(rng, tally, theory, rule, clause, hints)
        for family in matroids if facts is not None else ():
            if family >= set(theory.parts) and not any((atom[1] in family) == true for true, atom in facts):
                stands(is_no_object(rule, hints, family), rule, facts, hints, family)
