"""The rules of a search folder, each offered a forgery that differs from the truth in one place."""

import itertools
import json
import random
import shutil
from pathlib import Path

import pytest

from folders import is_valid_with, rows_of
from judging import ASKED, accepts, scope, valid
from liars.folders import moved
from verifier import checker
from verifier.checker.atoms import Fact
from verifier.checker.claims import read_claim
from verifier.checker.search import cyclic, folder, hypergraphs, matroids
from verifier.checker.search.coverage import Uncovered
from verifier.checker.search.scope import Scope

STORED = Path(__file__).parent.parent / "stored" / "format-1"


def result_of(name):
    return checker.loads((STORED / name / "result.json").read_text())


def passes(name, search=None, **change):
    certificate = result_of(name)
    return valid(certificate | {"search": certificate["search"] | (search or {})} | change, STORED / name)


def test_a_malformed_question_is_rejected():
    for change in (
        {"target": "conjecture-5"},
        {"agents": 0},
        {"chores": 1},
        {"target": "conjecture-1"},
        {"uniform": -1},
    ):
        assert not accepts(Scope, ASKED | change)
    assert not accepts(Scope, ASKED | {"target": "problem-4", "agents": 3})


def test_the_verdict_states_the_question_and_the_trust():
    def said(name):
        return checker.check(result_of(name), checker.Files(STORED / name)).message

    assert said("search-coverage") == "Proved: conjecture-2 (3 agents, additive valuations) holds up to 7 goods."
    assert (
        said("search-conjecture-3") == "Proved: conjecture-3 holds up to 4 goods, if the matroid catalogue is complete."
    )
    assert said("search-conjecture-4").endswith(
        "fails with 4 goods; all cases up to 3 goods are decided, if the matroid catalogue is complete."
    )
    asked = scope(target="problem-1", chores=True, uniform=0, **{"class": "budgets"})
    assert str(asked) == "problem-1 (2 agents, additive valuations, chores) on budgets"
    assert str(scope(target="problem-4", uniform=3)).endswith("valuations) on 3-uniform hypergraphs")


def test_the_sizes_must_cover_the_range():
    assert not valid(result_of("search-coverage"))
    for sizes in ([1, 2, 3], [1, 2, 4], [2, 3, 4], [1, 2, 3, 3, 4], [4]):
        assert not passes("search-conjecture-3", sizes=sizes)
    for sizes in ([3, 6], [6, 7], [3, 7], [3, 6, 3, 6, 7]):
        assert not passes("search-coverage", sizes=sizes)
    assert not passes("search-conjecture-4", sizes=[1, 2]) and passes("search-conjecture-4", {"sample": 9}, sizes=[])
    for name in ("search-conjecture-4", "search-problem-4"):
        assert not valid(
            {key: result_of(name)[key] for key in ("search", "sizes")} | {"status": "holds"}, STORED / name
        )
    assert not passes("search-problem-4", sizes=[1, 2, 3])
    assert not passes("search-coverage", {"valuations": "monotone"}) and not passes(
        "search-coverage", {"chores": True, "agents": 2}
    )


@pytest.mark.parametrize("name", [path.name for path in STORED.glob("search-*")])
def test_a_folder_with_a_row_or_a_case_removed_is_invalid(name, tmp_path):
    copy = shutil.copytree(STORED / name, tmp_path / name)
    for row, text in rows_of(copy).items():
        assert not is_valid_with(copy, row, None) and not is_valid_with(copy, row, json.loads(text)[:-1]), row


