"""Claims about small instances are offered with every short reason, and only true ones may pass."""

import itertools
import json
import random
from pathlib import Path

import pytest

import verifier
from judging import valid
from truth import MATROIDS, NOTIONS, OTHERS, Truth, random_instance, subsets
from verifier import checker

STORED = Path(__file__).parent.parent / "stored" / "format-1"


def stored(name):
    return checker.loads((STORED / f"{name}.json").read_text())


def plain(bundles):
    return {agent: sorted(bundle) for agent, bundle in bundles.items()}


def all_allocations(truth):
    for owners in itertools.product(truth.agents, repeat=len(truth.goods)):
        yield {a: frozenset(g for g, o in zip(truth.goods, owners) if o == a) for a in truth.agents}


@pytest.mark.parametrize("path", sorted(STORED.iterdir()), ids=lambda path: path.name)
def test_true_certificates_pass(path):
    if not path.name.startswith("instance"):
        folder = path if path.is_dir() else None
        certificate = checker.loads((path / "result.json" if folder else path).read_text())
        assert valid(certificate, folder)
        for change in ({"format": 0}, {"format": 99}, {"format": True}, {"status": "unknown"}, {"status": "valid"}):
            assert not valid(certificate | change, folder)


@pytest.mark.parametrize("notion", NOTIONS)
def test_fair_and_unfair_are_told_apart(notion):
    for seed in range(10):
        chores = seed % 2 and notion != "fef1"
        data = random_instance(random.Random(seed), MATROIDS + OTHERS, 4, 2, chores, seed % 3 == 0, seed % 4 == 0)
        truth = Truth(data)
        fair = truth.fair(notion)
        for bundles in all_allocations(truth):
            claim = {"notion": notion, "instance": data, "allocation": plain(bundles)}
            assert valid(claim | {"status": "found"}) == (bundles in fair)
            evidence = [{"reason": "infeasible"}, *({"reason": "counting", "agent": agent} for agent in truth.agents)]
            evidence += [{"reason": "envy", "agent": a, "other": b} for a in truth.agents for b in truth.agents]
            convicted = any(valid(claim | {"status": "unfair", "evidence": each}) for each in evidence)
            assert convicted <= (bundles not in fair) and (convicted or bundles in fair or notion == "epistemic-ef1")


def test_a_witness_is_checked_whole():
    data = {"goods": list("abcde"), "valuations": {"x": [1] * 5, "y": {}, "z": {}}}
    data["structure"] = {"type": "conflicts", "pairs": [["b", "e"]]}
    witness = {"x": ["a"], "y": ["b", "c"], "z": ["d", "e"]}
    claim = {"status": "fair", "notion": "epistemic-ef1", "instance": data, "witnesses": {"x": witness}}
    claim["allocation"] = {"x": ["a"], "y": ["b", "c", "d"], "z": ["e"]}
    assert valid(claim)
    for forged in (
        {"witnesses": {}},
        {"witnesses": {"x": claim["allocation"]}},
        {"witnesses": {"x": witness, "w": witness}},
        {"witnesses": {"x": witness | {"z": ["d"]}}},
        {"witnesses": {"x": witness | {"y": ["b", "e"], "z": ["c", "d"]}}},
        {"witnesses": {"x": witness | {"x": ["a", "b"], "y": ["c"]}}},
        {"allocation": claim["allocation"] | {"z": "e"}},
        {"allocation": claim["allocation"] | {"z": ["e", "e"]}},
        {"allocation": claim["allocation"] | {"w": []}},
        {"notion": "ef1"},
        {"ef1": True},
        {"order": list("abcde")},
    ):
        assert not valid(claim | forged)
    assert not valid({"status": "found", "notion": "ef1", "instance": {}, "allocation": {}})


@pytest.mark.parametrize("chores", [False, True])
def test_counting_convicts_no_bundle_that_has_a_witness(chores):
    convicted = 0
    for row, agents in itertools.product(itertools.combinations_with_replacement([0, 1, 2, 5], 5), [2, 3]):
        data = {"goods": list("abcde"), "valuations": dict.fromkeys("xyz"[:agents], list(row))}
        truth = Truth(data | {"kind": "chores" if chores else "goods"})
        fine = truth.epistemic("y")
        for bundle in subsets(truth.goods):
            claim = {"status": "unfair", "notion": "epistemic-ef1", "instance": truth.data}
            if valid(claim | {"allocation": {"y": sorted(bundle)}, "evidence": {"reason": "counting", "agent": "y"}}):
                convicted += 1
                assert bundle not in fine
            else:
                # With one other agent, counting is the whole truth.
                assert agents > 2 or bundle in fine
    assert convicted


def test_short_reasons_deny_no_fair_allocation():
    passed = set()
    for seed in range(150):
        rng = random.Random(seed)
        kinds = rng.choice([["budget"], ["free"], MATROIDS + OTHERS])
        data = random_instance(rng, kinds, rng.randint(0, 5), rng.randint(1, 3), seed % 2, seed % 7 == 0, seed % 3 == 0)
        reasons = [{"reason": "budget"}, {"reason": "indivisible"}]
        reasons += [{"reason": "dense", "goods": sorted(goods)} for goods in subsets(data["goods"])]
        for notion, evidence in itertools.product(("ef", "efx"), reasons):
            if valid({"status": "none", "notion": notion, "instance": data, "evidence": evidence}):
                passed.add(evidence["reason"])
                assert not (Truth(data).fair(notion) if evidence["reason"] == "indivisible" else Truth(data).feasible())
    assert passed == {"budget", "indivisible", "dense"}


