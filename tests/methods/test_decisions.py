"""solve and certify against enumeration, in every setting."""

import csv
import random

import pytest

import verifier
from truth import CASES, MATROIDS, NOTIONS, OTHERS, Literature, Truth, case, frozen, random_instance

ANSWERS = list(csv.DictReader((CASES / "answers.csv").read_text().splitlines()))


@pytest.mark.parametrize("oracle", ["auto", "cpsat", "sat"])
@pytest.mark.parametrize("row", ANSWERS, ids=lambda row: row["case"])
def test_every_known_answer(ef1, tmp_path, row, oracle):
    for notion in NOTIONS:
        certificate = tmp_path / f"{notion}.json"
        run = ef1("solve", CASES / f"{row['case']}.json", "--notion", notion, "--oracle", oracle, "-o", certificate)
        if notion == "fef1" and row["case"].endswith("chores") and oracle != "auto":
            # It is judged by its definition, for which no solver can be chosen.
            assert run.code == 2 and "--oracle" in run.err
        else:
            assert (run.code, run.out.partition(":")[0]) == ((1, "none") if row[notion] == "0" else (0, "found")), (
                run.err
            )
            assert ef1("check", certificate).code == 0


@pytest.mark.parametrize("row", [row for row in ANSWERS if int(row["feasible"]) < 1000], ids=lambda row: row["case"])
def test_our_enumeration_gives_the_known_counts(row):
    truth = Literature(case(row["case"]))
    assert len(truth.feasible()) == int(row["feasible"])
    assert all(len(truth.fair(notion)) == int(row[notion]) for notion in NOTIONS if row[notion])


def setting(seed):
    """Five instances in six are tight, with few feasible allocations, so that many have no fair one."""
    rng = random.Random(seed)
    while True:
        chores, agents = rng.random() < 0.4, rng.choice([2, 2, 2, 3])
        kinds = rng.choice([MATROIDS, OTHERS, MATROIDS + OTHERS])
        data = random_instance(
            rng, kinds, rng.randint(4, 8 - agents), agents, chores, rng.random() < 0.3, rng.random() < 0.5
        )
        if seed % 6 == seed // 6 % 6 or 0 < len(Truth(data).feasible()) <= 3:
            return rng, data, NOTIONS[: 5 - chores]


@pytest.mark.parametrize("block", range(6))
def test_solve_agrees_with_enumeration(block):
    cases = hard_nones = 0
    for seed in range(60 * block, 60 * block + 60):
        _, data, notions = setting(seed)
        truth, instance = Truth(data), verifier.load(data)
        for notion in notions:
            fair = truth.fair(notion)
            result = verifier.solve(instance, notion=notion, oracle=["auto", "sat", "cpsat"][seed % 3])
            assert frozen(result.allocation) in fair if fair else result.status == "none", (seed, notion)
            cases += 1
            hard_nones += bool(truth.feasible()) and not fair
    assert 5 * hard_nones >= cases


@pytest.mark.parametrize("block", range(4))
def test_certify_agrees_with_enumeration(block):
    reasons = set()
    for seed in range(50 * block, 50 * block + 50):
        rng, data, notions = setting(seed)
        truth, instance = Truth(data), verifier.load(data)
        owners = rng.choices(truth.agents, k=len(truth.goods))
        anything = {a: frozenset(g for g, o in zip(truth.goods, owners) if o == a) for a in truth.agents}
        for notion in notions:
            fair = truth.fair(notion)
            for bundles in [anything, *rng.sample(truth.feasible(), min(3, len(truth.feasible())))]:
                for oracle in ("sat", ["auto", "cpsat"][seed % 2]):
                    result = verifier.certify(instance, allocation=bundles, notion=notion, oracle=oracle)
                    assert result.status == ("fair" if bundles in fair else "unfair"), (seed, notion)
                    reasons.add(result.details.get("evidence", {}).get("reason"))
    assert reasons >= {None, "infeasible", "envy", "counting", "proof", "bundles"}


@pytest.mark.parametrize("allocation", [{"A": [0]}, {"A": [0, 1], "B": [1]}, {"A": [0, 0], "B": [1]}])
def test_a_lost_or_doubled_good_is_unfair(allocation):
    assert verifier.certify({"A": [1, 1], "B": [1, 1]}, allocation=allocation).status == "unfair"


@pytest.mark.parametrize("chores", [False, True])
def test_monotone_functions_on_many_goods(chores):
    rng = random.Random(1)
    tastes = [[rng.randint(0, 9) for _ in range(40)] for _ in range(4)]
    functions = [lambda goods, t=t: sum(t[g] for g in goods) ** 2 + len(goods) for t in tastes]
    result = verifier.solve(functions, goods=range(40), chores=chores, notion="ef1")
    assert result.status == "found" and "solver calls" not in result.stats