def test_the_counterexample_of_a_search_must_be_of_its_class():
    def fits(structure, splits, values=(1, 3, 1), notion="ef1", **change):
        example = {"goods": list("abc"), "valuations": {"x": list(values), "y": list(values)}} | structure
        proof = {"notion": notion, "counterexample": example, "splits": [[list(p) for p in s] for s in splits]}
        proof |= {"format": 1, "status": "refuted", "search": ASKED | change, "sizes": [], "evidence": {"reason": ""}}
        scope = Scope(proof["search"])
        return accepts(
            lambda: folder.splits_without_ef1(scope, folder.read_search(proof).counterexample, checker.Files())
        )

    path = {"structure": {"type": "conflicts", "pairs": [["a", "b"], ["b", "c"]]}}
    budget = {"structure": {"type": "budget", "sizes": {"a": 1, "b": 2, "c": 1}, "limit": 2}}
    mixed = {"structure": {"type": "hypergraph", "hyperedges": [["a", "b"], ["a", "b", "c"]]}}
    free, each, good = (
        {"structure": {"type": "free"}},
        {"structures": dict.fromkeys("xy", {"type": "free"})},
        [["ac", "b"]] * 2,
    )
    budgets, hyper = ({"target": "problem-1", "class": name} for name in ("budgets", "hypergraphs"))
    graphs, balanced = (
        {"target": "problem-1", "class": "conflicts", "uniform": 2},
        {"target": "problem-4", "uniform": 2},
    )
    with pytest.MonkeyPatch.context() as patch:
        assert not fits(free, good)
        patch.setattr("verifier.checker.verdicts.check_none", lambda *_: None)
        assert fits(free, good) and fits(each, good, target="conjecture-4") and not fits(each, good)
        assert fits(path, good, **balanced) and fits(budget, good, **budgets)
        assert fits(mixed, good, **hyper) and not fits(mixed, good, **graphs)
        assert not fits(free, good, notion="efx") and not fits(path, good) and not fits(free, good, chores=True)
        assert not fits(path, good, **budgets)
        assert not fits(budget, good, **hyper) and not fits(free, good, **hyper)
        empty = {"structure": {"type": "conflicts", "pairs": []}}
        assert fits(empty, [["abc", ""]] * 2, **graphs) and not fits(empty, [["abc", ""]] * 2, **balanced)
        assert not fits({"goods": ["a", "b"]} | empty, [["ab", ""]] * 2, values=(1, 1), **balanced)
        for splits in ([["ab", "c"]] * 2, [["a", "b"]] * 2, [["a", "b", "c"]] * 2, good[:1]):
            assert not fits(path, splits, **graphs)


def test_a_counterexample_to_conjecture_3_is_dense_and_has_no_ordering(monkeypatch):
    def refutes(ranks):
        groups = [{"goods": goods, "capacity": rank} for goods, rank in zip((["a", "b"], ["c", "d"]), ranks)]
        example = {"goods": list("abcd"), "structure": {"type": "capacities", "groups": groups}}
        forged = {"counterexample": example, "evidence": {"reason": "dense", "goods": ["c", "d"]}}
        return passes("search-conjecture-3", {"sample": 1}, status="refuted", sizes=[], **forged)

    assert not refutes([2, 1]) and not refutes([1, 1])
    monkeypatch.setattr("verifier.checker.verdicts.check_no_ordering", lambda *_: None)
    assert refutes([1, 1]) and not refutes([2, 1])


def test_each_matroid_needs_a_true_ordering_or_a_dense_set():
    def passes_as(bits, **case):
        return accepts(cyclic.ordered_or_dense, 4, 2, [{"bits": bits} | case])

    for order in itertools.product(range(4), repeat=4):
        alternates = len(set(order)) == 4 and all((a < 2) != (b < 2) for a, b in itertools.pairwise(order))
        assert passes_as("0****0", order=order) == alternates
    assert [dense for dense in range(-1, 17) if passes_as("0****0", dense=dense)] == []
    assert [dense for dense in range(-1, 17) if passes_as("000***", dense=dense)] == [7]


def extended(agents=2, size=4, settled=2, target="conjecture-2", asked=None, **change):
    record = {"families": [[5, 6, 9, 10]], "added": 12, "bases": [1, 2], "split": [1, 2]} | change
    return accepts(
        matroids.check_set_system,
        scope(agents=agents, target=target, **asked or {}),
        size,
        settled,
        checker.Files(),
        record,
    )


