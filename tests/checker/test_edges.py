"""Rules on the smallest inputs that they must refuse, where random ones seldom reach."""

from pathlib import Path

import pytest

import verifier
from judging import accepts, scope, valid
from verifier import checker
from verifier.checker import allocations, claims, sets, structures, ties, universal
from verifier.checker.atoms import Fact
from verifier.checker.division import Division, Fixed
from verifier.checker.instance import Instance
from verifier.checker.notions import NOTIONS
from verifier.checker.reading import Entries
from verifier.checker.search import cyclic, extension, folder, hypergraphs, matroids
from verifier.checker.search.coverage import Uncovered
from verifier.checker.structures import Capacities, Free, Graphic, Hypergraph, Intersection, Uniform
from verifier.checker.valuations import CLASSES, Additive

STORED = Path(__file__).parent.parent / "stored" / "format-1"
FREE, ONE = {"type": "free"}, {"type": "uniform", "rank": 1}
PATH = {"type": "conflicts", "pairs": [["a", "b"], ["b", "c"]]}


def data_of(row, agents="AB", **keys):
    return {"goods": list("abcde"[: len(row)]), "valuations": dict.fromkeys(agents, row)} | keys


def justifies(data, notion, step, fixed=None, partial=False):
    formula = Division(Instance(data, notion, partial), tuple, fixed)
    formula.justify(["place", fixed and fixed.agent])
    return accepts(formula.justify, step)


def test_a_witness_may_not_drop_a_chore():
    found = {"status": "found", "notion": "epistemic-ef1", "instance": data_of([1, 1], kind="chores")}
    assert not valid(found | {"allocation": {"A": ["a", "b"], "B": []}, "witnesses": {"A": {"A": ["a"], "B": ["b"]}}})


def test_counting_is_for_ef1_and_counts_the_other_bundles():
    assert not accepts(allocations.counting, Instance(data_of([1] * 4, "ABC", kind="chores")), 0, {0, 1})
    assert not accepts(allocations.counting, Instance(data_of([1, 1]), "efx"), 0, set())


def test_clauses_need_what_their_proofs_suppose():
    each, fixed = data_of([1] * 3, structures={"A": ONE, "B": FREE}), Fixed(0, {0})
    assert not justifies(each, "ef1", ["place", None]) and not justifies(each, "ef1", ["before", None, 0, 1])
    assert not justifies(each, "fef1", ["envy", None, 0, 1])
    assert justifies(data_of([1] * 3), "fef1", ["envy", None, 0, 1])
    three = data_of([1] * 3, "ABC")
    assert not justifies(three, "epistemic-ef1", ["least", 0, 0, [0], 0], Fixed(0, {0, 1, 2}))
    assert not accepts(justifies, three, "efx", ["share", 0, 1], fixed)
    assert [justifies(three, "epistemic-ef1", ["share", 1, k], Fixed(1, {0})) for k in range(3)] == [True, False, True]
    path, one = data_of([1] * 3, structure=PATH), data_of([1] * 3, structure=ONE)
    assert not justifies(path, "ef1", ["maximal", None, 0, 2, [0, 1]], partial=True)
    assert not justifies(one, "ef1", ["maximal", None, 0, 2, [0]], partial=True)


def test_the_order_of_goods_in_a_witness_is_that_of_its_agent():
    def clauses(row):
        data = {"goods": ["a", "b", "c"], "valuations": {"A": [1, 2, 3], "B": row, "C": [0] * 3}}
        formula = Division(Instance(data, "epistemic-ef1"), tuple, Fixed(0, set()))
        return [list(formula.justify(step)) for step in (["place", 0], ["before", 0, 1, 2])]

    assert clauses([1, 2, 3]) == clauses([3, 2, 1])


def test_the_weight_of_feasible_envy_takes_the_best_subset():
    assert NOTIONS["fef1"].weigher(Additive([1, 2, 3]), Uniform(1))(7) == 2


