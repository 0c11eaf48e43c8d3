"""The search over bundles, forced on, against enumeration. Each way of listing bundles gets its turn."""

import json
import random
from collections import Counter
from itertools import combinations, product

import pytest

import verifier
from truth import MATROIDS, NOTIONS, OTHERS, Truth, frozen, random_instance, random_twins
from verifier.answers import evidence
from verifier.bundles import listing, searcher, tasks
from verifier.methods import exact, table
from verifier.paper import oracles
from verifier.runtime import timing, turns
from verifier.solving import solve


def nothing(*arguments):
    yield


@pytest.fixture(params=["table", "sums", "through"])
def forced(request, monkeypatch, without):
    """Leave no other method that could answer."""

    without(*(method.name for method in table.METHODS if method.command == "solve" and method.name != "bundles"))
    monkeypatch.setattr(tasks, "fair_allocation", tasks._allocation)
    monkeypatch.setattr(solve, "improved", lambda request, solution: solution)
    monkeypatch.setattr(oracles.Oracles, "rebalanced", lambda *arguments: None)
    monkeypatch.setattr("verifier.methods.witnesses.greedy_witness", lambda *arguments: None)
    monkeypatch.setattr(exact, "_decide", lambda *arguments: pytest.fail("a solver was asked"))
    monkeypatch.setattr(tasks, "HEAD_START", None)
    listed = searcher._listed

    def other_listing(sieve, start, most):
        case = sieve.case
        if request.param == "through" and not start and case.free and len(case.chosen) < 3:
            raise evidence.TooLarge
        for agent in case.cares if case.left > 1 and len(case.chosen) % 2 == len(case.cares) % 2 else ():
            if span := case.bar_range(agent):
                return (yield from sieve.in_range(start, agent, span, most)), agent
        return (yield from listed(sieve, start, most))

    if request.param != "table":
        monkeypatch.setattr(searcher, "_listed", other_listing)
    return request.param


def setting(seed):
    rng = random.Random(seed)
    agents, chores = rng.choice([1, 2, 2, 3, 3, 3, 4]), rng.random() < 0.4
    kinds = rng.choice([["free"], ["uniform"], ["conflicts"], MATROIDS, OTHERS, MATROIDS + OTHERS])
    size = rng.randint(0, 3) if seed % 10 == 0 else rng.randint(4, min(7, 9 - agents))
    make = rng.choice([random_instance, random_twins, random_twins])
    data = make(rng, kinds if size > 3 else ["free"], size, agents, chores, rng.random() < 0.2, rng.random() < 0.4)
    return rng, data, NOTIONS[: 5 - chores]


def steps_of(result):
    proof = result.details.get("evidence", {}).get("proof", [])
    return {json.loads(line)[0] for line in proof}


def test_solve_agrees_with_enumeration(forced):
    statuses, steps = Counter(), set()
    for seed in range(220):
        _, data, notions = setting(seed)
        truth, instance = Truth(data), verifier.load(data)
        for notion in notions:
            fair, result = truth.fair(notion), verifier.solve(instance, notion=notion)
            assert frozen(result.allocation) in fair if fair else result.status == "none", (seed, notion)
            statuses[result.status, bool(truth.feasible())] += 1
            steps |= steps_of(result)
    assert statuses["none", True] > 80 and statuses["found", True] > 300
    assert steps >= {"suppose", "share", "sizes", "witness", "through" if forced == "through" else "list"}


def test_certify_agrees_with_enumeration(forced):
    reasons = Counter()
    for seed in range(300):
        rng, data, _ = setting(seed)
        truth, instance = Truth(data), verifier.load(data)
        fair = truth.fair("epistemic-ef1")
        for bundles in rng.sample(truth.feasible(), min(8, len(truth.feasible()))):
            result = verifier.certify(instance, allocation=bundles)
            assert result.status == ("fair" if bundles in fair else "unfair"), seed
            reasons[result.details.get("evidence", {}).get("reason", bool(result.witnesses))] += 1
    assert min(reasons["packing"], reasons["bundles"], reasons[True]) >= 3


