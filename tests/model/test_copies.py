"""Copies, forbidden goods and quotas mean what they say, on every structure."""

import random

import networkx as nx
import pytest

import verifier
from truth import MATROIDS, OTHERS, Truth, frozen, random_instance, subsets
from verifier.checker.instance import Instance as CheckedInstance


def original(name):
    return name.partition(" #")[0]


@pytest.mark.parametrize("kind", MATROIDS + OTHERS)
def test_they_are_written_out_as_goods_and_structures(kind):
    for seed in range(8):
        rng = random.Random(seed)
        data = random_instance(rng, [kind], 4, 2, monotone=seed % 4 == 0, per_agent=seed % 3 == 0)
        rules = {"copies": {"g0": 2, "g2": rng.randint(1, 2)}, "forbidden": {"a1": ["g0", "g3"]}, "quotas": {"a0": 2}}
        rules = dict(rng.sample(sorted(rules.items()), rng.randint(1, 3)))
        instance, truth = verifier.load(data | rules), Truth(data)
        written = Truth(stored := instance.to_json())
        assert not set(rules) & set(stored)
        assert len(written.goods) == 4 + sum(count - 1 for count in rules.get("copies", {}).values())
        for place, agent in enumerate(truth.agents):
            ours, theirs = instance.numbered_structures()[place], CheckedInstance(stored).structures[place]
            allowed = {}
            for bundle in subsets(written.goods):
                kinds, numbers = frozenset(map(original, bundle)), instance.numbers(bundle)
                allowed[bundle] = (
                    len(kinds) == len(bundle) <= rules.get("quotas", {}).get(agent, 9)
                    and kinds.isdisjoint(rules.get("forbidden", {}).get(agent, ()))
                    and truth.fits(agent, kinds)
                )
                assert allowed[bundle] == written.fits(agent, bundle) == ours.is_independent(numbers)
                assert not allowed[bundle] or written.value(agent, bundle) == truth.value(agent, kinds)
                rank = max(len(part) for part in subsets(bundle) if allowed[part])
                assert rank <= theirs.most(numbers) <= ours.most(numbers)
                assert not ours.is_matroid or (theirs.is_matroid and ours.most(numbers) == rank)
        fair, result = Truth(stored, True).fair("ef1"), verifier.solve(instance, notion="ef1", partial=True)
        assert frozen(result.allocation) in fair if fair else result.status == "none"


def test_in_python_with_the_callers_names_and_functions():
    rules = {"copies": {(0, 1): 2}, "forbidden": {"B": [(1, 2)]}, "quotas": 2}
    result = verifier.solve({"A": len, "B": len}, nx.complete_graph(3), notion="ef", **rules)
    assert (1, 2) in result.allocation["A"] and {((0, 1), 1), ((0, 1), 2)} & set(result.allocation["B"])
    custom = verifier.Custom(lambda goods: not {"a", "b"} <= goods, ["a", "b", "c"])
    result = verifier.solve([[1, 1, 1]] * 2, custom, copies={"c": 2}, forbidden={0: ["a"]})
    assert [name[0] for name in result.allocation[1]] == ["a", "c"] and verifier.check(result.to_json())


def test_an_allocation_may_name_a_good_for_its_copies():
    instance = verifier.Instance({"A": {"x": 1}, "B": {"x": 1}}, copies=2)
    assert verifier.certify(instance, allocation={"A": ["x"], "B": ["x"]}).allocation == {"A": ["x #1"], "B": ["x #2"]}
    assert verifier.certify(instance, allocation={"A": ["x", "x"]}).status == "unfair"


def test_many_copies_make_no_long_search():
    rng = random.Random(0)
    rows = {agent: {good: rng.randint(1, 50) for good in "abcdef"} for agent in range(6)}
    result = verifier.solve(rows, copies=3, notion="ef1", objective="nash")
    assert result.objective["optimal"] and result.stats["nodes"] < 3000


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ({"copies": {"z": 2}}, 'copies names "z"'),
        ({"copies": {"a": 0}}, "copies.a is 0"),
        ({"copies": {"a": 10**9}}, "past the limit"),
        ({"copies": 2, "order": ["a", "a #1"]}, "order"),
        ({"copies": {"a": 2}}, '"a #1" twice'),
        ({"forbidden": {"Z": []}}, 'forbidden names "Z"'),
        ({"forbidden": {"A": ["z"]}}, 'forbidden.A names "z"'),
        ({"quotas": {"A": 1.5}}, "quotas.A is 1.5"),
        ({"quotas": [1]}, "quotas is"),
    ],
)
def test_a_bad_rule_is_named(rules, message):
    with pytest.raises(verifier.InputError, match=message):
        verifier.load({"valuations": {"A": {"a": 1, "a #1": 1}}} | rules)