def test_an_intersection_is_a_matroid_only_by_bans_and_truncations():
    triangle, pair, ban = Graphic([[0, 1], [1, 2], [2, 0]]), Capacities([({0, 1}, 1)]), Capacities([({0}, 0)])
    assert Intersection([triangle, ban, Uniform(1)]).is_matroid
    mixed = Capacities([({0}, 0), ({1, 2}, 1)])
    for parts in ([triangle, pair], [triangle, mixed], [triangle, ban, pair], [Hypergraph([frozenset({0, 1})]), ban]):
        assert not Intersection(parts).is_matroid
    assert not Intersection([triangle, pair]).independent([0, 1])


def test_a_malformed_structure_is_rejected():
    def reads(**spec):
        return accepts(Instance, {"goods": ["a", "b"], "structure": spec})

    assert not reads(type="linear", field=3, vectors={"a": [1, "1/2"], "b": [1, 1]})
    assert not reads(type="linear", field=3, vectors={"a": [1, 1], "b": [1]})
    assert not reads(type="revlex", rank=1, bits="***") and not accepts(structures.as_budget, Free())


def claim_of(kinds, size, valuations="additive", notion="ef1", partial=False):
    return universal.Existence(kinds, size, NOTIONS[notion], False, CLASSES[valuations], partial)


def test_rules_for_all_valuations_keep_agents_apart():
    theory = universal.Counterexamples(claim_of([Free(), Uniform(1)], 2, "identical"))
    assert theory.fact(["envy", 0, 1, 2]) != theory.fact(["envy", 1, 1, 2])
    theory = universal.Counterexamples(claim_of([Free(), Free()], 2))
    less = [[theory.fact(["less", agent, *pair]) for pair in ((1, 2), (2, 1))] for agent in (0, 1)]
    assert less[0] != less[1] and theory.sound("order", less[0], [])
    for one, other in ((0, 1), (1, 0)):
        assert not accepts(theory.sound, "order", [less[one][0], less[other][1]], [])
    no_envy = theory.fact(["envy", 0, 0, 3]).negated()
    assert theory.sound("envy", [no_envy, theory.fact(["less", 0, 0, 1])], [])
    assert not accepts(theory.sound, "envy", [no_envy, theory.fact(["less", 1, 0, 1])], [])
    assert not accepts(ties.WithTies(claim_of([Free()], 1), tuple)._clause, "trust", [])


def test_picking_needs_just_two_goods_each():
    one = [Free()]
    assert accepts(universal.picking, claim_of(one, 2), [[3], [3]])
    assert not accepts(universal.picking, claim_of([Uniform(2)], 3, partial=True), [[3], [3], [6]])
    assert not accepts(universal.picking, claim_of([Uniform(0)] * 2, 1), [])


def test_an_extension_counts_the_added_goods_wherever_they_stand():
    def extends(agents, added, first, second):
        bases = [1 << a | 1 << b for a in first for b in second]
        split = [1 << first[k % len(first)] | 1 << second[k % len(second)] for k in range(agents)]
        size = len([*added, *first, *second])
        record = {"families": [[2**size - 1]], "added": sets.mask(added), "bases": bases, "split": split}
        return accepts(matroids.check_set_system, scope(agents=agents, chores=True), size, size - 1, None, record)

    assert extends(2, [0, 1], [2], [3]) and not extends(2, [0, 1, 2], [3], [4])
    assert not extends(5, range(3, 8), [0, 1, 2, 8, 9], range(10, 15))


def test_nothing_is_left_over_that_a_bundle_can_take():
    claim = claim_of([Uniform(1)], 2, partial=True)
    assert claim.is_feasible([1]) and not claim.is_feasible([0])


