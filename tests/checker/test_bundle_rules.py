"""What a search over bundles rests on is true, and forged searches are rejected."""

import copy
import json
import random
from collections import Counter
from itertools import combinations, product

import pytest

import verifier
from judging import accepts, valid
from truth import MATROIDS, NOTIONS, OTHERS, Truth, random_instance, random_twins, subsets
from verifier.checker import sums
from verifier.checker.bundles.table import Ranking
from verifier.checker.bundles.twins import Twins
from verifier.checker.instance import Instance
from verifier.checker.notions import LeftOut


def random_data(rng):
    agents, chores = rng.choice([2, 3, 3, 4]), rng.random() < 0.4
    kinds = rng.choice([["free"], ["free"], ["uniform"], MATROIDS + OTHERS])
    make = rng.choice([random_instance, random_twins, random_twins])
    return make(rng, kinds, rng.randint(3, 9 - agents), agents, chores, rng.random() < 0.1, rng.random() < 0.3)


def test_the_bounds_on_sums_hold_in_every_split():
    rng = random.Random(0)
    for _ in range(150):
        values, parts = sorted(rng.choices([0, 1, 2, 3, 9], k=rng.randint(0, 6)), reverse=True), rng.randint(1, 3)
        owners = product(range(parts), repeat=len(values))
        splits = [[[v for v, owner in zip(values, row) if owner == part] for part in range(parts)] for row in owners]
        assert sums.least_cost(values, parts) >= max(min(map(sum, split)) for split in splits)
        for left_out in LeftOut:
            weights = [list(map(left_out.weight, split)) for split in splits]
            assert sums.total_weight(values, parts, left_out) <= min(map(sum, weights))
            assert sums.heaviest_weight(values, parts, left_out) <= min(map(max, weights))
        for size in range(len(values) + 1):
            assert all(sums.fewest_goods(values, sum(goods)) <= size for goods in combinations(values, size))


@pytest.mark.parametrize("length", [0, 1, 7, 64, 65, 300])
def test_a_ranking_picks_the_right_bundles(length):
    numbers = random.Random(length).choices(range(40), k=length)
    ranking = Ranking(numbers, 1000)
    for threshold in range(-1, 42):
        assert ranking.below(threshold) == sum(1 << k for k, number in enumerate(numbers) if number < threshold)
        assert ranking.at_most(threshold) == sum(1 << k for k, number in enumerate(numbers) if number <= threshold)


@pytest.mark.parametrize("kind", MATROIDS + OTHERS)
def test_accepted_twins_can_be_swapped(kind):
    outcomes = set()
    for seed in range(25):
        data = random_twins(random.Random(seed), [kind], 5, 1, monotone=seed % 3 == 0)
        truth, instance = Truth(data), Instance(data)
        for judge, truly in ((instance.structures[0], truth.fits), (instance.valuations[0], truth.value)):
            for pair in combinations(range(5), 2):
                outcomes.add(accepted := accepts(Twins, [pair], 5, [judge]))
                g, h = (truth.goods[good] for good in pair)
                others = subsets(set(truth.goods) - {g, h})
                assert not accepted or all(truly("a0", rest | {g}) == truly("a0", rest | {h}) for rest in others)
    assert outcomes == {True, False}


def test_the_callers_functions_have_no_twins():
    structure = {"type": "function", "independent": lambda goods: True, "matroid": True}
    instance = Instance({"goods": ["a", "b"], "structure": structure, "monotone_valuations": {"A": len}})
    assert not any(accepts(Twins, [[0, 1]], 2, judges) for judges in (instance.structures, instance.valuations))


def certificate(rows, notion, proof, **evidence):
    instance = {"goods": [f"g{good}" for good in range(len(rows[0]))], "valuations": dict(zip("ABCD", rows))}
    evidence = {"reason": "bundles", "twins": [], "factors": [1] * len(rows)} | evidence
    return {"status": "none", "notion": notion, "instance": instance, "evidence": evidence | {"proof": lines(proof)}}


def lines(steps):
    return [json.dumps(step) for step in steps]


END = ["end"]
SHORT = [["share"], ["welfare"], END]


def test_a_short_proof_is_accepted():
    assert valid(certificate([[1], [1]], "ef", SHORT))