def test_short_reasons_at_their_edges():
    def none(reason, rows, goods=("a", "b"), **more):
        instance = {"goods": ["a", "b"], "valuations": dict(zip("xyz", rows))} | more
        evidence = {"reason": reason, "goods": list(goods)} if reason == "dense" else {"reason": reason}
        return valid({"status": "none", "notion": "ef", "instance": instance, "evidence": evidence})

    def budget(limit):
        return {"type": "budget", "sizes": {"a": 2, "b": 2}, "limit": limit}

    assert none("budget", [{}, {}], structure=budget(1)) and not none("budget", [{}, {}], structure=budget(2))
    assert not none("budget", [{}, {}], structures={"x": budget(1), "y": budget(4)})
    assert none("indivisible", [[2, 4]] * 2) and not none("indivisible", [[2, 4], [4, 2]])
    assert not none("indivisible", [[3, 3]] * 2) and not none("indivisible", [[0, 0]] * 2)
    one = {"type": "uniform", "rank": 1}
    assert none("dense", [{}], structure=one) and not none("dense", [], structure=one)
    assert not none("dense", [{}, {}], goods="aab", structure=one)


def test_a_proof_is_for_its_own_instance():
    for name in ("none", "none-chores", "none-monotone", "unfair"):
        certificate = stored(name)
        key = "valuations" if "valuations" in certificate["instance"] else "monotone_valuations"
        indifferent = {agent: {} if key == "valuations" else [] for agent in certificate["instance"][key]}
        assert not valid(certificate | {"instance": certificate["instance"] | {key: indifferent}})


def test_orderings_and_dense_sets():
    passed = set()
    for seed in range(25):
        data = random_instance(random.Random(seed), ["graphic", "laminar", "uniform"], 4, 1)
        truth, claim, found = Truth(data), {"question": "order", "instance": data}, False
        rank = max(len(goods) for goods in subsets(truth.goods) if truth.fits("a0", goods))
        for order in map(list, itertools.permutations(truth.goods)):
            is_one = all(truth.fits("a0", frozenset((order * 2)[start : start + rank])) for start in range(4))
            assert valid(claim | {"status": "found", "order": order}) == is_one
            assert not valid(claim | {"status": "found", "order": order[:3]})
            assert not valid(claim | {"status": "fair", "order": order})
            found |= is_one
        evidence = ({"reason": "dense", "goods": sorted(goods)} for goods in subsets(truth.goods))
        assert any(valid(claim | {"status": "none", "evidence": each}) for each in evidence) != found
        passed.add(found)
    assert passed == {False, True}


def test_an_ordering_is_of_one_matroid():
    claim = {"question": "order", "status": "found", "order": ["a"]}
    free, loop = {"type": "free"}, {"type": "uniform", "rank": 0}
    assert valid(claim | {"instance": {"goods": ["a"], "structures": {"x": free, "y": free}}})
    assert not valid(claim | {"instance": {"goods": ["a"], "structures": {"x": free, "y": loop}}})
    assert not valid(claim | {"instance": {"goods": ["a"], "structure": {"type": "conflicts", "pairs": []}}})
    proof = [json.dumps(["arrange"]), json.dumps(["apart", [0]]), "9 0 1 2 3 4 5 6 0"]
    none = {"question": "order", "status": "none", "evidence": {"reason": "proof", "proof": proof}}
    assert not valid(none | {"instance": {"goods": ["a"]}})


def test_a_counterexample_must_fit_its_question():
    one = {"type": "uniform", "rank": 1}
    bare = {"goods": ["a", "b", "c"], "structure": one}
    claim = {"status": "refuted", "notion": "ef1", "instance": bare, "agents": 2, "valuations": "identical"}
    claim |= {"counterexample": bare | {"valuations": {"x": {}, "y": {}}}}
    claim |= {"evidence": {"reason": "dense", "goods": ["a", "b", "c"]}}
    each = {"goods": ["a", "b", "c"], "structures": {"x": one, "y": one}}
    apart = {"instance": each, "counterexample": each | {"valuations": {"x": {}, "y": {}}}}
    unlike = {"counterexample": bare | {"valuations": {"x": {}, "y": {"a": 1}}}}
    listed = {"counterexample": bare | {"monotone_valuations": {"x": [], "y": []}}}
    assert valid(claim) and valid(claim | apart) and valid(claim | unlike | {"valuations": "additive"})
    assert valid(claim | listed | {"valuations": "identical-monotone"})
    for forged in (
        unlike,
        unlike | {"valuations": "identical-monotone"},
        listed,
        listed | {"valuations": "additive"},
        {"agents": 3},
        {"instance": bare | {"kind": "chores"}},
        {"instance": bare | {"structure": {"type": "free"}}},
        {"instance": bare | {"goods": ["a", "b"]}},
        {"instance": {"structure": one}},
        apart | {"instance": each | {"structures": {"x": one, "y": {"type": "free"}}}},
        {"evidence": {"reason": "dense", "goods": ["a"]}},
    ):
        assert not valid(claim | forged)


def test_a_target_is_refuted_with_splits_that_are_checked():
    data = verifier.hunt("conjecture-4", goods=4).to_json()
    assert "splits into 2 independent sets" in verifier.check(data).message
    goods, (first, second) = data["counterexample"]["goods"], data["splits"]
    for forged in ([first], [first, [goods, []]], [first, [second[0], second[1][1:]]], [first, [*second, []]]):
        assert not verifier.check(data | {"splits": forged})
