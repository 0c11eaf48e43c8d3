"""The rules about optima and shares, each on the smallest input that it must refuse."""

import json

from judging import accepts, valid
from verifier import checker
from verifier.checker.claims import Share
from verifier.checker.instance import Instance
from verifier.checker.optima import bounds, goals
from verifier.checker.optima.best import check_shares
from verifier.checker.optima.branch import Branch, Problem
from verifier.checker.optima.tree import Tree

END = ["end"]


def data_of(*rows, **keys):
    return {"goods": list("abcde"[: len(rows[0])]), "valuations": dict(zip("ABC", rows))} | keys


def branch_of(*rows, notion="ef1", fair=True, goal=None, **keys):
    return Branch(Problem(Instance(data_of(*rows, **keys), notion), fair), goal or goals.Anything())


def allows(branch, step, pareto=False):
    return accepts(Tree(branch.problem, pareto, {}, checker.Files()).apply, branch, step)


def searched(*steps):
    return {"reason": "tree", "proof": list(map(json.dumps, steps))}


def test_agents_are_alike_only_in_the_same_units_and_structures():
    assert branch_of([1], [1]).instance.are_alike(0, 1)
    halves = branch_of([1], ["1/2"]).instance
    assert not halves.are_alike(0, 1) and not halves.are_alike(1, 0)
    structures = {"A": {"type": "free"}, "B": {"type": "uniform", "rank": 0}}
    assert not branch_of([1], [1], structures=structures).instance.are_alike(0, 1)


def test_envy_closes_a_case_only_where_it_is_certain_and_forbidden():
    def closes(given, **keys):
        branch = branch_of([1, 1, 1], [1, 1, 1], **keys)
        for good in range(given):
            branch = branch.suppose(good, 1)
        return allows(branch, ["envy", 0, 1])

    assert closes(3) and not closes(3, fair=False) and not closes(3, notion="epistemic-ef1")
    assert not closes(1, notion="ef")


def test_a_rival_counts_only_under_pareto_and_with_a_bundle_for_each():
    swapped = branch_of([3, 1], [1, 2]).suppose(0, 1).suppose(1, 0)
    assert not allows(swapped, ["dominated", [1, 2]]) and not allows(swapped, ["dominated", [1, 2, 0]], pareto=True)
    assert allows(swapped, ["dominated", [1, 2]], pareto=True)


def test_prices_are_whole_and_one_for_each_good():
    def closes(weights, price, floors=(3, 3)):
        branch = branch_of([2, 2, 2], [2, 2, 2], goal=goals.LeximinAbove([floors[0] - 1]))
        return allows(branch, ["prices", weights, price, [0, 1]]) and branch.closed

    assert closes([1, 1], [2, 2, 2]) and not closes([1, 1], [2, 2, 2], floors=(2, 2))
    for weights, price in (([1], [2] * 3), ([1] * 3, [2] * 3), ([1, 1], [2, 2, 2, -9]), ([1, 1], [2, 2, 2.0])):
        assert not closes(weights, price)
    assert not allows(branch_of([1], [1]), ["bound", [0, 0, 0], []])
    chores = branch_of([0, 1, 1], [0, 1, 1], kind="chores", goal=goals.LeximinAbove([-2]))
    assert not allows(chores, ["prices", [1, 1], [0, -1, -1], [0, 1]])


def test_a_floor_is_the_share_only_for_shares():
    branch = branch_of([4, 4, 4], [1, 1, 1])
    assert bounds.floor(branch, 0).least == 4
    branch.instance.shares = [1, 1]
    assert bounds.floor(branch, 0).least == 1


def test_a_monotone_valuation_has_no_matching_bound():
    both = [{"goods": ["a"], "value": 1}, {"goods": ["b"], "value": 1}]
    instance = Instance({"goods": ["a", "b"], "monotone_valuations": {"A": both, "B": both}})
    branch = Branch(Problem(instance, True), goals.GreaterProduct(1, 1))
    assert allows(branch, ["ceiling"]) and not branch.closed


def test_a_bound_leaves_room_for_more_positive_agents():
    branch = branch_of([1, 0], [0, 1], goal=goals.GreaterProduct(1, 9))
    assert allows(branch, ["bound", [1, 1], []]) and not branch.closed


def test_a_split_for_a_share_has_one_bundle_for_each_agent():
    instance, no_better = (
        Instance(data_of([1] * 3, [1] * 3, kind="chores"), "mms"),
        searched(["bound", [1, 1], []], END),
    )
    for split, cost in (([[0, 1], [2]], 2), ([[0], [1], [2]], 1)):
        assert accepts(check_shares, instance, [Share(-cost, -cost, split, no_better)] * 2, checker.Files()) == (
            cost == 2
        )


def test_a_closed_case_skips_whole_cases_only():
    def refutes(*steps):
        tree = Tree(branch_of([1], [1]).problem, False, searched(*steps), checker.Files())
        return accepts(tree.refute, goals.GreaterSum(9))

    assert refutes(["ceiling"], ["suppose", 0, 0], END, END) and not refutes(["ceiling"], ["suppose", 0, 0], END)
    assert not accepts(goals.LeximinAbove, [2, 1])


def test_stated_values_leftovers_and_shares_are_exact():
    found = {"status": "found", "instance": data_of([1, 1], [1, 1]), "allocation": {"A": ["a"], "B": ["b"]}}
    sums = [found | {"notion": "ef1", "objective": {"name": "utilitarian", "value": value}} for value in (1, 2, 3)]
    assert list(map(valid, sums)) == [False, True, False]
    one_each = {"structure": {"type": "uniform", "rank": 1}}
    spare = found | {"notion": "ef1", "partial": True, "instance": data_of([1] * 4, [1] * 4, **one_each)}
    assert valid(spare | {"leftover": ["c", "d"]}) and not valid(spare | {"leftover": ["c"]})
    share = {"split": [["a"], ["b"]]} | searched(["bound", [1, 1], []], END)
    mms = found | {"notion": "mms", "shares": {"A": 1, "B": 1}, "share_evidence": {"A": share, "B": share}}
    assert valid(mms) and not valid(mms | {"allocation": {"A": ["a", "b"], "B": []}})
    for shares in ({"A": 1, "B": 1, "C": 9}, {"@": 9, "A": 1, "B": 1}):
        assert not valid(mms | {"shares": shares})
    longer = share | {"split": [["a"], ["b"], []]}
    assert not valid(mms | {"share_evidence": {"A": longer, "B": share}, "shares": {"A": 0, "B": 1}})
    each = {"structures": {"A": {"type": "free"}, "B": one_each["structure"]}}
    assert not accepts(Instance, data_of([1], [1], **each), "mms") and not accepts(Instance, data_of([1]), "mms", True)
