"""Every built-in notion, and expressions over them, against the enumeration in `truth.py`."""

import random

import pytest

import verifier
from truth import BUILT_IN, EXPRESSIONS, Literature, applies, frozen, random_setting, written
from verifier.methods import judging, when
from verifier.methods.by_definition import enumeration, guesses
from verifier.methods.judging import lists_of
from verifier.notions.definitions.library import Library
from verifier.notions.evaluation import shortcuts, sieve
from verifier.notions.evaluation.world import World

NOTIONS = BUILT_IN + EXPRESSIONS


def settings(notion, count, partial=False):
    rng = random.Random(written(notion))
    while count:
        agents = rng.choice([1, 2, 2, 3, 3, 3, 4])
        data = random_setting(rng, rng.randint(0, 7 - agents) if rng.random() < 0.2 else min(5, 7 - agents), agents)
        if applies(notion, data, partial):
            count -= 1
            yield rng, Literature(data, partial), verifier.load(data)


@pytest.mark.parametrize("notion", NOTIONS, ids=written)
def test_certify_and_solve_agree_with_the_literature(notion, monkeypatch):
    monkeypatch.setattr(when, "GUIDED_STEPS", 5)
    for rng, truth, instance in settings(notion, 6):
        monkeypatch.setattr(shortcuts, "GUESSED_FROM", rng.choice([0, 99]))
        monkeypatch.setattr(enumeration, "SIEVED_FROM", rng.choice([0, 10**9]))
        monkeypatch.setattr(judging, "COVERED_ITEMS", rng.choice([0, 99]))
        fair, result = truth.fair(notion), verifier.solve(instance, notion=written(notion))
        assert frozen(result.allocation) in fair if fair else result.status == "none", truth.data
        assert verifier.check(result.to_json())
        for bundles in rng.sample(truth.feasible(), min(4, len(truth.feasible()))) + fair[-2:]:
            result = verifier.certify(instance, allocation=bundles, notion=written(notion))
            assert result.status == ("fair" if bundles in fair else "unfair"), (truth.data, bundles)


@pytest.mark.parametrize("notion", NOTIONS, ids=written)
def test_the_sieve_keeps_every_fair_allocation(notion):
    """Without splits it keeps no other, unless the numbers are too large for it."""
    expression = Library().expression(written(notion))
    for _, truth, instance in settings(notion, 4):
        kept = [frozen(instance.named(lists_of(X))) for X in sieve.survivors(World(instance), expression.parts)]
        fair = truth.fair(notion)
        assert all(bundles in kept for bundles in fair) and all(bundles in truth.feasible() for bundles in kept)
        is_exact = notion == "pmms" or not any(part.is_costly for part in expression.parts)
        assert len(kept) == len(fair) or not is_exact or str(2**70)[:9] in str(truth.data)


@pytest.mark.parametrize("notion", ["eef1", "m1s", "mxs", ("epistemic", "efx_positive")], ids=written)
def test_witnesses_with_mixed_values(notion):
    rng, statuses = random.Random(written(notion)), set()
    for _ in range(12):
        rows = {agent: [rng.randint(-6, 6) for _ in range(5)] for agent in "ABC"[: rng.randint(2, 3)]}
        weights = {agent: rng.choice([1, 2, 3]) for agent in rows}
        truth = Literature({"goods": list("abcde"), "kind": "mixed", "valuations": rows, "entitlements": weights})
        for bundles in rng.sample(truth.feasible(), 4):
            result = verifier.certify(verifier.load(truth.data), allocation=bundles, notion=written(notion))
            assert bool(result) == truth.is_fair(notion, bundles), (truth.data, bundles)
            statuses.add(result.status)
    assert statuses == {"fair", "unfair"}


@pytest.mark.parametrize("notion", ["ef", "ef1", "efx", "fef1", "eef1", "mms"])
def test_the_accelerators_agree_with_the_definitions(notion):
    """Joined with `feasible`, a notion is judged by its definition."""
    for rng, truth, _ in settings(notion, 12):
        data = {key: entry for key, entry in truth.data.items() if key != "entitlements"}
        instance, both = verifier.load(data), (notion, f"{notion} and feasible")
        quick, defined = (verifier.solve(instance, notion=text) for text in both)
        assert quick.status == defined.status and defined.to_json()["format"] == 3
        for bundles in rng.sample(truth.feasible(), min(4, len(truth.feasible()))):
            assert len({verifier.certify(instance, allocation=bundles, notion=text).status for text in both}) == 1