def bipartite(side, notion):
    """Conflicts K(s, s) have no EF1 allocation among s + 1 agents, for odd s (Hummel and Hetland)."""
    rng = random.Random(side)
    rows = [[100 * (2 + good // side) + rng.randint(0, 9) for good in range(2 * side)] for _ in range(side + 1)]
    return verifier.solve(rows, verifier.Conflicts(product(range(side), range(side, 2 * side))), notion=notion)


@pytest.mark.parametrize("side", [5, 7])
def test_a_published_family_needs_no_solver(side):
    result = bipartite(side, "ef1")
    assert result.details["evidence"]["reason"] == "bundles" and "solver calls" not in result.stats


def test_twins_keep_a_proof_short():
    """Sums of 7 and 11 never make 59, which each of four agents would need."""
    result = verifier.solve([[7] * 18 + [11] * 10] * 4, notion="ef")
    assert result.status == "none" and len(result.details["evidence"]["proof"]) < 10


@pytest.mark.parametrize("limit", ["list", "proof"])
def test_a_search_that_outgrows_its_room_hands_over(monkeypatch, limit):
    if limit == "list":
        monkeypatch.setattr(searcher, "MOST_NUMBERS", 8)
    else:
        monkeypatch.setattr(evidence, "CHUNK_LINES", 1)
        monkeypatch.setattr(evidence, "MOST_BYTES", 1)
        monkeypatch.setattr(searcher, "NODES_A_TURN", 1)
    assert bipartite(3, "ef1").details["evidence"]["reason"] == "proof"


def test_a_long_proof_is_packed_as_it_grows(monkeypatch, tmp_path, ef1):
    monkeypatch.setattr(evidence, "CHUNK_LINES", 5)
    bipartite(5, "ef1").save(tmp_path / "none.json")
    (proof,) = tmp_path.glob("proof-*.gz")
    assert ef1("check", tmp_path / "none.json").code == 0
    proof.write_bytes(proof.read_bytes()[:-40])
    assert ef1("check", tmp_path / "none.json").code == 1


def test_the_search_can_overtake_a_solver(monkeypatch):
    monkeypatch.setattr(tasks, "HEAD_START", 0)
    monkeypatch.setattr("verifier.methods.quick.local_search.local_search", nothing)
    result = bipartite(7, "ef1")
    assert result.details["evidence"]["reason"] == "bundles"


def test_cpsat_gets_its_no_proved_over_bundles():
    rows = [[common + agent * good % 3 for good, common in enumerate([91, 72, 55, 38, 24, 11])] for agent in range(4)]
    result = verifier.solve(rows, notion="ef", oracle="cpsat")
    assert result.details["evidence"]["reason"] == "bundles" and result.stats["solver calls"] == 1


def test_sums_find_the_same_sets_as_enumeration():
    rng = random.Random(0)
    for _ in range(100):
        values, low = [rng.randint(0, 9) for _ in range(7)], rng.randint(-3, 30)
        high = low + rng.randint(-1, 6)
        found = turns.run(listing.subsets_within([[good] for good in range(7)], values, low, high, 200))
        sets = [goods for size in range(8) for goods in combinations(range(7), size)]
        assert sorted(found) == sorted(sum(1 << g for g in s) for s in sets if low <= sum(values[g] for g in s) <= high)


def test_tasks_take_turns():
    def counting(steps, answer):
        yield from [None] * steps
        return answer

    def spin():
        while True:
            timing.current().tick()

    assert turns.run(turns.in_turns(counting(9, "slow"), counting(1, None), counting(5, "quick"))) == "quick"
    slow, quitter = counting(9, "slow"), counting(1, None)
    assert turns.run(turns.in_turns(quitter, slow, until=quitter)) is None and turns.run(slow) == "slow"
    with timing.limited(None):
        assert turns.beside(counting(99, "outer"), lambda: turns.beside(counting(3, None), spin)) == "outer"
        assert turns.beside(counting(99, "task"), lambda: "main") == "main"
    with timing.limited(0.1), pytest.raises(verifier.OutOfTime):
        turns.beside(counting(1, None), spin)
