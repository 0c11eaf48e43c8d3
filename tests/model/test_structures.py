import random

import networkx as nx
import pytest

import verifier
from truth import MATROIDS, OTHERS, independent, random_structure, subsets
from verifier import checker
from verifier.checker.instance import Instance as CheckedInstance
from verifier.model.structures import structure_from_json

GOODS = [f"g{k}" for k in range(6)]


@pytest.mark.parametrize("kind", MATROIDS + OTHERS)
def test_engine_and_checker_agree_with_the_definition(kind):
    for seed in range(12):
        spec = random_structure(random.Random(seed), kind, GOODS)
        structure = structure_from_json(spec, GOODS)
        stored = verifier.Instance(None, structure, goods=GOODS).to_json()
        theirs = CheckedInstance(stored).structures[0]
        sets = {s for s in subsets(GOODS) if independent(spec, GOODS, s)}
        assert structure.is_matroid == theirs.is_matroid
        for subset in subsets(GOODS):
            numbers, largest = [GOODS.index(g) for g in subset], max(len(s) for s in sets if s <= subset)
            assert structure.is_independent(subset) == theirs.independent(numbers) == (subset in sets)
            assert structure.most(subset) >= theirs.most(numbers) >= largest
            assert structure.most(subset) == largest or not structure.is_matroid
            circuits = [frozenset(c) for c in structure.circuits(sorted(subset))]
            assert bool(circuits) != (subset in sets)
            assert all(c not in sets and all(c - {g} in sets for g in c) for c in circuits)


@pytest.mark.parametrize("kind", MATROIDS + OTHERS)
def test_a_holder_stays_right_through_changes(kind):
    for seed in range(15):
        rng = random.Random(seed)
        spec = random_structure(rng, kind, GOODS)
        holder = structure_from_json(spec, GOODS).empty()
        for good in rng.choices(GOODS, k=40):
            held = set(holder.members)
            if good in held:
                holder.remove(good)
            elif independent(spec, GOODS, held | {good}):
                assert holder.accepts(good) and holder.circuit(good) is None
                holder.add(good)
            else:
                assert not holder.accepts(good)
                assert set(holder.circuit(good)) == {g for g in held if independent(spec, GOODS, held - {g} | {good})}


def test_bases_are_accepted_just_if_they_are_a_matroids():
    pairs = [sorted(s) for s in subsets("abcd") if len(s) == 2]
    for chosen in subsets(range(6))[1:]:
        bases = [set(pairs[k]) for k in chosen]
        is_matroid = all(any(a - {x} | {y} in bases for y in b - a) for a in bases for b in bases for x in a - b)
        data = {"goods": list("abcd"), "structure": {"type": "bases", "bases": [sorted(b) for b in bases]}}
        if is_matroid:
            assert verifier.load(data).goods == CheckedInstance(data).goods
        else:
            with pytest.raises(verifier.InputError, match="can replace"):
                verifier.load(data)
            with pytest.raises(checker.Invalid):
                CheckedInstance(data)


@pytest.mark.parametrize("kind", MATROIDS + OTHERS)
def test_chromatic_number(kind):
    for seed in range(8):
        spec = random_structure(random.Random(seed), kind, GOODS)
        sets = [s for s in subsets(GOODS) if independent(spec, GOODS, s)]
        covered, parts = {frozenset()}, 0
        while frozenset(GOODS) not in covered and parts <= 6:
            covered, parts = {a | b for a in covered for b in sets}, parts + 1
        instance = verifier.load({"goods": GOODS, "structure": spec})
        if parts > 6:
            with pytest.raises(verifier.InputError, match="fits in no bundle"):
                verifier.chromatic_number(instance)
        else:
            assert verifier.chromatic_number(instance) == parts


def test_chromatic_numbers_of_known_graphs():
    assert verifier.chromatic_number(nx.complete_graph(9)) == 5
    assert verifier.chromatic_number(verifier.Conflicts(nx.mycielski_graph(4))) == 4