@pytest.mark.parametrize("partial", [False, True])
@pytest.mark.parametrize("notion", ["prop1", "eq1", "ef", "balanced", "feasible"])
def test_leftovers_objectives_and_pareto_go_with_any_notion(notion, partial, monkeypatch):
    for rng, truth, instance in settings(notion, 10, partial):
        monkeypatch.setattr(judging, "COVERED_ITEMS", rng.choice([0, 99]))
        monkeypatch.setattr(when, "MANY_ALLOCATIONS", rng.choice([0, 10**9]))
        pareto = rng.random() < 0.5 and not (partial and instance.mixed)
        objective = rng.choice([None, "leximin", "utilitarian", "nash" if instance.kind == "goods" else None])
        fair = truth.undominated(truth.fair(notion)) if pareto else truth.fair(notion)
        asked = {"notion": notion, "pareto": pareto, "partial": partial}
        result = verifier.solve(instance, objective=objective, **asked)
        assert frozen(result.allocation) in fair if fair else result.status == "none", truth.data
        if fair and objective:
            best = max(truth.score(objective, bundles) for bundles in fair)
            assert result.objective["optimal"] and truth.score(objective, frozen(result.allocation)) == best
        for bundles in rng.sample(truth.feasible(), min(3, len(truth.feasible()))):
            assert bool(verifier.certify(instance, allocation=bundles, **asked)) == (bundles in fair)


@pytest.mark.parametrize("chores", [False, True])
def test_a_picking_sequence_gives_weighted_ef1(chores, monkeypatch, without):
    without("guided-search", "enumeration")
    monkeypatch.setattr(guesses, "poorest_first", lambda world: [[] for _ in world.agents])
    for seed in range(60):
        rng = random.Random(seed)
        agents, size = rng.randint(2, 7), rng.randint(1, 60)
        rows = [[rng.randint(0, 3) ** rng.randint(1, 4) for _ in range(size)] for _ in range(agents)]
        weights = [rng.choice([1, 2, 7, "3/10", "5/2"]) for _ in range(agents)]
        assert verifier.solve(rows, notion="ef1 and feasible", chores=chores, entitlements=weights).status == "found"


@pytest.mark.parametrize("notion", ["prop", "prop1", "propx", "eq", "eq1", "eqx", "efx_positive", "balanced"])
def test_notions_without_splits_list_no_subsets_of_many_goods(notion):
    """The 2^100 subsets of a bundle would never end."""
    rows = [[1] * 301] * 3
    allocation = {0: range(100), 1: range(100, 200), 2: range(200, 301)}
    assert bool(verifier.certify(rows, allocation=allocation, notion=notion)) == (notion not in ("prop", "eq"))


def test_past_the_tables_a_guess_or_her_due_still_decides():
    rows, uneven = [[1, 2] * 20, [2, 1] * 20, [1] * 40], {0: range(10), 1: range(10, 25), 2: range(25, 40)}
    statuses = {"mms(9/10)": "unfair", "mms(1/2)": "fair", "pareto": "unfair", "aps": "unfair", "eefx": "unknown"}
    assert {
        name: verifier.certify(rows, allocation=uneven, notion=name, time_limit=1).status for name in statuses
    } == statuses


@pytest.mark.parametrize("row", [[1000] * 3 + [1] * 27, [1] * 21, [2**good for good in range(40)]])
@pytest.mark.parametrize("chores", [False, True])
def test_a_part_of_a_share_is_found_where_it_is_far_from_proportional(row, chores):
    instance = {"goods": list(range(len(row))), "valuations": dict.fromkeys("ABCDEFGHIJK", row)}
    instance = verifier.load(instance, chores=chores)
    assert verifier.solve(instance, notion="mms(4/3)" if chores else "mms(2/3)", time_limit=20).status == "found"


def test_pareto_has_a_proof_past_the_tables():
    rng = random.Random(0)
    rows = [[rng.randint(1, 99) for _ in range(24)] for _ in range(4)]
    result = verifier.solve(rows, notion="prop1 and pareto")
    certificate = verifier.certify(rows, allocation=result.allocation, notion="pareto").to_json()
    assert certificate["status"] == "fair" and result.notion == "prop1 and pareto"
    first, second, *rest = certificate["allocation"].values()
    assert not verifier.check(certificate | {"allocation": dict(zip("0123", [second, first, *rest]))})


def test_no_allocation_of_these_nine_goods_is_pmms():
    """The instance is that of Gölz, arXiv:2609.08954."""
    rows = [[1, 3, 4, 5, 8, 14, 16, 18, 23], [10, 2, 15, 6, 8, 22, 31, 30, 32], [14, 2, 22, 13, 15, 27, 42, 38, 48]]
    assert verifier.solve(rows, notion="pmms").status == "none"
