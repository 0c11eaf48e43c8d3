"""A search folder: every case of the range is there, and each has its evidence."""

from __future__ import annotations

import hashlib
import json
import sqlite3
from collections.abc import Callable
from contextlib import closing
from functools import partial, reduce
from itertools import combinations_with_replacement, permutations, product
from operator import or_
from pathlib import Path
from typing import Any

from .atoms import Fact, Theory
from .basics import Files, Invalid, index, mask, members, need, relabelling, within
from .instance import Instance
from .structures import by_test, from_bases, revlex_bases, subsets
from .universal import CLASSES, check_for_all
from .verdicts import check_counterexample, check_order, check_single

MATROID_TARGETS = ("conjecture-1", "conjecture-2", "conjecture-4")


def check_search(certificate: Any, files: Files) -> str:
    need(files.folder, "a search is checked in its folder")
    uri = Path(files.folder or "", "state.sqlite").resolve().as_uri()
    with closing(sqlite3.connect(f"{uri}?mode=ro", uri=True)) as database:
        return Search(certificate["search"], database, files).check(certificate)


def check_family(question: Any, files: Files, size: int, settled: int, record: Any) -> None:
    """A family lists bundles, for all agents or for each. Their subsets always hold an EF1 allocation."""
    agents, valuations = question["agents"], question["valuations"]
    families = [[index(bundle, 1 << size) for bundle in family] for family in record["families"]]
    need(len(families) in (1, agents), "a family does not fit the agents")
    if "added" not in record:
        made = {tuple(family): by_test(partial(_inside, family), False) for family in families}
        structures = [made[tuple(family)] for family in families] * (agents // len(families))
        return check_for_all(structures, size, "ef1", question["chores"], valuations, record, files)
    added, bases = members(index(record["added"], 1 << size)), [index(b, 1 << size) for b in record["bases"]]
    matroid = from_bases(bases)
    need(all(map(matroid.allows, record["split"])) and not any(b & mask(added) for b in bases), "a split is none")
    _extension(question, size, settled, added, record["split"])
    return need(all(_below(families[0], b | 1 << g) for b in bases for g in added), "an extension is not in its family")


def _extension(question: Any, size: int, settled: int, added: list[int], split: list[int]) -> None:
    """A smaller size gives an EF1 allocation of a matroid on the other goods. Resolve its envy cycles, and let
    each agent pick at most one of `added`, the envious before the envied (Biswas and Barman). It stays EF1.

    More than one added good needs additive values.
    """
    most = question["agents"] if CLASSES[question["valuations"]][0] else 1
    need(0 < len(added) <= most and size - len(added) <= settled, "the smaller size is not settled")
    whole = reduce(or_, map(index, split)) | mask(added) == (1 << size) - 1
    need(whole and len(split) == question["agents"] and question["target"] != "conjecture-4", "a split is none")


def check_orderings(size: int, rank: int, cases: list[Any]) -> None:
    for case in cases:
        bases = revlex_bases(size, rank, case["bits"])
        if "order" in case:
            need(sorted(map(index, case["order"])) == list(range(size)), "an ordering lacks a good")
            cycle = [1 << good for good in case["order"]] * 2
            need({sum(cycle[k : k + rank]) for k in range(size)} <= set(bases), "a segment is no basis")
        else:
            dense = index(case["dense"], 1 << size)
            need(dense.bit_count() * rank > size * _rank(bases, dense), "a set is not too dense")


def _inside(bundles: list[int], goods: list[int]) -> bool:
    return _below(bundles, mask(goods))


def _below(bundles: list[int], bits: int) -> bool:
    return bits in bundles or any(not bits & ~bundle for bundle in bundles)


def _rank(bases: list[int], bits: int) -> int:
    return max((basis & bits).bit_count() for basis in bases)


class Search:
    def __init__(self, question: Any, database: sqlite3.Connection, files: Files) -> None:
        self.question, self.database, self.files = question, database, files
        self.target, self.agents = question["target"], index(question["agents"])
        need(self.agents and type(question["chores"]) is bool, "the question is malformed")
        need(self.target != "conjecture-1" or CLASSES[question["valuations"]][1], "Conjecture 1 has one valuation")
        self.settled, self.failures, self.trusts_catalogue = 0, 0, False

    def rows(self, prefix: str) -> list[Any]:
        query = "SELECT value FROM evidence WHERE name GLOB ? ORDER BY name"
        return [item for (value,) in self.database.execute(query, [f"{prefix}/*"]) for item in json.loads(value)]

    def check(self, certificate: Any) -> str:
        checks = dict.fromkeys(MATROID_TARGETS, self.matroids)
        checks |= {"conjecture-3": self.orderings, "problem-1": self.hypergraphs, "problem-4": self.hypergraphs}
        for size in certificate["sizes"]:
            # A worthless free good can be added to any matroid, so one size settles all smaller ones.
            need(
                index(size, 25) > self.settled if self.target in MATROID_TARGETS else size == self.settled + 1, "a gap"
            )
            failures = self.failures
            checks[self.target](size)
            self.settled = size
            need(not failures or self.target == "problem-4", "the search went on past its smallest failures")
        claim = f"{self.target} ({self.agents} agents, {self.question['valuations']} valuations"
        claim = self.target if self.target == "conjecture-3" else claim + ", chores" * self.question["chores"] + ")"
        claim += f" on {self.question['uniform']}-uniform hypergraphs" * bool(self.question["uniform"])
        claim += " on budgets" * (self.question["class"] == "budgets")
        trust = ", if the matroid catalogue is complete" * self.trusts_catalogue
        complete = self.settled == self.question["max_goods"]
        if certificate["status"] == "holds":
            need(complete and not self.failures, "the range is not covered, or has a counterexample")
            return f"{claim} holds up to {self.settled} goods{trust}"
        need(certificate["status"] == "refuted", f"the status {certificate['status']!r} claims nothing")
        size = self.counterexample(certificate)
        need(self.question["sample"] or size <= self.settled + 1, "a smaller size is not covered")
        need(self.question["sample"] or complete or self.target != "problem-4", "the table is not complete")
        return f"{claim} fails with {size} goods; all cases up to {self.settled} goods are decided{trust}"

    def counterexample(self, certificate: Any) -> int:
        if self.target == "conjecture-3":
            example = Instance(certificate["counterexample"])
            check_order(example, {"status": "none", "evidence": certificate["evidence"]}, self.files)
            most, size = example.structures[0].most, example.size
            dense = (len(x) * most(range(size)) > size * most(x) for x in map(members, range(1 << size)))
            need(not any(dense), "the matroid is not uniformly dense")
            return size
        need(certificate["notion"] == "ef1", "the notion is not EF1")
        example = check_counterexample(
            certificate, self.agents, self.question["chores"], self.question["valuations"], self.files
        )
        need(example.shared or self.target == "conjecture-4", "the agents do not share the structure")
        for structure, split in zip(example.structures, certificate["splits"], strict=True):
            parts = [example.numbers(part) for part in split]
            need(len(parts) == self.agents and all(map(structure.independent, parts)), "a split is not feasible")
            need(sorted(g for part in parts for g in part) == list(range(example.size)), "a split is no partition")
            need(structure.is_matroid or self.target not in MATROID_TARGETS, "the structure is no matroid")
            need(self.target != "problem-4" or abs(len(parts[0]) - len(parts[1])) < 2, "a split is not balanced")
        if self.target not in MATROID_TARGETS:
            spec = certificate["counterexample"]["structure"]
            arity = {len(edge) for edge in spec.get("hyperedges", spec.get("pairs", []))}
            fits = spec["type"] == "budget" if self.question["class"] == "budgets" else spec["type"] != "budget"
            need(fits and spec["type"] in ("budget", "conflicts", "hypergraph"), "the class is another")
            need(arity <= {self.question["uniform"]} or not self.question["uniform"], "the class is another")
        return example.size

    def catalogue(self, size: int, rank: int) -> list[Any]:
        """Return the cases, which must be the catalogue's list itself."""
        cases = self.rows(f"cases/{size}/{rank}")
        digests = json.loads(Path(__file__).with_name("catalogue.json").read_text())
        digest = hashlib.sha256("\n".join(case["bits"] for case in cases).encode()).hexdigest()
        need(digest == digests.get(f"{size}/{rank}"), f"the matroids of rank {rank} on {size} goods are not all there")
        self.trusts_catalogue = True
        return cases

    def orderings(self, size: int) -> None:
        for rank in range(size + 1):
            cases = self.catalogue(size, rank)
            self.files.each(partial(check_orderings, size, rank), [cases[k::64] for k in range(min(64, len(cases)))])

    def matroids(self, size: int) -> None:
        """A matroid that splits at all splits evenly, so its truncation to this rank does, and is harder."""
        rank, records = -(-size // self.agents), self.rows(f"families/{size}")
        self.files.each(partial(check_family, self.question, self.files.alone(), size, self.settled), records)
        families = [record["families"] for record in records]
        if self.target != "conjecture-4":
            need(all(len(family) == 1 for family in families), "a family is not shared")
            for evidence in self.rows(f"coverage/{size}"):
                return Uncovered(self, size, families).refute(evidence, self.files)
        splitting = []
        for case in self.catalogue(size, rank):
            self.files.tick()
            bases = revlex_bases(size, rank, case["bits"])
            if "dense" in case:
                dense = index(case["dense"], 1 << size)
                need(dense.bit_count() > self.agents * _rank(bases, dense), "a set is not too dense")
            else:
                splitting.append(([bases], case))
        if self.target == "conjecture-4":
            moves = [relabelling(images, size) for images in permutations(range(size))]
            firsts = [bases for (bases,), _ in splitting]
            copies = sorted({tuple(sorted(map(move, bases))) for bases in firsts for move in moves})
            tuples = product(firsts, combinations_with_replacement(map(list, copies), self.agents - 1))
            cases = zip(tuples, self.rows(f"tuples/{size}"), strict=True)
            splitting = [([first, *rest], case) for (first, rest), case in cases]
        for matroids, case in splitting:
            move, family = relabelling(case["map"], size), families[index(case["family"])]
            pairs = zip(matroids, family * (len(matroids) // len(family)), strict=True)
            need(all(_below(bases, move(b)) for bases, bundles in pairs for b in bundles), "a case is not covered")
        return None

    def hypergraphs(self, size: int) -> None:
        """The list starts with no hyperedge and is closed under adding one, so it is the whole class."""
        arity, cases = self.question["uniform"], self.rows(f"cases/{size}")
        universe = subsets(size, arity) if arity else [bits for bits in range(1 << size) if bits & bits - 1]
        within(self.agents**size, 10**7, "colourings")
        colourings = {
            frozenset(mask(g for g in range(size) if colours[g] == c) for c in range(self.agents))
            for colours in product(range(self.agents), repeat=size)
            if self.target != "problem-4" or abs(2 * sum(colours) - size) < 2
        }
        need(cases[0]["edges"] == [] and (self.agents == 2 or self.target != "problem-4"), "the list starts wrongly")
        verdicts = self.rows(f"verdicts/{size}")
        self.files.each(partial(check_single, files=self.files.alone()), [v for v in verdicts if "no_budget" not in v])
        for case, verdict in zip(cases, verdicts, strict=True):
            edges = case["edges"]
            free = [all(edge & ~bits for edge in edges) for bits in range(1 << size)]
            proper = [parts for parts in colourings if all(free[part] for part in parts)]
            for new in universe:
                if free[new] and any(all(new & ~part for part in parts) for parts in proper):
                    other, images = case["next"][str(new)]
                    larger = map(relabelling(images, size), [new, *(edge for edge in edges if new & ~edge)])
                    need(set(larger) == set(cases[index(other)]["edges"]), "a hypergraph is missing")
            if "no_budget" in verdict:
                # Two sets within a budget cannot hold the same goods as two sets beyond it.
                a, b, c, d = (index(bits, 1 << size) for bits in verdict["no_budget"])
                same = a | b == c | d and a & b == c & d and self.question["class"] == "budgets"
                need(same and free[a] and free[b] and not free[c] and not free[d], "a budget is left out")
                continue
            instance, asked = Instance(verdict["instance"]), self.question
            about = [verdict["notion"], verdict["agents"], verdict["valuations"], instance.chores, instance.size]
            need(about == ["ef1", self.agents, asked["valuations"], asked["chores"], size], "another question")
            same = instance.shared and list(map(instance.structures[0].allows, range(1 << size))) == free
            need(same and "question" not in verdict, "a verdict is about another structure")
            self.failures += {"holds": 0, "refuted": 1}[verdict["status"]]


class Uncovered(Theory):
    """Matroids that split as good g -> part g mod n, and that no family covers. ("ind", X): X is independent."""

    def __init__(self, search: Search, size: int, families: list[Any]) -> None:
        self.search, self.size, self.families = search, size, families
        self.split = {mask(range(part, size, search.agents)) for part in range(search.agents)}

    def fact(self, atom: Any) -> Fact:
        need(atom[0] == "ind" and len(atom) == 2, "an atom is malformed")
        return True, ("ind", index(atom[1], 1 << self.size))

    def symmetry(self, spec: Any) -> Callable[[Any], Fact]:
        move = relabelling(spec["goods"], self.size)
        need(set(map(move, self.split)) == self.split, "a symmetry is none")
        return lambda atom: self.fact(["ind", move(atom[1])])

    def sound(self, rule: str, clause: list[Fact], hints: list[Any]) -> bool:
        # If the clause is false, these sets are independent and dependent.
        yes, no = ([atom[1] for true, atom in clause if atom[0] == "ind" and true == side] for side in (False, True))
        match rule, hints:
            case "subset", []:
                return any(_below([*yes, *self.split], bits) for bits in no)
            case "augment", []:
                small, large = yes
                return small.bit_count() < large.bit_count() and all(
                    small | 1 << g in no for g in members(large & ~small)
                )
            case "covered", [family, images]:
                move = relabelling(images, self.size)
                return all(_below(yes, move(bundle)) for bundle in self.families[index(family)][0])
            case "extends", [good, split]:
                # The contraction by `good` splits, so it is the matroid on the other goods.
                _extension(self.search.question, self.size, self.search.settled, [index(good, self.size)], split)
                return all(_below(yes, part | 1 << good) for part in split)
        raise Invalid(f"the rule {rule!r} does not apply")
