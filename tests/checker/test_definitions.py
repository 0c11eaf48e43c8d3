"""The checker's structures and notions against the definitions in `truth.py`."""

import itertools
import random

import pytest

from judging import accepts
from truth import MATROIDS, NOTIONS, OTHERS, Truth, independent, random_instance, random_structure, subsets
from verifier.checker.instance import Instance
from verifier.checker.structures import Bases, SetSystem


def has_exchange(family):
    return all(any(a | {g} in family for g in b - a) for a in family for b in family if len(a) < len(b))


def assert_bounds(structure, family, size):
    assert not structure.is_matroid or has_exchange(family)
    for goods in subsets(range(size)):
        rank = max(len(part) for part in family if part <= goods)
        assert structure.independent(goods) == structure.allows(sum(1 << g for g in goods)) == (goods in family)
        assert structure.most(goods) == rank if structure.is_matroid else rank <= structure.most(goods) <= len(goods)
        assert (structure.most(goods) == len(goods)) == (goods in family)


@pytest.mark.parametrize("kind", MATROIDS + OTHERS)
def test_most_bounds_every_independent_subset(kind):
    goods = list("abcde")
    for seed in range(60 if kind in ("overlapping", "conflicts") else 10):
        spec = random_structure(random.Random(seed), kind, goods)
        family = {s for s in subsets(range(5)) if independent(spec, goods, [goods[g] for g in s])}
        structure = Instance({"goods": goods, "structure": spec}).structures[0]
        assert structure.is_matroid or kind in OTHERS
        assert_bounds(structure, family, 5)
        test = {"type": "function", "independent": lambda held, spec=spec: independent(spec, goods, held)}
        if seed < 2:
            function = Instance({"goods": goods, "structure": test | {"matroid": kind in MATROIDS}}).structures[0]
            assert function.is_matroid == (kind in MATROIDS)
            assert_bounds(function, family, 5)
            assert_bounds(
                SetSystem([sum(1 << g for g in s) for s in family if len(s) > 1] + [1, 2, 4, 8, 16]),
                family | set(subsets(range(5))[:6]),
                5,
            )


def test_loops_in_capacities_and_hypergraphs():
    goods = list("abcd")
    for seed in range(150):
        rng = random.Random(seed)
        sets = [rng.sample(goods, rng.randint(1, 3)) for _ in range(3)]
        groups = [{"goods": members, "capacity": rng.randint(0, 2)} for members in sets]
        for spec in ({"type": "capacities", "groups": groups}, {"type": "hypergraph", "hyperedges": sets}):
            family = {s for s in subsets(range(4)) if independent(spec, goods, [goods[g] for g in s])}
            assert_bounds(Instance({"goods": goods, "structure": spec}).structures[0], family, 4)


def test_bases_are_accepted_just_if_they_are_a_matroids():
    for bases in subsets(map(frozenset, itertools.combinations(range(4), 2)))[1:]:
        family = {part for basis in bases for part in subsets(basis)}
        assert accepts(Bases, [sum(1 << g for g in basis) for basis in bases]) == has_exchange(family)


@pytest.mark.parametrize("chores", [False, True])
@pytest.mark.parametrize("monotone", [False, True])
def test_envy_is_as_defined_and_weights_keep_their_promises(chores, monotone):
    sets = subsets(range(4))
    for seed, name in itertools.product(range(12), NOTIONS[: 5 - chores]):
        data = random_instance(random.Random(seed), [(MATROIDS + OTHERS)[seed]], 4, 1, chores, monotone)
        truth, instance = Truth(data), Instance(data, name)
        notion, view = instance.notion, (instance.valuations[0], instance.structures[0])
        named = {goods: frozenset(truth.goods[good] for good in goods) for goods in sets}
        weight = {goods: notion.weight(goods, *view) for goods in sets}
        for goods in sets:
            assert weight[goods] == min(max(map(view[0].value, row)) for row in notion.remainders(goods, view[1]))
            assert all(weight[part] <= weight[goods] <= view[0].value(goods) for part in subsets(goods))
            if not monotone and view[1].independent(goods):
                assert notion.left_out(may_hold=True).weight(view[0].values(goods)) == weight[goods]
        for own, other in itertools.product(sets, repeat=2):
            envies = instance.envies(0, own, [own, other])
            assert envies != truth.at_peace(name.removeprefix("epistemic-"), "a0", named[own], named[other])
            assert not (notion.follows_from_ef1 and envies and truth.at_peace("ef1", "a0", named[own], named[other]))


@pytest.mark.parametrize("kind", ["graphic", "linear", "conflicts", "budget"])
def test_feasible_ef1_finds_the_best_subset_of_a_large_bundle(kind):
    for seed in range(6):
        data = random_instance(random.Random(seed), [kind], 6, 1)
        data["valuations"]["a0"] = random.Random(seed).sample(range(20), 6)
        truth, instance = Truth(data), Instance(data, "fef1")
        view, allowed = (
            (instance.valuations[0], instance.structures[0]),
            [s for s in subsets(truth.goods) if truth.fits("a0", s)],
        )
        weight = min(max(truth.value("a0", s) for s in allowed if good not in s) for good in truth.goods)
        assert instance.notion.weight(range(6), *view) == weight
        assert instance.notion.outweighs(range(6), weight - 1, *view) and not instance.notion.outweighs(
            range(6), weight, *view
        )


def test_a_valuation_function_is_called_and_must_be_exact():
    instance = Instance({"goods": ["a", "b"], "monotone_valuations": {"x": len, "y": lambda goods: 0.5}})
    assert instance.valuations[0].value([0, 1]) == 2 and not accepts(instance.valuations[1].value, [0])
    assert not accepts(instance.weights, 0)