def test_an_extension_needs_a_settled_matroid_that_splits():
    assert extended() and extended(asked={"chores": True})
    assert (
        not extended(settled=1)
        and not extended(target="conjecture-4")
        and not extended(asked={"valuations": "monotone"})
    )
    for change in (
        {"families": [[5, 6, 9]]},
        {"families": [[5, 6, 9, 10]] * 2},
        {"families": [[5, 6, 9, 10, 16]]},
        {"split": [3, 0]},
        {"split": [1, 1]},
        {"split": [1, 2, 0]},
        {"split": [1, 18]},
        {"added": 4},
        {"added": 0, "bases": [15], "families": [[15]], "split": [15, 0], "settled": 4},
        {"added": 14, "bases": [1], "families": [[15]], "split": [1, 0]},
        {"bases": [1, 2, 4], "families": [[15]]},
        {"bases": [3, 1], "families": [[15]]},
    ):
        assert not extended(**change)


def test_five_added_chores_need_a_smaller_class_to_come_last():
    def with_classes(*sizes, settled=None, chores=True):
        """Five agents, five added chores, and an old matroid of rank 2 or more with these parallel classes."""
        goods = iter(range(5, 99))
        classes = [[1 << next(goods) for _ in range(count)] for count in sizes]
        bases, size = list(map(sum, itertools.product(*classes))), 5 + sum(sizes)
        family = [basis | 1 << good for basis in bases for good in range(5)]
        split = [sum(goods[agent % len(goods)] for goods in classes) for agent in range(5)]
        return extended(
            5,
            size,
            settled or size - 1,
            asked={"chores": chores},
            families=[family],
            added=31,
            bases=bases,
            split=split,
        )

    assert with_classes(5) and with_classes(3, 3) and with_classes(5, 4) and with_classes(5, 5, chores=False)
    assert not with_classes(5, 5) and not with_classes(2, 2, 2) and not with_classes(3, 3, settled=7)
    triples = [a | b for a, b in itertools.combinations([1 << good for good in range(5, 12)], 2)]
    record = {"families": [[2**12 - 1]], "added": 31, "bases": triples, "split": [96, 384, 1536, 2048, 0]}
    assert not extended(5, 12, 11, asked={"chores": True}, **record) and extended(5, 12, 11, **record)


def test_a_family_needs_a_proof_for_the_question_asked():
    def proved(families, **change):
        record = {"families": families, "picks": [[5, 10], [3, 12], [3, 12], [3, 12], [3, 12], [5, 10]]}
        return accepts(matroids.check_set_system, scope(**change), 4, 0, checker.Files(), record)

    whole = [3, 5, 10, 12]
    assert proved([whole]) and proved([whole] * 2, target="conjecture-4")
    assert not proved([whole[1:]]) and not proved([whole, whole[1:]], target="conjecture-4")
    assert not proved([whole] * 2) and not proved([whole] * 2, target="conjecture-4", agents=3)


def test_a_family_must_lie_within_each_agents_matroid():
    assert accepts(matroids.covers, [[3]], [0, 2, 1], [[5, 6]], 3) and not accepts(
        matroids.covers, [[3]], [0, 1, 2], [[5, 6]], 3
    )
    assert accepts(matroids.covers, [[1], [2]], [0, 1], [[1], [2]], 2)
    for family in ([[1]], [[2]], [[2], [1]], [[1], [2], [2]]):
        assert not accepts(matroids.covers, family, [0, 1], [[1], [2]], 2)


class Rows:
    """Stands in for the evidence of a folder."""

    def __init__(self, **rows):
        self.rows, self.asked = rows, []

    def items(self, prefix):
        return self.rows.get(prefix.partition("/")[0], [])

    def catalogue(self, size, rank):
        self.asked.append((size, rank))
        return self.rows["cases"]


def test_only_a_matroid_that_does_not_split_is_skipped():
    for size, agents, rank in ((4, 2, 2), (5, 2, 3), (7, 3, 3), (6, 3, 2)):
        rows = Rows(cases=[])
        assert not list(matroids.splitting(scope(agents=agents), size, rows, checker.Files())) and rows.asked == [
            (size, rank)
        ]
    for bits, expected in (("000***", [7]), ("0****0", [])):
        skipped = (
            matroids.splitting(scope(), 4, Rows(cases=[{"bits": bits, "dense": d}]), checker.Files()) for d in range(20)
        )
        assert [dense for dense, cases in enumerate(skipped) if accepts(list, cases)] == expected


