"""The rules of a search over bundles, each on the smallest input that it must refuse."""

import copy
import json
import random
from itertools import product

from judging import accepts
from verifier import checker
from verifier.checker import sums
from verifier.checker.bundles import options, replay
from verifier.checker.bundles.case import Case
from verifier.checker.bundles.listing import Sieve
from verifier.checker.bundles.setting import Setting
from verifier.checker.bundles.twins import Twins
from verifier.checker.instance import Instance
from verifier.checker.notions import NOTIONS
from verifier.checker.sets import members
from verifier.checker.structures import Free, Uniform
from verifier.checker.valuations import Additive


def case_of(*rows, notion="ef", cares=None, twins=(), factors=None, structures=None):
    evidence = {"twins": twins} if structures else {"twins": twins, "factors": factors or [1] * len(rows)}
    structures = structures or [Free()] * len(rows)
    setting = Setting(len(rows[0]), structures, list(map(Additive, rows)), NOTIONS[notion], False, evidence)
    return Case(setting, setting.agents if cares is None else cares)


def listed(case, start=0, agent=None):
    return {bundle.goods for bundle in Sieve(case, tuple).candidates(start, agent)}


def evidence_of(*steps, agents=2):
    return {"twins": [], "factors": [1] * agents, "proof": list(map(json.dumps, steps))}


def test_a_supposed_bundle_is_free_and_has_an_agent_left():
    first = case_of([1, 1], [1, 1]).suppose(1, 0)
    last = first.suppose(2, 1)
    assert not last.closed and not accepts(first.suppose, 3, 1) and not accepts(last.suppose, 0, None)
    assert not accepts(options.list_all, last, None, tuple)
    assert not accepts(options.through, first.suppose(0, 1), 1, None, tuple)


def test_hall_needs_as_few_takers_as_bundles():
    case = case_of([1, 1], [1, 1])
    assert accepts(case.suppose(1, 0).hall, {0}) and not accepts(case.suppose(1, None).hall, {0})


def test_a_chosen_bundle_counts_for_its_best_taker():
    assert case_of([3, 1], [1, 1]).suppose(1, None).most_welfare() == 4


def test_a_bundle_is_too_rich_only_if_every_taker_cares_and_would_envy():
    assert 2 in listed(case_of([1, 1, 9], [1, 2, 0], [0, 0, 9]).suppose(1, None))
    assert 2 in listed(case_of([1, 2], [1, 2], cares=[0]).suppose(1, None))


def test_a_list_holds_later_twins_and_the_good_that_is_left_out():
    assert 3 in listed(case_of([1] * 4, [1] * 4, twins=[[0, 1, 2, 3]]))
    assert 3 in listed(case_of([1] * 4, [1] * 4), start=1, agent=0)
    efx = case_of([3, 3, 1, 3, 3, 2], [1] * 6, [1] * 6, notion="efx", cares=[0]).suppose(1, 0)
    assert 6 in listed(efx, agent=0) and Twins([[0, 1]], 2, []).additions(1, 3) == [1]


def test_factors_are_positive_and_twins_are_in_one_class():
    assert not any(accepts(lambda f=f: case_of([1], [1], factors=f)) for f in ([0, 1], [1], [1, 1, 1]))
    assert not accepts(Twins, [[0, 1], [1, 2]], 3, [])


def test_feasible_envy_is_a_sum_only_on_one_structure():
    assert case_of([1], [1], notion="fef1").setting.left_out
    assert not case_of([1], [1], notion="fef1", structures=[Free(), Uniform(0)]).setting.left_out


def test_witness_steps_are_for_epistemic_notions():
    for step in (["modest"], ["witness", 0, 0]):
        case = case_of([1, 1], [1, 1])
        replayed = replay.Replay(evidence_of(["share"], ["hall", [0]], ["end"]), checker.Files())
        options.list_all(case, None, tuple)
        assert not accepts(replayed.apply, case, step, False)


def test_under_an_epistemic_notion_the_allocation_itself_may_have_envy():
    data = {"goods": list("abc"), "valuations": dict.fromkeys("AB", [1, 1, 1])}
    steps = evidence_of(["share"], ["welfare"], ["end"])
    assert accepts(replay.no_allocation, Instance(data, "ef"), steps, checker.Files())
    instance = Instance(data, "ef")
    instance.notion = copy.copy(instance.notion)
    instance.notion.epistemic = True
    assert not accepts(replay.no_allocation, instance, steps, checker.Files())


def test_sizes_keep_every_option_that_adds_up():
    rng = random.Random(0)
    for _ in range(300):
        case = case_of(*[[0] * 6] * 4, cares=[]).suppose(1, None)
        options.list_all(case, None, tuple)
        case.takers = [rng.randrange(1, 16)]
        sizes = [rng.sample(range(6), rng.randint(1, 3)) for _ in range(4)]
        places = [case.table.place[(1 << size) - 1 << 1] for size in range(6)]
        case.options = [sum(1 << places[size] for size in row) for row in sizes]
        options.sizes(case)
        for holder in members(case.takers[0]):
            rest = [agent for agent in range(4) if agent != holder]
            for chosen in (row for row in product(*(sizes[agent] for agent in rest)) if sum(row) == 5):
                assert not case.closed and all(case.options[a] >> places[size] & 1 for a, size in zip(rest, chosen))


def test_a_search_over_bundles_refuses_leftovers_and_other_notions():
    data = {"goods": list("abcd"), "valuations": {"A": [1, 9, 9, 9], "B": [1] * 4}}
    limited, files = data | {"structure": {"type": "uniform", "rank": 3}}, checker.Files()
    no = evidence_of(["share"], ["hall", [0]], ["end"])
    for rule in (replay.no_witness, replay.no_packing):
        assert accepts(rule, Instance(limited, "epistemic-ef1"), 0, {0}, no, files)
        assert not accepts(rule, Instance(limited, "epistemic-ef1", True), 0, {0}, no, files)
    assert not accepts(replay.no_packing, Instance(data, "efx"), 0, {0}, no, files)
    no = evidence_of(["share"], ["hall", [0]], ["end"], agents=3)
    assert accepts(replay.no_better_split, Instance(limited), 1, 9, no, files)
    assert not accepts(replay.no_better_split, Instance(limited, partial=True), 1, 9, no, files)


def test_the_extra_item_is_no_twin_and_hides_no_structure():
    edges = {"a": [0, 1], "b": [1, 2]}
    graph = Instance({"structure": {"type": "graphic", "edges": edges}}).structures[0]
    assert len(set(map(replay._WithExtraItem(graph, 2).profile, range(3)))) == 3
    assert len(set(map(replay._WithExtraItem(Free(), 2).profile, range(3)))) == 2


def test_bounds_on_sums_are_as_stated():
    assert sums.total_weight([3, 2, 1], 2, NOTIONS["ef"].left_out(False)) == 6 and sums.least_cost([9, 1, 1], 2) == 2