@pytest.mark.parametrize(
    ("rows", "notion", "proof", "evidence"),
    [
        ([[1], [1]], "ef", [], {}),
        ([[1], [1]], "ef", [["share"], END], {}),
        ([[1], [1]], "ef", SHORT[:2], {}),
        ([[1], [1]], "ef", [["trust"], *SHORT], {}),
        ([[1], [1]], "ef1", SHORT, {}),
        ([[1], [1]], "ef", SHORT, {"factors": [1]}),
        ([[1], [1]], "ef", SHORT, {"factors": [1, 1, 1]}),
        ([[1], [1]], "ef", SHORT, {"factors": [1, 0]}),
        ([[1, 1], [1, 1]], "ef", SHORT, {"factors": [-1, -1]}),
        ([[1], [1]], "ef", [["suppose", 2, None], END, *SHORT], {}),
        ([[1], [1]], "ef", [["suppose", 1, 2], END, *SHORT], {}),
        ([[1], [1]], "ef", [["suppose", 1, 0], ["suppose", 1, 0], END, ["hall", [0]], *SHORT, *SHORT], {}),
        ([[3, 0, 0], [3, 0, 0]], "ef", SHORT, {"twins": [[0, 1]]}),
        ([[3, 0, 0], [3, 0, 0]], "ef", SHORT, {"twins": [[1, 2], [2, 1]]}),
        ([[3, 0, 0], [3, 0, 0]], "ef", [["share"], ["suppose", 4, None], END, *SHORT], {"twins": [[1, 2]]}),
        # Only tidy bundles are listed, and none of those holds the second twin.
        ([[1, 1], [1, 1]], "ef", [["share"], ["list", None], ["uncovered", 1], END], {"twins": [[0, 1]]}),
        ([[1, 1], [1, 1]], "ef", [["share"], ["through", 1, 0], END], {"twins": [[0, 1]]}),
        # The second holder of a bundle is not refuted with the first.
        ([[1, 0], [0, 1]], "ef", [["share"], ["through", 0, None], ["suppose", 1, 1], END, END], {}),
        ([[1, 0], [0, 1]], "ef", [["share"], ["list", None], ["suppose", 1, 1], END, ["sizes"], END], {}),
        ([[1], [1]], "ef", [["list", None], ["witness", 0, 0], *SHORT, *SHORT], {}),
        ([[1], [1]], "epistemic-ef1", [["witness", 0, 0], END, END], {}),
        ([[1], [1]], "epistemic-ef1", SHORT, {}),
    ],
)
def test_a_forged_search_is_rejected(rows, notion, proof, evidence):
    assert not valid(certificate(rows, notion, proof, **evidence))


@pytest.mark.parametrize(("listing", "closing"), [(["through", 0, None], []), (["list", None], [["uncovered", 0]])])
def test_a_list_with_one_bundle_missing_is_rejected(listing, closing):
    """Goods worth 1, 2, 4 and 8 have no equal shares. The first is in one of four bundles that are not too rich."""

    def proof(bundles):
        cases = [step for goods in bundles for step in (["suppose", goods, None], ["list", None], ["sizes"], END)]
        return certificate([[1, 2, 4, 8]] * 2, "ef", [listing, *cases, *closing, END])

    assert valid(proof([1, 3, 5, 7]))
    assert not any(valid(proof(bundles)) for bundles in combinations([1, 3, 5, 7], 3))


def proofs_of_no():
    """Yield true certificates of `none` and `unfair` that rest on a search over bundles."""
    for seed in range(400):
        rng = random.Random(seed)
        data = random_data(rng)
        if "valuations" in data and (feasible := Truth(data).feasible()):
            instance = verifier.load(data)
            results = [verifier.solve(instance, notion=notion) for notion in NOTIONS[:4]]
            results += [verifier.certify(instance, allocation=bundles) for bundles in rng.choices(feasible, k=6)]
            for result in results:
                if "twins" in result.details.get("evidence", {}):
                    yield rng, data, result.to_json()


def test_a_search_proves_nothing_about_a_neighbour_with_a_solution():
    forged = Counter()
    for rng, data, true in proofs_of_no():
        assert valid(true)
        for _ in range(2 if true["status"] == "none" else 8):
            changed, good = copy.deepcopy(data), rng.randrange(len(data["goods"]))
            step = rng.choice([-2, -1, 1, 2])
            for agent, row in data["valuations"].items():
                if type(row[good]) is int:
                    changed["valuations"][agent] = [max(0, v + step) if g == good else v for g, v in enumerate(row)]
            if rng.random() < 0.3:
                changed.pop("structure", None)
            truth = Truth(changed)
            if true["status"] == "none":
                wrong = truth.fair(true["notion"])
            else:
                agent = true["evidence"]["agent"]
                wrong = frozenset(true["allocation"][agent]) in truth.epistemic(agent)
            if wrong:
                forged[true["status"], true["evidence"]["reason"]] += 1
                assert not valid(true | {"instance": changed})
    assert len(forged) == 3 and min(forged.values()) >= 5