def test_every_tuple_of_matroids_is_asked_for():
    listed, asked = [([1], None), ([1, 2], None)], scope(target="conjecture-4", agents=3)
    found = [case for case, _ in matroids.tuples(asked, 2, iter(listed), Rows(tuples=[{}] * 12))]
    others = list(map(list, itertools.combinations_with_replacement([[1], [1, 2], [2]], 2)))
    assert found == [[first, *rest] for first in ([1], [1, 2]) for rest in others]


def test_a_case_that_no_family_covers_is_rejected():
    record = {"families": [[5, 6, 9, 10]], "added": 12, "bases": [1, 2], "split": [1, 2]}

    def covered(**change):
        rows = Rows(families=[record], cases=[{"bits": "0****0", "family": 0, "map": [0, 1, 2, 3]} | change])
        return accepts(matroids.check_all_matroids, scope(), 4, 2, rows, checker.Files())

    assert covered() and not covered(map=[0, 2, 1, 3]) and not covered(family=-1) and not covered(bits="0***00")


@pytest.mark.parametrize(("agents", "parts"), [(2, [5, 10]), (3, [9, 2, 4])])
def test_a_symmetry_of_the_matroids_keeps_their_split(agents, parts):
    theory = Uncovered(scope(agents=agents), 4, 3, [[3, 6, 12]])
    for order in itertools.permutations(range(4)):
        keeps = {moved(part, order) for part in parts} == set(parts)
        assert accepts(theory.symmetry, {"goods": order}) == keeps
        assert not keeps or theory.symmetry({"goods": order})(["ind", 3]) == Fact(True, ("ind", moved(3, order)))


def test_coverage_takes_only_its_own_atoms_rules_and_settled_sizes():
    theory, whole = Uncovered(scope(), 4, 3, [[15]]), [Fact(False, ("ind", 15))]
    assert not any(accepts(theory.fact, atom) for atom in (["ind", 16], ["less", 1], ["ind", 1, 2]))
    assert not accepts(theory.sound, "subset", [Fact(True, ("tied", 0, 1))], []) and not theory.sound(
        "trust", whole, []
    )
    assert theory.sound("extends", whole, [0, [6, 8]]) and not accepts(theory.sound, "extends", whole, [4, [7, 8]])
    assert not accepts(Uncovered(scope(), 4, 2, []).sound, "extends", whole, [0, [6, 8]])
    assert not accepts(theory.sound, "covered", whole, [-1, [0, 1, 2, 3]])


def test_no_budget_is_accepted_only_for_structures_that_are_none():
    rng = random.Random(0)
    for sizes, limit in [(rng.choices(range(4), k=4), rng.randint(0, 6)) for _ in range(3)]:
        independent = {bits for bits in range(16) if sum(sizes[g] for g in range(4) if bits >> g & 1) <= limit}
        for a, b, c in itertools.product(range(16), repeat=3):
            assert not accepts(hypergraphs.no_budget, independent, [a, b, c, rng.choice([a ^ b ^ c, a | b, c])])
    matching = {bits for bits in range(16) if bits & 3 != 3 and bits & 12 != 12}
    assert accepts(hypergraphs.no_budget, matching, [5, 10, 3, 12]) and not accepts(
        hypergraphs.no_budget, matching, [5, 10, 3, 15]
    )


def problem_4(size):
    rows = rows_of(STORED / "search-problem-4")
    return [json.loads(rows[name]) for name in (f"cases/{size}/0", f"verdicts/{size}/00000000")]