def test_a_verdict_on_all_valuations_names_its_agents_and_its_kind():
    each = {"goods": ["a"], "structures": {"A": FREE, "B": ONE}}
    stated = [Entries({"agents": count, "valuations": "additive", "notion": "ef1"}, "a claim") for count in range(4)]
    assert [accepts(claims._read_for_all, each, entries) for entries in stated[1:]] == [False, True, False]
    assert not accepts(claims._read_for_all, {"goods": ["a"]}, stated[0])
    none = {"type": "uniform", "rank": 0}
    bare, dense = {"goods": ["a", "b"], "structure": none}, {"reason": "dense", "goods": ["a"]}
    refuted = {"status": "refuted", "notion": "ef1", "agents": 2, "valuations": "additive", "evidence": dense}

    def refutes(example):
        return valid(refuted | {"instance": bare, "counterexample": example | {"structure": none}})

    assert refutes(data_of([1, 1]))
    assert not any(map(refutes, (data_of([1]), data_of([1, 1], "ABC"), data_of([1, 1], kind="chores"))))


def test_a_search_is_about_plain_ef1_and_its_whole_class():
    place = STORED / "search-conjecture-3"
    result = checker.loads((place / "result.json").read_text())
    assert valid(result, place) and not valid(result | {"pareto": True}, place)
    path = Instance({"structure": PATH}).structures[0]
    assert [folder._is_of_class(scope(target="problem-4", uniform=k), path) for k in (2, 3)] == [True, False]
    holds = {"format": 1, "status": "holds", "notion": "ef1", "agents": 2, "valuations": "additive", "evidence": {}}
    holds["instance"] = {"goods": ["a", "b"], "structure": ONE}
    about = [
        accepts(hypergraphs.is_about, scope(), 2, set(range(count)), claims.read_claim(holds)) for count in (2, 3, 4)
    ]
    assert about == [False, True, False]
    assert not accepts(hypergraphs.is_about, scope(), 2, {0, 1, 2}, claims.read_claim(holds | {"partial": True}))
    assert not accepts(hypergraphs.no_budget, {3, 12}, [3, 12, 1, 4])
    assert len(hypergraphs._colourings(scope(target="problem-4"), 3)) == 3


class Rows:
    def __init__(self, cases):
        self.cases = cases

    def items(self, prefix):
        return self.cases if prefix.startswith("cases") else []

    def catalogue(self, size, rank):
        return self.cases


def test_no_case_of_a_search_goes_unchecked():
    files = checker.Files()
    assert not accepts(cyclic.check_all_orderings, 1, Rows([{"bits": "*", "dense": 0}]), files)
    asked, empty = scope(target="problem-1"), {"edges": [], "next": {}}
    rows = Rows([empty])
    rows.items = lambda prefix: [empty] if prefix.startswith("cases") else [{"status": "holds"}]
    # The list lacks the hypergraph with the edge 3.
    with pytest.raises(KeyError, match="3"):
        hypergraphs.check_all_hypergraphs(asked, 2, rows, files)
    # The list has the path, which holds a copy of one edge, but not one edge alone.
    onward = {str(edge): [1, images] for edge, images in ((3, [0, 1, 2]), (5, [0, 2, 1]), (6, [2, 0, 1]))}
    assert not accepts(hypergraphs.whole_class, asked, 3, [empty | {"next": onward}, {"edges": [3, 6]}], files)
    assert not accepts(extension.holds_the_rest, [3], 4, 2, 3)
    assert not accepts(matroids.check_set_system, scope(target="conjecture-4"), 1, 0, files, {"families": [[1]] * 3})
    mixed = [Fact(True, ("ind", 0)), Fact(True, ("tied", 0, 1))]
    assert not accepts(Uncovered(scope(), 4, 3, []).sound, "subset", mixed, [])


@pytest.mark.parametrize(
    "rule",
    [
        {"minimums": {"A": 1}},
        {"required": {"A": ["a"]}},
        {"minimum_copies": {"a": 1}},
        {"limits": []},
        {"closable": True},
        {"repeats": True},
        {"copies": {}},
    ],
)
def test_the_older_rules_refuse_each_key_of_an_assignment(rule):
    plain = {"goods": ["a"], "valuations": {"A": [1], "B": [1]}}
    assert accepts(Instance, plain) and not accepts(Instance, plain | rule)
    honest = verifier.solve(verifier.load(plain), notion="ef").to_json()
    assert verifier.check(honest)
    for more in ({}, {"copies": {}}):
        assert not verifier.check(honest | {"format": 3, "instance": plain | rule | more})