def test_each_hypergraph_needs_its_own_checked_verdict(monkeypatch):
    cases, verdicts = problem_4(4)
    asked = result_of("search-problem-4")["search"]

    def failures(verdicts, **change):
        count, rows = [], Rows(cases=cases, verdicts=verdicts)
        accepts(
            lambda: count.append(hypergraphs.check_all_hypergraphs(Scope(asked | change), 4, rows, checker.Files()))
        )
        return count

    assert failures(verdicts) == [3] and not failures(verdicts[::-1])
    assert not failures(verdicts, chores=True) and not failures(verdicts, valuations="additive")
    holds, matching = (
        verdicts[0],
        next(k for k, case in enumerate(cases) if len(case["edges"]) == 2 and sum(case["edges"]) == 15),
    )
    goods, (c, d) = holds["instance"]["goods"], cases[matching]["edges"]
    trade = {"no_budget": [a := c & -c | d & -d, 15 - a, c, d]}
    skipping = [*verdicts[:matching], trade, *verdicts[matching + 1 :]]
    with monkeypatch.context() as patch:
        # The stored list is that of the graphs, which serves here for the longer one of all hypergraphs.
        patch.setattr(hypergraphs, "whole_class", lambda *_: None)
        budgets = {"target": "problem-1", "class": "budgets", "uniform": 0}
        assert failures(skipping, **budgets) == [3] and not failures(skipping)
        assert not failures([trade, *verdicts[1:]], **budgets)
    alone = {"goods": goods, "structures": dict.fromkeys("xy", holds["instance"]["structure"])}
    found = {"status": "found", "instance": holds["instance"] | {"valuations": {"x": {}}}, "allocation": {"x": goods}}
    assert valid(found | {"notion": "ef1"}) and not failures([found | {"format": 1, "notion": "ef1"}, *verdicts[1:]])
    for forged in ({"evidence": {"picks": []}}, {"notion": "fef1"}, {"instance": alone}):
        assert not failures([holds | forged, *verdicts[1:]])
    for forged in ({}, {"agents": 1}, {"instance": holds["instance"] | {"goods": [*goods, "more"]}}):
        assert accepts(hypergraphs.is_about, Scope(asked), 4, set(range(16)), read_claim(holds | forged)) != bool(
            forged
        )


@pytest.mark.parametrize(
    ("target", "uniform", "agents"),
    [("problem-4", 2, 2), ("problem-1", 2, 2), ("problem-1", 0, 2), ("problem-1", 2, 3), ("problem-4", 3, 2)],
)
def test_no_hypergraph_of_the_class_can_be_left_out(target, uniform, agents):
    """The list here has every labelled hypergraph of the class, and so needs no relabelling."""
    name = None if target == "problem-4" else "conflicts" if uniform else "hypergraphs"
    size, asked = 4 if uniform else 3, scope(target=target, uniform=uniform, agents=agents, **{"class": name})
    possible = [bits for bits in range(1 << size) if (bits.bit_count() == uniform if uniform else bits.bit_count() > 1)]

    def belongs(edges):
        for owners in itertools.product(range(agents), repeat=size):
            proper = all(len({owners[g] for g in range(size) if edge >> g & 1}) > 1 for edge in edges)
            if proper and (target != "problem-4" or sum(owners) == 2):
                return not any(a & b == a for a, b in itertools.permutations(edges, 2))
        return False

    def whole(lists):
        def place(edges, new):
            larger = sorted([new, *(edge for edge in edges if new & edge != new)])
            return [lists.index(larger) if larger in lists else 0, list(range(size))]

        cases = [{"edges": edges, "next": {str(new): place(edges, new) for new in possible}} for edges in lists]
        return accepts(hypergraphs.whole_class, asked, size, cases, checker.Files())

    lists = [list(edges) for count in range(7) for edges in itertools.combinations(possible, count) if belongs(edges)]
    assert whole(lists) and not any(whole(lists[:k] + lists[k + 1 :]) for k in range(len(lists)))


def test_problem_1_stops_at_its_first_failures(monkeypatch):
    monkeypatch.setattr(folder, "check_all_hypergraphs", lambda question, size, *_: int(size > 1))
    assert folder.check_sizes(scope(target="problem-4"), [1, 2, 3], None, None) == (3, 2)
    assert folder.check_sizes(scope(target="problem-1"), [1, 2], None, None) == (2, 1)
    assert not accepts(folder.check_sizes, scope(target="problem-1"), [1, 2, 3], None, None)
